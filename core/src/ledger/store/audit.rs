//! The audit log, whose unique key is also the duplicate check.

use super::{Tx, json};
use crate::ledger::cipher::Keys;
use crate::ledger::sparse::sparse;
use crate::ledger::sql::{Answer, Connection, Param, Row, SqlResult, params};
use crate::{ReplyOutcome, WebhookRecord};

sparse! {
    /// What a list shows. It is never encrypted.
    pub(crate) struct Summary {
        pub(crate) reason_code: Option<String>,
        pub(crate) event_type: Option<String>,
        pub(crate) provider_event_type: Option<String>,
        pub(crate) event_id: Option<String>,
        pub(crate) payment_id: Option<String>,
        pub(crate) subscription_id: Option<String>,
        pub(crate) remote_addr: Option<String>,
        pub(crate) user_agent: Option<String>,
        pub(crate) correlation_id: String,
        pub(crate) truncated: bool,
    }
}

/// An entry that is ready to be stored.
pub(crate) struct Entry<'a> {
    pub(crate) dedupe_key: String,
    pub(crate) gateway: &'a str,
    pub(crate) summary: Summary,
    pub(crate) key_id: Option<&'a str>,
    /// The headers as JSON, a line feed, and the body; sealed if there is a `key_id`.
    pub(crate) request: Vec<u8>,
}

const INSERT: &str = "INSERT INTO tillway_webhooks (dedupe_key, tenant, gateway, reference, outcome, repeats, \
                      received_at, summary, key_id, request) VALUES (?, ?, ?, ?, ?, 0, ?, ?, ?, ?)";

