//! The providers' ids: which reference each belongs to, or what waits until that is known.

use super::{Tx, json};
use crate::ledger::rules::Observation;
use crate::ledger::sql::{Connection, SqlError, SqlResult, params};

/// The most observations that wait for one id. The newest are kept.
const MAX_WAITING: usize = 200;

const INSERT: &str =
    "INSERT INTO tillway_ids (tenant, provider_id, gateway, reference, waiting) VALUES (?, ?, ?, ?, ?)";

struct Known {
    row: i64,
    reference: Option<String>,
    waiting: Vec<Observation>,
}

fn lock(tx: &mut Tx<'_>, gateway: &str, id: &str) -> SqlResult<Known> {
    let sql =
        "SELECT id, reference, waiting FROM tillway_ids WHERE tenant = ? AND provider_id = ? AND gateway = ? {lock}";
    let mut row = tx.db.query_one(sql, params![tx.tenant, id, gateway])?.ok_or_else(SqlError::raced)?;
    Ok(Known { row: row.int()?, reference: row.opt_text()?, waiting: row.opt_json()?.unwrap_or_default() })
}

/// Gives the id to `reference`, and returns what waited for it. Nothing if it belongs to another reference.
pub(super) fn link(tx: &mut Tx<'_>, gateway: &str, id: &str, reference: &str) -> SqlResult<Option<Vec<Observation>>> {
    if tx.db.insert(INSERT, params![tx.tenant, id, gateway, reference, None::<&str>])?.is_some() {
        return Ok(Some(Vec::new()));
    }
    let known = lock(tx, gateway, id)?;
    if known.reference.is_some_and(|owner| owner != reference) {
        return Ok(None);
    }
    tx.db
        .execute("UPDATE tillway_ids SET reference = ?, waiting = NULL WHERE id = ?", params![reference, known.row])?;
    Ok(Some(known.waiting))
}

/// Keeps an observation until the id is known. False if the id has an owner, which may be a moment old.
pub(super) fn keep(tx: &mut Tx<'_>, gateway: &str, id: &str, seen: &Observation) -> SqlResult<bool> {
    if tx.db.insert(INSERT, params![tx.tenant, id, gateway, None::<&str>, &json(&[seen])?])?.is_some() {
        return Ok(true);
    }
    let Known { row, reference: None, mut waiting } = lock(tx, gateway, id)? else { return Ok(false) };
    waiting.push(seen.clone());
    waiting.drain(..waiting.len().saturating_sub(MAX_WAITING));
    tx.db.execute("UPDATE tillway_ids SET waiting = ? WHERE id = ?", params![&json(&waiting)?, row])?;
    Ok(true)
}

/// The gateways that know an id, each with the reference that it belongs to.
pub(crate) fn owners(db: &mut dyn Connection, tenant: &str, id: &str) -> SqlResult<Vec<(String, String)>> {
    let sql =
        "SELECT gateway, reference FROM tillway_ids WHERE tenant = ? AND provider_id = ? AND reference IS NOT NULL";
    db.query(sql, params![tenant, id])?.into_iter().map(|mut row| Ok((row.text()?, row.text()?))).collect()
}
