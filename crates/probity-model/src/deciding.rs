//! How decisions are made on findings, and what they do to them.

use std::collections::{HashMap, HashSet};

use crate::decision::{Basis, Decided, Decision, Force, Lapse, Ruling, UpheldFinding};
use crate::text::shortened;
use crate::{
    Calendar, Finding, FindingDraft, FindingId, Mark, Outcome, Period, PolicyFile, Time, Verdict, sort_findings,
};

const RESTORED_ADVICE: &str = "Deal with it as a violation. If it was upheld in error, clear it with `probity review`.";

/// What an auditor says of a finding.
pub struct Answer<'a> {
    pub ruling: Ruling,
    pub by: &'a str,
    pub note: &'a str,
    /// From [`Outcome::clearance_end`].
    pub until: Time,
}

impl Decision {
    /// A decision made now on `finding`, which is one of `outcome`.
    pub fn new(finding: &Finding, outcome: &Outcome, answer: &Answer<'_>) -> Decision {
        let is_upheld = answer.ruling == Ruling::Upheld;
        // To uphold again what the log no longer gives is to uphold it as it then stood.
        let earlier = finding.decided().filter(|it| matches!(it.force, Force::Outlasts | Force::Restores));
        let earlier = earlier.and_then(|decided| decided.decision.basis.clone()).filter(|_| is_upheld);
        let basis = earlier.unwrap_or_else(|| Basis {
            as_of: outcome.as_of,
            deadline: finding.deadline(),
            evidence: finding.evidence_times(),
            upheld: is_upheld.then(|| UpheldFinding::of(finding, outcome)),
        });
        Decision {
            finding: finding.id,
            rule: Some(finding.rule),
            ruling: answer.ruling,
            by: answer.by.to_owned(),
            time: Time::now(),
            note: answer.note.to_owned(),
            until: (finding.is_open && !is_upheld).then_some(answer.until),
            basis: Some(basis),
        }
    }

    /// Whether it upholds a finding that had arisen by `as_of`. An audit of an earlier time must not show it.
    fn upholds_by(&self, as_of: Time) -> bool {
        let Some((basis, upheld)) = self.basis.as_ref().zip(self.upheld()) else { return false };
        let missed_deadline = basis.deadline.filter(|&deadline| deadline < basis.as_of);
        upheld.time <= as_of && missed_deadline.is_none_or(|deadline| deadline < as_of)
    }

    fn force_on(&self, finding: &Finding, as_of: Time) -> Force {
        match finding.verdict {
            Verdict::Undecidable | Verdict::Review => self.lapse(finding, as_of).map_or(Force::Applies, Force::Lapsed),
            Verdict::Pending if self.upholds_by(as_of) => Force::Outlasts,
            _ => Force::Overruled,
        }
    }

    fn lapse(&self, finding: &Finding, as_of: Time) -> Option<Lapse> {
        if let Some(basis) = &self.basis {
            if basis.deadline != finding.deadline() {
                return Some(Lapse::Deadline(basis.deadline));
            }
            let evidence = finding.evidence_times();
            if let Some(time) = first_surplus(&evidence, &basis.evidence) {
                return Some(Lapse::NewEvidence(time));
            }
            if let Some(time) = first_surplus(&basis.evidence, &evidence) {
                return Some(Lapse::LostEvidence(time));
            }
        }
        if self.ruling != Ruling::Cleared || !finding.is_open {
            return None;
        }
        // It has no `until` if the finding was not open in the logs that the auditor saw.
        let until = self.until.or_else(|| a_year_after(self.basis.as_ref()?.as_of, &Calendar::default()).ok())?;
        (until <= as_of).then_some(Lapse::Expired(until))
    }

    /// The finding as it was upheld. `sources` names the logs of this audit.
    fn restored(&self, sources: &[String]) -> Option<Finding> {
        let (rule, basis, upheld) = (self.rule?, self.basis.as_ref()?, self.upheld()?);
        let source = sources.iter().position(|name| *name == upheld.file).map_or(u32::MAX, |index| index as u32);
        let mark = Mark { time: upheld.time, source, line: upheld.line, part: 0 };
        let message = format!("as of {}: {}", basis.as_of, upheld.message);
        let draft = FindingDraft {
            subject: upheld.subject.clone(),
            data_type: upheld.data_type.clone(),
            deadline: basis.deadline,
            decided: Some(Box::new(Decided { decision: self.clone(), was: upheld.verdict, force: Force::Restores })),
            ..FindingDraft::new(self.finding, rule, Verdict::Violation, mark, message, RESTORED_ADVICE)
        };
        Some(draft.into())
    }
}

