//! Findings to each output format.
//!
//! A [`View`] pairs an audit's outcome with its policy and a [`Filter`]. [`text`] and [`json`]
//! write it, and [`triage`] says what comes first. [`story`] writes one person's story, and [`manual`] the rules' manual.
//!
//! A [`Content`] shows an audit and the check of a design alike, as a list of [`Entry`], for [`html`],
//! [`sarif`] and [`csv`]. [`baseline`] says which entries are new, and [`describe`] words a policy.
//!
//! Whatever came from a log reaches a terminal through `page::Page` or `json::write_value`, both
//! of which spell out control characters. It reaches a browser through [`html::document`], and a
//! spreadsheet through `csv::write_row`.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

pub mod assumptions;
pub mod baseline;
pub mod checklist;
mod citation;
mod content;
pub mod csv;
pub mod describe;
pub mod design;
pub mod examples;
pub mod html;
pub mod json;
pub mod manual;
pub mod metrics;
pub mod mismatches;
pub mod notices;
mod page;
mod parallel;
pub mod project_keys;
mod ruling;
pub mod sarif;
pub mod schema;
pub mod sources;
pub mod story;
pub mod text;
pub mod triage;
mod view;

pub use citation::Citation;
pub use content::{Content, Entry, Examined};
pub use page::Page;
pub use view::{Filter, View, local_time};
