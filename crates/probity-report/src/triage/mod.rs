//! What matters most in an audit. The text report, the HTML report and the workbench all take their order from here.
//!
//! A [`Triage`] says of one finding whether it is a [`Harm`], and whether an [`Unlogged`] kind of event could explain
//! it. A [`Tally`] adds those up, and an [`Agenda`] is what a report makes of the tally, once it knows what was logged.

mod agenda;
mod classify;
mod harm;
mod tally;
mod unlogged;

pub use agenda::{Agenda, Fold, Task};
pub use classify::Triage;
pub use harm::{Harm, Urgency};
pub use tally::{PEOPLE_NAMED, Tally};
pub use unlogged::Unlogged;
