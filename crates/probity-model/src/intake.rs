//! What there is to say about the reading of the logs, apart from their events.

use serde::{Deserialize, Serialize};

use crate::phrase::{self, Phrase};
use crate::{Mark, Reliances};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intake {
    /// The names of the logs, by [`Mark::source`].
    pub names: Vec<String>,
    pub notes: Notes,
    /// How many events were dropped as repeats of others with the same id and content.
    pub repeats: u64,
    pub warnings: Vec<String>,
    /// What the readers assumed. It is counted only for a command that has no [`crate::Outcome`] to list it in.
    pub assumptions: Box<Reliances>,
    /// Set only if every byte that was read matched a seal.
    pub provenance: Option<Box<Provenance>>,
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

impl From<Vec<String>> for Intake {
    fn from(names: Vec<String>) -> Intake {
        Intake { names, ..Intake::default() }
    }
}
