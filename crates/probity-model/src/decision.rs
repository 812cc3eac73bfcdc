//! An auditor's decisions on the findings that only a person can settle.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::text::shortened;
use crate::{Calendar, Finding, FindingId, Mark, Outcome, Period, Rule, RuleSet, Time, Verdict, sort_findings};

const RESTORED_ADVICE: &str = "Deal with it as a violation. If it was upheld in error, clear it with `probity review`.";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    pub finding: FindingId,
    /// The finding's rule, for whoever reads the file.
    pub rule: Option<Rule>,
    pub ruling: Ruling,
    pub by: String,
    pub time: Time,
    pub note: String,
    /// When a clearance of something still held or open lapses.
    pub until: Option<Time>,
    /// None in a decision that was written by hand or by an early release.
    pub basis: Option<Basis>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ruling {
    /// The policy was broken.
    Upheld,
    /// It was not.
    Cleared,
}

impl Ruling {
    pub fn name(self) -> &'static str {
        ["upheld", "cleared"][self as usize]
    }
}

/// What a decision was made on. Times are compared, because lines move and wording changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Basis {
    /// The instant that was judged.
    pub as_of: Time,
    pub deadline: Option<Time>,
    /// The time of each line of evidence, in order.
    pub evidence: Vec<Time>,
    /// Kept only for a finding that is upheld, so that a clearance stores nothing about a person.
    pub upheld: Option<UpheldFinding>,
}

/// Enough of a finding to report it when the log no longer gives it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UpheldFinding {
    /// Before it was upheld.
    pub verdict: Verdict,
    pub file: String,
    pub line: u64,
    /// [`Time::MIN`] for a record that could not be read.
    pub time: Time,
    pub subject: Option<String>,
    pub data_type: Option<String>,
    pub message: String,
}

/// A decision, on the finding that it names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decided {
    pub decision: Decision,
    /// The verdict before the decision.
    pub was: Verdict,
    pub force: Force,
}

/// What a decision does to its finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Force {
    Applies,
    /// Nothing, because the log now decides the finding.
    Overruled,
    /// Nothing, so the finding awaits a new decision.
    Lapsed(Lapse),
    /// It keeps as a violation a finding that the log now gives only as pending.
    Outlasts,
    /// It keeps as a violation a finding that the log no longer gives.
    Restores,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lapse {
    /// The finding had this deadline, and now has another.
    Deadline(Option<Time>),
    /// The finding has evidence from this time, which it did not have.
    NewEvidence(Time),
    /// The finding no longer has its evidence from this time.
    LostEvidence(Time),
    /// It was cleared only until this time.
    Expired(Time),
}

impl Decided {
    pub fn lapse(&self) -> Option<Lapse> {
        if let Force::Lapsed(lapse) = self.force { Some(lapse) } else { None }
    }
}

impl Verdict {
    /// Whether an auditor may decide a finding with this verdict.
    pub fn awaits_decision(self) -> bool {
        matches!(self, Verdict::Undecidable | Verdict::Review)
    }
}

impl Finding {
    /// Whether its verdict is a person's to give, though they may have given it.
    pub fn is_for_a_person(&self) -> bool {
        match &self.decided {
            Some(decided) => decided.force != Force::Overruled,
            None => self.verdict.awaits_decision(),
        }
    }

    /// Whether it comes from a decision that upheld it, and no longer from the log.
    pub fn is_restored(&self) -> bool {
        self.decided.as_ref().is_some_and(|decided| decided.force == Force::Restores)
    }

    fn evidence_times(&self) -> Vec<Time> {
        let mut times: Vec<_> = self.evidence.iter().map(|evidence| evidence.mark.time).collect();
        times.sort_unstable();
        times
    }
}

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
        let earlier = finding.decided.as_ref().filter(|it| matches!(it.force, Force::Outlasts | Force::Restores));
        let earlier = earlier.and_then(|decided| decided.decision.basis.clone()).filter(|_| is_upheld);
        let basis = earlier.unwrap_or_else(|| Basis {
            as_of: outcome.as_of,
            deadline: finding.deadline,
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

    /// The finding that it upholds, if it records one.
    pub fn upheld(&self) -> Option<&UpheldFinding> {
        self.basis.as_ref()?.upheld.as_ref().filter(|_| self.ruling == Ruling::Upheld)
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
            if basis.deadline != finding.deadline {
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
        Some(Finding {
            subject: upheld.subject.clone(),
            data_type: upheld.data_type.clone(),
            deadline: basis.deadline,
            decided: Some(Box::new(Decided { decision: self.clone(), was: upheld.verdict, force: Force::Restores })),
            ..Finding::new(self.finding, rule, Verdict::Violation, mark, message, RESTORED_ADVICE)
        })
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
            verdict: finding.decided.as_ref().map_or(finding.verdict, |decided| decided.was),
            file: outcome.file_of(finding).to_owned(),
            line: finding.mark.line,
            time: finding.mark.time,
            subject: finding.subject.clone(),
            data_type: finding.data_type.clone(),
            message: shortened(&finding.message, 2000).into_owned(),
        }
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
    pub fn decide(&mut self, decisions: &[Decision], rules_off: RuleSet) {
        self.decide_part(decisions, rules_off, |_| true);
    }

    /// As `decide`, for some of a log's findings. `is_ours` says whether a decision's finding would be among them.
    pub fn decide_part(&mut self, decisions: &[Decision], rules_off: RuleSet, is_ours: impl Fn(&Decision) -> bool) {
        let mut latest: HashMap<_, _> = decisions.iter().map(|decision| (decision.finding, decision)).collect();
        for finding in &mut self.findings {
            let Some(decision) = latest.remove(&finding.id) else { continue };
            let (was, force) = (finding.verdict, decision.force_on(finding, self.as_of));
            if matches!(force, Force::Applies | Force::Outlasts) {
                finding.verdict = if decision.ruling == Ruling::Upheld { Verdict::Violation } else { Verdict::Cleared };
            }
            finding.decided = Some(Box::new(Decided { decision: decision.clone(), was, force }));
        }
        let gone = latest.values().filter(|decision| decision.upholds_by(self.as_of) && is_ours(decision));
        let mut restored: Vec<_> = gone.filter_map(|decision| decision.restored(&self.sources)).collect();
        restored.retain(|finding| !rules_off.contains(finding.rule));
        self.unmatched_decisions = Some(latest.len() - restored.len());
        if !restored.is_empty() {
            self.findings.extend(restored);
            sort_findings(&mut self.findings, &self.sources);
        }
    }

    /// Takes back all that `decide` did.
    pub fn undecide(&mut self) {
        self.findings.retain(|finding| !finding.is_restored());
        for finding in &mut self.findings {
            if let Some(decided) = finding.decided.take() {
                finding.verdict = decided.was;
            }
        }
        self.unmatched_decisions = None;
    }
}
