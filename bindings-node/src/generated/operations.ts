// Generated from bridge/api.json by `make generate`. Do not edit.

import type { Target } from "../target.js";
import type { WebhookInput } from "../webhook/input.js";
import type { WebhookInputInit } from "../webhook/input.js";
import type * as m from "./models.js";

export class GatewayOperations {
  readonly #target: Target;

  protected constructor(target: Target) {
    this.#target = target;
  }

  /** What the gateway can do. */
  capabilities(): m.Capabilities {
    return this.#target.now("capabilities", {});
  }

  /** Creates a payment on the provider's hosted checkout. Bring the buyer to its next action. */
  createCheckout(options: m.PaymentRequestInit): Promise<m.PaymentIntent> {
    return this.#target.later("create_checkout", {}, options);
  }

  /** Creates a payment. Where the provider has only a hosted checkout, that is used. */
  createPaymentIntent(options: m.PaymentRequestInit): Promise<m.PaymentIntent> {
    return this.#target.later("create_payment_intent", {}, options);
  }

  /** Charges a saved payment method while the buyer is absent. */
  chargePaymentMethod(options: m.PaymentRequestInit): Promise<m.PaymentIntent> {
    return this.#target.later("charge_payment_method", {}, options);
  }

  /** Reads a payment. */
  retrievePaymentIntent(payment: string | m.PaymentIntentInit | m.PaymentRefInit): Promise<m.PaymentIntent> {
    return this.#target.later("retrieve_payment_intent", { payment });
  }

  /** Finds a payment whose create had an unknown outcome, by its reference or attempt token. */
  findPayment(options?: m.PaymentRefInit): Promise<m.PaymentIntent | null> {
    return this.#target.later("find_payment", {}, options);
  }

  /** Confirms a payment. */
  confirmPaymentIntent(payment: string | m.PaymentIntentInit | m.PaymentRefInit, options?: m.PaymentActionInit): Promise<m.PaymentIntent> {
    return this.#target.later("confirm_payment_intent", { payment }, options);
  }

  /** Takes held money: all of it, or `amount`. */
  capturePaymentIntent(payment: string | m.PaymentIntentInit | m.PaymentRefInit, options?: m.PaymentActionInit): Promise<m.PaymentIntent> {
    return this.#target.later("capture_payment_intent", { payment }, options);
  }

  /** Cancels an unpaid payment, or releases a hold. */
  cancelPaymentIntent(payment: string | m.PaymentIntentInit | m.PaymentRefInit, options?: m.PaymentActionInit): Promise<m.PaymentIntent> {
    return this.#target.later("cancel_payment_intent", { payment }, options);
  }

  /** The provider's id of the payment that a returning buyer's request names. It is only a hint: read the payment. */
  returnedPaymentId(request: WebhookInput | WebhookInputInit): Promise<string | null> {
    return this.#target.later("returned_payment_id", { request });
  }

  /** Refunds a payment: all that is left, or `amount`. */
  createRefund(payment: string | m.PaymentIntentInit | m.PaymentRefInit, options?: m.RefundRequestInit): Promise<m.Refund> {
    return this.#target.later("create_refund", { payment }, options);
  }

  /** Reads a refund. A few providers need its payment as well. */
  retrieveRefund(refundId: string, options?: { payment?: string | m.PaymentIntentInit | m.PaymentRefInit | null | undefined }): Promise<m.Refund> {
    return this.#target.later("retrieve_refund", { refundId }, options);
  }

  /** Lists a payment's refunds. */
  listRefunds(payment: string | m.PaymentIntentInit | m.PaymentRefInit): Promise<ReadonlyArray<m.Refund>> {
    return this.#target.later("list_refunds", { payment });
  }

  /** Creates a customer. */
  createCustomer(options?: m.CustomerInit): Promise<m.Customer> {
    return this.#target.later("create_customer", {}, options);
  }

  /** Reads a customer. */
  retrieveCustomer(customerId: string): Promise<m.Customer> {
    return this.#target.later("retrieve_customer", { customerId });
  }

  /** Changes the fields that are given, on the customer that `id` names. */
  updateCustomer(options?: m.CustomerInit): Promise<m.Customer> {
    return this.#target.later("update_customer", {}, options);
  }

