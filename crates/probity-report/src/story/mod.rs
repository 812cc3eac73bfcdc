//! One person's story. A [`Narrator`] follows it through an audit, and [`write`] prints it.

mod copy_history;
mod lapses;
mod narrator;
mod parts;
mod periods_in_force;
pub mod phrasing;
mod text;

pub use narrator::Narrator;
pub use parts::{Ending, PeriodInForce, Provenance, Stay, Step, Story, Until};
pub use probity_audit::{DutyFacts, Fate};
pub use text::{fate, write};
