//! The names of components that have a fixed meaning.

pub(super) const PROVIDER: &str = "sp";
pub(super) const ATTACKER: &str = "att";
/// DataProVe has no subject, and none of its names has an underscore once it is read.
pub(super) const SUBJECT: &str = "the_subject";
pub(super) const STORES: [&str; 2] = ["mainstorage", "backupstorage"];

/// Can undo pseudonyms.
pub(super) const TRUSTED: &str = "trusted";
