//! A bill has a row for each attempt, in no dependable order. One of them decides its status.

use std::cmp::Reverse;

use super::MYR;
use super::bill::{TIME_FORMAT, UTC_OFFSET};
use crate::wire::json::Json;
use crate::wire::time;
use crate::{IntentStatus as Status, PaymentIntent, WebhookEventType as Event};

/// In order of precedence. Rows of status 4 stay behind even on a paid bill.
const STATUSES: [(&str, Status, Event); 4] = [
    ("1", Status::Succeeded, Event::PaymentSucceeded),
    ("2", Status::Processing, Event::PaymentProcessing),
    ("3", Status::Failed, Event::PaymentFailed),
    ("4", Status::Processing, Event::PaymentProcessing),
];

pub(super) fn meaning(status: &str) -> Option<(Status, Event)> {
    STATUSES.iter().find(|(word, ..)| *word == status).map(|&(_, status, event)| (status, event))
}

pub(super) struct Row {
    pub(super) status: String,
    pub(super) invoice: String,
    pub(super) reference: Option<String>,
    pub(super) time: Option<i64>,
    ringgit: Option<String>,
    has_paid_twin: bool,
}

impl Row {
    /// The newest of the rows whose status has precedence.
    pub(super) fn deciding(list: Json) -> Option<Self> {
        let mut rows: Vec<_> = list.items().map(Self::read).collect();
        rows.sort_by_key(|row| {
            (STATUSES.iter().take_while(|(word, ..)| *word != row.status).count(), Reverse(row.time))
        });
        let mut rows = rows.into_iter();
        let first = rows.next()?;
        Some(Self { has_paid_twin: rows.any(|row| row.is_paid() && row.invoice != first.invoice), ..first })
    }

    fn read(row: Json) -> Self {
        Self {
            status: row.get("billpaymentStatus").scalar().unwrap_or_default(),
            invoice: row.get("billpaymentInvoiceNo").scalar().unwrap_or_default(),
            reference: row.get("billExternalReferenceNo").scalar(),
            time: row.get("billPaymentDate").text().and_then(|text| time::parse_local(&text, TIME_FORMAT, UTC_OFFSET)),
            // Sen go out, and ringgit come back.
            ringgit: row.get("billpaymentAmount").scalar(),
            has_paid_twin: false,
        }
    }

    pub(super) fn is_paid(&self) -> bool {
        self.status == "1"
    }

    /// The payment that this row makes of the bill, and its event. `None` for an unknown status.
    pub(super) fn payment(&self, code: &str) -> Option<(Event, PaymentIntent)> {
        let (status, event) = meaning(&self.status)?;
        let mut intent = PaymentIntent {
            provider_status: Some(self.status.clone()),
            provider_details: [("billpaymentInvoiceNo", &self.invoice)].into(),
            reference: self.reference.clone(),
            review_reason: self.has_paid_twin.then(|| "paid_twice".to_owned()),
            ..PaymentIntent::new(code, status)
        };
        intent.read_decimal(self.ringgit.as_deref(), Some(MYR.as_str()));
        Some((event, intent))
    }
}
