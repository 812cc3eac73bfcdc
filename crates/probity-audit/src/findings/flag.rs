//! What a rule has to say, before it is tied to a line.

use std::borrow::Cow;

use probity_model::text::shortened;
use probity_model::{Clause, Evidence, FindingDraft, FindingId, Mark, PolicyId, Rule, Time, Verdict};

use crate::state::Key;

/// A finding in the making. It is boxed, so that saying nothing is cheap.
pub struct Flag(pub(super) Box<Draft>);

pub(super) struct Draft {
    /// Its id, mark and datum are filled in from its anchor.
    pub finding: FindingDraft,
    pub party: String,
    pub policy: Option<PolicyId>,
    pub awaited_deletion: Option<[Key; 2]>,
}

impl Flag {
    #[cold]
    pub fn new(rule: Rule, verdict: Verdict, message: String, advice: &'static str) -> Flag {
        let finding =
            FindingDraft::new(FindingId::default(), rule, verdict, Mark::first_at(Time::MIN), message, advice);
        Flag(Box::new(Draft { finding, party: String::new(), policy: None, awaited_deletion: None }))
    }

    pub fn violation(rule: Rule, message: String, advice: &'static str) -> Flag {
        Flag::new(rule, Verdict::Violation, message, advice)
    }

    pub fn undecidable(rule: Rule, message: String, advice: &'static str) -> Flag {
        Flag::new(rule, Verdict::Undecidable, message, advice)
    }

    pub fn rule(&self) -> Rule {
        self.0.finding.rule
    }

    pub fn verdict(&self) -> Verdict {
        self.0.finding.verdict
    }

    pub fn against(mut self, clause: &Clause) -> Flag {
        self.0.finding.clause = Some(clause.clone());
        self
    }

    pub fn due(mut self, deadline: Time) -> Flag {
        self.0.finding.deadline = Some(deadline);
        self
    }

    pub fn citing(mut self, mark: Mark, note: impl Into<Cow<'static, str>>) -> Flag {
        self.0.finding.evidence.push(Evidence { mark, note: note.into() });
        self
    }

    /// Tells this finding from others of the same rule, event and datum.
    pub fn concerning(mut self, party: &str) -> Flag {
        party.clone_into(&mut self.0.party);
        self
    }

    /// Names what the log or policy lacks to decide it.
    pub fn lacking(mut self, missing: &'static str) -> Flag {
        self.0.finding.missing = Some(missing);
        self
    }

    pub fn stating(mut self, reason: Option<&str>) -> Flag {
        self.0.finding.reason =
            reason.filter(|reason| !reason.is_empty()).map(|reason| shortened(reason, 2000).into_owned());
        self
    }

    pub fn linking(mut self, doc: Option<&str>) -> Flag {
        self.0.finding.doc = doc.map(str::to_owned);
        self
    }

    pub fn listing<'a>(mut self, obligations: impl Iterator<Item = &'a str>) -> Flag {
        self.0.finding.obligations = obligations.map(str::to_owned).collect();
        self
    }

    /// Names the policy whose obligations a violation fires.
    pub fn under(mut self, policy: Option<PolicyId>) -> Flag {
        self.0.policy = policy;
        self
    }

    /// Says whether it is about data still held or a duty still open.
    pub fn open_if(mut self, is_open: bool) -> Flag {
        self.0.finding.is_open = is_open;
        self
    }

    pub fn amended(mut self, amend: impl FnOnce(&mut FindingDraft)) -> Flag {
        amend(&mut self.0.finding);
        self
    }

    /// Holds the finding back until it is known whether either of `keys` was deleted before it.
    pub(crate) fn awaiting_deletion_of(mut self, keys: [Key; 2]) -> Flag {
        self.0.awaited_deletion = Some(keys);
        self
    }

    /// Changes the verdict, and adds the reason to the message.
    pub fn softened(mut self, verdict: Verdict, reason: &str, advice: &'static str) -> Flag {
        self.0.finding.message = format!("{}; {reason}", self.0.finding.message);
        (self.0.finding.verdict, self.0.finding.advice) = (verdict, advice);
        self
    }

    /// Under `--partial`: the missing event may have come before the log began.
    pub fn unless_unseen(self, is_unseen: bool) -> Flag {
        if !is_unseen {
            return self;
        }
        let advice = "Add the earlier logs, or start the log with events that state how things stood when it began.";
        self.softened(
            Verdict::Undecidable,
            "that may have been before the log began, so log it again or add the earlier log",
            advice,
        )
        .lacking("events from before the log began")
    }
}
