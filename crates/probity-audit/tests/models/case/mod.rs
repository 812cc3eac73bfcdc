//! The input of one audit, as plain data.

pub mod calendar;
pub mod event;
pub mod name;
pub mod obligation;
pub mod policy;
mod render;

use jiff::Timestamp;

use event::Event;
use policy::PolicyFile;

#[derive(Clone)]
pub struct Case {
    pub file: PolicyFile,
    /// In the order of the lines, which need not be that of time.
    pub log: Vec<Event>,
    pub as_of: Option<Timestamp>,
    pub partial: bool,
    pub preexisting: bool,
}

impl Case {
    pub fn without_line(&self, line: usize) -> Case {
        let mut shorter = self.clone();
        shorter.log.remove(line - 1);
        shorter
    }
}
