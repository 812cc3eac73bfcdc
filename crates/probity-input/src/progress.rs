//! How far the reading has got.

/// Hears how far the reading has got.
pub trait Progress: Sync {
    /// A pass over the logs begins. Their size is unknown if one is a pipe.
    fn start(&self, _total_bytes: Option<u64>) {}
    fn advance(&self, _bytes: u64) {}
}

impl Progress for () {}
