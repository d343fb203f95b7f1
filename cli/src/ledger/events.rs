//! `tillway events`.

use serde_json::json;
use tillway::{Consumer, EventFilter, EventRecord, EventType, Payments};

use super::Paging;
use crate::exit::{Exit, Result};
use crate::output::{Output, or_dash, time};
use crate::setup::one_of;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// List events, newest first
    List {
        /// Only those of this type
        #[arg(long = "type", value_name = "TYPE", value_parser = one_of(EventType::ALL))]
        event_type: Option<EventType>,
        /// Only those that some consumer has not had yet
        #[arg(long)]
        undelivered: bool,
        /// Only those that wait for a replay
        #[arg(long)]
        set_aside: bool,
        #[command(flatten)]
        paging: Paging,
    },
    /// Show an event and its deliveries
    Show {
        /// The event's id
        id: String,
    },
    /// Queue an event again, for the next deliver
    Replay {
        /// The event's id
        id: String,
        /// For this consumer [default: those that set it aside, else all]
        #[arg(long, value_parser = one_of(Consumer::ALL))]
        consumer: Option<Consumer>,
    },
}

impl Command {
    pub(super) fn run(self, payments: &Payments, out: Output) -> Result {
        match self {
            Self::List { event_type, undelivered, set_aside, paging } => {
                let mut filter = EventFilter::default();
                (filter.event_type, filter.undelivered, filter.set_aside) = (event_type, undelivered, set_aside);
                (filter.reference, filter.limit, filter.cursor) = (paging.reference, paging.limit, paging.cursor);
                let page = payments.list_events(&filter)?;
                out.show(&page, || {
                    out.table(Some(["ID", "TYPE", "REFERENCE", "CREATED", "DELIVERY"]), page.items.iter().map(row))
                });
                out.more(page.next_cursor.as_deref());
            }
            Self::Show { id } => show(out, &payments.get_event(&id)?),
            Self::Replay { id, consumer } => {
                show(out, &payments.replay(&id, consumer)?);
                out.line(
                    "It is queued. Listeners get it from your application's next deliver, the others from the worker.",
                );
            }
        }
        Ok(Exit::Done)
    }
}

fn row(EventRecord { event, deliveries, .. }: &EventRecord) -> [String; 5] {
    let deliveries: Vec<_> =
        deliveries.iter().map(|delivery| format!("{}: {}", delivery.consumer, delivery.status)).collect();
    [
        event.id.clone(),
        event.event_type.to_string(),
        or_dash(event.reference.as_ref()),
        time(event.created_at),
        deliveries.join(", "),
    ]
}

fn show(out: Output, record: &EventRecord) {
    out.show(record, || {
        let event = &record.event;
        out.fields(&json!({
            "id": event.id,
            "type": event.event_type,
            "gateway": event.gateway,
            "reference": event.reference,
            "status": event.payment.as_ref().map(|payment| payment.status),
            "amount": event.amount,
            "currency": event.payment.as_ref().map(|payment| payment.currency),
            "reason": event.reason,
            "correlation_id": event.correlation_id,
            "created_at": event.created_at,
        }));
        out.line("");
        let rows = record.deliveries.iter().map(|it| {
            [
                it.consumer.to_string(),
                it.status.to_string(),
                it.tries.to_string(),
                or_dash(it.next_try_at.map(time)),
                or_dash(it.last_error.as_ref()),
            ]
        });
        out.table(Some(["CONSUMER", "STATUS", "TRIES", "NEXT TRY", "LAST ERROR"]), rows);
    });
}
