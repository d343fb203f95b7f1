//! Prepared statements, sent in batches. After an error the server skips the rest of a batch, `COMMIT` included.

use std::collections::HashMap;
use std::fmt::Write;
use std::io;
use std::sync::Arc;

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::IsNull;
use postgres_protocol::message::backend::{DataRowBody, Message};
use postgres_protocol::message::frontend;

use super::DIALECT;
use super::link::Link;
use crate::ledger::sql::schema::Dialect;
use crate::ledger::sql::value::Cell;
use crate::ledger::sql::{Answer, Connection, Param, Row, SqlError, SqlResult};

const BIGINT: u32 = 20;
const TEXT_FORMAT: i16 = 0;
const BINARY_FORMAT: i16 = 1;

struct Statement {
    name: String,
    column_types: Vec<u32>,
}

pub(super) struct Session {
    link: Link,
    statements: HashMap<String, Arc<Statement>>,
    /// The statements that are yet to be sent, each with the place for its rows if they are wanted.
    queued: Vec<(Arc<Statement>, Option<Answer>)>,
    /// How many batches have been ended and not answered.
    unanswered: usize,
    in_transaction: bool,
}

impl Session {
    pub(super) fn new(link: Link) -> Self {
        Self { link, statements: HashMap::new(), queued: Vec::new(), unanswered: 0, in_transaction: false }
    }

    /// From here on the server's own time-outs apply, since a migration can take long.
    pub(super) fn wait_without_limit(&self) -> SqlResult<()> {
        Ok(self.link.stream.socket().set_read_timeout(None)?)
    }

    fn prepare(&mut self, sql: &str) -> SqlResult<Arc<Statement>> {
        if let Some(statement) = self.statements.get(sql) {
            return Ok(Arc::clone(statement));
        }
        self.run_queued()?;
        let name = format!("tillway_{}", self.statements.len());
        frontend::parse(&name, &translate(sql), [], &mut self.link.outgoing)?;
        frontend::describe(b'S', &name, &mut self.link.outgoing)?;
        self.end_batch();
        let mut column_types = Vec::new();
        self.read_answers(|message| {
            if let Message::RowDescription(columns) = message {
                column_types = columns.fields().map(|column| Ok(column.type_oid())).collect()?;
            }
            Ok(())
        })?;
        let statement = Arc::new(Statement { name, column_types });
        self.statements.insert(sql.to_owned(), Arc::clone(&statement));
        Ok(statement)
    }

    fn queue(&mut self, sql: &str, params: &[Param<'_>], answer: Option<Answer>) -> SqlResult<()> {
        let statement = self.prepare(sql)?;
        let formats = params.iter().map(|it| if matches!(it, Param::Bytes(_)) { BINARY_FORMAT } else { TEXT_FORMAT });
        let outgoing = &mut self.link.outgoing;
        frontend::bind("", &statement.name, formats, params, write_param, [BINARY_FORMAT], outgoing)
            .map_err(|_| SqlError::Lost("a statement is too large to send".into()))?;
        frontend::execute("", 0, outgoing)?;
        self.queued.push((statement, answer));
        // Otherwise the statements of one batch would commit together.
        if !self.in_transaction {
            self.end_batch();
        }
        Ok(())
    }

    fn end_batch(&mut self) {
        frontend::sync(&mut self.link.outgoing);
        self.unanswered += 1;
    }

    /// Sends what is queued, and gives the last statement's tag, such as `UPDATE 1`.
    fn run_queued(&mut self) -> SqlResult<String> {
        let (mut rows, mut tag) = (Vec::new(), String::new());
        if self.queued.is_empty() {
            return Ok(tag);
        }
        if self.in_transaction {
            self.end_batch();
        }
        let mut waiting = std::mem::take(&mut self.queued).into_iter().peekable();
        self.read_answers(|message| {
            match (message, waiting.peek()) {
                (Message::DataRow(row), Some((statement, _))) => rows.push(read_row(&row, &statement.column_types)?),
                (Message::CommandComplete(done), Some((_, answer))) => {
                    done.tag()?.clone_into(&mut tag);
                    let rows = std::mem::take(&mut rows);
                    answer.iter().zip([rows]).for_each(|(answer, rows)| answer.fill(rows));
                    waiting.next();
                }
                (Message::BindComplete, _) => {}
                _ => return Err(io::Error::other("the server answered out of turn")),
            }
            Ok(())
        })?;
        Ok(tag)
    }

    /// Passes the answers to `hear`, up to the first error, and reads on until the server is ready again.
    fn read_answers(&mut self, mut hear: impl FnMut(Message) -> io::Result<()>) -> SqlResult<()> {
        let mut failure = None;
        while self.unanswered > 0 {
            let heard = self.link.receive().and_then(|message| {
                match message {
                    Message::ReadyForQuery(_) => self.unanswered -= 1,
                    _ if failure.is_some() => {}
                    Message::ErrorResponse(error) => failure = Some(SqlError::from(error)),
                    message => hear(message)?,
                }
                Ok(())
            });
            if let Err(error) = heard {
                self.link.is_broken = true;
                let farewell = failure.filter(|failure| matches!(failure, SqlError::Lost(_)));
                return Err(farewell.unwrap_or_else(|| error.into()));
            }
        }
        failure.map_or(Ok(()), Err)
    }
}

impl Connection for Session {
    fn begin(&mut self) -> SqlResult<()> {
        // Prepared first, so that a failure leaves the session outside a transaction.
        self.prepare("BEGIN")?;
        self.in_transaction = true;
        self.queue("BEGIN", &[], None)
    }

