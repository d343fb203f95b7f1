//! Compares the ledger with the providers' books, and with what it told the workers' callers and listeners.

use std::collections::{HashMap, HashSet};

use tillway::{
    EventType, Payment, PaymentFilter, PaymentRefundStatus, ReconcileOptions, RegisterPayment, WebhookFilter,
};
use tillway_simulator::BookEntry;

use crate::crew::wait_until;
use crate::orders::Record;
use crate::shop::{PRICE, Shop};
use crate::worker::Job;

/// What was found to agree.
#[derive(Debug, Default)]
pub struct Totals {
    pub paid: usize,
    pub refunds: u32,
    /// Listener runs beyond an event's first.
    pub events_repeated: usize,
}

fn attempts(shop: &Shop, mut filter: PaymentFilter) -> Vec<Payment> {
    let mut all = Vec::new();
    filter.limit = Some(1000);
    loop {
        let page = shop.ledger.list(&filter).unwrap();
        all.extend(page.items);
        filter.cursor = page.next_cursor;
        if filter.cursor.is_none() {
            return all;
        }
    }
}

/// Each payment for which a provider took money, by its reference. None may have two.
fn charges(shop: &Shop) -> HashMap<String, (&'static str, BookEntry)> {
    let attempts = attempts(shop, PaymentFilter::default());
    let references: HashMap<_, _> =
        attempts.iter().filter_map(|it| Some(((&*it.gateway, it.payment_id.as_ref()?), &it.reference))).collect();
    let mut charges = HashMap::new();
    for gateway in shop.sim.providers() {
        for entry in shop.sim.books(gateway).unwrap().into_iter().filter(|entry| entry.charges > 0) {
            let known = references.get(&(gateway, &entry.payment_id)).copied();
            let reference = known.or(entry.reference.as_ref()).expect("a charge is unknown to the ledger").clone();
            assert_eq!((entry.charges, entry.captured), (1, PRICE), "{gateway}: {entry:?}");
            let earlier = charges.insert(reference.clone(), (gateway, entry));
            assert!(earlier.is_none(), "{reference} was charged twice: {earlier:?}");
        }
    }
    charges
}

/// Without any poll, each acknowledged webhook is in the audit log, and has had its effect.
pub fn nothing_acknowledged_is_lost(shop: &Shop, record: &Record) {
    let (mut filter, mut logged) = (WebhookFilter::default().limit(1000_u32), HashSet::new());
    loop {
        let page = shop.ledger.list_webhooks(&filter).unwrap();
        logged.extend(page.items.into_iter().map(|webhook| webhook.correlation_id));
        filter.cursor = page.next_cursor;
        if filter.cursor.is_none() {
            break;
        }
    }
    let applied = record.applied.lock().unwrap();
    let lost: Vec<_> = applied.iter().filter(|id| !logged.contains(*id)).collect();
    assert!(!applied.is_empty() && lost.is_empty(), "of {} webhooks, these are lost: {lost:?}", applied.len());

    if record.dropped.load(std::sync::atomic::Ordering::Relaxed) == 0 {
        for (reference, (gateway, _)) in charges(shop) {
            let payment = shop.ledger.get(&reference).unwrap();
            assert!(payment.paid_at.is_some(), "{gateway} has told of this payment: {payment:?}");
        }
    }
}

/// Does what the scheduled job and a person do afterwards. Gives how many outcomes the person had to look up.
pub fn settle(shop: &Shop) -> usize {
    shop.crew.dismiss();
    let mut everything = ReconcileOptions::default().min_age_seconds(0_u32).limit(u32::MAX);
    everything.ignore_backoff = true;
    // The first round can bring a payment's id, and the second its state.
    for _ in 0..2 {
        assert_eq!(shop.ledger.reconcile(&everything).unwrap().failures, []);
    }

    let (charges, reviews) = (charges(shop), attempts(shop, PaymentFilter::default().needs_review(true)));
    reviews.iter().for_each(|payment| review(shop, payment, charges.get(&payment.reference).map(|(_, entry)| entry)));

    let worker = shop.crew.hire(&[]);
    wait_until(|| {
        while worker.ask(&Job::Deliver).unwrap()["more"] == true {}
        shop.ledger.health().unwrap().events_waiting == 0
    });
    reviews.len()
}

