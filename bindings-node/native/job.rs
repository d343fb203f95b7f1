//! One call from JavaScript, and the way back to its caller for listeners, drivers and log lines.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{SyncSender, sync_channel};

use napi::bindgen_prelude::{External, FnArgs, Function, FunctionRef};
use napi::threadsafe_function::{ThreadsafeFunction, ThreadsafeFunctionCallMode, UnknownReturnValue};
use napi::{Env, Status};
use napi_derive::napi;
use serde::Serialize;
use tillway::{ErrorKind, PaymentError, Result};
use tillway_bridge::{Host, HostCall, guard};

use crate::{describe, pool, thrown};

/// Where the answer to a question goes. If JavaScript drops it unanswered, the question fails.
pub type Ticket = SyncSender<String>;

/// A kind, its text, and a ticket if the kind is `ask`.
type Message = (&'static str, String, Option<Ticket>);
type Arguments = FnArgs<(&'static str, String, Option<External<Ticket>>)>;

pub type Receiver<'a> = Function<'a, Arguments, UnknownReturnValue>;
pub type Answerer<'a> = Function<'a, String, String>;

enum Caller {
    /// It awaits a promise. The process stays alive for as long as this does.
    Awaiting(ThreadsafeFunction<Message, UnknownReturnValue, Arguments, Status, false>),
    /// It is further up this thread's stack.
    Blocked(Env, FunctionRef<String, String>),
}

thread_local! {
    static CALLER: RefCell<Option<Rc<Caller>>> = const { RefCell::new(None) };
}

fn serving<T>(caller: Rc<Caller>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = CALLER.replace(Some(caller));
    let result = guard(work);
    CALLER.set(outer);
    result
}

impl Caller {
    fn send(&self, message: Message) -> bool {
        matches!(self, Self::Awaiting(to) if to.call(message, ThreadsafeFunctionCallMode::NonBlocking) == Status::Ok)
    }

    fn ask(&self, question: String) -> Option<String> {
        if let Self::Blocked(env, answerer) = self {
            return answerer.borrow_back(env).and_then(|answerer| answerer.call(question)).ok();
        }
        let (ticket, answer) = sync_channel(1);
        self.send(("ask", question, Some(ticket))).then(|| pool::step_aside(|| answer.recv().ok()))?
    }
}

/// Runs `work` on a thread of the pool. The last message that `receiver` gets is `done` or `failed`.
pub(crate) fn later(receiver: &Receiver, work: impl FnOnce() -> Result<String> + Send + 'static) -> napi::Result<()> {
    let channel = receiver.build_threadsafe_function::<Message>().build_callback(|call| {
        let (kind, text, ticket) = call.value;
        Ok(FnArgs::from((kind, text, ticket.map(External::new))))
    })?;
    pool::spawn(move || {
        let caller = Rc::new(Caller::Awaiting(channel));
        caller.send(match serving(Rc::clone(&caller), work) {
            Ok(result) => ("done", result, None),
            Err(error) => ("failed", describe(&error), None),
        });
    })
    .map_err(|error| thrown(PaymentError::new(ErrorKind::Unavailable, format!("no thread could be started: {error}"))))
}

/// Runs `work` on JavaScript's own thread.
pub(crate) fn now<T>(env: Env, answerer: Option<Answerer>, work: impl FnOnce() -> Result<T>) -> napi::Result<T> {
    match answerer {
        Some(answerer) => serving(Rc::new(Caller::Blocked(env, answerer.create_ref()?)), work),
        None => guard(work),
    }
    .map_err(thrown)
}

/// Sends a message to the caller that awaits this thread, if there is one.
pub(crate) fn tell(kind: &'static str, text: &str) -> bool {
    CALLER.with_borrow(Clone::clone).is_some_and(|caller| caller.send((kind, text.to_owned(), None)))
}

/// Asks this thread's caller, and waits. An answer is JSON, after a `!` if it is an error.
pub(crate) fn ask(question: &impl Serialize) -> Result<String> {
    let internal = |message: &str| PaymentError::new(ErrorKind::Internal, message);
    let question = serde_json::to_string(question).map_err(|error| internal(&error.to_string()))?;
    let answer = CALLER.with_borrow(Clone::clone).and_then(|caller| caller.ask(question));
    let answer = answer.ok_or_else(|| internal("the application's code never answered"))?;
    let Some(error) = answer.strip_prefix('!') else { return Ok(answer) };
    let mut error: PaymentError = serde_json::from_str(error).map_err(|error| internal(&error.to_string()))?;
    // Making an error masks card numbers.
    error.message = internal(&error.message).message.clone();
    Err(error)
}

#[napi]
pub fn answer(ticket: &External<Ticket>, text: String) {
    let _nobody_waits = ticket.try_send(text);
}

/// The application's drivers, validators and processors.
pub(crate) struct JavaScript;

impl Host for JavaScript {
    fn call(&self, call: &HostCall) -> Result<String> {
        ask(call)
    }
}
