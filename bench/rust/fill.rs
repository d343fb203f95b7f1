//! Fills a ledger in bulk, with copies of the rows that one real payment left in it.

use crate::Result;
use crate::shop::{self, Shop};
use crate::store::{Kind, Store};

const TABLES: [&str; 4] = ["payments", "ids", "events", "webhooks"];

/// Gives the ledger `count` paid payments, each with its id, its two events and its entry in the audit log.
pub fn fill(store: &Store, count: u64) -> Result<Shop> {
    let mut model = Shop::open(store)?;
    for request in model.order("stripe", 1)? {
        shop::send(&model.listening, &request)?;
    }
    drop(model);

    let (mut db, is_sqlite) = (store.direct()?, store.kind == Kind::Sqlite);
    let indexes = db.pairs(if is_sqlite {
        "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
    } else {
        "SELECT indexname::TEXT, indexdef FROM pg_indexes WHERE schemaname = 'public' AND indexname NOT LIKE '%pkey'"
    })?;
    db.batch(if is_sqlite {
        "PRAGMA journal_mode = OFF; PRAGMA cache_size = -200000; BEGIN"
    } else {
        "SET maintenance_work_mem = '256MB'; BEGIN"
    })?;
    indexes.iter().try_for_each(|(name, _)| db.batch(&format!("DROP INDEX {name}")))?;
    for table in TABLES {
        let empty = if is_sqlite { "DELETE FROM" } else { "TRUNCATE" };
        db.batch(&format!(
            "CREATE TEMP TABLE model_{table} AS SELECT * FROM tillway_{table}; {empty} tillway_{table}"
        ))?;
    }
    copies(is_sqlite, count).iter().try_for_each(|sql| db.batch(sql))?;
    indexes.iter().try_for_each(|(_, sql)| db.batch(sql))?;
    db.batch("COMMIT")?;
    // A server would have done these by itself in the time that it takes to get so many payments.
    let settle: &[&str] = if is_sqlite { &["PRAGMA journal_mode = WAL"] } else { &["VACUUM ANALYZE", "CHECKPOINT"] };
    settle.iter().try_for_each(|sql| db.batch(sql))?;
    drop(db);
    Ok(Shop { orders: count, ..Shop::open(store)? })
}

fn copies(is_sqlite: bool, count: u64) -> [String; 5] {
    let (numbers, random) = if is_sqlite {
        let numbers = format!("WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < {count})");
        (format!("({numbers} SELECT n FROM up)"), "lower(hex(randomblob(16)))")
    } else {
        (format!("generate_series(1::BIGINT, {count}) AS up(n)"), "md5(random()::TEXT)")
    };
    // The same as the functions in `shop`.
    let (reference, scatter) = ("'ORD-' || n", "(n * 2654435761 % 4294967291)");
    let own = |column: &str| {
        let text = format!("replace({column}, '{}', CAST({scatter} AS TEXT))", shop::scatter(1));
        format!("replace({text}, '{}', {reference})", shop::reference(1))
    };
    let (email, details, facts, body) = (own("email"), own("details"), own("facts"), own("body"));
    let (provider_id, summary) = (own("provider_id"), own("summary"));
    let (age, pruned) = (format!("({count} - n) * 30"), count - count / 10);
    [
        format!(
            "INSERT INTO tillway_payments (tenant, reference, attempt, gateway, token, attempt_token, email, amount, \
             currency, status, captured_amount, refunded_amount, needs_review, created_at, updated_at, details, facts) \
             SELECT tenant, {reference}, attempt, gateway, {random}, {random}, {email}, amount, currency, status, \
             captured_amount, refunded_amount, needs_review, created_at - {age}, updated_at - {age}, {details}, {facts} \
             FROM {numbers} CROSS JOIN model_payments"
        ),
        format!(
            "INSERT INTO tillway_ids (tenant, provider_id, gateway, reference) \
             SELECT tenant, {provider_id}, gateway, {reference} FROM {numbers} CROSS JOIN model_ids"
        ),
        format!(
            "INSERT INTO tillway_events (tenant, queue, event_type, consumers, created_at, body) \
             SELECT tenant, {reference}, event_type, consumers, created_at - {age}, {body} \
             FROM {numbers} CROSS JOIN model_events"
        ),
        // All but the newest tenth of the audit log is as `prune` leaves it.
        format!(
            "INSERT INTO tillway_webhooks (dedupe_key, gateway, outcome, repeats, received_at) \
             SELECT {random} || '00000000', gateway, outcome, repeats, received_at - {age} \
             FROM {numbers} CROSS JOIN model_webhooks WHERE n <= {pruned}"
        ),
        format!(
            "INSERT INTO tillway_webhooks (dedupe_key, tenant, gateway, reference, outcome, repeats, received_at, \
             summary, request) SELECT {random} || '00000000', tenant, gateway, {reference}, outcome, repeats, \
             received_at - {age}, {summary}, request FROM {numbers} CROSS JOIN model_webhooks WHERE n > {pruned}"
        ),
    ]
}
