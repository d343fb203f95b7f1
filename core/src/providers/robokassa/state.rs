//! `OpStateExt`: the status of a payment, in XML.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::Robokassa;
use super::shop::{Custom, invoice_number, parse_sum};
use crate::http::{Advice, Request, Response};
use crate::{AmountQuality, IntentStatus, PaymentError, PaymentIntent, Result};

const INTERNAL_ERROR: &str = "1000";
const MAX_PATH_BYTES: usize = 256;

pub(super) struct State {
    pub(super) intent: PaymentIntent,
    /// The `OpKey`, by which a refund names the payment.
    pub(super) key: Option<String>,
}

impl Robokassa {
    /// `None` if Robokassa has no such operation, as is so until the buyer opens the link, and for a test payment.
    pub(super) fn state(&self, id: &str) -> Result<Option<State>> {
        if invoice_number(id).is_none() {
            return Err(PaymentError::not_found("a Robokassa payment's id is its InvId, a positive integer"));
        }
        let request = Request::get(self.merchant.path("/Merchant/WebService/Service.asmx/OpStateExt"))
            .query("MerchantLogin", self.shop.login.require()?)
            .query("InvoiceID", id)
            .query("Signature", &self.shop.sign(&[id], &self.shop.password2, &[])?);
        let reply = self.http.send(&request)?;
        if !reply.is_success() {
            return Err(reply.error(None));
        }
        let xml = Xml::parse(reply.body()).unwrap_or_default();
        let code = xml.get("Result/Code").ok_or_else(|| reply.unreadable("an OperationStateResponse"))?;
        let (status, cause) = match code {
            "0" => return self.read(id, &xml).map(Some).ok_or_else(|| reply.unreadable("a known state")),
            "3" => return Ok(None),
            "1" => (401, "the signature is wrong: check password2 and hash_algorithm"),
            "2" => (401, "there is no such shop: check merchant_login"),
            "4" => (400, "a test payment and a live one share this InvId"),
            _ => (500, xml.get("Result/Description").unwrap_or("it has failed")),
        };
        let mut error = reply.error_with_status(status, Some(format!("Robokassa gives no status, because {cause}")));
        error.provider_code = Some(code.into());
        Err(error)
    }

    fn read(&self, id: &str, xml: &Xml) -> Option<State> {
        let code = xml.get("State/Code")?;
        let status = match code {
            "5" => IntentStatus::RequiresAction,
            "10" | "60" => IntentStatus::Canceled,
            "20" => IntentStatus::RequiresCapture,
            "50" | "80" => IntentStatus::Processing,
            "100" => IntentStatus::Succeeded,
            _ => return None,
        };
        let custom = xml.user_fields();
        let intent = PaymentIntent {
            provider_status: Some(code.into()),
            amount: xml.get("Info/OutSum").and_then(parse_sum),
            // Whether this sum is net of Robokassa's fee is not documented.
            amount_quality: AmountQuality::MayIncludeFees,
            currency: Some(self.shop.currency),
            reference: custom.reference(),
            attempt_token: custom.attempt_token(),
            metadata: custom.metadata(),
            livemode: Some(!self.shop.sandbox),
            ..PaymentIntent::new(id, status)
        };
        Some(State { intent, key: xml.get("Info/OpKey").map(Into::into) })
    }
}

/// An internal error comes with HTTP 200.
pub(super) fn advice(reply: &Response) -> Advice {
    let failed = Xml::parse(reply.body()).is_some_and(|xml| xml.get("Result/Code") == Some(INTERNAL_ERROR));
    if failed { Advice::Retry(None) } else { Advice::Default }
}

/// Each element's path and text, in the order in which they end. `Code` occurs three times, so names are not enough.
#[derive(Default)]
struct Xml(Vec<(String, String)>);

impl Xml {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader::from_str(std::str::from_utf8(bytes).ok()?);
        reader.config_mut().expand_empty_elements = true;
        let (mut path, mut text, mut elements) = (String::new(), String::new(), Vec::new());
        while path.len() <= MAX_PATH_BYTES {
            match reader.read_event().ok()? {
                Event::Start(element) => {
                    path = format!("{path}/{}", element.local_name().as_ref());
                    text.clear();
                }
                Event::Text(part) => text += &part,
                Event::CData(part) => text += &part,
                Event::GeneralRef(name) => text += &unescape(&format!("&{};", &*name)).ok()?,
                Event::End(_) => {
                    if let Some(inner) = path.strip_prefix("/OperationStateResponse/") {
                        elements.push((inner.to_owned(), std::mem::take(&mut text)));
                    }
                    path.truncate(path.rfind('/')?);
                }
                Event::Eof => return path.is_empty().then_some(Self(elements)),
                _ => {}
            }
        }
        None
    }

    fn get(&self, wanted: &str) -> Option<&str> {
        self.0.iter().find(|(path, _)| path == wanted).map(|(_, text)| text.trim()).filter(|text| !text.is_empty())
    }

    fn user_fields(&self) -> Custom<'_> {
        let (mut fields, mut field) = (Vec::new(), ("", &b""[..]));
        for (path, text) in &self.0 {
            match path.strip_prefix("UserFields/") {
                Some("Field/Name" | "UserField/Name") => field.0 = text,
                Some("Field/Value" | "UserField/Value") => field.1 = text.as_bytes(),
                Some("Field" | "UserField") => fields.push(std::mem::take(&mut field)),
                _ => {}
            }
        }
        Custom(fields)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use quick_xml::escape::escape;

    use super::*;

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn values_are_found_by_path(value in "[a-cя<>&'\" ]{0,12}", tag in "(User)?Field", mark in "\u{feff}?", cut: usize) {
            let document = format!(
                "{mark}<?xml version=\"1.0\"?><OperationStateResponse xmlns=\"urn:x\">\n<Info><PaymentMethod><Code>Card</Code>\
                 </PaymentMethod><OpKey/></Info><State> <Code>100</Code></State><Result><Code>0</Code></Result><UserFields>\
                 <{tag}><Value>{}</Value><Name>shp_a</Name></{tag}></UserFields></OperationStateResponse>",
                escape(&value),
            );
            let xml = Xml::parse(document.as_bytes()).unwrap();
            prop_assert_eq!(["Result/Code", "State/Code", "Info/OpKey"].map(|path| xml.get(path)), [Some("0"), Some("100"), None]);
            prop_assert_eq!(xml.user_fields().0, [("shp_a", value.as_bytes())]);
            let partial = Xml::parse(&document.as_bytes()[..cut % document.len()]).unwrap_or_default();
            prop_assert_eq!(partial.get("State/Code"), None);
        }
    }
}
