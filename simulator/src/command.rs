//! The control API: the controls as JSON over HTTP.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Json, is_loopback_url};
use crate::{Action, Controls, Delivery, Error, Fault, Result, Sample, TestMethod};

/// A call of the [`Controls`] method of the same name, whose arguments its fields are.
#[derive(Deserialize)]
#[serde(tag = "command", rename_all = "snake_case", deny_unknown_fields)]
enum Command {
    Config,
    Configure {
        settings: Map<String, Value>,
    },
    TestMethod {
        #[serde(default)]
        kind: TestMethod,
        #[serde(default)]
        customer: Option<String>,
    },
    TestPlan {
        amount: i64,
        currency: String,
    },
    Open {
        next_action: Value,
    },
    Act {
        id: String,
        action: Action,
    },
    BuyerReturn {
        id: String,
    },
    TakeWebhooks,
    DeliverTo {
        url: String,
    },
    SetDelivery {
        delivery: Delivery,
    },
    Resend {
        number: u64,
    },
    WaitForDeliveries,
    Inject {
        fault: Fault,
    },
    ClearFaults,
    Books,
    Book {
        id: String,
    },
    Exchanges,
    /// [`sample_event`](crate::sample_event), for the simulator's own credentials.
    SampleEvent {
        #[serde(default)]
        sample: Sample,
    },
}

impl Controls {
    /// Runs a command on one provider. Webhooks come back in the shape of [`Webhook`](crate::Webhook).
    fn call(&self, name: &str, command: Command) -> Result<Value> {
        match command {
            Command::Config => self.config(name),
            Command::Configure { settings } => to_json(self.configure(name, settings.into())),
            Command::TestMethod { kind, customer } => to_json(self.test_method(name, kind, customer.as_deref())),
            Command::TestPlan { amount, currency } => to_json(self.test_plan(name, amount, &currency)),
            Command::Open { next_action } => to_json(self.open(name, &from_json(next_action)?)),
            Command::Act { id, action } => to_json(self.act(name, &id, action)),
            Command::BuyerReturn { id } => to_json(self.buyer_return(name, &id)),
            Command::TakeWebhooks => to_json(Ok(self.host(name)?.courier.take())),
            Command::DeliverTo { url } => to_json(self.deliver_to(name, &url)),
            Command::SetDelivery { delivery } => to_json(self.set_delivery(name, delivery)),
            Command::Resend { number } => to_json(self.resend(name, number)),
            Command::WaitForDeliveries => to_json(self.wait_for_deliveries(name)),
            Command::Inject { fault } => to_json(self.inject(name, fault)),
            Command::ClearFaults => to_json(self.clear_faults(name)),
            Command::Books => to_json(self.books(name)),
            Command::Book { id } => to_json(self.book(name, &id)),
            Command::Exchanges => to_json(self.exchanges(name)),
            Command::SampleEvent { sample } => to_json(crate::sample_event(name, &self.config(name)?, &sample)),
        }
    }

    /// `{"control_url", "origins": {name: origin}, "gateways": {name: config}}`.
    pub(crate) fn overview(&self) -> Value {
        let each = |read: &dyn Fn(&str) -> Result<Value>| -> Value {
            self.providers().into_iter().map(|name| (name, read(name).unwrap_or_default())).collect()
        };
        json!({
            "control_url": self.control_url,
            "origins": each(&|name| to_json(self.origin(name))),
            "gateways": each(&|name| self.config(name)),
        })
    }

    /// The control API: `GET /`, and `POST /{provider}/{command}` with the arguments as JSON.
    pub(crate) fn serve(&self, request: &Request) -> Response {
        let result = request.route(|method, path| match (method, path) {
            // With the JSON content type, this keeps web pages open on this machine from driving the simulator.
            _ if !request.header("Host").is_some_and(|host| is_loopback_url(&format!("http://{host}"))) => {
                Err(Error::invalid("the Host header must name loopback"))
            }
            ("GET", [""]) => Ok(self.overview()),
            ("POST", [name, command]) => {
                let none = (request.body.is_empty() && request.is("application/json")).then(|| json!({}));
                let mut arguments = none
                    .or_else(|| request.json())
                    .ok_or_else(|| Error::invalid("send a JSON object, with Content-Type: application/json"))?;
                arguments.set("command", *command);
                self.call(name, from_json(arguments)?)
            }
            _ => Err(Error::not_found("the control API has GET / and POST /{provider}/{command}")),
        });
        match result {
            Ok(value) => Response::json(200, &value),
            Err(error) => Response::json(error.http_status(), &json!({"error": error})),
        }
    }
}

fn to_json(result: Result<impl Serialize>) -> Result<Value> {
    serde_json::to_value(result?).map_err(|error| Error::invalid(error.to_string()))
}

fn from_json<T: serde::de::DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(|error| Error::invalid(error.to_string()))
}
