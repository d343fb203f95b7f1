//! One row of `tillway_payments`.

use super::subscriptions::Billed;
use super::{Tx, is_key, json};
use crate::ledger::rules::Facts;
use crate::ledger::sparse::sparse;
use crate::ledger::sql::{Row, SqlError, SqlResult, params};
use crate::{CaptureMethod, Customer, Item, Metadata, Money, NextActionType, Payment, PaymentStatus, Result, random};

/// The start of a query whose rows [`Attempt::read`] takes.
macro_rules! select_attempts {
    ($($rest:literal),*) => {
        concat!(
            "SELECT id, reference, attempt, gateway, token, attempt_token, amount, currency, created_at, updated_at, ",
            "check_at, details, facts FROM tillway_payments ",
            $($rest),*
        )
    };
}
pub(super) use select_attempts;

sparse! {
    /// What the caller gave. It never changes.
    pub(crate) struct Details {
        pub(crate) customer: Option<Customer>,
        pub(crate) description: Option<String>,
        pub(crate) items: Vec<Item>,
        pub(crate) metadata: Metadata,
        pub(crate) success_url: Option<String>,
        pub(crate) failure_url: Option<String>,
        /// Where its pages are.
        pub(crate) public_url: Option<String>,
        pub(crate) manual_capture: bool,
        pub(crate) client_token: bool,
        /// The saved method that the create call charges, so that money can move with no buyer present.
        pub(crate) charged_method: Option<String>,
        pub(crate) registered: bool,
        /// The subscription whose invoice this is.
        pub(crate) subscription_id: Option<String>,
        pub(crate) billed: Option<Billed>,
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Attempt {
    pub(crate) row: i64,
    pub(crate) reference: String,
    pub(crate) number: i64,
    pub(crate) gateway: String,
    pub(crate) token: String,
    /// Sent to the provider from the server, and never shown to the buyer. It is also the idempotency key.
    pub(crate) attempt_token: String,
    pub(crate) price: Money,
    pub(crate) created_at: i64,
    pub(crate) updated_at: i64,
    pub(crate) check_at: Option<i64>,
    pub(crate) details: Details,
    pub(crate) facts: Facts,
}

impl Attempt {
    /// An attempt that is yet to be added to its book.
    pub(crate) fn new(gateway: &str, price: Money, details: Details, facts: Facts, now: i64) -> Result<Self> {
        Ok(Self {
            row: 0,
            reference: String::new(),
            number: 0,
            gateway: gateway.to_owned(),
            token: random::token()?,
            attempt_token: random::token()?,
            price,
            created_at: now,
            updated_at: now,
            check_at: Some(now),
            details,
            facts,
        })
    }

    pub(super) fn read(mut row: Row) -> SqlResult<Self> {
        Ok(Self {
            row: row.int()?,
            reference: row.text()?,
            number: row.int()?,
            gateway: row.text()?,
            token: row.text()?,
            attempt_token: row.text()?,
            price: Money::new(row.int()?, row.word()?),
            created_at: row.int()?,
            updated_at: row.int()?,
            check_at: row.opt_int()?,
            details: row.json()?,
            facts: row.json()?,
        })
    }

    pub(super) fn insert(&mut self, tx: &mut Tx<'_>) -> SqlResult<()> {
        let inserted = tx.db.insert(
            "INSERT INTO tillway_payments (tenant, reference, attempt, gateway, token, attempt_token, email, amount, \
             currency, status, captured_amount, refunded_amount, needs_review, created_at, updated_at, check_at, \
             details, facts) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0, 0, 0, ?, ?, ?, ?, ?)",
            params![
                tx.tenant,
                &self.reference,
                self.number,
                &self.gateway,
                &self.token,
                &self.attempt_token,
                self.email().as_ref(),
                self.price.amount,
                &self.price.currency.to_string(),
                self.facts.status().as_str(),
                self.created_at,
                self.updated_at,
                self.check_at,
                &json(&self.details)?,
                &json(&self.facts)?,
            ],
        )?;
        self.row = inserted.ok_or_else(SqlError::raced)?;
        Ok(())
    }

    pub(super) fn update(&self, tx: &mut Tx<'_>) -> SqlResult<()> {
        tx.db.defer(
            "UPDATE tillway_payments SET status = ?, captured_amount = ?, refunded_amount = ?, needs_review = ?, \
             updated_at = ?, check_at = ?, facts = ? WHERE id = ?",
            params![
                self.facts.status().as_str(),
                self.captured(),
                self.facts.tally().refunded,
                self.facts.open_review().is_some(),
                self.updated_at,
                self.check_at,
                &json(&self.facts)?,
                self.row,
            ],
        )
    }

    pub(crate) fn id(&self) -> String {
        format!("att_{}", self.row)
    }

    pub(crate) fn payment_id(&self) -> Option<&str> {
        self.facts.ids.first().map(String::as_str)
    }

    pub(crate) fn status(&self) -> PaymentStatus {
        self.facts.status()
    }

    pub(crate) fn is_invoice(&self) -> bool {
        self.details.subscription_id.is_some()
    }

    pub(crate) fn captured(&self) -> i64 {
        self.facts.taken.and_then(|taken| taken.amount).unwrap_or(0)
    }

    /// The buyer's address, as it is indexed and compared.
    pub(crate) fn email(&self) -> Option<String> {
        self.details.customer.as_ref()?.email.as_deref().map(email_key).filter(|email| is_key(email))
    }

    pub(crate) fn view(&self) -> Payment {
        self.view_of(&self.facts)
    }

    pub(super) fn view_of(&self, facts: &Facts) -> Payment {
        let (status, tally, details) = (facts.status(), facts.tally(), &self.details);
        let can_try_again = status == PaymentStatus::Failed && facts.verdict.is_none() && !facts.lapsed;
        let awaits_transfer = status == PaymentStatus::Processing
            && facts.next_action.as_ref().is_some_and(|action| action.action_type == NextActionType::Instructions);
        let has_step = !facts.superseded && (status.awaits_buyer() || can_try_again || awaits_transfer);
        let page = |route| details.public_url.as_ref().map(|root| format!("{root}/{route}/{}", self.token));
        Payment {
            id: self.id(),
            reference: self.reference.clone(),
            attempt: self.number,
            gateway: self.gateway.clone(),
            payment_id: facts.ids.first().cloned(),
            status,
            amount: self.price.amount,
            currency: self.price.currency,
            captured_amount: facts.taken.and_then(|taken| taken.amount).unwrap_or(0),
            captured_currency: facts.taken.map(|taken| taken.currency).filter(|taken| *taken != self.price.currency),
            refunded_amount: tally.refunded,
            refunds: tally.refunds,
            failure_reason: facts.failure_reason.clone().filter(|_| status.is_failed()),
            next_action: facts.next_action.clone().filter(|_| has_step),
            capture_method: if details.manual_capture { CaptureMethod::Manual } else { CaptureMethod::Automatic },
            needs_review: facts.open_review().is_some(),
            review_reason: facts.open_review().map(str::to_owned),
            disputed: facts.disputes.iter().any(|dispute| !dispute.closed),
            superseded: facts.superseded,
            livemode: facts.livemode,
            token: self.token.clone(),
            pay_url: page("pay"),
            status_url: page("status"),
            customer: details.customer.clone(),
            description: details.description.clone(),
            items: details.items.clone(),
            metadata: details.metadata.clone(),
            success_url: details.success_url.clone(),
            failure_url: details.failure_url.clone(),
            proof: facts.proof.clone(),
            payment_method_id: details.charged_method.clone().or_else(|| facts.payment_method_id.clone()),
            subscription_id: details.subscription_id.clone(),
            expires_at: facts.expires_at,
            paid_at: facts.paid_at,
            created_at: self.created_at,
            updated_at: self.updated_at,
        }
    }
}

pub(crate) fn email_key(email: &str) -> String {
    email.trim().to_lowercase()
}
