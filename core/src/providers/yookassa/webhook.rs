//! Notifications. They carry no signature, so each is checked with the API, by its sender, or by a proxy's header.

use std::net::IpAddr;

use base64::prelude::*;
use ipnet::IpNet;

use super::api::Api;
use super::read;
use crate::driver::{Credential, Setup, WebhookOutcome, WebhookScope};
use crate::signature::constant_time_eq;
use crate::wire::json::Json;
use crate::{Result, WebhookEvent, WebhookEventType as Type, WebhookProcessingResult as Stop};

const SENDERS: [&str; 7] = [
    "185.71.76.0/27",
    "185.71.77.0/27",
    "77.75.153.0/25",
    "77.75.154.128/25",
    "77.75.156.11",
    "77.75.156.35",
    "2a02:5180::/32",
];

pub(super) struct Verification {
    mode: Mode,
    senders: Vec<IpNet>,
    username: Credential,
    password: Credential,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Refetch,
    Ip,
    Basic,
}

impl Verification {
    pub(super) fn new(setup: &mut Setup) -> Result<Self> {
        let modes = [("refetch", Mode::Refetch), ("ip", Mode::Ip), ("basic", Mode::Basic)];
        let listed = setup.list("allowed_ips")?.unwrap_or_else(|| SENDERS.map(Into::into).into());
        let senders = listed.iter().flat_map(|entry| entry.split(',')).map(network).collect::<Option<Vec<_>>>();
        let problem = "must be one or more addresses or ranges, such as 185.71.76.0/27";
        Ok(Self {
            senders: senders.filter(|all| !all.is_empty()).ok_or_else(|| setup.error("allowed_ips", problem))?,
            mode: setup.choice("verification", &modes)?.unwrap_or(Mode::Refetch),
            username: setup.identifier("webhook_username")?,
            password: setup.secret("webhook_password")?,
        })
    }

    pub(super) fn process(&self, api: &Api, request: &WebhookScope) -> WebhookOutcome {
        if request.raw_body.trim_ascii().is_empty() {
            return refuse("yookassa_payload_empty", "the body is empty");
        }
        let Some(body) = request.json()? else {
            return refuse("yookassa_payload_malformed_json", "the body is not JSON");
        };
        if !body.is_object() {
            return refuse("yookassa_payload_invalid", "the body is not a JSON object");
        }
        let Some(name) = body.get("event").string().filter(|name| !name.trim().is_empty()) else {
            return refuse("yookassa_event_missing", "the body names no event");
        };
        match self.verify(api, request, &name, body.get("object")) {
            Ok(event) => Ok(WebhookEvent { provider_event_type: Some(name), ..event }),
            Err(stop) => Err(stop.with_provider_event_type(Some(&name))),
        }
    }

    fn verify(&self, api: &Api, request: &WebhookScope, name: &str, object: Json) -> WebhookOutcome {
        if !object.is_object() {
            return refuse("yookassa_object_missing", "the body has no object");
        }
        let shop = credential(api.shop_id.get(), "shop_id")?;
        match self.mode {
            Mode::Refetch => drop(credential(api.secret_key.get(), "secret_key")?),
            Mode::Ip => self.check_sender(request)?,
            Mode::Basic => {
                let password = self.password.get().or(api.secret_key.get());
                let password = credential(password, "webhook_password or secret_key")?;
                check_basic(request, self.username.get().unwrap_or(shop), password)?;
            }
        }
        let claimed = event_type(name).ok_or_else(|| Stop::unknown_event(None));
        let claimed = claimed.and_then(|claimed| request.admit(claimed, None).map(|()| claimed));
        let claimed = claimed.map_err(|stop| if self.mode == Mode::Refetch { stop.unverified() } else { stop })?;
        let Some(id) = object.get("id").text().filter(|id| is_id(id)) else {
            return refuse("yookassa_object_id_invalid", "object.id is not 1 to 64 letters, digits, '_' or '-'");
        };
        if self.mode == Mode::Refetch {
            let payment_id = if claimed == Type::PaymentRefunded { object.get("payment_id").text() } else { None };
            request.admit_lookup(payment_id.as_deref().or(Some(&id)))?;
            return refetch(api, name, &id);
        }
        let accounts = [object.at("recipient.account_id"), object.at("holder.account_id")];
        if accounts.iter().any(|account| account.exists() && account.scalar().as_deref() != Some(shop)) {
            return refuse("yookassa_shop_mismatch", "the notification is about another shop than shop_id");
        }
        Ok(read::event(claimed, object))
    }

