//! Collects what the rules find, and gives each finding its id and its place in the order.

use std::collections::HashMap;

use probity_model::text::shortened;
use probity_model::{
    Clause, Deadline, Event, Evidence, Field, Finding, FindingId, Mark, PolicyId, Rule, RuleSet, Time, Verdict,
    sort_findings,
};
use sha2::{Digest, Sha256};

use crate::rules::deadline::Clock;
use crate::state::{Duty, Origin};

/// The findings on requests that one audit allows, beyond `DUTIES_PER_EVENT` for each event.
const FREE_DUTIES: u64 = 500_000;
const DUTIES_PER_EVENT: u64 = 10;

/// What a rule has to say, before it is tied to a line. Boxed, so that saying nothing is cheap.
pub struct Flag(Box<Remark>);

struct Remark {
    /// Its id, mark and datum are filled in from its anchor.
    finding: Finding,
    party: String,
    policy: Option<PolicyId>,
}

impl Flag {
    #[cold]
    pub fn new(rule: Rule, verdict: Verdict, message: String, advice: &'static str) -> Flag {
        let (id, subject, data_type, deadline, clause, evidence) = Default::default();
        let (missing, reason, doc, obligations, decided) = Default::default();
        let mark = Mark::first_at(Time::MIN);
        let finding = Finding {
            id,
            rule,
            verdict,
            mark,
            subject,
            data_type,
            deadline,
            message,
            advice,
            clause,
            evidence,
            missing,
            reason,
            doc,
            obligations,
            is_open: false,
            decided,
        };
        Flag(Box::new(Remark { finding, party: String::new(), policy: None }))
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

    pub fn against(mut self, clause: &Clause) -> Flag {
        self.0.finding.clause = Some(clause.clone());
        self
    }

    pub fn due(mut self, deadline: Time) -> Flag {
        self.0.finding.deadline = Some(deadline);
        self
    }

    pub fn citing(mut self, mark: Mark, note: impl Into<String>) -> Flag {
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

/// The event that a finding is reported at, and the datum that it is about.
#[derive(Clone, Copy)]
pub struct Anchor<'a> {
    pub origin: Origin,
    pub subject: Option<&'a str>,
    pub data_type: Option<&'a str>,
}

impl<'a> Anchor<'a> {
    /// For an event that may name several types, in which case the finding names none.
    pub fn stated(event: &Event<'a>, subject: &'a str) -> Anchor<'a> {
        let data_type = event.get(Field::Type).filter(|&first| event.all(Field::Type).all(|other| other == first));
        Anchor { origin: Origin::of(event), subject: Some(subject), data_type }
    }

    /// For a finding about the event as a whole, which may name any number of subjects.
    pub fn whole_event(event: &Event<'a>) -> Anchor<'a> {
        Anchor { subject: event.all(Field::Subject).min(), ..Anchor::stated(event, "") }
    }

    /// Neither the verdict nor the wording is part of an id: a duty keeps it as it falls overdue.
    pub fn id(&self, rule: Rule, party: &str) -> FindingId {
        digest(&[
            rule.name().as_bytes(),
            self.subject.unwrap_or_default().as_bytes(),
            self.data_type.unwrap_or_default().as_bytes(),
            party.as_bytes(),
            &self.origin.mark.time.nanos().to_be_bytes(),
            &self.origin.fingerprint.to_be_bytes(),
        ])
    }

    pub fn datum(origin: Origin, (subject, data_type): (&'a str, &'a str)) -> Anchor<'a> {
        Anchor { origin, subject: Some(subject), data_type: Some(data_type) }
    }
}

/// A violation, as a trigger of obligations.
pub struct Breach {
    pub origin: Origin,
    pub subject: String,
    pub data_type: String,
    pub policy: PolicyId,
    pub deadline: Option<Time>,
}

pub struct Findings {
    off: RuleSet,
    list: Vec<Finding>,
    next_deadline: Option<Deadline>,
    breaches: Option<Vec<Breach>>,
    /// The number of events judged so far, and of findings on requests.
    pub events: u64,
    duties: u64,
    /// The request at which there came to be too many of those, and the limit.
    pub overflow: Option<(Mark, u64)>,
}

impl Findings {
    pub fn new(off: RuleSet, keeps_breaches: bool) -> Findings {
        Findings {
            off,
            list: Vec::new(),
            next_deadline: None,
            breaches: keeps_breaches.then(Vec::new),
            events: 0,
            duties: 0,
            overflow: None,
        }
    }

