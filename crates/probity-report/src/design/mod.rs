//! The check of a design, as a report or a picture; and who has what.

pub mod graph;
pub mod json;
pub mod svg;
pub mod text;
pub mod who;
