//! The vocabulary that every part of probity shares. No I/O happens here.
//!
//! A [`PolicyFile`] holds what an organisation promised. An [`Event`] is one thing that it did,
//! at a [`Mark`] in a log. A [`Finding`] says how the two disagree under a [`Rule`], and an
//! [`Outcome`] is every finding of one audit.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod assumption;
mod calendar;
pub mod checklist;
pub mod decision;
mod diagnostic;
pub mod event;
mod finding;
pub mod intake;
pub mod name;
mod objection;
mod period;
mod phrase;
pub mod policy;
mod rule;
pub mod spelling;
mod stage;
pub mod story;
pub mod text;
mod text_file;
mod time;
pub mod toml_reader;

pub use assumption::{Assumption, Reliance, Reliances, Strictness};
pub use calendar::{Calendar, TimeReading};
pub use diagnostic::Diagnostic;
pub use event::{Batch, Event, Field, Kind, Mark};
pub use finding::{Counts, Deadline, Evidence, Finding, FindingId, Outcome, Overall, Verdict, sort_findings};
pub use objection::Objection;
pub use period::Period;
pub use policy::{Clause, Policy, PolicyFile, PolicyId};
pub use rule::{Rule, RuleDoc, RuleSet};
pub use stage::Stage;
pub use text_file::TextFile;
pub use time::Time;
