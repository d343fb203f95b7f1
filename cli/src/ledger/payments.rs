//! `tillway payments`.

use tillway::{Money, Payment, PaymentFilter, PaymentStatus, Payments};

use super::Paging;
use crate::exit::{Exit, Result};
use crate::output::{Output, or_dash, time};
use crate::setup::one_of;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// List attempts, newest first
    List {
        /// Only those with this status
        #[arg(long, value_parser = one_of(PaymentStatus::ALL))]
        status: Option<PaymentStatus>,
        /// Only those of this gateway
        #[arg(long)]
        gateway: Option<String>,
        /// Only those of the buyer with this address
        #[arg(long)]
        email: Option<String>,
        /// Only those that a person has to look at
        #[arg(long)]
        needs_review: bool,
        #[command(flatten)]
        paging: Paging,
    },
    /// Show a payment's attempts, refunds and timeline
    Show {
        /// A reference, or a provider's id
        payment: String,
    },
    /// Accept a held or manual payment
    Approve {
        /// A reference, or a provider's id
        payment: String,
    },
    /// Fail a held or manual payment; money that was taken is not refunded
    Reject {
        /// A reference, or a provider's id
        payment: String,
        /// Why
        #[arg(long)]
        reason: Option<String>,
    },
    /// Clear the review of a payment that is not held, and change nothing else
    DismissReview {
        /// A reference, or a provider's id
        payment: String,
    },
    /// Record what you found at the provider about a refund whose outcome is unknown
    ResolveRefund {
        /// A reference, or a provider's id
        payment: String,
        /// The refund's id, as `payments show` gives it
        refund: String,
        /// What became of it
        #[arg(value_parser = ["succeeded", "failed"])]
        outcome: String,
    },
}

impl Command {
    pub(super) fn run(self, payments: &Payments, out: Output) -> Result {
        let show_one = |payment: Payment| out.show(&payment, || table(out, std::slice::from_ref(&payment)));
        match self {
            Self::List { status, gateway, email, needs_review, paging } => {
                let mut filter = PaymentFilter::default();
                (filter.status, filter.gateway, filter.email) = (status, gateway, email);
                (filter.reference, filter.limit, filter.cursor) = (paging.reference, paging.limit, paging.cursor);
                filter.needs_review = needs_review.then_some(true);
                let page = payments.list(&filter)?;
                out.show(&page, || table(out, &page.items));
                out.more(page.next_cursor.as_deref());
            }
            Self::Show { payment } => {
                let timeline = payments.timeline(&payment)?;
                out.show(&timeline, || {
                    timeline.attempts.iter().for_each(|attempt| details(out, attempt));
                    out.table(
                        Some(["TIME", "TIMELINE"]),
                        timeline.entries.iter().map(|entry| [time(entry.at), entry.summary.clone()]),
                    );
                });
            }
            Self::Approve { payment } => show_one(payments.approve(&payment)?),
            Self::Reject { payment, reason } => show_one(payments.reject(&payment, reason.as_deref())?),
            Self::DismissReview { payment } => show_one(payments.dismiss_review(&payment)?),
            Self::ResolveRefund { payment, refund, outcome } => {
                let refund = payments.resolve_refund(&payment, &refund, outcome == "succeeded")?;
                out.show(&refund, || out.line(format!("The refund {} has {}.", refund.id, refund.status)));
            }
        }
        Ok(Exit::Done)
    }
}

fn status(payment: &Payment) -> String {
    let review = payment.review_reason.as_ref().filter(|_| payment.needs_review);
    review.map_or_else(|| payment.status.to_string(), |reason| format!("{} (review: {reason})", payment.status))
}

fn table(out: Output, payments: &[Payment]) {
    let row = |it: &Payment| {
        let amount = Money::new(it.amount, it.currency).to_string();
        [
            it.reference.clone(),
            it.gateway.clone(),
            status(it),
            amount,
            time(it.created_at),
            or_dash(it.payment_id.as_ref()),
        ]
    };
    out.table(Some(["REFERENCE", "GATEWAY", "STATUS", "AMOUNT", "CREATED", "PROVIDER'S ID"]), payments.iter().map(row));
}

fn details(out: Output, it: &Payment) {
    let taken = |amount| Money::new(amount, it.captured_currency.unwrap_or(it.currency));
    let refunds = it.refunds.iter().map(|refund| format!("{} {} ({})", taken(refund.amount), refund.status, refund.id));
    out.line(format!("{}, attempt {} ({})", it.reference, it.attempt, it.id));
    out.fields(&serde_json::json!({
        "gateway": it.gateway,
        "provider's id": it.payment_id,
        "status": status(it),
        "amount": Money::new(it.amount, it.currency).to_string(),
        "captured": taken(it.captured_amount).to_string(),
        "refunded": taken(it.refunded_amount).to_string(),
        "refund": refunds.collect::<Vec<_>>(),
        "failure": it.failure_reason,
        "disputed": it.disputed,
        "description": it.description,
        "buyer": it.customer.as_ref().and_then(|customer| customer.email.as_ref()),
        "buyer's note": it.proof,
        "metadata": it.metadata,
    }));
    out.line("");
}
