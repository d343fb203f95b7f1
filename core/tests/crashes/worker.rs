//! The worker process: an application that does one job at a time, read from its input.

use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tillway::{Config, DeliverOptions, Payments, ReconcileOptions, RefundPayment, StartPayment, WebhookInput};

/// The variable that holds its config.
pub const SETTINGS: &str = "TILLWAY_WORKER_SETTINGS";
/// If this variable is set, its listener never returns from a success.
pub const HANG: &str = "TILLWAY_WORKER_HANGS";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Job {
    Migrate,
    Start(String, Box<StartPayment>),
    Webhook(Request),
    Return(Request),
    Refund(String, RefundPayment),
    Refresh(String),
    Reconcile,
    Deliver,
}

/// A `WebhookInput` on its way to a worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    body: String,
    headers: Vec<(String, String)>,
    envelope: [Option<String>; 4],
}

impl From<WebhookInput> for Request {
    fn from(input: WebhookInput) -> Self {
        Self {
            headers: input.headers.iter().map(|(name, value)| (name.into(), value.into())).collect(),
            body: String::from_utf8(input.raw_body).unwrap(),
            envelope: [input.provider_id, input.method, input.query_string, input.remote_addr],
        }
    }
}

impl From<Request> for WebhookInput {
    fn from(request: Request) -> Self {
        let mut input = Self::new(request.body);
        input.headers = request.headers.into_iter().collect();
        [input.provider_id, input.method, input.query_string, input.remote_addr] = request.envelope;
        input
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    pub kind: tillway::ErrorKind,
    pub code: String,
    pub message: String,
}

pub type Answer = Result<Value, Failure>;

/// An event, as a listener got it.
#[derive(Serialize, Deserialize)]
pub struct Heard {
    pub id: String,
    pub event_type: tillway::EventType,
    pub reference: String,
    pub amount: Option<i64>,
}

/// A line of its output. What it has written outlives it.
#[derive(Serialize, Deserialize)]
pub enum Message {
    Heard(Heard),
    Answer(Answer),
}

fn say(message: &Message) {
    // On a line of its own, apart from what the test runner prints.
    std::io::stdout().write_all(format!("\n{}\n", json!(message)).as_bytes()).unwrap();
}

#[test]
#[ignore = "the other tests run it"]
fn serve() {
    let Ok(settings) = std::env::var(SETTINGS) else { return };
    let payments = Payments::new(&Config::from_value(serde_json::from_str(&settings).unwrap()).unwrap()).unwrap();
    let listener = |event: &tillway::Event| {
        let tillway::Event { id, event_type, reference, amount, .. } = event.clone();
        say(&Message::Heard(Heard { id, event_type, reference: reference.unwrap_or_default(), amount }));
        if event_type == tillway::EventType::PaymentSucceeded && std::env::var_os(HANG).is_some() {
            // Its input closes when the test ends, so it is never left behind.
            std::io::stdin().lines().for_each(drop);
        }
        Ok(())
    };
    payments.on("*", listener).unwrap();
    // Connecting now keeps that time out of the first job, in which most kills would otherwise land.
    let _ = payments.find("nothing");
    say(&Message::Answer(Ok(Value::Null)));

    let mut line = String::new();
    while std::io::stdin().read_line(&mut line).unwrap() > 0 {
        let answer = run(&payments, serde_json::from_str(&std::mem::take(&mut line)).unwrap());
        let failure = |error: tillway::PaymentError| Failure {
            kind: error.kind,
            code: error.code.clone(),
            message: error.message.clone(),
        };
        say(&Message::Answer(answer.map_err(failure)));
    }
}

fn run(payments: &Payments, job: Job) -> tillway::Result<Value> {
    Ok(match job {
        Job::Migrate => json!(payments.migrate()?),
        Job::Start(gateway, order) => json!(payments.start(&gateway, &order)?),
        Job::Webhook(request) => json!(payments.handle_webhook(WebhookInput::from(request))?),
        Job::Return(request) => json!(payments.handle_return(WebhookInput::from(request))?.confirmed),
        Job::Refund(reference, request) => json!(payments.refund(&reference, &request)?),
        Job::Refresh(reference) => json!(payments.refresh(&reference)?.status),
        Job::Reconcile => json!(payments.reconcile(&ReconcileOptions::default().min_age_seconds(0_u32))?.checked),
        Job::Deliver => json!(payments.deliver(&DeliverOptions::default())?),
    })
}
