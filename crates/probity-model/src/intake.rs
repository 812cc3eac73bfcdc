//! What there is to say about the reading of the logs, apart from their events.

use serde::{Deserialize, Serialize};

use crate::phrase::{self, Phrase};
use crate::{Mark, Reliances};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intake {
    /// The names of the logs, by [`Mark::source`].
    pub names: Vec<String>,
    /// The sources that the logs belong to. There are none if the events came from no file.
    pub sources: Vec<SourceLogs>,
    pub notes: Notes,
    /// [`Notes::skipped`] for each log.
    pub skipped_by_log: Vec<u64>,
    /// How many events were dropped as repeats of others with the same id and content.
    pub repeats: u64,
    pub warnings: Vec<String>,
    /// What the readers assumed. It is counted only for a command that has no [`crate::Outcome`] to list it in.
    pub assumptions: Box<Reliances>,
    /// Set only if every byte that was read matched a seal.
    pub provenance: Option<Box<Provenance>>,
}

/// A source's name, and its logs by [`Mark::source`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceLogs {
    pub name: String,
    pub logs: Vec<u32>,
}

/// What a verdict rests on, so that someone else can repeat the audit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Provenance {
    #[serde(deserialize_with = "phrase::one")]
    pub version: Phrase,
    pub policy_sha256: String,
    pub public_key: String,
    /// By [`Mark::source`].
    pub seals: Vec<SealedLog>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SealedLog {
    pub origin: String,
    pub lines: u64,
    pub root: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notes {
    /// How many records a mapping passed over.
    pub skipped: u64,
    pub unreadable: Vec<Unreadable>,
}

/// A record that should have given events, and gave none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unreadable {
    /// Its time is [`crate::Time::MIN`].
    pub mark: Mark,
    pub cause: String,
    pub fingerprint: u64,
}

/// An event that came after its time had been judged.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Late {
    pub mark: Mark,
    pub fingerprint: u64,
    pub subject: Option<String>,
    pub data_type: Option<String>,
    pub cause: String,
}

impl From<Vec<String>> for Intake {
    fn from(names: Vec<String>) -> Intake {
        Intake { skipped_by_log: vec![0; names.len()], names, ..Intake::default() }
    }
}