/// A person is asked only where the provider has no key with which a call could be repeated.
fn review(shop: &Shop, payment: &Payment, entry: Option<&BookEntry>) {
    let (ledger, gateway) = (&shop.ledger, shop.gateway(&payment.gateway));
    let capabilities = gateway.capabilities();
    match (payment.review_reason.as_deref().unwrap(), entry) {
        ("refund_unknown", Some(entry)) if capabilities.refund_repeatable_seconds.is_none() => {
            let with = |status| payment.refunds.iter().filter(move |refund| refund.status == status);
            let known = with(PaymentRefundStatus::Succeeded).chain(with(PaymentRefundStatus::Pending)).count();
            for (index, refund) in with(PaymentRefundStatus::Unknown).enumerate() {
                ledger.resolve_refund(&payment.id, &refund.id, known + index < entry.refunds as usize).unwrap();
            }
        }
        ("outcome_unknown", None) if capabilities.create_repeatable_seconds.is_none() => {
            ledger.reject(&payment.id, None).unwrap();
        }
        ("outcome_unknown" | "reference_only", Some(entry)) if capabilities.create_repeatable_seconds.is_none() => {
            let found = RegisterPayment::new(&payment.reference, &entry.payment_id, PRICE);
            ledger.register(&payment.gateway, &found.currency(&entry.currency)).unwrap();
            ledger.refresh(&entry.payment_id).unwrap();
        }
        _ => panic!("this should need no review: {payment:?}, {entry:?}"),
    }
}

/// The ledger equals the books, and each paid order was fulfilled under one event id.
pub fn balance(shop: &Shop, record: &Record) -> Totals {
    let (charges, asked, heard) = (charges(shop), record.refunds.lock().unwrap(), shop.crew.heard.lock().unwrap());
    let events: HashMap<_, _> = heard.iter().map(|event| (&event.id, event)).collect();
    let mut told = HashMap::<_, Vec<_>>::new();
    for event in events.values() {
        told.entry((event.reference.as_str(), event.event_type)).or_default().push(event.amount.unwrap_or(0));
    }
    let told = |reference, event_type| told.get(&(reference, event_type)).cloned().unwrap_or_default();
    let mut totals = Totals { events_repeated: heard.len() - events.len(), ..Totals::default() };

    let attempts = attempts(shop, PaymentFilter::default());
    for payment in &attempts {
        let (reference, charge) = (payment.reference.as_str(), charges.get(&payment.reference));
        let case = || format!("{payment:?}, {charge:?}");
        assert_eq!(told(reference, EventType::PaymentSucceeded), Vec::from_iter(charge.map(|_| PRICE)), "{}", case());
        assert!(!payment.needs_review, "{}", case());
        if payment.paid_at.is_none() {
            assert_eq!((payment.captured_amount, payment.refunded_amount), (0, 0), "{}", case());
            continue;
        }

        let (gateway, entry) = charge.unwrap();
        let id = payment.payment_id.as_ref().unwrap();
        assert!(payment.gateway == *gateway && (entry.payment_id == *id || entry.other_ids.contains(id)), "{}", case());
        assert_eq!((payment.captured_amount, payment.refunded_amount), (entry.captured, entry.refunded), "{}", case());
        assert_eq!(told(reference, EventType::PaymentRefunded).iter().sum::<i64>(), entry.refunded, "{}", case());

        let asked = asked.get(reference).map_or(&[][..], Vec::as_slice);
        let made: Vec<_> = payment.refunds.iter().filter(|it| it.status != PaymentRefundStatus::Failed).collect();
        assert!(made.len() == entry.refunds as usize && made.len() <= asked.len(), "{asked:?}, {}", case());
        assert!(asked.iter().flatten().all(|id| made.iter().any(|refund| refund.id == *id)), "{asked:?}, {}", case());
        totals.paid += 1;
        totals.refunds += entry.refunds;
    }
    assert_eq!(totals.paid, charges.len());
    assert_eq!(shop.ledger.health().unwrap().events_set_aside, 0);
    totals
}
