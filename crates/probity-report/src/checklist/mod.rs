//! `probity checklist`: what a policy asks of a log, and how fit one log is.

mod demonstrations;
mod survey;
mod text;

pub use survey::{Checklist, Survey};
pub use text::write;
