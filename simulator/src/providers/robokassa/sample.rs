//! Made-up callbacks. That of a hold is signed with the simulation-only key.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::callbacks;
use super::operations::{Operation, State};
use crate::kit::{Form, Json, credential, ids};
use crate::webhook::Draft;
use crate::{Error, Result, Sample};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let operation = Operation {
        id: sample.payment_id.clone().unwrap_or_else(|| ids::digits(9)),
        key: ids::uuid(),
        state: sample.pick(&[("payment.succeeded", State::Paid), ("payment.requires_capture", State::Held)])?,
        sum: sample.amount,
        custom: Form::of(&[("Shp_reference", &utf8_percent_encode(&sample.reference, RESERVED).to_string())]),
        test: config.flag("/sandbox"),
        ..Operation::default()
    };
    if operation.state == State::Held {
        return Ok(callbacks::result2(&operation, &credential(config, "merchant_login")?));
    }
    let hash = serde_json::from_value(config.text("/hash_algorithm").unwrap_or("md5").to_ascii_lowercase().into());
    let hash = hash.map_err(|error| Error::invalid(format!("bad `hash_algorithm`: {error}")))?;
    Ok(callbacks::result(&operation, hash, &credential(config, "password2")?))
}
