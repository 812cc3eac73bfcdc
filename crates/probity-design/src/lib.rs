//! A system's design, and what follows from it.
//!
//! [`Design::parse`] reads the `language`. `deduction` works out what an entity has and can link,
//! with proofs. `acts` says which statements count as a collection, use, store or forward, and
//! `erasure` when each copy is gone.
//! [`conform`] holds all that against a policy, [`census`] and [`why`] answer `probity who`,
//! [`diagram`] prepares a picture, and [`Drift`] holds a log against the design. [`import`]
//! writes designs and policies from the files of other tools.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod acts;
mod conform;
mod deduction;
mod design;
mod diagram;
mod drift;
mod erasure;
mod ids;
pub mod import;
mod language;
mod manual_entry;
pub mod manuals;
mod objection;
mod site;
mod spelling;
mod who;

pub use conform::{Assessment, Conformance, Flaw, Unchecked, conform};
pub use deduction::Step;
pub use design::{Design, Role};
pub use diagram::{Diagram, Fault, Flow, Node, diagram};
pub use drift::Drift;
pub use objection::Objection;
pub use site::Line;
pub use who::{Census, Possession, census, why};
