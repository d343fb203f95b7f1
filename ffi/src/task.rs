//! Calls that a host steps through, so that its own code never runs above the library's on one stack.
//!
//! PHP ends a request with a longjmp, and refuses an exception in a callback. Here it has no callback to leave.

use std::ffi::c_char;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;
use tillway::{ErrorKind, PaymentError, Result, WebhookInput};
use tillway_bridge::{Heard, listen};

use crate::boundary::{borrow, borrow_mut, boxed, free, from_json, optional_text, owned, produce, text, to_json};
use crate::config::Built;
use crate::relay::{Line, Message, ask};
use crate::{TILLWAY_NOW, context, gateway, log, tillway_config, tillway_error, tillway_result};

/// As much as a main thread has, for deeply nested JSON.
const STACK_BYTES: usize = 8 << 20;

/// One call in progress, for a binding whose listeners and extensions cannot be C callbacks.
pub struct tillway_task {
    messages: Receiver<Message>,
    answers: Option<Sender<String>>,
    worker: Option<JoinHandle<()>>,
    awaits_answer: bool,
    process: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Target {
    Gateway,
    Payments,
    Processor,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    target: Target,
    gateway: Option<String>,
    operation: Option<String>,
    arguments: Option<Box<RawValue>>,
    #[serde(default)]
    listeners: Vec<String>,
    #[serde(default)]
    hold_events: bool,
    #[serde(default)]
    logs: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Processing {
    input: Arc<WebhookInput>,
    now: Option<i64>,
}

fn tell(listener: usize, heard: Heard, json: &str) -> Result<(), String> {
    let kind = if heard == Heard::Event { "event" } else { "notice" };
    ask(format!("{{\"listener\":{listener},\"{kind}\":{json}}}")).map(drop).map_err(|error| error.to_string())
}

impl Request {
    fn work(&self, built: &Built) -> Result<String> {
        let arguments = self.arguments.as_deref().map_or("", RawValue::get);
        match self.target {
            Target::Gateway => {
                let gateway = gateway::named(&built.config, self.gateway.as_deref())?;
                match &self.operation {
                    Some(operation) => tillway_bridge::call_gateway(&gateway, operation, arguments),
                    None => to_json(&json!({"name": gateway.name(), "driver": gateway.driver()})),
                }
            }
            Target::Payments => {
                let ledger = built.payments()?;
                for (index, pattern) in self.listeners.iter().enumerate() {
                    if !self.hold_events || Heard::of(pattern) == Heard::Notice {
                        listen(&ledger, pattern, Arc::new(move |heard, json| tell(index, heard, json)))?;
                    }
                }
                match &self.operation {
                    Some(operation) => tillway_bridge::call_payments(&ledger, operation, arguments),
                    None => to_json(&()),
                }
            }
            Target::Processor => {
                let Processing { input, now } = from_json(arguments, "arguments")?;
                let context = context::process(built, input, now.unwrap_or(TILLWAY_NOW))?;
                to_json(&json!({"context": context, "payload": context.payload()}))
            }
        }
    }
}

impl tillway_task {
    fn start(built: Arc<Built>, request: Request) -> Result<Self> {
        let ((outbox, messages), (answers, inbox)) = (channel(), channel());
        let line = Line { messages: outbox, answers: inbox, wants_logs: request.logs };
        if request.logs {
            log::install();
        }
        let only_checks = request.operation.is_none() && !matches!(request.target, Target::Processor);
        let may_ask = !only_checks && (built.has_extensions || !request.listeners.is_empty());
        let work = move || line.serve(|| request.work(&built));
        let worker = if may_ask {
            let thread = std::thread::Builder::new().name("tillway-task".into()).stack_size(STACK_BYTES).spawn(work);
            Some(thread.map_err(|error| {
                PaymentError::new(ErrorKind::Unavailable, format!("a thread could not be started: {error}"))
            })?)
        } else {
            work();
            None
        };
        Ok(Self { messages, answers: Some(answers), worker, awaits_answer: false, process: std::process::id() })
    }

    fn next(&mut self, answer: Option<&str>) -> Result<String> {
        if self.process != std::process::id() {
            return Err(PaymentError::invalid("this call belongs to the process that forked"));
        }
        if answer.is_some() != self.awaits_answer {
            return Err(PaymentError::invalid("give an answer after a call, an event or a notice, and only then"));
        }
        if let Some((answers, answer)) = self.answers.as_ref().zip(answer) {
            let _finished = answers.send(answer.to_owned());
        }
        let message = self.messages.recv().map_err(|_| PaymentError::invalid("the task has ended"))?;
        self.awaits_answer = matches!(message, Message::Question(_));
        match message {
            Message::Log(json) | Message::Question(json) => Ok(json),
            Message::Done(outcome) => Ok(format!("{{\"result\":{}}}", outcome?)),
        }
    }
}

impl Drop for tillway_task {
    fn drop(&mut self) {
        let (answers, worker) = (self.answers.take(), self.worker.take());
        if self.process != std::process::id() {
            // The thread stayed with the parent.
            return std::mem::forget((answers, worker));
        }
        // Every open question now fails, and the ledger records that before the host goes on.
        drop(answers);
        let _already_reported = worker.map(JoinHandle::join);
    }
}

/// Starts a call. `request` is a JSON object, which docs/c.md describes with the messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_task_new(
    config: *const tillway_config,
    request: *const c_char,
    out: *mut *mut tillway_task,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let request = from_json(text(request, "request")?, "request")?;
            tillway_task::start(Arc::clone(&borrow(config, "config")?.0), request).map(boxed)
        })
    }
}

/// Waits for the next message, which is JSON. The task ends with a `result` message, or with the call's own failure.
/// `answer` is the JSON that the previous message asked for, and else null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_task_next(
    task: *mut tillway_task,
    answer: *const c_char,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { produce(out, error, || owned(borrow_mut(task, "task")?.next(optional_text(answer, "answer")?)?)) }
}

/// Releases a task. If it has not ended, its questions count as failed, and this waits until it has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_task_free(task: *mut tillway_task) {
    unsafe { free(task) }
}
