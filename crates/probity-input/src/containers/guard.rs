//! Turns a panic in another crate's parser, on a damaged file, into an error.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will be reported as an error, so that a panic hook should stay quiet.
pub fn is_guarded() -> bool {
    IS_GUARDED.get()
}

pub(crate) fn guarded<T>(parse: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    IS_GUARDED.set(true);
    let result = catch_unwind(AssertUnwindSafe(parse));
    IS_GUARDED.set(false);
    result.unwrap_or_else(|_| Err("its structure is damaged".to_owned()))
}
