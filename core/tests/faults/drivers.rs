//! Every driver, with each request of each operation going wrong in each way.

use serde_json::json;
use tillway::Operation::{self, *};
use tillway::{
    Config, ErrorKind, Gateway, PaymentAction, PaymentRef, RefundRequest, Result, SubscriptionRequest,
    WebhookProcessingStatus, WebhookProcessor,
};
use tillway_simulator::internal::provider_names;
use tillway_simulator::{Action, Fault, FaultKind, TestMethod};

use crate::support::{RETURN_URL, Shop};
use crate::{bounded, in_parallel};

const FAULTS: [FaultKind; 8] = [
    FaultKind::Stall,
    FaultKind::Drip { millis: 1200 },
    FaultKind::Reset,
    FaultKind::Redirect,
    FaultKind::Html { status: 200 },
    FaultKind::Html { status: 503 },
    FaultKind::Empty,
    FaultKind::Huge,
];

type Call = Box<dyn Fn(&Gateway) -> Result<()>>;

/// Brings the account to where `operation` can work, and gives the call.
fn prepare(shop: &Shop, operation: Operation) -> Call {
    let action = PaymentAction::default();
    let customer = || shop.create_customer(&shop.request().customer.unwrap()).unwrap().id.unwrap();
    let with_saved_method = || {
        let mut request = shop.request();
        request.customer_id = shop.supports(CreateCustomer).then(customer);
        let method = shop.simulator.test_method(shop.driver, TestMethod::Succeeds, request.customer_id.as_deref());
        request.payment_method_id(method.unwrap())
    };
    let refund = RefundRequest::default();
    match operation {
        CreateCheckout => call(shop.request(), |it, request| it.create_checkout(request)),
        CreatePaymentIntent => call(shop.request(), |it, request| it.create_payment_intent(request)),
        ChargePaymentMethod => call(with_saved_method(), |it, request| it.charge_payment_method(request)),
        DetachPaymentMethod => call(with_saved_method(), |it, saved| {
            it.detach_payment_method(saved.payment_method_id.as_ref().unwrap(), saved.customer_id.as_deref())
        }),
        CapturePaymentIntent => call(shop.held(), move |it, intent| it.capture_payment_intent(intent, &action)),
        CancelPaymentIntent => {
            let intent = if shop.supports(CapturePaymentIntent) { shop.held() } else { shop.open(&shop.request()) };
            call(intent, move |it, intent| it.cancel_payment_intent(intent, &action))
        }
        CreateRefund => call(shop.paid(), move |it, intent| it.create_refund(intent, &refund)),
        CreateCustomer => call(shop.request().customer.unwrap(), |it, customer| it.create_customer(customer)),
        DeleteCustomer => call(customer(), |it, id| it.delete_customer(id)),
        CreateSubscription => call(subscription(shop), |it, request| it.create_subscription(request)),
        RetrievePaymentIntent => call(shop.paid(), |it, intent| it.retrieve_payment_intent(intent)),
        FindPayment => call(PaymentRef::from(&shop.paid()), |it, payment| it.find_payment(payment)),
        ListRefunds => call(shop.paid(), |it, intent| it.list_refunds(intent)),
        RetrieveRefund => {
            let payment = PaymentRef::from(&shop.paid());
            let id = shop.create_refund(payment.clone(), &refund).unwrap().id.unwrap();
            call(payment, move |it, payment| it.retrieve_refund(&id, Some(payment)))
        }
        RetrieveCustomer => call(customer(), |it, id| it.retrieve_customer(id)),
        ListPaymentMethods => call(customer(), |it, id| it.list_payment_methods(id)),
        RetrieveSubscription => {
            call(shop.create_subscription(&subscription(shop)).unwrap().id, |it, id| it.retrieve_subscription(id))
        }
        _ => panic!("{operation} has no example"),
    }
}

fn call<A: 'static, T>(argument: A, work: impl Fn(&Gateway, &A) -> Result<T> + 'static) -> Call {
    Box::new(move |gateway| work(gateway, &argument).map(drop))
}

