//! E-mail to the buyer and to the admins. Each is a consumer of its own, so that a failure never repeats the other's mail.

use std::sync::Arc;

use base64::prelude::*;
use lettre::Message;
use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};
use serde_json::{Value, json};

use super::Sink;
use super::smtp::Smtp;
use crate::config::Settings;
use crate::http::HttpSettings;
use crate::ledger::templates::Templates;
use crate::{Consumer, Event, EventType, Money, NextActionType, Result};

struct Mailer {
    smtp: Smtp,
    from: Mailbox,
    reply_to: Option<Mailbox>,
    templates: Arc<Templates>,
}

struct BuyerMail {
    mailer: Arc<Mailer>,
    events: Vec<EventType>,
}

struct AdminMail {
    mailer: Arc<Mailer>,
    admins: Vec<Mailbox>,
}

/// The consumers that the `email` section switches on.
pub(crate) fn mail_sinks(
    root: &mut Settings,
    http: &HttpSettings,
    templates: &Arc<Templates>,
) -> Result<Vec<Box<dyn Sink>>> {
    let mut settings = root.section("email")?;
    if settings.keys().is_empty() || settings.flag("enabled")? == Some(false) {
        return Ok(Vec::new());
    }
    let mut mailboxes = |key: &str| -> Result<Vec<Mailbox>> {
        let texts = settings.list(key)?.unwrap_or_default();
        let parse = |text: &String| {
            text.parse().map_err(|_| settings.error(key, &format!("{text:?} is not an e-mail address")))
        };
        texts.iter().map(parse).collect()
    };
    let (from, reply_to, admins) = (mailboxes("from")?.pop(), mailboxes("reply_to")?.pop(), mailboxes("admins")?);
    let mut events = Vec::new();
    for (key, event_type) in [
        ("on_initiated", EventType::PaymentInitiated),
        ("on_succeeded", EventType::PaymentSucceeded),
        ("on_failed", EventType::PaymentFailed),
    ] {
        events.extend(settings.flag(key)?.unwrap_or(true).then_some(event_type));
    }
    let smtp = Smtp::read(&mut settings, http);
    // A misspelt key is the likelier cause of a missing one.
    ["host", "port", "security", "username", "password"].into_iter().for_each(|key| drop(settings.value(key)));
    settings.finish()?;
    let from = from.ok_or_else(|| settings.error("from", "is needed: the sender's address"))?;
    let mailer = Arc::new(Mailer { smtp: smtp?, from, reply_to, templates: Arc::clone(templates) });
    Ok(vec![Box::new(BuyerMail { mailer: Arc::clone(&mailer), events }), Box::new(AdminMail { mailer, admins })])
}

impl Mailer {
    /// `name.txt` gives the subject, an empty line and the text; `name.html` gives the HTML.
    fn send(&self, name: &str, id: &str, to: &[Mailbox], event: &Event, extra: Value) -> Result<(), String> {
        let mut variables = serde_json::Map::from_iter([
            ("event".to_owned(), json!(event)),
            ("payment".to_owned(), json!(event.payment)),
            ("amount".to_owned(), json!(amount(event))),
        ]);
        variables.extend(extra.as_object().cloned().unwrap_or_default());
        let text = self.templates.render(&format!("{name}.txt"), variables.clone().into())?;
        let (subject, text) = text.trim_start().split_once('\n').unwrap_or((&text, ""));
        let subject = subject.trim().replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ");
        variables.insert("subject".to_owned(), subject.as_str().into());
        let html = self.templates.render(&format!("{name}.html"), variables.into())?;

        // The same id on a repeat lets a mail program show it once.
        let id = format!("<{id}.{name}@{}>", self.from.email.domain());
        let mut builder = Message::builder().from(self.from.clone()).message_id(Some(id));
        // This keeps out-of-office replies away.
        let automatic = HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".into());
        builder = builder.raw_header(subject_header(subject)).raw_header(automatic);
        builder = self.reply_to.iter().cloned().fold(builder, |builder, address| builder.reply_to(address));
        builder = to.iter().cloned().fold(builder, |builder, address| builder.to(address));
        let message = builder.multipart(MultiPart::alternative_plain_html(format!("{}\n", text.trim()), html));
        self.smtp.send(&message.map_err(|error| error.to_string())?)
    }
}