  /** Deletes a customer. */
  deleteCustomer(customerId: string): Promise<void> {
    return this.#target.later("delete_customer", { customerId });
  }

  /** Creates a payment method. Normally the provider's script does this, so that no card number reaches the server. */
  createPaymentMethod(options?: m.PaymentMethodInit): Promise<m.PaymentMethod> {
    return this.#target.later("create_payment_method", {}, options);
  }

  /** Saves a payment method for a customer. */
  attachPaymentMethod(paymentMethodId: string, customerId: string): Promise<m.PaymentMethod> {
    return this.#target.later("attach_payment_method", { paymentMethodId, customerId });
  }

  /** Removes a saved method. A few providers need its customer as well. */
  detachPaymentMethod(paymentMethodId: string, options?: { customerId?: string | null | undefined }): Promise<void> {
    return this.#target.later("detach_payment_method", { paymentMethodId }, options);
  }

  /** Lists a customer's saved methods. */
  listPaymentMethods(customerId: string): Promise<ReadonlyArray<m.PaymentMethod>> {
    return this.#target.later("list_payment_methods", { customerId });
  }

  /** Creates a subscription: on a saved method if one is given, and else through the hosted checkout. */
  createSubscription(options: m.SubscriptionRequestInit): Promise<m.Subscription> {
    return this.#target.later("create_subscription", {}, options);
  }

  /** Reads a subscription. */
  retrieveSubscription(subscriptionId: string): Promise<m.Subscription> {
    return this.#target.later("retrieve_subscription", { subscriptionId });
  }

  /** Ends a subscription, now or with the current period. */
  cancelSubscription(subscriptionId: string, options?: { atPeriodEnd?: boolean | null | undefined }): Promise<m.Subscription> {
    return this.#target.later("cancel_subscription", { subscriptionId }, options);
  }
}

export class PaymentsOperations {
  readonly #target: Target;

  protected constructor(target: Target) {
    this.#target = target;
  }

  /**
   * Starts a payment with the named gateway, or the default one. Then send the buyer to its pay URL or next action.
   *
   * The same call again gives the open attempt. After a failure, or with another gateway or amount, it opens a new
   * attempt and cancels the older ones where it can. On a paid reference it is an error, `already_paid`.
   */
  start(gateway: string | null | undefined, options: m.StartPayment): Promise<m.Payment>;
  /**
   * Starts a payment with the named gateway, or the default one. Then send the buyer to its pay URL or next action.
   *
   * The same call again gives the open attempt. After a failure, or with another gateway or amount, it opens a new
   * attempt and cancels the older ones where it can. On a paid reference it is an error, `already_paid`.
   */
  start(options: m.StartPayment & { gateway?: string | null | undefined }): Promise<m.Payment>;
  start(gateway: unknown, options?: object): Promise<m.Payment> {
    if (options === undefined && typeof gateway === "object") return this.#target.later("start", {}, gateway);
    return this.#target.later("start", { gateway }, options);
  }

  /** Records a payment that was made without `start`, and applies the webhooks that have waited for its id. */
  register(gateway: string | null | undefined, options: m.RegisterPayment): Promise<m.Payment>;
  /** Records a payment that was made without `start`, and applies the webhooks that have waited for its id. */
  register(options: m.RegisterPayment & { gateway?: string | null | undefined }): Promise<m.Payment>;
  register(gateway: unknown, options?: object): Promise<m.Payment> {
    if (options === undefined && typeof gateway === "object") return this.#target.later("register", {}, gateway);
    return this.#target.later("register", { gateway }, options);
  }

  /** The payment with this reference: its paid attempt, else its newest. An unknown one is the error `not_found`. */
  get(reference: string): Promise<m.Payment> {
    return this.#target.later("get", { reference });
  }

  /** The payment that a reference, a ledger's id or a provider's id names, if there is one. */
  find(payment: string): Promise<m.Payment | null> {
    return this.#target.later("find", { payment });
  }

  /** A page of attempts, newest first. */
  list(options?: m.PaymentFilter): Promise<m.PaymentPage> {
    return this.#target.later("list", {}, options);
  }

