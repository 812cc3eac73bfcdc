//! The check of a design, as a report or a picture; and who has what.

mod captions;
pub mod graph;
pub mod json;
pub mod svg;
pub mod text;
pub(crate) mod unchecked;
pub mod who;
