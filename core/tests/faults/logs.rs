//! Keeps everything that the process logs.

use std::fmt::{Debug, Write};
use std::sync::Mutex;

use tracing::field::Field;
use tracing::{Event, Metadata, span};

static LOG: Mutex<String> = Mutex::new(String::new());

struct Keeper;

/// Starts to keep Tillway's lines at every level, and its HTTP client's down to `debug`.
pub fn start() {
    tracing::subscriber::set_global_default(Keeper).unwrap();
    log::set_logger(&Keeper).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
}

pub fn so_far() -> String {
    LOG.lock().unwrap().clone()
}

fn keep(field: &Field, value: &dyn Debug) {
    writeln!(LOG.lock().unwrap(), "{field}={value:?}").unwrap();
}

impl tracing::Subscriber for Keeper {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut keep);
    }

    fn new_span(&self, span: &span::Attributes<'_>) -> span::Id {
        span.record(&mut keep);
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, values: &span::Record<'_>) {
        values.record(&mut keep);
    }

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}

impl log::Log for Keeper {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        let line = format!("{}: {}\n", record.target(), record.args());
        LOG.lock().unwrap().push_str(&line);
    }

    fn flush(&self) {}
}
