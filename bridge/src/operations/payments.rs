//! Layer 3. `payment` is a reference, the ledger's id of an attempt, or a provider's id.

use tillway::{
    CapturePayment, Consumer, DeliverOptions, DeliveryReport, EventFilter, EventPage, EventRecord, Health,
    MigrationReport, Payment, PaymentFilter, PaymentPage, PaymentRefund, Payments, PruneOptions, PruneReport,
    ReconcileOptions, ReconcileReport, RefundPayment, RegisterPayment, Reply, ReturnResult, RouteOptions, RouteReply,
    SavedMethod, StartPayment, StartSubscription, SubscriptionRecord, Timeline, WebhookFilter, WebhookInput,
    WebhookPage, WebhookRecord,
};

use crate::simulator::offer;

operations! {
    payments: Payments;

    /// Starts a payment with the named gateway, or the default one. Then send the buyer to its pay URL or next action.
    ///
    /// The same call again gives the open attempt. After a failure, or with another gateway or amount, it opens a new
    /// attempt and cancels the older ones where it can. On a paid reference it is an error, `already_paid`.
    fn start(gateway: Option<String>; request: StartPayment) -> Payment {
        let started = payments.start(&gateway.unwrap_or_default(), &request);
        started.inspect(|payment| offer(payment.payment_id.as_deref().unwrap_or_default(), payment.next_action.as_ref()))
    }

    /// Records a payment that was made without `start`, and applies the webhooks that have waited for its id.
    fn register(gateway: Option<String>; request: RegisterPayment) -> Payment { payments.register(&gateway.unwrap_or_default(), &request) }

    /// The payment with this reference: its paid attempt, else its newest. An unknown one is the error `not_found`.
    fn get(reference: String) -> Payment { payments.get(&reference) }

    /// The payment that a reference, a ledger's id or a provider's id names, if there is one.
    fn find(payment: String) -> Option<Payment> { payments.find(&payment) }

    /// A page of attempts, newest first.
    fn list(; filter: PaymentFilter) -> PaymentPage { payments.list(&filter) }

    /// The attempts of a payment's reference, with its webhooks and events in order.
    fn timeline(payment: String) -> Timeline { payments.timeline(&payment) }

    /// Asks the provider now how a payment stands, and records the answer.
    fn refresh(payment: String) -> Payment { payments.refresh(&payment) }

    /// Takes the money of an authorised payment: all of it, or `amount`.
    fn capture(payment: String; request: CapturePayment) -> Payment { payments.capture(&payment, &request) }

    /// Calls an unpaid payment off at its provider, or releases its authorisation.
    fn cancel(payment: String) -> Payment { payments.cancel(&payment) }

    /// Gives money back: all that is left, or `amount`. `payment` is a reference or a provider's id.
    ///
    /// A repeat with the same idempotency key gives the first refund. Without a key, a refund is refused while an
    /// equal one is unresolved.
    fn refund(payment: String; request: RefundPayment) -> PaymentRefund { payments.refund(&payment, &request) }

    /// Records what a person found out at the provider about a refund whose outcome is unknown.
    fn resolve_refund(payment: String, refund_id: String, succeeded: bool) -> PaymentRefund {
        payments.resolve_refund(&payment, &refund_id, succeeded)
    }

    /// Accepts a held or manual payment, which raises `payment.succeeded` if its money has been taken.
    fn approve(payment: String) -> Payment { payments.approve(&payment) }

    /// Fails a held or manual payment. Money that was taken is not refunded.
    fn reject(payment: String, reason: Option<String>) -> Payment { payments.reject(&payment, reason.as_deref()) }

    /// Clears the need for a review on a payment that is not held, and changes nothing else.
    fn dismiss_review(payment: String) -> Payment { payments.dismiss_review(&payment) }

    /// Stores the buyer's note of how an open manual payment was made. The first raises `payment.needs_review`.
    fn submit_proof(payment: String, proof: String) -> Payment { payments.submit_proof(&payment, &proof) }

    /// Verifies a provider's webhook, records it once, and runs the listeners. Send the reply as it is.
    fn handle_webhook(request: WebhookInput) -> Reply { payments.handle_webhook(request) }

    /// Handles the buyer's return: asks the provider, and records its answer. Nothing in the request is trusted.
    fn handle_return(request: WebhookInput) -> ReturnResult { payments.handle_return(request) }

    /// Answers any of the routes. `path` is the part of the address below `public_url`, such as `/webhooks/stripe`.
    fn handle_request(path: String, request: WebhookInput; options: RouteOptions) -> RouteReply {
        Ok(payments.handle_request(&path, request, &options))
    }

    /// Asks the providers about payments, refunds and subscriptions that are open or of unknown outcome.
    ///
    /// Run it every minute or so. Several workers never check the same one.
    fn reconcile(; options: ReconcileOptions) -> ReconcileReport { payments.reconcile(&options) }

    /// Delivers the events that are due: to the listeners if there are any, the outgoing webhook, and e-mail.
    fn deliver(; options: DeliverOptions) -> DeliveryReport { payments.deliver(&options) }

    /// Queues an event again, for the next `deliver`: for `consumer`, else for those that set it aside, else for all.
    fn replay(event_id: String, consumer: Option<Consumer>) -> EventRecord { payments.replay(&event_id, consumer) }

    /// A page of events with their deliveries, newest first.
    fn list_events(; filter: EventFilter) -> EventPage { payments.list_events(&filter) }

    /// One event with its deliveries.
    fn get_event(event_id: String) -> EventRecord { payments.get_event(&event_id) }

    /// A page of the audit log, newest first, without headers and bodies.
    fn list_webhooks(; filter: WebhookFilter) -> WebhookPage { payments.list_webhooks(&filter) }

    /// One entry of the audit log, with its headers and body.
    fn get_webhook(webhook_id: String) -> WebhookRecord { payments.get_webhook(&webhook_id) }

    /// Starts a subscription with the named gateway, or the default one. Then see its next action.
    fn start_subscription(gateway: Option<String>; request: StartSubscription) -> SubscriptionRecord {
        payments.start_subscription(&gateway.unwrap_or_default(), &request)
    }

    /// Records a subscription that was made elsewhere, and asks the provider how it stands.
    fn register_subscription(gateway: String, reference: String, subscription_id: String) -> SubscriptionRecord {
        payments.register_subscription(&gateway, &reference, &subscription_id)
    }

    /// The subscription with this reference: the running one, else the newest.
    fn get_subscription(reference: String) -> SubscriptionRecord { payments.get_subscription(&reference) }

    /// Ends a subscription, now or with the period that is paid for.
    fn cancel_subscription(reference: String, at_period_end: Option<bool>) -> SubscriptionRecord {
        payments.cancel_subscription(&reference, at_period_end.unwrap_or(false))
    }

    /// The methods that the provider has reported as saved for its customer, and that can be charged.
    fn saved_methods(gateway: String, customer_id: String) -> Vec<SavedMethod> { payments.saved_methods(&gateway, &customer_id) }

    /// The address to give the gateway's provider for its webhooks, if `public_url` is set.
    fn webhook_url(gateway: String) -> Option<String> { Ok(payments.webhook_url(&gateway)) }

    /// Makes or upgrades the ledger's tables. Unless `auto_migrate` is off, the first use does so by itself.
    fn migrate() -> MigrationReport { payments.migrate() }

    /// Connects to the database, and counts what waits for a worker or a person.
    fn health() -> Health { payments.health() }

    /// Removes old webhooks and delivered events. A pruned webhook is still known as a duplicate.
    fn prune(; options: PruneOptions) -> PruneReport { payments.prune(&options) }

    /// Encrypts the audit log with the first `encryption_key`, so that the others can be dropped. Gives how many changed.
    fn reencrypt() -> u64 { payments.reencrypt() }
}
