//! What every driver must do against its simulated provider. Each check is chosen by the driver's declared
//! capabilities, so a new driver needs no code here. `TILLWAY_DRIVER=stripe` runs one driver alone.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

mod billing;
mod contract;
mod faults;
mod holds;
mod ledger;
mod payments;
mod refunds;
#[path = "../support/mod.rs"]
mod support;

use tillway::{Operation, PaymentIntent, WebhookContext, WebhookEventType, WebhookInput, WebhookProcessingStatus};

use support::Shop;

/// Runs `check` on a new account of each driver that offers `needs`, in a thread named after the driver.
fn each_driver(needs: &[Operation], check: impl Fn(&Shop) + Sync) {
    let only = std::env::var("TILLWAY_DRIVER").ok();
    let drivers: Vec<_> = tillway_simulator::internal::provider_names()
        .into_iter()
        .filter(|name| only.as_deref().is_none_or(|only| only == *name))
        .collect();
    assert!(!drivers.is_empty(), "there is no simulated {only:?}");
    let run = |driver| {
        let shop = Shop::new(driver);
        if shop.offers(needs) {
            check(&shop);
        }
    };
    let failed: Vec<_> = std::thread::scope(|scope| {
        let spawn = |driver: &'static str| {
            (driver, std::thread::Builder::new().name(driver.into()).spawn_scoped(scope, move || run(driver)).unwrap())
        };
        let threads: Vec<_> = drivers.into_iter().map(spawn).collect();
        threads.into_iter().filter_map(|(driver, thread)| thread.join().err().map(|_| driver)).collect()
    });
    assert!(failed.is_empty(), "it fails for {failed:?}");
}

/// The events in a provider's own webhooks. None may be refused, or have a type that the driver does not declare.
#[track_caller]
fn events(shop: &Shop, webhooks: &[WebhookInput]) -> Vec<WebhookContext> {
    let mut contexts: Vec<_> = webhooks.iter().map(|webhook| shop.process(webhook)).collect();
    for context in &contexts {
        assert_eq!(context.validation_failure_reason(), None);
    }
    contexts.retain(|context| context.status == WebhookProcessingStatus::Processed);
    for event_type in contexts.iter().map(|context| context.event_type.unwrap()) {
        assert!(shop.capabilities().webhooks.supports(event_type), "{event_type} is not declared");
    }
    contexts
}

/// The events of one type, of which there must be some if the driver declares the type.
#[track_caller]
fn reported(shop: &Shop, webhooks: &[WebhookInput], event_type: WebhookEventType) -> Vec<WebhookContext> {
    let mut contexts = events(shop, webhooks);
    contexts.retain(|context| context.event_type == Some(event_type));
    assert_eq!(!contexts.is_empty(), shop.capabilities().webhooks.supports(event_type), "{event_type} is reported");
    contexts
}

/// Whether the ledger could match the event to the payment: by an id that it knows, or by the attempt's token.
fn concerns(event: &WebhookContext, intent: &PaymentIntent) -> bool {
    let known = |id: &String| *id == intent.id || intent.related_ids.contains(id);
    event.payment_id.iter().chain(&event.related_ids).any(known)
        || event.attempt_token.is_some() && event.attempt_token == intent.attempt_token
}