/// Text that looks like an encoded word is itself encoded, or else a mail program would decode it.
fn subject_header(subject: String) -> HeaderValue {
    let name = HeaderName::new_from_ascii_str("Subject");
    if !subject.contains("=?") {
        return HeaderValue::new(name, subject);
    }
    let characters: Vec<char> = subject.chars().collect();
    let word = |piece: &[char]| format!("=?utf-8?b?{}?=", BASE64_STANDARD.encode(String::from_iter(piece)));
    let words: Vec<_> = characters.chunks(9).map(word).collect();
    HeaderValue::dangerous_new_pre_encoded(name, subject, words.join("\r\n "))
}

/// What the provider took, or else what was asked for.
fn amount(event: &Event) -> Option<String> {
    let payment = event.payment.as_ref()?;
    let money = match payment.captured_amount {
        0 => Money::new(payment.amount, payment.currency),
        taken => Money::new(taken, payment.captured_currency.unwrap_or(payment.currency)),
    };
    Some(money.to_string())
}

/// Only the bare address is used: a name or a second address in it would be the buyer's to choose.
fn buyer(event: &Event) -> Option<Mailbox> {
    let address = event.payment.as_ref()?.customer.as_ref()?.email.as_ref()?.trim().parse().ok()?;
    Some(Mailbox::new(None, address))
}

impl Sink for BuyerMail {
    fn consumer(&self) -> Consumer {
        Consumer::Email
    }

    fn wants(&self, event: &Event) -> bool {
        self.events.contains(&event.event_type) && buyer(event).is_some()
    }

    fn send(&self, event: &Event) -> Result<(), String> {
        let Some(to) = buyer(event) else { return Ok(()) };
        let action = event.payment.as_ref().and_then(|payment| payment.next_action.as_ref());
        let instructions = action.filter(|action| action.action_type == NextActionType::Instructions);
        self.mailer.send("buyer_mail", &event.id, &[to], event, json!({"instructions": instructions}))
    }
}

impl AdminMail {
    fn tell(&self, id: &str, event: &Event, set_aside: Option<(Consumer, &str)>) -> Result<(), String> {
        let payment = event.payment.as_ref();
        let facts = [
            ("Event", Some(format!("{} ({})", event.event_type, event.id))),
            ("Reference", event.reference.clone()),
            ("Amount", amount(event)),
            (
                "Ordered",
                payment
                    .map(|it| Money::new(it.amount, it.currency).to_string())
                    .filter(|it| Some(it) != amount(event).as_ref()),
            ),
            ("Status", payment.map(|it| it.status.to_string())),
            ("Reason", event.reason.clone().or_else(|| payment?.failure_reason.clone())),
            ("Buyer's note", payment.and_then(|it| it.proof.clone())),
            ("Buyer", payment.and_then(|it| it.customer.as_ref()?.email.clone())),
            ("Gateway", Some(event.gateway.clone())),
            ("Provider's id", payment.and_then(|it| it.payment_id.clone())),
            ("Not delivered to", set_aside.map(|(consumer, error)| format!("{consumer}: {error}"))),
        ];
        let facts: Vec<_> = facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        self.mailer.send(
            "admin_mail",
            id,
            &self.admins,
            event,
            json!({"facts": facts, "set_aside": set_aside.is_some()}),
        )
    }
}

impl Sink for AdminMail {
    fn consumer(&self) -> Consumer {
        Consumer::AdminEmail
    }

    fn wants(&self, event: &Event) -> bool {
        use EventType::{PaymentFailed, PaymentNeedsReview, PaymentSucceeded};
        !self.admins.is_empty() && matches!(event.event_type, PaymentSucceeded | PaymentFailed | PaymentNeedsReview)
    }

    fn send(&self, event: &Event) -> Result<(), String> {
        if self.admins.is_empty() { Ok(()) } else { self.tell(&event.id, event, None) }
    }

    fn set_aside(&self, event: &Event, consumer: Consumer, error: &str) {
        if self.admins.is_empty() || consumer == Consumer::AdminEmail {
            return;
        }
        if let Err(error) = self.tell(&format!("{}.{consumer}", event.id), event, Some((consumer, error))) {
            tracing::error!(event = event.id, "the admins could not be told that an event is set aside: {error}");
        }
    }
}
