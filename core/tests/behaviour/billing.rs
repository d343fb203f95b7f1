//! Customers, saved methods and subscriptions.

use tillway::Operation::*;
use tillway::{
    Customer, ErrorKind, IntentStatus, PaymentRequest, SubscriptionRequest, SubscriptionStatus, WebhookEventType,
};
use tillway_simulator::{Action, TestMethod};

use crate::support::{RETURN_URL, Shop};
use crate::{concerns, each_driver, events, reported};

#[test]
fn a_customer_is_created_read_changed_and_deleted() {
    each_driver(&[CreateCustomer, RetrieveCustomer], |shop| {
        let id = customer(shop).unwrap();
        assert_eq!(shop.retrieve_customer(&id).unwrap().email.as_deref(), Some("buyer@example.com"));
        if shop.supports(UpdateCustomer) {
            shop.update_customer(&Customer::default().id(&id).name("Другое Имя")).unwrap();
            let changed = shop.retrieve_customer(&id).unwrap();
            assert_eq!(
                (changed.name.unwrap().as_str(), changed.email.unwrap().as_str()),
                ("Другое Имя", "buyer@example.com")
            );
        }
        if shop.supports(DeleteCustomer) {
            shop.delete_customer(&id).unwrap();
            assert!(shop.retrieve_customer(&id).unwrap_err().is_not_found());
        }
    });
}

#[test]
fn a_customers_methods_are_listed_and_detached() {
    each_driver(&[CreateCustomer, ListPaymentMethods], |shop| {
        let (owner, attaches) = (customer(shop).unwrap(), shop.supports(AttachPaymentMethod));
        let listed =
            || shop.list_payment_methods(&owner).unwrap().into_iter().filter_map(|one| one.id).collect::<Vec<_>>();
        assert!(listed().is_empty());
        let id = shop.simulator.test_method(shop.driver, TestMethod::Succeeds, (!attaches).then_some(&owner)).unwrap();
        if attaches {
            assert_eq!(shop.attach_payment_method(&id, &owner).unwrap().customer_id.as_ref(), Some(&owner));
        }
        assert_eq!(listed(), std::slice::from_ref(&id));
        if shop.supports(DetachPaymentMethod) {
            shop.detach_payment_method(&id, Some(&owner)).unwrap();
            assert!(listed().is_empty());
        }
        assert!(events(shop, &shop.webhooks()).iter().all(|event| event.payment_method_id.as_ref() == Some(&id)));
    });
}

#[test]
fn a_saved_method_is_charged() {
    each_driver(&[ChargePaymentMethod], |shop| {
        let request = charge(shop, TestMethod::Succeeds);
        let intent = shop.charge_payment_method(&request).unwrap();
        assert!(matches!(intent.status, IntentStatus::Succeeded | IntentStatus::Processing), "{intent:?}");
        assert_eq!((shop.poll(&intent).status, shop.book(&intent).captured), (IntentStatus::Succeeded, request.amount));
        assert!(
            reported(shop, &shop.webhooks(), WebhookEventType::PaymentSucceeded).iter().all(|e| concerns(e, &intent))
        );
    });
}

#[test]
fn a_declined_charge_takes_nothing() {
    each_driver(&[ChargePaymentMethod], |shop| {
        match shop.charge_payment_method(&charge(shop, TestMethod::Declines)) {
            Ok(intent) => {
                assert_ne!(intent.status, IntentStatus::Succeeded);
                assert!(matches!(shop.poll(&intent).status, IntentStatus::Failed | IntentStatus::Canceled));
            }
            Err(error) => assert_eq!((error.kind, error.retryable), (ErrorKind::Declined, false)),
        }
        assert!(shop.simulator.books(shop.driver).unwrap().iter().all(|entry| entry.captured == 0));
    });
}

#[test]
fn the_method_saved_at_a_checkout_can_be_charged() {
    each_driver(&[CreateCheckout, SavePaymentMethod, ChargePaymentMethod], |shop| {
        let (mut first, mut second) = (shop.request(), shop.request());
        (first.save_payment_method, first.customer_id) = (true, customer(shop));
        let intent = shop.open(&first);
        shop.finish(&intent, Action::Pay);
        second.payment_method_id = shop.poll(&intent).payment_method_id.or(intent.payment_method_id);
        second.customer_id = first.customer_id;
        assert_eq!(shop.book(&shop.charge_payment_method(&second).unwrap()).captured, second.amount);
    });
}

#[test]
fn a_subscription_is_started_renewed_and_canceled() {
    each_driver(&[CreateSubscription, RetrieveSubscription], |shop| {
        let plan = shop.simulator.test_plan(shop.driver, shop.units(20), shop.currency().as_str()).unwrap();
        let request = SubscriptionRequest::new(plan).reference("SUB-1").return_url(RETURN_URL);
        let started = shop.create_subscription(&request.customer(shop.request().customer.unwrap())).unwrap();
        assert_eq!(started.status, SubscriptionStatus::Incomplete);
        shop.simulator.open(shop.driver, started.next_action.as_ref().unwrap()).unwrap();
        assert!(!events(shop, &shop.simulator.pay(shop.driver, &started.id).unwrap()).is_empty());
        let active = shop.retrieve_subscription(&started.id).unwrap();
        assert_eq!((active.status, active.reference.as_deref()), (SubscriptionStatus::Active, Some("SUB-1")));

        let renewal = shop.simulator.renew(shop.driver, &active.id).unwrap();
        for event in reported(shop, &renewal, WebhookEventType::SubscriptionRenewed) {
            assert_eq!((event.subscription_id.as_ref(), event.amount), (Some(&active.id), Some(shop.units(20))));
        }
        assert!(shop.retrieve_subscription(&active.id).unwrap().current_period_end > active.current_period_end);

        if shop.supports(CancelSubscription) {
            assert_eq!(shop.cancel_subscription(&active.id, false).unwrap().status, SubscriptionStatus::Canceled);
            let ends = reported(shop, &shop.webhooks(), WebhookEventType::SubscriptionCanceled);
            assert!(ends.iter().all(|event| event.subscription_id.as_ref() == Some(&active.id)));
        }
    });
}

/// A charge of a new saved method.
pub fn charge(shop: &Shop, kind: TestMethod) -> PaymentRequest {
    let mut request = shop.request();
    request.customer_id = customer(shop);
    let method = shop.simulator.test_method(shop.driver, kind, request.customer_id.as_deref()).unwrap();
    request.payment_method_id(method)
}

/// A new customer's id, where the provider has customers.
fn customer(shop: &Shop) -> Option<String> {
    shop.supports(CreateCustomer).then(|| shop.create_customer(&shop.request().customer.unwrap()).unwrap().id.unwrap())
}
