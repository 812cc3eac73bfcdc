//! The vocabulary that every part of probity shares. No I/O happens here.
//!
//! A [`PolicyFile`] holds what an organisation promised. An [`Event`] is one thing that it did,
//! at a [`Mark`] in a log. A [`Finding`] says how the two disagree under a [`Rule`], and an
//! [`Outcome`] is every finding of one audit.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod assumption;
pub mod baseline;
mod calendar;
mod custom_name;
mod deciding;
pub mod decision;
mod diagnostic;
pub mod event;
mod finding;
mod finding_id;
pub mod identities;
pub mod intake;
pub mod left_out;
mod locking;
pub mod name;
mod notice;
mod number;
mod outcome;
mod period;
pub mod phrase;
pub mod policy;
mod reliance;
mod requirement;
mod rule;
pub mod source;
pub mod spelling;
mod stage;
pub mod text;
mod text_file;
mod time;
pub mod toml_reader;
mod verdict;

pub use assumption::Assumption;
pub use calendar::{Calendar, TimeReading, is_bare_date};
pub use custom_name::CustomName;
pub use deciding::{Answer, LatestDecisions};
pub use diagnostic::Diagnostic;
pub use event::{Batch, CustomEvents, Event, Field, Kind, Mark};
pub use finding::{Cited, Deadline, Evidence, Finding, FindingDraft, FindingPacker, log_of, sort_findings};
pub use finding_id::FindingId;
pub use identities::Identities;
pub use locking::lock;
pub use notice::{News, Notice};
pub use number::Number;
pub use outcome::Outcome;
pub use period::Period;
pub use policy::{Clause, Policy, PolicyFile, PolicyId};
pub use reliance::{Reliance, Reliances, Strictness};
pub use requirement::Requirement;
pub use rule::{Rule, RuleDoc, RuleSet};
pub use stage::Stage;
pub use text_file::TextFile;
pub use time::Time;
pub use verdict::{Counts, Overall, Verdict};
