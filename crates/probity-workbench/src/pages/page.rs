//! What a route gives.

use maud::Markup;

use crate::response::Status;

pub struct Page {
    pub title: String,
    /// The route of the tab that it is under.
    pub tab: &'static str,
    pub body: Markup,
}

/// Why there is no page.
pub type Problem = (Status, String);

pub fn missing(what: &str) -> Problem {
    (Status::NotFound, what.to_owned())
}
