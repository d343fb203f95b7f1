//! A refund, as its provider sees it.

use serde::{Deserialize, Serialize};

use crate::Currency;

text_enum! {
    /// Where a refund stands at its provider.
    #[derive(Default)]
    pub enum RefundStatus {
        /// It is accepted, and the money has not yet moved.
        #[default]
        Pending = "pending",
        /// The money is on its way back. At some providers it can still fail.
        Succeeded = "succeeded",
        /// The money stays with the merchant.
        Failed = "failed",
    }
}

/// A refund, as its provider sees it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Refund {
    /// The provider's id, where it gives one.
    pub id: Option<String>,
    /// Where it stands.
    pub status: RefundStatus,
    /// The provider's own word for that.
    pub provider_status: Option<String>,
    /// The provider's id of the payment.
    pub payment_id: Option<String>,
    /// The amount, in minor units.
    pub amount: Option<i64>,
    /// The currency.
    pub currency: Option<Currency>,
    /// When it was created, in Unix seconds.
    pub created: Option<i64>,
    /// Where the buyer claims it. Whoever has this link can take the money.
    pub claim_url: Option<String>,
    /// Why it failed.
    pub failure_reason: Option<String>,
}

impl Refund {
    /// A refund of which only the id and the status are known.
    pub fn new(id: Option<String>, status: RefundStatus) -> Self {
        Self { id, status, ..Self::default() }
    }
}

/// With a claim link, the id is as good as the money.
impl std::fmt::Debug for Refund {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Refund")
            .field("id", &self.id.as_ref().filter(|_| self.claim_url.is_none()))
            .field("status", &self.status)
            .field("payment_id", &self.payment_id)
            .field("amount", &self.amount)
            .field("currency", &self.currency)
            .finish_non_exhaustive()
    }
}
