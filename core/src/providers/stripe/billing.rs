//! Customers, saved payment methods and subscriptions.

use super::api::Api;
use super::params::Params;
use super::{payments, read};
use crate::{Customer, PaymentError, PaymentMethod, Result, Subscription, SubscriptionRequest, SubscriptionStatus};

impl Api {
    /// Creates a customer, or with an id, changes one.
    pub fn save_customer(&self, id: Option<&str>, customer: &Customer, idempotency_key: &str) -> Result<Customer> {
        let address = customer.address.clone().unwrap_or_default();
        let params = Params::default()
            .maybe("email", customer.email.as_ref())
            .maybe("name", customer.name.as_ref())
            .maybe("phone", customer.phone.as_ref())
            .maybe("description", customer.description.as_ref())
            .maybe("address[line1]", address.line1)
            .maybe("address[line2]", address.line2)
            .maybe("address[city]", address.city)
            .maybe("address[state]", address.state)
            .maybe("address[postal_code]", address.postal_code)
            .maybe("address[country]", address.country)
            .metadata(&customer.metadata, None, None)?;
        let path = if id.is_some() { "/v1/customers/{}" } else { "/v1/customers" };
        read::customer(self.post(path, id.as_slice(), params, idempotency_key)?.json()?)
    }

    pub fn customer(&self, id: &str) -> Result<Customer> {
        let reply = self.get("/v1/customers/{}", &[id], &[])?;
        if reply.json()?.get("deleted").bool() == Some(true) {
            return Err(PaymentError::not_found(format!("the customer {id} has been deleted")));
        }
        read::customer(reply.json()?)
    }

    pub fn create_method(&self, method: &PaymentMethod, idempotency_key: &str) -> Result<PaymentMethod> {
        let kind = method.method_type.ok_or_else(|| missing("type"))?;
        let params = Params::default()
            .set("type", kind)
            .nest(kind.as_str(), Params::from(&method.details))
            .nest("billing_details", Params::from(&method.billing_details))
            .metadata(&method.metadata, None, None)?;
        let reply = self.post("/v1/payment_methods", &[], params, idempotency_key)?;
        match &method.customer_id {
            Some(customer) => {
                self.attach(&read::own_id(reply.json()?)?, customer, &format!("{idempotency_key}:attach"))
            }
            None => read::method(reply.json()?),
        }
    }

    pub fn attach(&self, id: &str, customer_id: &str, idempotency_key: &str) -> Result<PaymentMethod> {
        let params = Params::default().set("customer", customer_id);
        read::method(self.post("/v1/payment_methods/{}/attach", &[id], params, idempotency_key)?.json()?)
    }

    pub fn methods(&self, customer_id: &str) -> Result<Vec<PaymentMethod>> {
        match self.list("/v1/payment_methods", &[("customer", customer_id)], read::method) {
            // Servers that follow Stripe's older API, as local test servers do, demand a type.
            Err(error) if error.http_status == Some(400) && !error.is_not_found() => {
                self.list("/v1/payment_methods", &[("customer", customer_id), ("type", "card")], read::method)
            }
            listed => listed,
        }
    }

    pub fn subscribe(&self, request: &SubscriptionRequest) -> Result<Subscription> {
        let (reference, customer_id) = (request.reference.as_deref(), request.customer_id.as_deref());
        let labelled = |params: Params| params.metadata(&request.metadata, reference, request.attempt_token.as_deref());
        let key = request.idempotency_key.as_deref().unwrap_or_default();
        if let Some(method) = &request.payment_method_id {
            let params = labelled(Params::default())?
                .set("customer", customer_id.ok_or_else(|| missing("customer_id"))?)
                .set("items[0][price]", &request.plan)
                .set("default_payment_method", method)
                .set("expand[]", "latest_invoice")
                .options(&request.options)?;
            return read::subscription(self.post("/v1/subscriptions", &[], params, key)?.json()?);
        }
        let urls = (request.return_url.as_deref(), request.cancel_url.as_deref());
        let email = request.customer.as_ref().and_then(|customer| customer.email.as_deref());
        let params = labelled(payments::session("subscription", urls, reference, customer_id, email)?)?
            .set("line_items[0][price]", &request.plan)
            .nest("subscription_data", labelled(Params::default())?)
            .options(&request.options)?;
        let future = read::future_subscription(self.post("/v1/checkout/sessions", &[], params, key)?.json()?)?;
        Ok(Subscription { plan: Some(request.plan.clone()), ..future })
    }

    /// Takes the subscription's own id, or its Checkout Session's.
    pub fn subscription(&self, id: &str) -> Result<Subscription> {
        if !is_session(id) {
            let reply = self.get("/v1/subscriptions/{}", &[id], &[("expand[]", "latest_invoice")])?;
            return read::subscription(reply.json()?);
        }
        let reply = self.get("/v1/checkout/sessions/{}", &[id], &[])?;
        match read::id(reply.json()?.get("subscription")).filter(|made| !is_session(made)) {
            Some(made) => Ok(Subscription { related_ids: vec![id.to_owned()], ..self.subscription(&made)? }),
            None => read::future_subscription(reply.json()?),
        }
    }

    pub fn unsubscribe(&self, id: &str, at_period_end: bool, idempotency_key: &str) -> Result<Subscription> {
        if is_session(id) {
            let found = self.subscription(id)?;
            return match found.status {
                SubscriptionStatus::IncompleteExpired => Ok(found),
                _ if found.id == id => read::future_subscription(self.expire(id, idempotency_key)?.json()?),
                _ => {
                    let ended = self.unsubscribe(&found.id, at_period_end, idempotency_key)?;
                    Ok(Subscription { related_ids: found.related_ids, ..ended })
                }
            };
        }
        let reply = if at_period_end {
            let params = Params::default().set("cancel_at_period_end", true);
            self.post("/v1/subscriptions/{}", &[id], params, idempotency_key)?
        } else {
            self.delete("/v1/subscriptions/{}", id)?
        };
        read::subscription(reply.json()?)
    }
}

fn is_session(id: &str) -> bool {
    id.starts_with("cs_")
}

fn missing(name: &str) -> PaymentError {
    PaymentError::missing(name, format!("Stripe needs {name} for this"))
}
