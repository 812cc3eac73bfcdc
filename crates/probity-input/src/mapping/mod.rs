//! Mapping files: how the records of some other system become events.
//!
//! `parse` reads a file into a `definition`. For each record, `queue` prepares an `input`, `choose` picks
//! a `[[match]]`, and `apply` makes its events. `evaluate` says what templates and conditions come to.

mod apply;
mod cells;
mod choose;
mod conditions;
mod definition;
pub(crate) mod document;
mod doubts;
mod embedded;
mod evaluate;
mod input;
mod layout;
pub(crate) mod lookup;
mod neighbours;
mod parse;
mod path;
mod projection;
mod queue;
mod roles;
mod search;
mod template;
mod times;
pub(crate) mod tracing;
mod tree;
mod values;

pub(crate) use apply::{Fault, Output};
pub(crate) use cells::{is_taken_as_written, may_be_spoilt};
pub use definition::Mapping;
pub(crate) use definition::{BLANK, LineFormat, Selection, TAKEN, TAKEN_HINT};
pub(crate) use embedded::starts_like_json;
pub(crate) use parse::Given;
pub(crate) use path::{Node, leads_into};
pub use projection::Projection;
pub(crate) use queue::{Item, Queue};
pub(crate) use roles::{Role, Roles};
