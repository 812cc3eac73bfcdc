//! A finding with all its words, while it is made or changed.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::decision::Decided;
use crate::phrase::{self, Phrase};
use crate::{Clause, CustomName, FindingId, Mark, Rule, Time, Verdict};

/// Another line of the log that bears on a finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Evidence {
    pub mark: Mark,
    pub note: Cow<'static, str>,
}

/// It is large. A [`crate::FindingPacker`] makes it a [`crate::Finding`], which is small.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FindingDraft {
    pub id: FindingId,
    pub rule: Rule,
    pub verdict: Verdict,
    /// The event that the finding is reported at.
    pub mark: Mark,
    pub subject: Option<String>,
    pub data_type: Option<String>,
    pub deadline: Option<Time>,
    pub message: String,
    /// What to do about it. Findings with the same cause have the same advice.
    #[serde(deserialize_with = "phrase::one")]
    pub advice: Phrase,
    /// The clause that is broken, if the rule has one.
    pub clause: Option<Clause>,
    pub evidence: Vec<Evidence>,
    /// What the log or policy lacks, if that makes the finding undecidable.
    #[serde(deserialize_with = "phrase::optional")]
    pub missing: Option<Phrase>,
    /// The reason that the event states.
    pub reason: Option<String>,
    /// The document that the policy links to.
    pub doc: Option<String>,
    /// The obligation of each duty that the finding is about.
    pub obligations: Vec<String>,
    /// Each `per` field of a promise, with its value. None if the event lacks one, and for any other rule.
    pub key: Option<Box<[(CustomName, String)]>>,
    /// It is about data still held or a duty still open, so a clearance of it cannot last for ever.
    pub is_open: bool,
    pub decided: Option<Box<Decided>>,
}

impl FindingDraft {
    /// One that is about no datum, and cites nothing.
    pub fn new(
        id: FindingId,
        rule: Rule,
        verdict: Verdict,
        mark: Mark,
        message: String,
        advice: Phrase,
    ) -> FindingDraft {
        FindingDraft {
            id,
            rule,
            verdict,
            mark,
            subject: None,
            data_type: None,
            deadline: None,
            message,
            advice,
            clause: None,
            evidence: Vec::new(),
            missing: None,
            reason: None,
            doc: None,
            obligations: Vec::new(),
            key: None,
            is_open: false,
            decided: None,
        }
    }
}
