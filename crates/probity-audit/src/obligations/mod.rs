//! Obligations: duties that a trigger opens and an action meets.
//!
//! Which notice met which duty can depend on events far apart, so `triggers` only records in the `ledger`
//! as the log goes by. When findings are asked for, `schedule` adds the timed duties, `settle` matches
//! actions to duties datum by datum, and `rules::obligation` words what is left.

pub(crate) mod ledger;
mod matching;
mod monitor;
mod pool;
mod schedule;
pub(crate) mod settle;
mod triggers;

pub(crate) use monitor::Obligations;
pub use monitor::{DutyFacts, Fate};
