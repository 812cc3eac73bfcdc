//! The one way in which a lock is taken.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in another thread ends the run anyway, so a lock that it held is taken as it is.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