    fn check_sender(&self, request: &WebhookScope) -> Result<(), Stop> {
        let Some(address) = request.remote_addr.as_deref().and_then(|text| text.trim().parse::<IpAddr>().ok()) else {
            return refuse("yookassa_ip_missing", "remote_addr is absent, or is not an IP address");
        };
        if self.senders.iter().any(|range| range.contains(&address.to_canonical())) {
            return Ok(());
        }
        let message = format!("{address} is not an allowed sender; behind a proxy, give the client's as remote_addr");
        refuse("yookassa_ip_not_allowed", &message)
    }
}

fn check_basic(request: &WebhookScope, username: &str, password: &str) -> Result<(), Stop> {
    let values = request.get_header("authorization");
    if values.is_empty() {
        let message = "there is no Authorization header; YooKassa itself sends none, so this mode needs a proxy";
        return refuse("yookassa_authorization_header_missing", message);
    }
    let matches = |value: &str| {
        let (_, encoded) = value.trim().split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("basic"))?;
        let pair = String::from_utf8(BASE64_STANDARD.decode(encoded.trim()).ok()?).ok()?;
        let (given_username, given_password) = pair.split_once(':')?;
        Some(constant_time_eq(given_username, username) & constant_time_eq(given_password, password))
    };
    if values.into_iter().any(|value| matches(value) == Some(true)) {
        return Ok(());
    }
    refuse("yookassa_basic_auth_mismatch", "the Authorization header does not hold the configured credentials")
}

/// Takes everything from the API's object. The event follows its status, which may have moved on.
fn refetch(api: &Api, name: &str, id: &str) -> WebhookOutcome {
    let (kind, claimed) = name.split_once('.').unwrap_or_default();
    let reply = api.get(&format!("/{kind}s/{{}}"), id).map_err(|error| {
        if error.is_not_found() {
            return Stop::validation_failed("yookassa_object_not_found", "this shop has no such object at YooKassa");
        }
        Stop::validation_failed("yookassa_refetch_failed", format!("YooKassa could not be asked: {error}")).retryable()
    })?;
    let object = reply.json().unwrap_or_default();
    let status = object.get("status").text().unwrap_or_default();
    let is_final = |status: &str| matches!(status, "succeeded" | "canceled" | "active" | "inactive");
    let confirmed = status == claimed || is_final(&status) && !is_final(claimed);
    match event_type(&format!("{kind}.{status}")).filter(|_| confirmed) {
        Some(event_type) => Ok(read::event(event_type, object)),
        None => {
            let message = format!("the notification says {claimed}, but YooKassa's API says {status:.40}");
            let stop = Stop::validation_failed("yookassa_status_mismatch", message);
            Err(if is_final(&status) && is_final(claimed) { stop } else { stop.retryable() })
        }
    }
}

fn event_type(name: &str) -> Option<Type> {
    Some(match name {
        "payment.waiting_for_capture" => Type::PaymentRequiresCapture,
        "payment.succeeded" => Type::PaymentSucceeded,
        "payment.canceled" => Type::PaymentCanceled,
        "refund.succeeded" => Type::PaymentRefunded,
        "payment_method.active" => Type::PaymentMethodAttached,
        _ => return None,
    })
}

fn is_id(text: &str) -> bool {
    (1..=64).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

fn network(text: &str) -> Option<IpNet> {
    let text = text.trim();
    let range = text.parse().ok().or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from))?;
    match range.addr().to_canonical() {
        mapped if mapped != range.addr() => IpNet::new(mapped, range.prefix_len().checked_sub(96)?).ok(),
        _ => Some(range),
    }
}

fn credential<'a>(value: Option<&'a str>, key: &str) -> Result<&'a str, Stop> {
    value.map_or_else(
        || refuse("yookassa_credentials_missing", &format!("{key} is not set, and the check needs it")),
        Ok,
    )
}

fn refuse<T>(code: &str, message: &str) -> Result<T, Stop> {
    Err(Stop::validation_failed(code, message))
}
