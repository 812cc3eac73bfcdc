//! Runs a statement on a thread of its own, since it borrows its connection and cannot move between threads.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};
use rusqlite::types::ValueRef;

use super::budget::{self, Signals};
use super::database::Database;
use super::query::describe;
use crate::bytes::decode::expansion_limit;
use crate::containers::cells::{bytes_as_text, float_as_text};
use crate::limits::{MAX_LINE_BYTES, ROW_TOO_LONG};
use crate::record::{Damage, Record, Row};

/// Rows are handed over in batches of about this many bytes.
const BATCH_BYTES: usize = 64 << 10;
/// What a row counts for besides its text, so that endless empty rows reach a limit too.
const ROW_BYTES: usize = 64;

const ENDLESS: &str = "the query gives far more than the database holds, and may never end; \
    give any recursion a limit, and each JOIN a condition";

type Batch = Vec<Result<Record, Damage>>;

pub(super) struct Rows {
    batch: std::vec::IntoIter<Result<Record, Damage>>,
    batches: Receiver<Batch>,
    thread: Option<JoinHandle<Result<(), String>>>,
    signals: Arc<Signals>,
}

impl Rows {
    /// `is_read` says of each column whether the mapping uses it.
    pub fn start(
        mut database: Database,
        sql: String,
        columns: Arc<[String]>,
        is_read: Vec<bool>,
    ) -> Result<Rows, String> {
        let signals = budget::impose(&mut database).map_err(describe)?;
        let scan = Scan { columns, is_read, signals: signals.clone() };
        let (sender, batches) = crossbeam_channel::bounded(1);
        let thread = std::thread::Builder::new().spawn(move || {
            let sent = scan.send_all(&database, &sql, &sender);
            // A change is the likely cause of any other fault.
            database.check_unchanged().and(sent)
        });
        let thread = thread.map_err(|error| format!("cannot be read: {error}"))?;
        Ok(Rows { batch: Vec::new().into_iter(), batches, thread: Some(thread), signals })
    }
}

impl Iterator for Rows {
    type Item = Result<Result<Record, Damage>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(row) = self.batch.next() {
                return Some(Ok(row));
            }
            let Ok(batch) = self.batches.recv() else { break };
            self.batch = batch.into_iter();
        }
        let ending = self.thread.take()?.join().unwrap_or_else(|_| Err("cannot be read as SQLite".to_owned()));
        ending.err().map(Err)
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        self.signals.is_abandoned.store(true, Relaxed);
    }
}

struct Scan {
    columns: Arc<[String]>,
    is_read: Vec<bool>,
    signals: Arc<Signals>,
}

impl Scan {
    fn send_all(&self, database: &Database, sql: &str, sender: &Sender<Batch>) -> Result<(), String> {
        let mut statement = database.connection.prepare(sql).map_err(describe)?;
        let mut rows = statement.query([]).map_err(describe)?;
        let (mut batch, mut batch_bytes, mut bytes_left) = (Batch::new(), 0, expansion_limit(database.size));
        while let Some(row) = rows.next().map_err(describe)? {
            let (record, bytes) = self.record(row).map_err(describe)?;
            self.signals.gave_row.store(true, Relaxed);
            bytes_left = bytes_left.checked_sub(bytes as u64).ok_or(ENDLESS)?;
            batch.push(record);
            batch_bytes += bytes;
            if batch_bytes >= BATCH_BYTES {
                batch_bytes = 0;
                if sender.send(std::mem::take(&mut batch)).is_err() {
                    return Ok(());
                }
            }
        }
        // Sending fails only if nobody wants the rows any more.
        let _ = sender.send(batch);
        Ok(())
    }

    /// With its size. A row means what it would as CSV.
    fn record(&self, row: &rusqlite::Row<'_>) -> rusqlite::Result<(Result<Record, Damage>, usize)> {
        let (mut cells, mut fault, mut left_out) = (Vec::with_capacity(self.columns.len()), None, 0);
        for (index, &is_read) in self.is_read.iter().enumerate() {
            cells.push(match row.get_ref(index)? {
                ValueRef::Null => String::new(),
                ValueRef::Integer(number) => number.to_string(),
                ValueRef::Real(number) => float_as_text(number, f64::MANTISSA_DIGITS),
                // A picture or a document must not put its row over the limit.
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) if !is_read && bytes.len() > 4 << 10 => {
                    left_out += bytes.len();
                    String::new()
                }
                ValueRef::Blob(bytes) => bytes_as_text(bytes),
                ValueRef::Text(bytes) => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| {
                    if is_read {
                        fault = Some(format!("the text under \"{}\" is not UTF-8", self.columns[index]));
                    }
                    bytes_as_text(bytes)
                }),
            });
        }
        let bytes: usize = cells.iter().map(String::len).sum();
        let record = match fault {
            _ if bytes > MAX_LINE_BYTES => Err(Damage::of_cells(ROW_TOO_LONG, &cells)),
            Some(cause) => Err(Damage::of_cells(cause, &cells)),
            None => Ok(Record::Row(Row { columns: self.columns.clone(), cells, is_cut_short: false })),
        };
        Ok((record, bytes + left_out + ROW_BYTES))
    }
}
