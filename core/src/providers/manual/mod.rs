//! Payment by bank transfer, or in any other way that a person confirms. There is no provider.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::driver::{Driver, NewPayment, NoOptions, Setup, read_options};
use crate::signature::Hash;
use crate::{
    Capabilities, IntentStatus, NextAction, NextActionType, Operation, PaymentAction, PaymentIntent, PaymentRef, Result,
};

const DEFAULT_MESSAGE: &str = "Please transfer {amount}, and quote {reference} with your payment.";
const YEAR: i64 = 365 * 24 * 60 * 60;

struct Manual {
    message: String,
    bank_details: BTreeMap<String, String>,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let message = setup.text("message")?.unwrap_or_else(|| DEFAULT_MESSAGE.to_owned());
    Ok(Box::new(Manual { message, bank_details: bank_details(setup)? }))
}

/// A map from each label to its text, or one text.
fn bank_details(setup: &mut Setup) -> Result<BTreeMap<String, String>> {
    if let Some(Value::String(_)) = setup.value("bank_details") {
        return Ok(setup.text("bank_details")?.map(|text| ("Bank details".to_owned(), text)).into_iter().collect());
    }
    let mut section = setup.section("bank_details")?;
    let mut details = BTreeMap::new();
    for label in section.keys() {
        details.extend(section.text(&label)?.map(|text| (label, text)));
    }
    Ok(details)
}

impl Driver for Manual {
    fn capabilities(&self) -> Capabilities {
        use Operation::{CancelPaymentIntent, CreateCheckout, CreatePaymentIntent};
        Capabilities {
            manual: true,
            create_repeatable_seconds: Some(YEAR),
            ..Capabilities::new(&[CreateCheckout, CreatePaymentIntent, CancelPaymentIntent], &[])
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&payment.options)?;
        // The id follows from the key, so a repeated create gives the same payment.
        let digest = Hash::Sha256.digest(&payment.idempotency_key);
        let id = format!("man_{}", hex::encode(digest.get(..12).unwrap_or_default()));
        // The reference goes in last, so that nothing in it is taken for a placeholder.
        let message = self.message.replace("{amount}", &payment.money.to_string());
        let message = message.replace("{reference}", payment.reference.as_deref().unwrap_or(&id));
        let instructions = NextAction::new(NextActionType::Instructions).message(message);
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            currency: Some(payment.money.currency),
            reference: payment.reference.clone(),
            description: payment.description.clone(),
            metadata: payment.metadata.clone(),
            next_action: Some(NextAction { fields: self.bank_details.clone(), ..instructions }),
            ..PaymentIntent::new(id, IntentStatus::RequiresAction)
        })
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        Ok(payment.with_status(IntentStatus::Canceled))
    }
}
