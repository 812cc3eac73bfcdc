//! Stops a query that may never end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::database::Database;

/// A query may take this many of SQLite's steps, and more for each byte of its database.
const FREE_STEPS: u64 = 100_000_000;
const STEPS_PER_BYTE: u64 = 500;
const STEPS_BETWEEN_CHECKS: i32 = 10_000;

/// One step can be slow, as when a recursion builds an ever longer text. So the wait for a row has a limit too.
const FREE_SECONDS: u64 = 30;
const BYTES_PER_SECOND: u64 = 1 << 20;

/// What a running query is told.
#[derive(Default)]
pub(super) struct Signals {
    pub is_abandoned: AtomicBool,
    /// Whether it has given a row since the last check.
    pub gave_row: AtomicBool,
}

pub(super) fn impose(database: &mut Database) -> rusqlite::Result<Arc<Signals>> {
    let most_steps = FREE_STEPS + STEPS_PER_BYTE * database.size;
    let longest_wait = Duration::from_secs(FREE_SECONDS + database.size / BYTES_PER_SECOND);
    let signals = Arc::new(Signals::default());
    let (told, mut steps, mut last_row) = (signals.clone(), 0, Instant::now());
    let is_over = move || {
        steps += STEPS_BETWEEN_CHECKS as u64;
        if told.gave_row.swap(false, Relaxed) {
            last_row = Instant::now();
        }
        steps > most_steps || last_row.elapsed() > longest_wait || told.is_abandoned.load(Relaxed)
    };
    database.connection.progress_handler(STEPS_BETWEEN_CHECKS, Some(is_over))?;
    Ok(signals)
}
