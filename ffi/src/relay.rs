//! The working side of a task: passes log lines and questions to whoever is stepping through it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender};

use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;
use tillway::{ErrorKind, PaymentError, Result};
use tillway_bridge::{Host, HostCall, guard};

use crate::boundary::from_json;

pub(crate) enum Message {
    Log(String),
    Question(String),
    Done(Result<String>),
}

pub(crate) struct Line {
    pub(crate) messages: Sender<Message>,
    pub(crate) answers: Receiver<String>,
    pub(crate) wants_logs: bool,
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<Line>>> = const { RefCell::new(None) };
}

impl Line {
    /// Does a task's work on this thread.
    pub(crate) fn serve(self, work: impl FnOnce() -> Result<String>) {
        let line = Rc::new(self);
        let outer = CURRENT.replace(Some(Rc::clone(&line)));
        let outcome = guard(work);
        CURRENT.set(outer);
        let _abandoned = line.messages.send(Message::Done(outcome));
    }
}

fn current() -> Option<Rc<Line>> {
    CURRENT.try_with(|line| line.borrow().clone()).ok().flatten()
}

/// Whether a task took the log line.
pub(crate) fn log(level: &str, text: &str) -> bool {
    current().filter(|line| line.wants_logs).is_some_and(|line| {
        line.messages.send(Message::Log(json!({"log": {"level": level, "line": text}}).to_string())).is_ok()
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Answer {
    Result(Box<RawValue>),
    Error(PaymentError),
}

/// Waits for the answer, and gives its result as JSON.
pub(crate) fn ask(question: String) -> Result<String> {
    let fail = |message| PaymentError::new(ErrorKind::Internal, message);
    let line = current().ok_or_else(|| fail("a config with extensions can only be used through a task"))?;
    let answer = line.messages.send(Message::Question(question)).ok().and_then(|()| line.answers.recv().ok());
    let answer = answer.ok_or_else(|| fail("the application stopped before it answered"))?;
    match from_json(&answer, "answer").map_err(|error| error.with_kind(ErrorKind::Internal))? {
        Answer::Result(json) => Ok(json.get().to_owned()),
        Answer::Error(error) => Err(error),
    }
}

/// The host of every config with extensions. It holds nothing, so a kept config cannot reach an earlier request.
pub(crate) struct Relay;

impl Host for Relay {
    fn call(&self, call: &HostCall) -> Result<String> {
        ask(json!({"call": call}).to_string())
    }
}
