//! The payment link, as the buyer's browser brings it. Its errors show only on the buyer's page.

use super::operations::Operation;
use super::{Method, Robokassa, wire};
use crate::kit::{Form, is_web_url, longer_than, time};
use crate::provider::Context;
use crate::{Error, Result};

/// The optional fields that are signed, in their order.
const SIGNED: [&str; 7] =
    ["Receipt", "StepByStep", "ResultUrl2", "SuccessUrl2", "SuccessUrl2Method", "FailUrl2", "FailUrl2Method"];

impl Robokassa {
    pub(super) fn open_link(&mut self, cx: &mut Context, form: &Form) -> Result<String> {
        let operation = self.read_order(form, "InvId")?;
        if operation.description.as_ref().is_some_and(|text| !text.is_ascii())
            && !form.get("Encoding").is_some_and(|name| name.eq_ignore_ascii_case("utf-8"))
        {
            return Err(Error::refused("without Encoding=utf-8 the description is read as windows-1251"));
        }
        let expires = form.get("ExpirationDate").map(|text| time::parse_ms(text, 3));
        let known = self.operations.get(&operation.id);
        if known.is_some_and(|known| !known.state.is_open()) {
            return Err(error(40, "this InvId has been paid already"));
        }
        if known.is_some_and(|known| known.closed) || expires.is_some_and(|time| time < Some(time::now_ms())) {
            return Err(error(33, "the time to pay has run out, or ExpirationDate is unreadable"));
        }
        let id = operation.id.clone();
        self.enter(cx, operation);
        Ok(id)
    }

    /// Checks the fields that a link and a recurring charge have in common. They differ in the name of the id.
    pub(super) fn read_order(&self, form: &Form, id_field: &str) -> Result<Operation> {
        if form.get("MerchantLogin") != Some(wire::LOGIN) {
            return Err(error(26, "there is no such shop"));
        }
        let (sum, id) = (form.get("OutSum").unwrap_or_default(), form.get(id_field).unwrap_or_default());
        let (test, custom) = (form.get("IsTest") == Some("1"), wire::custom_fields(form));
        let mut parts = vec![wire::LOGIN, sum, id];
        parts.extend(SIGNED.iter().filter_map(|name| form.get(name)));
        parts.push(wire::password1(test));
        if !wire::is_signed(form.get("SignatureValue"), self.settings.hash_algorithm, &parts, &custom) {
            return Err(error(29, "the signature is wrong"));
        }
        let operation = Operation {
            id: id.into(),
            sum: wire::sum(sum).ok_or_else(|| error(31, "the sum is wrong"))?,
            description: form.get("Description").map(Into::into),
            email: form.get("Email").map(Into::into),
            culture: form.get("Culture").map(Into::into),
            custom,
            test,
            hold: form.get("StepByStep") == Some("true"),
            recurring: form.get("Recurring") == Some("true"),
            result_url2: form.get("ResultUrl2").map(web_url).transpose()?,
            success: address(form.get("SuccessUrl2"), form.get("SuccessUrl2Method"))?,
            fail: address(form.get("FailUrl2"), form.get("FailUrl2Method"))?,
            ..Operation::default()
        };
        if operation.recurring && !self.settings.recurring {
            return Err(error(34, "the shop may not take recurring payments"));
        }
        if operation.hold && !self.settings.holds {
            return Err(Error::refused("the shop may not hold payments"));
        }
        if !form.get("Receipt").is_none_or(wire::is_receipt) {
            return Err(Error::refused("Receipt is not a receipt's JSON, percent-encoded once"));
        }
        check(operation)
    }
}

/// What holds for an operation however it was made.
pub fn check(operation: Operation) -> Result<Operation> {
    if !wire::is_invoice_id(&operation.id) {
        return Err(Error::refused("InvId is not an integer from 1 to 2^63-1"));
    }
    if operation.description.as_ref().is_some_and(|text| longer_than(text, 100)) {
        return Err(Error::refused("Description has more than 100 characters"));
    }
    if !matches!(operation.culture.as_deref(), None | Some("ru" | "en")) {
        return Err(Error::refused("Culture is ru or en"));
    }
    Ok(operation)
}

pub fn address(url: Option<&str>, method: Option<&str>) -> Result<Option<(String, Method)>> {
    match (url, method) {
        (None, None) => Ok(None),
        (Some(url), Some("GET")) => Ok(Some((web_url(url)?, Method::Get))),
        (Some(url), Some("POST")) => Ok(Some((web_url(url)?, Method::Post))),
        _ => Err(Error::refused("a return address needs both a URL and the method GET or POST")),
    }
}

fn web_url(url: &str) -> Result<String> {
    if is_web_url(url) { Ok(url.into()) } else { Err(error(29, "an address must be signed as a plain URL")) }
}

fn error(code: u8, cause: &str) -> Error {
    Error::refused(format!("error {code}: {cause}"))
}