  /** The attempts of a payment's reference, with its webhooks and events in order. */
  timeline(payment: string): Promise<m.Timeline> {
    return this.#target.later("timeline", { payment });
  }

  /** Asks the provider now how a payment stands, and records the answer. */
  refresh(payment: string): Promise<m.Payment> {
    return this.#target.later("refresh", { payment });
  }

  /** Takes the money of an authorised payment: all of it, or `amount`. */
  capture(payment: string, options?: m.CapturePayment): Promise<m.Payment> {
    return this.#target.later("capture", { payment }, options);
  }

  /** Calls an unpaid payment off at its provider, or releases its authorisation. */
  cancel(payment: string): Promise<m.Payment> {
    return this.#target.later("cancel", { payment });
  }

  /**
   * Gives money back: all that is left, or `amount`. `payment` is a reference or a provider's id.
   *
   * A repeat with the same idempotency key gives the first refund. Without a key, a refund is refused while an
   * equal one is unresolved.
   */
  refund(payment: string, options?: m.RefundPayment): Promise<m.PaymentRefund> {
    return this.#target.later("refund", { payment }, options);
  }

  /** Records what a person found out at the provider about a refund whose outcome is unknown. */
  resolveRefund(payment: string, refundId: string, succeeded: boolean): Promise<m.PaymentRefund> {
    return this.#target.later("resolve_refund", { payment, refundId, succeeded });
  }

  /** Accepts a held or manual payment, which raises `payment.succeeded` if its money has been taken. */
  approve(payment: string): Promise<m.Payment> {
    return this.#target.later("approve", { payment });
  }

  /** Fails a held or manual payment. Money that was taken is not refunded. */
  reject(payment: string, options?: { reason?: string | null | undefined }): Promise<m.Payment> {
    return this.#target.later("reject", { payment }, options);
  }

  /** Clears the need for a review on a payment that is not held, and changes nothing else. */
  dismissReview(payment: string): Promise<m.Payment> {
    return this.#target.later("dismiss_review", { payment });
  }

  /** Stores the buyer's note of how an open manual payment was made. The first raises `payment.needs_review`. */
  submitProof(payment: string, proof: string): Promise<m.Payment> {
    return this.#target.later("submit_proof", { payment, proof });
  }

  /** Verifies a provider's webhook, records it once, and runs the listeners. Send the reply as it is. */
  handleWebhook(request: WebhookInput | WebhookInputInit): Promise<m.Reply> {
    return this.#target.later("handle_webhook", { request });
  }

  /** Handles the buyer's return: asks the provider, and records its answer. Nothing in the request is trusted. */
  handleReturn(request: WebhookInput | WebhookInputInit): Promise<m.ReturnResult> {
    return this.#target.later("handle_return", { request });
  }

  /** Answers any of the routes. `path` is the part of the address below `public_url`, such as `/webhooks/stripe`. */
  handleRequest(path: string, request: WebhookInput | WebhookInputInit, options?: m.RouteOptions): Promise<m.RouteReply> {
    return this.#target.later("handle_request", { path, request }, options);
  }

  /**
   * Asks the providers about payments, refunds and subscriptions that are open or of unknown outcome.
   *
   * Run it every minute or so. Several workers never check the same one.
   */
  reconcile(options?: m.ReconcileOptions): Promise<m.ReconcileReport> {
    return this.#target.later("reconcile", {}, options);
  }

  /** Delivers the events that are due: to the listeners if there are any, the outgoing webhook, and e-mail. */
  deliver(options?: m.DeliverOptions): Promise<m.DeliveryReport> {
    return this.#target.later("deliver", {}, options);
  }

  /** Queues an event again, for the next `deliver`: for `consumer`, else for those that set it aside, else for all. */
  replay(eventId: string, options?: { consumer?: m.Consumer | null | undefined }): Promise<m.EventRecord> {
    return this.#target.later("replay", { eventId }, options);
  }

  /** A page of events with their deliveries, newest first. */
  listEvents(options?: m.EventFilter): Promise<m.EventPage> {
    return this.#target.later("list_events", {}, options);
  }

  /** One event with its deliveries. */
  getEvent(eventId: string): Promise<m.EventRecord> {
    return this.#target.later("get_event", { eventId });
  }

