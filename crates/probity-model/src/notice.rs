//! What a watch tells of a finding.

use serde::{Deserialize, Serialize};

use crate::{Finding, Time};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notice {
    /// It counts from 1. A notice that is repeated keeps its number.
    pub seq: u64,
    pub news: News,
    /// The instant that was judged.
    pub as_of: Time,
    pub finding: Finding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum News {
    Opened,
    /// Its verdict or its deadline is another.
    Changed,
    /// It is no longer a finding, and is given as it last stood.
    Closed,
    /// Its deadline is near. That changes no finding.
    Due,
}

impl News {
    pub fn name(self) -> &'static str {
        match self {
            News::Opened => "opened",
            News::Changed => "changed",
            News::Closed => "closed",
            News::Due => "due",
        }
    }
}
