//! `/pay/{token}`: shows any next action.

use base64::prelude::*;
use qrcode::QrCode;
use qrcode::render::svg;
use serde_json::{Value, json};

use super::Visit;
use super::reply::redirect;
use crate::ledger::ops::return_url;
use crate::ledger::settings::is_web_url;
use crate::{ErrorKind, NextAction, NextActionType, PaymentError, Result, RouteReply};

impl Visit<'_> {
    pub(super) fn pay(&self, token: &str) -> Result<RouteReply> {
        let payment = self.payment(token)?;
        let Some(action) = &payment.next_action else { return Ok(redirect(&self.onward(&payment))) };
        let gateway = self.payments.config().gateway(&payment.gateway)?;
        let takes_proof = gateway.capabilities().manual && payment.is_open();
        let mut refused = false;
        if self.is_post && takes_proof {
            match self.payments.submit_proof(&payment.id, &self.fields()?.string("proof").unwrap_or_default()) {
                Ok(payment) => return Ok(redirect(&self.onward(&payment))),
                Err(error) if error.kind == ErrorKind::InvalidRequest => refused = true,
                Err(error) => return Err(error),
            }
        }

        let launcher = gateway.0.driver.launcher().filter(|_| action.script_url.as_deref().is_some_and(is_web_url));
        match (action.action_type, action.url.as_deref().filter(|url| is_web_url(url))) {
            (NextActionType::Redirect, Some(url)) => return Ok(redirect(url)),
            // A browser would drop the address's own query from such a form.
            (NextActionType::Form, Some(url))
                if action.method.as_ref().is_some_and(|it| it.eq_ignore_ascii_case("GET")) =>
            {
                let url = url::Url::parse_with_params(url, &action.fields);
                return Ok(redirect(url.map_err(|error| PaymentError::bad_reply(error.to_string()))?.as_str()));
            }
            (NextActionType::ClientToken, Some(url)) if launcher.is_none() => return Ok(redirect(url)),
            (NextActionType::Redirect | NextActionType::Form, None) => {
                return Err(PaymentError::bad_reply("the provider's checkout is not at a web address"));
            }
            _ => {}
        }
        // "I have paid" goes through the return, which asks the provider.
        let return_url =
            return_url(&self.payments.ledger, gateway, &payment.token).unwrap_or_else(|| self.onward(&payment));
        Ok(self.page(
            if refused { 400 } else { 200 },
            "pay.html",
            json!({
                "action": action,
                "qr_image": action.qr_code.as_deref().and_then(qr_image),
                "links": links(action),
                "launcher": launcher,
                "checkout": checkout(action, &return_url),
                "takes_proof": takes_proof,
                "error": refused,
                "return_url": return_url,
                "payment": payment,
            }),
        ))
    }
}

/// The argument of the driver's launcher, as JSON.
fn checkout(action: &NextAction, return_url: &str) -> String {
    let NextAction { client_token, client_options, script_url, .. } = action;
    json!({"token": client_token, "options": client_options, "scriptUrl": script_url, "returnUrl": return_url})
        .to_string()
}

/// The provider's own image, or else one drawn from the text.
fn qr_image(code: &str) -> Option<String> {
    if code.starts_with("data:image/") {
        return Some(code.to_owned());
    }
    let image = QrCode::new(code).ok()?.render::<svg::Color>().build();
    Some(format!("data:image/svg+xml;base64,{}", BASE64_STANDARD.encode(image)))
}

/// The main link first. Apps have schemes of their own, so only those that would run in the page are left out.
fn links(action: &NextAction) -> Vec<Value> {
    let is_safe = |link: &str| {
        url::Url::parse(link).is_ok_and(|url| !matches!(url.scheme(), "javascript" | "data" | "vbscript" | "blob"))
    };
    let mut links: Vec<_> = action.links.iter().map(|(name, url)| (Some(name), url)).collect();
    links
        .extend(action.url.iter().filter(|url| !action.links.values().any(|link| link == *url)).map(|url| (None, url)));
    links.sort_by_key(|(_, url)| Some(*url) != action.url.as_ref());
    links.into_iter().filter(|(_, url)| is_safe(url)).map(|(name, url)| json!({"name": name, "url": url})).collect()
}
