//! `tillway audit`.

use tillway::{Payments, ReplyOutcome, WebhookFilter, WebhookRecord};

use super::Paging;
use crate::exit::{Exit, Result};
use crate::output::{Output, or_dash, time};
use crate::setup::one_of;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// List received webhooks, newest first
    List {
        /// Only those of this gateway
        #[arg(long)]
        gateway: Option<String>,
        /// Only those with this outcome
        #[arg(long, value_parser = one_of(ReplyOutcome::ALL))]
        outcome: Option<ReplyOutcome>,
        #[command(flatten)]
        paging: Paging,
    },
    /// Show one, with its headers and body
    Show {
        /// The entry's id
        id: String,
    },
    /// Encrypt the log with the first encryption_key, so that the others can be dropped
    Reencrypt,
}

impl Command {
    pub(super) fn run(self, payments: &Payments, out: Output) -> Result {
        match self {
            Self::List { gateway, outcome, paging } => {
                let mut filter = WebhookFilter::default();
                (filter.gateway, filter.outcome) = (gateway, outcome);
                (filter.reference, filter.limit, filter.cursor) = (paging.reference, paging.limit, paging.cursor);
                let page = payments.list_webhooks(&filter)?;
                let header = ["ID", "GATEWAY", "TYPE", "OUTCOME", "REFERENCE", "RECEIVED"];
                out.show(&page, || out.table(Some(header), page.items.iter().map(row)));
                out.more(page.next_cursor.as_deref());
            }
            Self::Show { id } => {
                let record = payments.get_webhook(&id)?;
                out.show(&record, || out.fields(&record));
            }
            Self::Reencrypt => {
                let changed = payments.reencrypt()?;
                out.show(&serde_json::json!({"changed": changed}), || {
                    out.line(format!("Encrypted {changed} entries anew."))
                });
            }
        }
        Ok(Exit::Done)
    }
}

fn row(it: &WebhookRecord) -> [String; 6] {
    let kind = or_dash(it.provider_event_type.as_ref().or(it.event_type.as_ref()));
    let outcome =
        it.reason_code.as_ref().map_or_else(|| it.outcome.to_string(), |code| format!("{} ({code})", it.outcome));
    [it.id.clone(), it.gateway.clone(), kind, outcome, or_dash(it.reference.as_ref()), time(it.received_at)]
}
