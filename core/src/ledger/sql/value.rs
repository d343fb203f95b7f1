//! Values on their way into and out of a statement.

use std::sync::{Arc, Mutex, PoisonError};

use serde::de::DeserializeOwned;

use super::{SqlError, SqlResult};
use crate::ledger::errors;

/// A statement's parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Param<'a> {
    Null,
    Int(i64),
    Text(&'a str),
    Bytes(&'a [u8]),
}

/// Builds a parameter list from values of mixed types.
macro_rules! params {
    ($($value:expr),* $(,)?) => { &[$($crate::ledger::sql::Param::from($value)),*] };
}
pub(crate) use params;

impl From<i64> for Param<'_> {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl From<bool> for Param<'_> {
    fn from(value: bool) -> Self {
        Self::Int(value.into())
    }
}

impl<'a> From<&'a str> for Param<'a> {
    fn from(value: &'a str) -> Self {
        Self::Text(value)
    }
}

impl<'a> From<&'a String> for Param<'a> {
    fn from(value: &'a String) -> Self {
        Self::Text(value)
    }
}

impl<'a> From<&'a [u8]> for Param<'a> {
    fn from(value: &'a [u8]) -> Self {
        Self::Bytes(value)
    }
}

impl<'a, T: Into<Param<'a>>> From<Option<T>> for Param<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// A column's value. Text is bytes here, because MySQL does not tell them apart.
#[derive(Debug)]
pub(super) enum Cell {
    Null,
    Int(i64),
    Bytes(Vec<u8>),
}

/// A row, read from left to right.
#[derive(Debug)]
pub(crate) struct Row(std::vec::IntoIter<Cell>);

impl Row {
    pub(super) fn new(cells: Vec<Cell>) -> Self {
        Self(cells.into_iter())
    }

    pub(crate) fn opt_int(&mut self) -> SqlResult<Option<i64>> {
        match self.0.next() {
            Some(Cell::Null) => Ok(None),
            Some(Cell::Int(value)) => Ok(Some(value)),
            _ => Err(damaged()),
        }
    }

    pub(crate) fn opt_bytes(&mut self) -> SqlResult<Option<Vec<u8>>> {
        match self.0.next() {
            Some(Cell::Null) => Ok(None),
            Some(Cell::Bytes(value)) => Ok(Some(value)),
            _ => Err(damaged()),
        }
    }

    pub(crate) fn opt_text(&mut self) -> SqlResult<Option<String>> {
        self.opt_bytes()?.map(|bytes| String::from_utf8(bytes).map_err(|_| damaged())).transpose()
    }

    pub(crate) fn opt_json<T: DeserializeOwned>(&mut self) -> SqlResult<Option<T>> {
        self.opt_bytes()?.map(|bytes| serde_json::from_slice(&bytes).map_err(|_| damaged())).transpose()
    }

    pub(crate) fn int(&mut self) -> SqlResult<i64> {
        self.opt_int()?.ok_or_else(damaged)
    }

    pub(crate) fn text(&mut self) -> SqlResult<String> {
        self.opt_text()?.ok_or_else(damaged)
    }

    pub(crate) fn json<T: DeserializeOwned>(&mut self) -> SqlResult<T> {
        self.opt_json()?.ok_or_else(damaged)
    }

    /// Reads a string enum from its text.
    pub(crate) fn word<T: DeserializeOwned>(&mut self) -> SqlResult<T> {
        serde_json::from_value(self.text()?.into()).map_err(|_| damaged())
    }
}

/// The rows of a query that may still be on its way.
#[derive(Clone, Default)]
pub(crate) struct Answer(Arc<Mutex<Option<Vec<Row>>>>);

impl Answer {
    pub(super) fn fill(&self, rows: Vec<Row>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(rows);
    }

    pub(crate) fn rows(&self) -> SqlResult<Vec<Row>> {
        let rows = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        rows.ok_or_else(|| SqlError::failed("a query has not been answered"))
    }
}

fn damaged() -> SqlError {
    let message = "a stored row cannot be read; was it written by a newer Tillway, or changed by another program?";
    errors::storage(errors::ROW_UNREADABLE, message.into()).into()
}