fn subscription(shop: &Shop) -> SubscriptionRequest {
    let plan = shop.simulator.test_plan(shop.driver, shop.units(20), shop.currency().as_str()).unwrap();
    SubscriptionRequest::new(plan).reference("SUB-1").return_url(RETURN_URL).customer(shop.request().customer.unwrap())
}

/// Runs `check` for each of `operations` that each driver offers, on an account of its own.
fn each_operation(operations: &[Operation], check: impl Fn(&Shop, Operation) + Sync) {
    let _busy = crate::PROCESSORS.read();
    let offered = |driver| {
        let shop = Shop::new(driver);
        operations.iter().filter(move |operation| shop.supports(**operation)).map(move |it| (driver, *it))
    };
    in_parallel(provider_names().into_iter().flat_map(offered), |(driver, it)| check(&Shop::new(driver), it));
}

fn is_slow(kind: &FaultKind) -> bool {
    matches!(kind, FaultKind::Stall | FaultKind::Drip { .. })
}

/// A new config, so that the token is fetched again. Only a fault that makes it wait gets a short `limit`.
fn config(shop: &Shop, kind: &FaultKind, limit: &str) -> Config {
    let seconds = if is_slow(kind) { 1 } else { 30 };
    shop.config_with(json!({"http": {limit: seconds, "max_retries": 0, "max_response_bytes": 100_000}})).unwrap()
}

/// How many requests `work` makes when all is well.
fn count_requests(shop: &Shop, work: impl FnOnce(&Config)) -> u32 {
    let before = last_request(shop);
    work(&shop.config_with(json!({})).unwrap());
    (last_request(shop) - before).try_into().unwrap()
}

fn last_request(shop: &Shop) -> u64 {
    shop.exchanges().last().map_or(0, |exchange| exchange.number)
}

/// Runs `work` with the first `spared` requests answered, and all that follow struck by `fault`.
fn under<T>(shop: &Shop, spared: u32, fault: Fault, work: impl FnOnce() -> T) -> T {
    shop.simulator.inject(shop.driver, Fault::new(FaultKind::Delay { millis: 0 }).times(spared)).unwrap();
    shop.simulator.inject(shop.driver, fault.until_cleared()).unwrap();
    let result = bounded(work);
    shop.simulator.clear_faults(shop.driver).unwrap();
    assert!(shop.exchanges().iter().all(|exchange| !exchange.path.contains("redirected")));
    result
}

fn requests_of(shop: &Shop, operation: Operation) -> u32 {
    let call = prepare(shop, operation);
    count_requests(shop, |config| call(&Gateway::new(config, shop.driver).unwrap()).unwrap())
}

fn steps(requests: u32) -> impl Iterator<Item = (u32, FaultKind)> {
    (0..requests).flat_map(|spared| FAULTS.map(|kind| (spared, kind)))
}

#[test]
fn a_read_is_unavailable() {
    let reads = [
        RetrievePaymentIntent,
        FindPayment,
        RetrieveRefund,
        ListRefunds,
        RetrieveCustomer,
        ListPaymentMethods,
        RetrieveSubscription,
    ];
    each_operation(&reads, |shop, operation| {
        let call = prepare(shop, operation);
        for (spared, kind) in steps(requests_of(shop, operation)) {
            let gateway = Gateway::new(&config(shop, &kind, "timeout_seconds"), shop.driver).unwrap();
            let result = under(shop, spared, Fault::new(kind.clone()), || call(&gateway));
            let verdict = result.as_ref().err().map(|error| (error.kind, error.retryable));
            assert_eq!(verdict, Some((ErrorKind::Unavailable, true)), "{kind:?} after {spared}: {result:?}");
        }
    });
}

