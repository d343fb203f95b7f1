//! A callback's hash covers neither the amount nor the bill, so the event is read from the bill's rows.

use super::{ToyyibPay, rows};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::signature::{Hash, hex_matches};
use crate::wire::form::Form;
use crate::{WebhookEvent, WebhookProcessingResult as Stop};

impl ToyyibPay {
    pub(super) fn confirm_callback(&self, request: &WebhookScope) -> WebhookOutcome {
        let Callback { status, code, reference } = self.verify(request)?;
        if let Some((_, claimed)) = rows::meaning(&status) {
            request.admit(claimed, None)?;
        }
        let row = self.deciding_row(&code).map_err(|error| {
            let message = format!("ToyyibPay could not be asked about the bill: {error}");
            Stop::validation_failed("toyyibpay_refetch_failed", message).retryable()
        })?;
        let unconfirmed = |message| Stop::validation_failed("toyyibpay_payment_not_confirmed", message).retryable();
        let row = row.ok_or_else(|| unconfirmed("ToyyibPay lists no attempt at this bill"))?;
        if row.reference != reference {
            return Err(Stop::validation_failed("toyyibpay_reference_mismatch", "the bill belongs to another order"));
        }
        if status == "1" && !row.is_paid() {
            return Err(unconfirmed("ToyyibPay lists no paid attempt at this bill"));
        }
        let (event_type, payment) = row.payment(&code).ok_or_else(|| Stop::unknown_event(None))?;
        Ok(WebhookEvent {
            fingerprint: Some(format!("{code}:{}:{}", row.invoice, row.status)),
            occurred_at: row.time,
            ..WebhookEvent::about(event_type, payment)
        })
    }

    fn verify(&self, request: &WebhookScope) -> Result<Callback, Stop> {
        let Some(secret) = self.secret_key.get() else {
            return Err(Stop::validation_failed("toyyibpay_webhook_secret_missing", "secret_key is not configured"));
        };
        let form = request.form()?;
        let Some(hash) = form.string("hash") else {
            let message =
                "the body has no hash; a buyer's return has none, and a multipart body needs its Content-Type";
            return Err(Stop::validation_failed("toyyibpay_signature_missing", message));
        };
        let (Some(status), Some(code)) = (form.string("status"), form.string("billcode")) else {
            return Err(Stop::validation_failed(
                "toyyibpay_required_parameter_missing",
                "status or billcode is missing",
            ));
        };
        if !hex_matches(&digest(secret, &form), hash) {
            let message = "the hash does not match; check that secret_key is this account's";
            return Err(Stop::validation_failed("toyyibpay_signature_mismatch", message));
        }
        Ok(Callback { status, code, reference: form.string("order_id") })
    }
}

struct Callback {
    status: String,
    code: String,
    reference: Option<String>,
}

fn digest(secret: &str, form: &Form) -> Vec<u8> {
    let field = |name| form.bytes(name).unwrap_or_default();
    Hash::Md5.digest([secret.as_bytes(), field("status"), field("order_id"), field("refno"), b"ok"].concat())
}
