//! The keys of a policy file. Each is declared once, beside the function that reads its table:
//!
//! ```text
//! const AFTER_HOLD: Key<Stated<Period>> = key("after_hold", stated_duration(Horizon::Years))
//!     .about("The grace after a legal hold. The default is 30d.")
//!     .example("'7d'");
//! ```
//!
//! From that come the keys that a table accepts and suggests, how the value is read, the warning about
//! minutes and the JSON Schema. So do the [`examples`], with which tests ask every command about every key.

mod break_glass;
mod consent;
mod deletion;
mod derive;
mod event;
mod examples;
mod file;
mod left_out;
mod matches;
mod obligation;
mod policy;
mod promise;
mod reader;
mod spec;
mod stages;
mod taxonomy;
mod unlinkable;
pub(super) mod values;
mod warnings;

pub use examples::{Example, examples, paths};
pub use file::FILE;
pub use spec::{Form, KeySpec, Shape};
