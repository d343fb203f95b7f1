//! Setup intents: saving a card without a charge.

use serde_json::{Value, json};

use super::wire::{self, Metadata, Params};
use super::{Stripe, refused};
use crate::kit::{ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

#[derive(Clone)]
pub struct Setup {
    pub id: String,
    status: &'static str,
    usage: &'static str,
    pub customer: Option<String>,
    method: Option<String>,
    metadata: Metadata,
    created: i64,
}

impl Setup {
    pub fn new(customer: Option<String>, metadata: Metadata) -> Self {
        let (id, status) = (ids::mixed("seti_", 24), "requires_payment_method");
        Self { id, status, usage: "off_session", customer, method: None, metadata, created: time::now() }
    }

    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "setup_intent", "client_secret": format!("{}_secret_simulator", self.id),
            "created": self.created, "customer": self.customer, "livemode": false,
            "metadata": wire::object(&self.metadata), "next_action": null, "payment_method": self.method,
            "status": self.status, "usage": self.usage,
        })
    }
}

impl Stripe {
    pub(super) fn create_setup(&mut self, cx: &mut Context, p: &Params) -> Reply<Value> {
        p.allow(
            "customer usage description metadata[*] payment_method confirm return_url
            automatic_payment_methods[enabled] automatic_payment_methods[allow_redirects]",
        )?;
        let mut setup = Setup::new(self.customer_param(p)?, p.metadata("metadata")?);
        setup.usage = p.choice("usage", &["off_session", "on_session"])?.unwrap_or(setup.usage);
        if let Some(method) = p.get("payment_method") {
            setup.method = Some(self.usable_method(method, setup.customer.as_deref(), Some("payment_method"))?);
            setup.status = "requires_confirmation";
        }
        if p.flag("confirm")? {
            p.require("payment_method")?;
            return self.complete_setup(cx, setup);
        }
        Ok(self.setups.entry(setup.id.clone()).or_insert(setup).render())
    }

    pub(super) fn complete_setup(&mut self, cx: &mut Context, mut setup: Setup) -> Reply<Value> {
        let method = setup.method.get_or_insert_with(|| self.new_test_method(TestMethod::Succeeds));
        if let Some(customer) = &setup.customer {
            self.attach(cx, method, customer)?;
        }
        setup.status = "succeeded";
        let rendered = setup.render();
        wire::emit(cx, "setup_intent.succeeded", &rendered);
        self.setups.insert(setup.id.clone(), setup);
        Ok(rendered)
    }

    pub(super) fn act_on_setup(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let mut setup = self.setups.get(id).cloned().ok_or_else(|| Error::unknown_id(id))?;
        match action {
            _ if !setup.status.starts_with("requires_") => return Err(Error::wrong_state(action, id, setup.status)),
            Action::Pay => drop(self.complete_setup(cx, setup).map_err(refused)?),
            Action::Decline { .. } => wire::emit(cx, "setup_intent.setup_failed", &setup.render()),
            Action::Cancel | Action::Expire => {
                setup.status = "canceled";
                wire::emit(cx, "setup_intent.canceled", &setup.render());
                self.setups.insert(id.into(), setup);
            }
            _ => return Err(Error::no_such_action(action)),
        }
        Ok(None)
    }
}