  /** A page of the audit log, newest first, without headers and bodies. */
  listWebhooks(options?: m.WebhookFilter): Promise<m.WebhookPage> {
    return this.#target.later("list_webhooks", {}, options);
  }

  /** One entry of the audit log, with its headers and body. */
  getWebhook(webhookId: string): Promise<m.WebhookRecord> {
    return this.#target.later("get_webhook", { webhookId });
  }

  /** Starts a subscription with the named gateway, or the default one. Then see its next action. */
  startSubscription(gateway: string | null | undefined, options: m.StartSubscription): Promise<m.SubscriptionRecord>;
  /** Starts a subscription with the named gateway, or the default one. Then see its next action. */
  startSubscription(options: m.StartSubscription & { gateway?: string | null | undefined }): Promise<m.SubscriptionRecord>;
  startSubscription(gateway: unknown, options?: object): Promise<m.SubscriptionRecord> {
    if (options === undefined && typeof gateway === "object") return this.#target.later("start_subscription", {}, gateway);
    return this.#target.later("start_subscription", { gateway }, options);
  }

  /** Records a subscription that was made elsewhere, and asks the provider how it stands. */
  registerSubscription(gateway: string, reference: string, subscriptionId: string): Promise<m.SubscriptionRecord> {
    return this.#target.later("register_subscription", { gateway, reference, subscriptionId });
  }

  /** The subscription with this reference: the running one, else the newest. */
  getSubscription(reference: string): Promise<m.SubscriptionRecord> {
    return this.#target.later("get_subscription", { reference });
  }

  /** Ends a subscription, now or with the period that is paid for. */
  cancelSubscription(reference: string, options?: { atPeriodEnd?: boolean | null | undefined }): Promise<m.SubscriptionRecord> {
    return this.#target.later("cancel_subscription", { reference }, options);
  }

  /** The methods that the provider has reported as saved for its customer, and that can be charged. */
  savedMethods(gateway: string, customerId: string): Promise<ReadonlyArray<m.SavedMethod>> {
    return this.#target.later("saved_methods", { gateway, customerId });
  }

  /** The address to give the gateway's provider for its webhooks, if `public_url` is set. */
  webhookUrl(gateway: string): string | null {
    return this.#target.now("webhook_url", { gateway });
  }

  /** Makes or upgrades the ledger's tables. Unless `auto_migrate` is off, the first use does so by itself. */
  migrate(): Promise<m.MigrationReport> {
    return this.#target.later("migrate", {});
  }

  /** Connects to the database, and counts what waits for a worker or a person. */
  health(): Promise<m.Health> {
    return this.#target.later("health", {});
  }

  /** Removes old webhooks and delivered events. A pruned webhook is still known as a duplicate. */
  prune(options?: m.PruneOptions): Promise<m.PruneReport> {
    return this.#target.later("prune", {}, options);
  }

  /** Encrypts the audit log with the first `encryption_key`, so that the others can be dropped. Gives how many changed. */
  reencrypt(): Promise<number> {
    return this.#target.later("reencrypt", {});
  }
}

export class SimulatorOperations {
  readonly #target: Target;

  protected constructor(target: Target) {
    this.#target = target;
  }

  /** The names of the simulated providers. */
  providers(): ReadonlyArray<string> {
    return this.#target.now("providers", {});
  }

  /** A gateway's config that points at the simulated provider. */
  config(name: string): Readonly<Record<string, unknown>> {
    return this.#target.now("config", { name });
  }

  /** Has every provider send its webhooks and its buyers to the routes under this address, which is on loopback. */
  connect(publicUrl: string): void {
    return this.#target.now("connect", { publicUrl });
  }

  /** Changes the simulated account's settings, such as `pending_refunds`. */
  configure(name: string, settings: Readonly<Record<string, unknown>>): void {
    return this.#target.now("configure", { name, settings });
  }

  /** The id of a new saved payment method, which behaves as `kind` says when it is charged. */
  testMethod(name: string, options?: { kind?: m.TestMethod | null | undefined; customerId?: string | null | undefined }): string {
    return this.#target.now("test_method", { name }, options);
  }