impl Entry<'_> {
    /// Asks for the row of an earlier delivery. Only an insert can tell that there is none.
    pub(crate) fn look_up(&self, db: &mut dyn Connection) -> SqlResult<Answer> {
        db.ask("SELECT id FROM tillway_webhooks WHERE dedupe_key = ?", params![&self.dedupe_key])
    }

    /// Gives the new row, or nothing if this delivery is stored already.
    pub(crate) fn insert(
        &self,
        db: &mut dyn Connection,
        tenant: &str,
        (outcome, reference): (ReplyOutcome, Option<&str>),
        now: i64,
    ) -> SqlResult<Option<i64>> {
        self.with_params(tenant, (outcome, reference), now, |params| db.insert(INSERT, params))
    }

    /// Stores a delivery that is thought to be new. If it is not, the transaction ends in a conflict.
    pub(crate) fn insert_applied(&self, tx: &mut Tx<'_>, reference: &str) -> SqlResult<()> {
        self.with_params(tx.tenant, (ReplyOutcome::Applied, Some(reference)), tx.now, |params| {
            tx.db.defer(INSERT, params)
        })
    }

    fn with_params<T>(
        &self,
        tenant: &str,
        (outcome, reference): (ReplyOutcome, Option<&str>),
        now: i64,
        insert: impl FnOnce(&[Param<'_>]) -> SqlResult<T>,
    ) -> SqlResult<T> {
        let Self { dedupe_key, gateway, summary, key_id, request } = self;
        let (outcome, summary) = (outcome.as_str(), json(summary)?);
        insert(params![dedupe_key, tenant, *gateway, reference, outcome, now, &summary, *key_id, request.as_slice()])
    }

    pub(crate) fn count_repeat(&self, db: &mut dyn Connection) -> SqlResult<()> {
        db.execute(
            "UPDATE tillway_webhooks SET repeats = repeats + 1 WHERE dedupe_key = ?",
            params![&self.dedupe_key],
        )?;
        Ok(())
    }

    /// Stores the entry in place of whichever has its key.
    pub(crate) fn overwrite(
        &self,
        db: &mut dyn Connection,
        tenant: &str,
        outcome: ReplyOutcome,
        now: i64,
    ) -> SqlResult<()> {
        db.execute("DELETE FROM tillway_webhooks WHERE dedupe_key = ? {relaxed}", params![&self.dedupe_key])?;
        self.insert(db, tenant, (outcome, None), now).map(drop)
    }
}

/// Notes that a webhook that waited has been applied.
pub(super) fn link(tx: &mut Tx<'_>, row: Option<i64>, reference: &str) -> SqlResult<()> {
    let Some(row) = row else { return Ok(()) };
    let sql = "UPDATE tillway_webhooks SET reference = ?, outcome = 'applied' WHERE id = ? AND tenant = ?";
    tx.db.execute(sql, params![reference, row, tx.tenant]).map(drop)
}

pub(super) const COLUMNS: &str = "id, gateway, reference, outcome, repeats, received_at, summary";

/// Reads [`COLUMNS`].
pub(super) fn read(row: &mut Row) -> SqlResult<(i64, WebhookRecord)> {
    let (number, gateway, reference, outcome) = (row.int()?, row.text()?, row.opt_text()?, row.word()?);
    let (repeats, received_at, summary): (_, _, Summary) = (row.int()?, row.int()?, row.json()?);
    let record = WebhookRecord {
        id: format!("whk_{number}"),
        gateway,
        outcome,
        reason_code: summary.reason_code,
        event_type: summary.event_type,
        provider_event_type: summary.provider_event_type,
        event_id: summary.event_id,
        payment_id: summary.payment_id,
        subscription_id: summary.subscription_id,
        reference,
        remote_addr: summary.remote_addr,
        user_agent: summary.user_agent,
        correlation_id: summary.correlation_id,
        repeats,
        received_at,
        headers: Default::default(),
        body: None,
        body_base64: None,
        truncated: summary.truncated,
    };
    Ok((number, record))
}

/// Reads the columns `dedupe_key, key_id, request`, and gives the first with the opened request.
fn open(row: &mut Row, keys: &Keys) -> SqlResult<(String, Vec<u8>)> {
    let (dedupe_key, key_id, request) = (row.text()?, row.opt_text()?, row.opt_bytes()?.unwrap_or_default());
    let request = keys.open(key_id.as_deref(), &dedupe_key, request)?;
    Ok((dedupe_key, request))
}

/// One entry, with its headers and body.
pub(crate) fn find(db: &mut dyn Connection, tenant: &str, keys: &Keys, id: &str) -> SqlResult<Option<WebhookRecord>> {
    use base64::prelude::*;

    let Some(number) = id.strip_prefix("whk_").and_then(|number| number.parse::<i64>().ok()) else { return Ok(None) };
    let sql =
        format!("SELECT {COLUMNS}, dedupe_key, key_id, request FROM tillway_webhooks WHERE id = ? AND tenant = ?");
    let Some(mut row) = db.query_one(&sql, params![number, tenant])? else { return Ok(None) };
    let ((_, mut record), (_, request)) = (read(&mut row)?, open(&mut row, keys)?);
    let mut parts = request.splitn(2, |byte| *byte == b'\n');
    record.headers = serde_json::from_slice(parts.next().unwrap_or_default()).unwrap_or_default();
    let body = parts.next().unwrap_or_default();
    match std::str::from_utf8(body) {
        Ok(text) => record.body = Some(text.to_owned()),
        Err(_) => record.body_base64 = Some(BASE64_STANDARD.encode(body)),
    }
    Ok(Some(record))
}

/// Seals one batch of the entries past row `after` with the current key.
/// Gives how many, and the row to go on from if there may be more.
pub(crate) fn reseal(tx: &mut Tx<'_>, after: i64) -> SqlResult<(u64, Option<i64>)> {
    let keys = &tx.ledger.settings.keys;
    let sql = "SELECT id, key_id FROM tillway_webhooks WHERE tenant = ? AND id > ? ORDER BY id LIMIT 100";
    let (mut sealed, mut last) = (0, None);
    for mut row in tx.db.query(sql, params![tx.tenant, after])? {
        let number = *last.insert(row.int()?);
        if row.opt_text()?.as_deref() == keys.current_id() {
            continue;
        }
        let sql = "SELECT dedupe_key, key_id, request FROM tillway_webhooks WHERE id = ? AND tenant = ? {lock}";
        let Some(mut row) = tx.db.query_one(sql, params![number, tx.tenant])? else { continue };
        let (dedupe_key, request) = open(&mut row, keys)?;
        let request = keys.seal(&dedupe_key, request)?;
        let sql = "UPDATE tillway_webhooks SET key_id = ?, request = ? WHERE id = ?";
        sealed += tx.db.execute(sql, params![keys.current_id(), request.as_slice(), number])?;
    }
    Ok((sealed, last))
}

/// Empties one batch of the entries older than `before`, but for their keys. Gives how many.
pub(crate) fn prune(tx: &mut Tx<'_>, before: i64) -> SqlResult<u64> {
    let mut last = 0;
    let sql = "SELECT id, received_at FROM tillway_webhooks WHERE tenant = ? ORDER BY id LIMIT 500";
    for mut row in tx.db.query(sql, params![tx.tenant])? {
        let number = row.int()?;
        if row.int()? >= before {
            break;
        }
        last = number;
    }
    tx.db.execute(
        "UPDATE tillway_webhooks SET tenant = NULL, reference = NULL, summary = NULL, key_id = NULL, request = NULL \
         WHERE tenant = ? AND id <= ? AND received_at < ?",
        params![tx.tenant, last, before],
    )
}