    /// The index that the next finding will have, unless its rule is off.
    pub fn next_index(&self, rule: Rule) -> Option<usize> {
        (!self.off.contains(rule)).then_some(self.list.len())
    }

    pub fn get_mut(&mut self, index: usize) -> &mut Finding {
        &mut self.list[index]
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// Notes that the findings from index `first` on are about something still held or open.
    pub fn mark_open_from(&mut self, first: usize) {
        for finding in &mut self.list[first..] {
            finding.is_open = true;
        }
    }

    /// The violations since the last call.
    pub fn take_breaches(&mut self) -> Vec<Breach> {
        self.breaches.as_mut().map(std::mem::take).unwrap_or_default()
    }

    #[inline]
    pub fn add(&mut self, anchor: Anchor<'_>, flag: Option<Flag>) {
        if let Some(flag) = flag {
            self.push(anchor, *flag.0);
        }
    }

    /// Adds what `check` finds on each of a datum's duties. Many requests times many types could fill memory.
    pub fn add_for_each(
        &mut self,
        clock: &Clock<'_>,
        duties: impl Iterator<Item = Duty>,
        check: impl Fn(Duty) -> Option<Flag>,
    ) {
        let limit = FREE_DUTIES + DUTIES_PER_EVENT * self.events;
        for duty in duties {
            if self.overflow.is_some() {
                return;
            }
            let before = self.list.len();
            self.add(clock.anchor(duty.opened), check(duty));
            self.duties += (self.list.len() - before) as u64;
            if self.duties > limit {
                self.overflow = Some((duty.opened.mark, limit));
            }
        }
    }

    #[cold]
    fn push(&mut self, anchor: Anchor<'_>, Remark { mut finding, party, policy }: Remark) {
        let (rule, verdict, deadline, origin) = (finding.rule, finding.verdict, finding.deadline, anchor.origin);
        if self.off.contains(rule) {
            return;
        }
        if let (Verdict::Pending, Some(deadline)) = (verdict, deadline) {
            self.expect(anchor, rule, deadline);
        }
        if let (Verdict::Violation, Some(breaches), Some(policy), Some(subject), Some(data_type)) =
            (verdict, &mut self.breaches, policy, anchor.subject, anchor.data_type)
        {
            breaches.push(Breach {
                origin,
                subject: subject.to_owned(),
                data_type: data_type.to_owned(),
                policy,
                deadline,
            });
        }
        finding.evidence.retain(|evidence| evidence.mark != origin.mark);
        finding.evidence.sort_by_key(|evidence| evidence.mark);
        // A million findings must fit in memory.
        finding.evidence.shrink_to_fit();
        finding.message.shrink_to_fit();
        let (subject, data_type) = (anchor.subject.map(str::to_owned), anchor.data_type.map(str::to_owned));
        self.list.push(Finding { id: anchor.id(rule, &party), mark: origin.mark, subject, data_type, ..finding });
    }

    /// Notes a deadline that is still ahead when the log ends.
    pub fn expect(&mut self, anchor: Anchor<'_>, rule: Rule, time: Time) {
        if self.off.contains(rule) || self.next_deadline.as_ref().is_some_and(|next| next.time < time) {
            return;
        }
        let [subject, data_type] = [anchor.subject, anchor.data_type].map(|name| name.unwrap_or_default().to_owned());
        let deadline = Deadline { time, mark: anchor.origin.mark, rule, subject, data_type };
        self.next_deadline = self.next_deadline.take().into_iter().chain([deadline]).min();
    }

    /// The findings in the order of a report, and the next deadline.
    pub fn finish(mut self, sources: &[String]) -> (Vec<Finding>, Option<Deadline>) {
        // Events that say the same thing at the same instant are told apart by their order.
        self.list.sort_by_cached_key(|finding| finding.mark);
        let mut seen = HashMap::<FindingId, u64>::new();
        for finding in &mut self.list {
            let repeats = *seen.entry(finding.id).and_modify(|repeats| *repeats += 1).or_default();
            if repeats > 0 {
                finding.id = digest(&[&finding.id.0.to_be_bytes(), &repeats.to_be_bytes()]);
            }
        }
        sort_findings(&mut self.list, sources);
        (self.list, self.next_deadline)
    }
}

pub fn digest(parts: &[&[u8]]) -> FindingId {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_be_bytes());
        hash.update(part);
    }
    FindingId(hash.finalize()[..8].iter().fold(0, |id, &byte| id << 8 | u64::from(byte)))
}
