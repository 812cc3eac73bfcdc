//! Findings to each output format.
//!
//! A [`View`] pairs an audit's outcome with its policy and a [`Filter`]. [`text`] and [`json`]
//! write it. [`story`] writes one person's story, and [`manual`] the rules' manual.
//!
//! Whatever came from a log reaches a terminal through `page::Page` or `json::write_value`, both
//! of which spell out control characters.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

pub mod checklist;
pub mod design;
pub mod json;
pub mod manual;
pub mod mismatches;
mod page;
pub mod schema;
pub mod story;
pub mod text;
mod view;

pub use page::Page;
pub use view::{Filter, View};
