use tillway::ErrorKind::{Authentication, OutcomeUnknown, RateLimit};
use tillway_simulator::{Fault, FaultKind};

use crate::{checkout, order, stripe};

#[test]
fn a_fault_strikes_before_or_after_the_request_takes_effect() {
    let kinds = [
        FaultKind::Status { status: 500 },
        FaultKind::Stall,
        FaultKind::Drip { millis: 1000 },
        FaultKind::Reset,
        FaultKind::Redirect,
        FaultKind::Html { status: 502 },
        FaultKind::Empty,
        FaultKind::Huge,
    ];
    let check = |fault: Fault| {
        let (simulator, gateway) = stripe();
        simulator.inject("stripe", fault.clone()).unwrap();
        assert_eq!(gateway.create_checkout(&order()).unwrap_err().kind, OutcomeUnknown, "{fault:?}");
        assert_eq!(simulator.books("stripe").unwrap().len(), usize::from(fault.after), "{fault:?}");
        let [exchange] = simulator.exchanges("stripe").unwrap().try_into().unwrap();
        assert_eq!((exchange.status.is_some(), exchange.fault), (fault.after, Some(fault.kind)));
    };
    std::thread::scope(|scope| {
        for fault in kinds.map(Fault::new).into_iter().flat_map(|fault| [fault.clone().after(), fault]) {
            scope.spawn(move || check(fault));
        }
    });
}

#[test]
fn a_delay_gives_the_true_answer_late() {
    let (simulator, gateway) = stripe();
    simulator.inject("stripe", Fault::new(FaultKind::Delay { millis: 100 })).unwrap();
    let started = std::time::Instant::now();
    assert!(simulator.book("stripe", &checkout(&gateway).id).is_ok() && started.elapsed().as_millis() >= 100);
}

#[test]
fn faults_strike_the_calls_that_match_as_often_as_asked() {
    let (simulator, gateway) = stripe();
    simulator.inject("stripe", Fault::status(401).path("/refunds").until_cleared()).unwrap();
    simulator.inject("stripe", Fault::status(429).method("get").times(2)).unwrap();
    let intent = checkout(&gateway);
    let read = || gateway.retrieve_payment_intent(&intent).err().map(|error| error.kind);
    assert_eq!([read(), read(), read()], [Some(RateLimit), Some(RateLimit), None]);
    simulator.inject("stripe", Fault::status(401).until_cleared()).unwrap();
    assert_eq!([read(), read()], [Some(Authentication); 2]);
    simulator.clear_faults("stripe").unwrap();
    assert_eq!(read(), None);
    assert!(simulator.inject("stripe", Fault::status(99)).is_err());
}

#[test]
fn the_log_of_calls_holds_no_key() {
    let (simulator, gateway) = stripe();
    checkout(&gateway);
    let exchange = simulator.exchanges("stripe").unwrap().remove(0);
    assert_eq!(exchange.header("authorization"), Some("Bearer [masked]"));
    assert!(exchange.body.contains("2599") && exchange.reply.contains("checkout.session"));
}