fn a_year_after(time: Time, calendar: &Calendar) -> Result<Time, String> {
    Ok(calendar.add(time, "1y".parse::<Period>()?))
}

/// The first time that is in `ours` more often than in `theirs`. Both are sorted.
fn first_surplus(ours: &[Time], theirs: &[Time]) -> Option<Time> {
    let count = |times: &[Time], time| times.partition_point(|&it| it <= time) - times.partition_point(|&it| it < time);
    ours.iter().copied().find(|&time| count(ours, time) > count(theirs, time))
}

impl UpheldFinding {
    fn of(finding: &Finding, outcome: &Outcome) -> UpheldFinding {
        UpheldFinding {
            verdict: finding.decided().map_or(finding.verdict, |decided| decided.was),
            file: outcome.file_of(finding).to_owned(),
            line: finding.mark.line,
            time: finding.mark.time,
            subject: finding.subject.as_deref().map(str::to_owned),
            data_type: finding.data_type().map(str::to_owned),
            message: shortened(&finding.message(), 2000).into_owned(),
        }
    }
}

/// The decision that counts on each finding, which is the last.
pub struct LatestDecisions<'a>(HashMap<FindingId, &'a Decision>);

impl<'a> LatestDecisions<'a> {
    pub fn of(decisions: &'a [Decision]) -> LatestDecisions<'a> {
        LatestDecisions(decisions.iter().map(|decision| (decision.finding, decision)).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Gives each finding its decision, and returns the ids of those that have one.
    pub fn apply(&self, findings: &mut [Finding], as_of: Time) -> HashSet<FindingId> {
        let mut decided = HashSet::new();
        for finding in findings {
            let Some(&decision) = self.0.get(&finding.id) else { continue };
            let (was, force) = (finding.verdict, decision.force_on(finding, as_of));
            if matches!(force, Force::Applies | Force::Outlasts) {
                finding.verdict = if decision.ruling == Ruling::Upheld { Verdict::Violation } else { Verdict::Cleared };
            }
            finding.set_decided(Some(Decided { decision: decision.clone(), was, force }));
            decided.insert(finding.id);
        }
        decided
    }

    /// The findings that were upheld and are not among those `found`. `sources` names the logs.
    pub fn restore(
        &self,
        found: &HashSet<FindingId>,
        as_of: Time,
        sources: &[String],
        file: &PolicyFile,
    ) -> Vec<Finding> {
        let gone = self.0.values().filter(|decision| !found.contains(&decision.finding) && decision.upholds_by(as_of));
        let restored = gone.filter_map(|decision| decision.restored(sources));
        restored.filter(|finding| !file.is_off(finding.rule)).collect()
    }
}

impl Outcome {
    /// When a clearance of something still open lapses: at the time `asked` for, or a year after the instant judged.
    pub fn clearance_end(&self, asked: Option<&str>, calendar: &Calendar) -> Result<Time, String> {
        let Some(text) = asked else { return a_year_after(self.as_of, calendar) };
        let until = calendar.parse(text)?;
        if until <= self.as_of {
            return Err(format!("{until} is not after the instant judged, {}, so it would clear nothing", self.as_of));
        }
        Ok(until)
    }

    /// Applies decisions, of which the last on each finding counts.
    pub fn decide(&mut self, decisions: &[Decision], file: &PolicyFile) {
        let latest = LatestDecisions::of(decisions);
        let decided = latest.apply(&mut self.findings, self.as_of);
        let restored = latest.restore(&decided, self.as_of, &self.sources, file);
        self.unmatched_decisions = Some(latest.count() - decided.len() - restored.len());
        if !restored.is_empty() {
            self.findings.extend(restored);
            sort_findings(&mut self.findings, &self.sources);
        }
    }

    /// Takes back all that `decide` did.
    pub fn undecide(&mut self) {
        self.findings.retain(|finding| !finding.is_restored());
        for finding in &mut self.findings {
            if let Some(decided) = finding.decided() {
                finding.verdict = decided.was;
                finding.set_decided(None);
            }
        }
        self.unmatched_decisions = None;
    }
}