  /** The id of a new monthly plan. */
  testPlan(name: string, amount: number, currency: string): string {
    return this.#target.now("test_plan", { name, amount, currency });
  }

  /** The buyer opens a link or submits a form. Needed only for a payment that another process created. */
  open(name: string, nextAction: m.NextActionInit): Promise<string | null> {
    return this.#target.later("open", { name, nextAction });
  }

  /** The buyer pays, by default the amount that was asked for. Gives the signed webhooks. */
  pay(name: string, paymentId: string, options?: { amount?: number | null | undefined }): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("pay", { name, paymentId }, options);
  }

  /** The buyer's bank refuses. Gives the signed webhooks. */
  decline(name: string, paymentId: string, options?: { reason?: string | null | undefined }): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("decline", { name, paymentId }, options);
  }

  /** The buyer submits, and the outcome stays open until `pay` or `decline`. Gives the signed webhooks. */
  leavePending(name: string, paymentId: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("leave_pending", { name, paymentId });
  }

  /** The buyer gives up a payment, or ends a subscription. Gives the signed webhooks. */
  cancel(name: string, id: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("cancel", { name, id });
  }

  /** An unpaid payment or an uncaptured hold lapses. Gives the signed webhooks. */
  expire(name: string, paymentId: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("expire", { name, paymentId });
  }

  /** The buyer disputes a paid payment. Gives the signed webhooks. */
  dispute(name: string, paymentId: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("dispute", { name, paymentId });
  }

  /** A dispute ends. Gives the signed webhooks. */
  closeDispute(name: string, paymentId: string, won: boolean): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("close_dispute", { name, paymentId, won });
  }

  /** The merchant refunds in the provider's dashboard. Gives the signed webhooks. */
  refund(name: string, paymentId: string, options?: { amount?: number | null | undefined }): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("refund", { name, paymentId }, options);
  }

  /** A pending refund goes through. Takes its id, or the payment's. Gives the signed webhooks. */
  settleRefund(name: string, id: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("settle_refund", { name, id });
  }

  /** A refund fails. Takes its id, or the payment's. Gives the signed webhooks. */
  failRefund(name: string, id: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("fail_refund", { name, id });
  }

  /** A subscription's next period is charged. Gives the signed webhooks. */
  renew(name: string, subscriptionId: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("renew", { name, subscriptionId });
  }

  /** The charge for a subscription's next period is declined. Gives the signed webhooks. */
  failRenewal(name: string, subscriptionId: string): Promise<ReadonlyArray<WebhookInput>> {
    return this.#target.later("fail_renewal", { name, subscriptionId });
  }

  /** The request with which the buyer's browser came back after the latest action on `id`, if it did. */
  buyerReturn(name: string, id: string): WebhookInput | null {
    return this.#target.now("buyer_return", { name, id });
  }

  /** Takes the webhooks that API calls and the checkout page have caused while delivery was off, oldest first. */
  takeWebhooks(name: string): ReadonlyArray<WebhookInput> {
    return this.#target.now("take_webhooks", { name });
  }

  /** A made-up event, signed with the simulated account's credentials. */
  sampleEvent(name: string, options?: m.SampleEvent): WebhookInput {
    return this.#target.now("sample_event", { name }, options);
  }

  /** Sends the provider's webhooks from now on to `url`, which must be on loopback. */
  deliverTo(name: string, url: string): void {
    return this.#target.now("deliver_to", { name, url });
  }

  /** Replaces the delivery settings: to repeat, reorder, drop or hold webhooks, or to switch delivery off. */
  setDelivery(name: string, options?: m.DeliverySettings): void {
    return this.#target.now("set_delivery", { name }, options);
  }

  /** Waits until every webhook that is due has been sent, and gives the last 1,000 attempts. */
  waitForDeliveries(name: string): Promise<ReadonlyArray<m.DeliveryAttempt>> {
    return this.#target.later("wait_for_deliveries", { name });
  }

  /** Makes the provider's next API calls fail or stall. */
  inject(name: string, options: m.Fault): void {
    return this.#target.now("inject", { name }, options);
  }

  /** Removes the provider's faults. */
  clearFaults(name: string): void {
    return this.#target.now("clear_faults", { name });
  }

  /** Every payment that the provider knows, oldest first. */
  books(name: string): ReadonlyArray<m.BookEntry> {
    return this.#target.now("books", { name });
  }

  /** The last 500 API calls, oldest first. */
  exchanges(name: string): ReadonlyArray<m.Exchange> {
    return this.#target.now("exchanges", { name });
  }
}