    fn commit(&mut self) -> SqlResult<()> {
        self.queue("COMMIT", &[], None)?;
        // A transaction that has failed answers `ROLLBACK`, with no error.
        if self.run_queued()? != "COMMIT" {
            return Err(SqlError::failed("the server did not commit the transaction"));
        }
        self.in_transaction = false;
        Ok(())
    }

    fn rollback(&mut self) -> SqlResult<()> {
        self.queued.clear();
        self.link.outgoing.clear();
        self.in_transaction = false;
        self.batch("ROLLBACK")
    }

    fn batch(&mut self, sql: &str) -> SqlResult<()> {
        self.run_queued()?;
        frontend::query(sql, &mut self.link.outgoing)?;
        self.unanswered += 1;
        self.read_answers(|_| Ok(()))
    }

    fn execute(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<u64> {
        self.queue(sql, params, None)?;
        let tag = self.run_queued()?;
        tag.rsplit(' ').next().unwrap_or_default().parse().map_err(|_| SqlError::failed("the server counted no rows"))
    }

    fn defer(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<()> {
        self.queue(sql, params, None)
    }

    fn ask(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Answer> {
        let answer = Answer::default();
        self.queue(sql, params, Some(answer.clone())).map(|()| answer)
    }

    fn query(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Vec<Row>> {
        let answer = self.ask(sql, params)?;
        self.run_queued()?;
        answer.rows()
    }

    fn insert(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Option<i64>> {
        let row = self.query_one(&format!("{sql} ON CONFLICT DO NOTHING RETURNING id"), params)?;
        row.map(|mut row| row.int()).transpose()
    }

    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }
}

/// Fills in the markers, and numbers the parameters.
fn translate(sql: &str) -> String {
    let filled = sql
        .replace("{lock}", "FOR UPDATE")
        .replace("{new_event}", "currval('tillway_events_id_seq')")
        .replace("{relaxed}", "AND set_config('synchronous_commit', 'off', true) = 'off'");
    let mut parts = filled.split('?');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.zip(1..).fold(first, |text, (part, number)| format!("{text}${number}{part}"))
}

fn write_param(param: &Param<'_>, out: &mut BytesMut) -> Result<IsNull, Box<dyn std::error::Error + Send + Sync>> {
    match *param {
        Param::Null => return Ok(IsNull::Yes),
        Param::Int(value) => write!(out, "{value}")?,
        // PostgreSQL refuses NUL in text. No stored key holds a control character, so this matches none either.
        Param::Text(text) if text.contains('\0') => out.write_str(&text.replace('\0', "\u{1}"))?,
        Param::Text(text) => out.write_str(text)?,
        Param::Bytes(bytes) => out.extend_from_slice(bytes),
    }
    Ok(IsNull::No)
}

fn read_row(row: &DataRowBody, column_types: &[u32]) -> io::Result<Row> {
    let mut types = column_types.iter();
    let cells = row.ranges().map(|range| match (range.and_then(|range| row.buffer().get(range)), types.next()) {
        (None, _) => Ok(Cell::Null),
        (Some(bytes), Some(&BIGINT)) => {
            bytes.try_into().map(i64::from_be_bytes).map(Cell::Int).map_err(io::Error::other)
        }
        (Some(bytes), _) => Ok(Cell::Bytes(bytes.to_vec())),
    });
    cells.collect().map(Row::new)
}