#[test]
fn a_write_claims_neither_a_success_that_it_did_not_have_nor_that_nothing_happened() {
    let writes = [
        CreateCheckout,
        CreatePaymentIntent,
        ChargePaymentMethod,
        CapturePaymentIntent,
        CancelPaymentIntent,
        CreateRefund,
        CreateCustomer,
        DeleteCustomer,
        DetachPaymentMethod,
        CreateSubscription,
    ];
    each_operation(&writes, |shop, operation| {
        let requests = requests_of(shop, operation);
        let is_answered_with_nothing = shop.exchanges().last().is_some_and(|exchange| exchange.reply.is_empty());
        for (spared, kind) in steps(requests) {
            if kind == FaultKind::Empty && is_answered_with_nothing && spared + 1 == requests {
                continue;
            }
            // On a busy machine a request can arrive after its time-out: unseen here, and in the way of the next step.
            let own = is_slow(&kind).then(|| Shop::new(shop.driver));
            let shop = own.as_ref().unwrap_or(shop);
            let call = prepare(shop, operation);
            let gateway = Gateway::new(&config(shop, &kind, "timeout_seconds"), shop.driver).unwrap();
            let before = last_request(shop);
            let result = under(shop, spared, Fault::new(kind.clone()), || call(&gateway));

            let mut writes = shop.exchanges();
            writes.retain(|exchange| exchange.number > before && is_write(&exchange.method, &exchange.path));
            let right = match &result {
                Ok(()) => !writes.is_empty() && writes.iter().all(|write| write.status.is_some()),
                Err(error) if error.kind == ErrorKind::Unavailable => writes.is_empty() && error.retryable,
                Err(error) => {
                    error.kind == ErrorKind::OutcomeUnknown
                        && !error.retryable
                        && (is_slow(&kind) || !writes.is_empty())
                }
            };
            assert!(right, "{kind:?} after {spared}: {result:?}");
        }
    });
}

fn is_write(method: &str, path: &str) -> bool {
    method != "GET" && !["/token", "/login"].iter().any(|end| path.ends_with(end))
}

#[test]
fn a_webhook_whose_look_up_fails_is_asked_for_again() {
    let _busy = crate::PROCESSORS.read();
    let by_certificate = ("paypal", json!({"verification": "certificate"}));
    let accounts = provider_names().into_iter().map(|driver| (driver, json!({}))).chain([by_certificate]);
    in_parallel(accounts, |(driver, account)| {
        let shop = &Shop::with(driver, account, json!({}));
        let webhook = shop.finish(&shop.open(&shop.request()), Action::Pay).pop().unwrap();
        let process = |config: &Config| WebhookProcessor::new(config).process(webhook.clone()).unwrap();
        for (spared, kind) in steps(count_requests(shop, |config| assert!(process(config).is_verified()))) {
            let config = config(shop, &kind, "lookup_timeout_seconds");
            let context = under(shop, spared, Fault::new(kind.clone()), || process(&config));
            let verdict = (context.status, context.retryable);
            assert_eq!(verdict, (WebhookProcessingStatus::ValidationFailed, true), "{kind:?} after {spared}");
        }
    });
}

#[test]
fn an_id_cannot_change_the_address_of_a_request() {
    each_operation(&[RetrievePaymentIntent], |shop, _| {
        let mut payment = PaymentRef::from(&shop.paid());
        for tail in ["/../planted", "?planted=1", "#planted", "&planted=1", " HTTP/1.1\r\nplanted: 1", "%2Fplanted"] {
            let (before, id) = (last_request(shop), payment.id.clone());
            payment.id = format!("{id}{tail}");
            let _refused_or_not_found = shop.retrieve_payment_intent(payment.clone());
            payment.id = id;
            for sent in shop.exchanges().iter().filter(|exchange| exchange.number > before) {
                let whole = format!("{}?{} {:?} {}", sent.path, sent.query, sent.headers, sent.body);
                let is_json = sent.body.starts_with('{');
                assert!(whole.contains("planted") && (is_json || !whole.contains(tail)), "{whole}");
            }
        }
    });
}