export interface DriverOperations {
  /** Creates a payment that the buyer finishes by its next action. The currency and the idempotency key are set. */
  createCheckout?(request: m.PaymentRequest): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Creates a payment. Without it, the checkout is used. */
  createPaymentIntent?(request: m.PaymentRequest): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Charges a saved method while the buyer is absent. */
  chargePaymentMethod?(request: m.PaymentRequest): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Reads a payment. For one that the provider does not know, raise an invalid request with the code `not_found`. */
  retrievePaymentIntent?(payment: m.PaymentRef): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Finds a payment whose id never arrived, by its reference or attempt token. */
  findPayment?(payment: m.PaymentRef): m.PaymentIntentInit | null | Promise<m.PaymentIntentInit | null>;
  /** Confirms a payment. */
  confirmPaymentIntent?(payment: m.PaymentRef, action: m.PaymentAction): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Takes held money. */
  capturePaymentIntent?(payment: m.PaymentRef, action: m.PaymentAction): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Cancels an unpaid payment, or releases a hold. */
  cancelPaymentIntent?(payment: m.PaymentRef, action: m.PaymentAction): m.PaymentIntentInit | Promise<m.PaymentIntentInit>;
  /** Refunds a payment. A part is asked for only if `partial_refund` is declared. */
  createRefund?(payment: m.PaymentRef, request: m.RefundRequest): m.RefundInit | Promise<m.RefundInit>;
  /** Reads a refund. */
  retrieveRefund?(refundId: string, payment: m.PaymentRef): m.RefundInit | Promise<m.RefundInit>;
  /** Lists all of a payment's refunds. */
  listRefunds?(payment: m.PaymentRef): ReadonlyArray<m.RefundInit> | Promise<ReadonlyArray<m.RefundInit>>;
  /** Creates a customer. */
  createCustomer?(customer: m.Customer, idempotencyKey: string): m.CustomerInit | Promise<m.CustomerInit>;
  /** Reads a customer. */
  retrieveCustomer?(customerId: string): m.CustomerInit | Promise<m.CustomerInit>;
  /** Changes the fields that are set. */
  updateCustomer?(customerId: string, customer: m.Customer, idempotencyKey: string): m.CustomerInit | Promise<m.CustomerInit>;
  /** Deletes a customer. */
  deleteCustomer?(customerId: string): void | Promise<void>;
  /** Creates a payment method. */
  createPaymentMethod?(method: m.PaymentMethod, idempotencyKey: string): m.PaymentMethodInit | Promise<m.PaymentMethodInit>;
  /** Saves a method for a customer. */
  attachPaymentMethod?(paymentMethodId: string, customerId: string, idempotencyKey: string): m.PaymentMethodInit | Promise<m.PaymentMethodInit>;
  /** Removes a saved method. */
  detachPaymentMethod?(paymentMethodId: string, customerId: string | null, idempotencyKey: string): void | Promise<void>;
  /** Lists all of a customer's saved methods. */
  listPaymentMethods?(customerId: string): ReadonlyArray<m.PaymentMethodInit> | Promise<ReadonlyArray<m.PaymentMethodInit>>;
  /** Creates a subscription. */
  createSubscription?(request: m.SubscriptionRequest): m.SubscriptionInit | Promise<m.SubscriptionInit>;
  /** Reads a subscription. */
  retrieveSubscription?(subscriptionId: string): m.SubscriptionInit | Promise<m.SubscriptionInit>;
  /** Ends a subscription, now or with the current period. */
  cancelSubscription?(subscriptionId: string, atPeriodEnd: boolean, idempotencyKey: string): m.SubscriptionInit | Promise<m.SubscriptionInit>;
  /** The provider's id of the payment that a returning buyer's request names. The provider is then asked. */
  returnedPaymentId?(request: WebhookInput): string | null | Promise<string | null>;
}
