//! When each copy of the data is gone: by its deletion, by its expiry, or with the key that opens it.

mod deletions;
mod keys;
mod requests;

pub(crate) use deletions::{Deletions, Lifetime, Occasion};
pub(crate) use keys::Erasure;
