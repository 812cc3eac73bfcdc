//! Tells a sink how the findings have changed since it was last told.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use probity_model::{Finding, FindingId, Time};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::findings::{Findings, id_of_repeat};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Opened,
    /// Its verdict or its deadline is another.
    Changed,
    /// It is no longer a finding. The sink gets it as it last stood.
    Closed,
}

/// Where the changes go. Replaying them gives the id, verdict and deadline of every finding that stands.
pub trait Sink {
    fn take(&mut self, change: Change, finding: Finding);
}

impl<F: FnMut(Change, Finding)> Sink for F {
    fn take(&mut self, change: Change, finding: Finding) {
        self(change, finding);
    }
}

/// One subject's findings on what is open, and when time alone may next change them.
#[derive(Default, Serialize, Deserialize)]
struct OpenFindings {
    findings: Vec<Finding>,
    timer: Option<Time>,
}

/// What the sink has been told. Only the subjects with a new event or a timer that has run out are
/// judged again, so an update costs in proportion to what happened and not to all that is held.
#[derive(Default, Serialize, Deserialize)]
pub struct Told {
    /// How many of the settled findings.
    settled: usize,
    /// How many retractions of those.
    retracted: usize,
    /// The positions of those that stand, by the id that repeats share.
    settled_by_id: HashMap<FindingId, SmallVec<[usize; 1]>>,
    open: HashMap<String, OpenFindings>,
    timers: BTreeSet<(Time, String)>,
}

impl Told {
    /// The subjects whose timer has run out by `now`.
    pub fn due(&self, now: Time) -> impl Iterator<Item = &String> {
        self.timers.iter().take_while(move |(time, _)| *time <= now).map(|(_, subject)| subject)
    }

    pub fn next_timer(&self) -> Option<Time> {
        self.timers.first().map(|&(time, _)| time)
    }

    /// Takes every `settled` finding so far, and the `open` findings and `timers` of the subjects `judged` again.
    pub fn update(
        &mut self,
        judged: &BTreeSet<String>,
        settled: &Findings,
        open: Vec<Finding>,
        timers: HashMap<String, Time>,
        sink: &mut dyn Sink,
    ) {
        let (newly_retracted, settled) = (BTreeSet::from_iter(&settled.retracted()[self.retracted..]), &settled.list);
        let were_open: Vec<Finding> = judged.iter().flat_map(|subject| self.forget(subject)).collect();
        // The open findings before and after, under each id that may have changed.
        let mut by_id = BTreeMap::<FindingId, [Vec<&Finding>; 2]>::new();
        for (position, finding) in settled.iter().enumerate().skip(self.settled) {
            self.settled_by_id.entry(finding.id).or_default().push(position);
            by_id.entry(finding.id).or_default();
        }
        for &&position in &newly_retracted {
            by_id.entry(settled[position].id).or_default();
        }
        for (side, findings) in [&were_open, &open].into_iter().enumerate() {
            for finding in findings {
                by_id.entry(finding.id).or_default()[side].push(finding);
            }
        }
        for (id, [open_before, open_after]) in by_id {
            let positions = || self.settled_by_id.get(&id).into_iter().flatten().copied();
            let before = positions().filter(|&at| at < self.settled).map(|at| &settled[at]).chain(open_before);
            let after = positions().filter(|at| !newly_retracted.contains(at)).map(|at| &settled[at]).chain(open_after);
            tell_differences(id, before.collect(), after.collect(), sink);
        }
        (self.settled, self.retracted) = (settled.len(), self.retracted + newly_retracted.len());
        for &position in newly_retracted {
            self.settled_by_id.entry(settled[position].id).or_default().retain(|at| *at != position);
        }
        for finding in open {
            self.open
                .entry(finding.subject.as_deref().unwrap_or_default().to_owned())
                .or_default()
                .findings
                .push(finding);
        }
        for (subject, time) in timers {
            self.open.entry(subject.clone()).or_default().timer = Some(time);
            self.timers.insert((time, subject));
        }
    }

    /// Drops a subject's timer, and returns their open findings.
    fn forget(&mut self, subject: &str) -> Vec<Finding> {
        let OpenFindings { findings, timer } = self.open.remove(subject).unwrap_or_default();
        if let Some(time) = timer {
            self.timers.remove(&(time, subject.to_owned()));
        }
        findings
    }
}

/// All these findings share the id `first`, and the nth by its line has the nth id that follows from that.
fn tell_differences(first: FindingId, mut before: Vec<&Finding>, mut after: Vec<&Finding>, sink: &mut dyn Sink) {
    before.sort_by_key(|finding| finding.mark);
    after.sort_by_key(|finding| finding.mark);
    for rank in 0..before.len().max(after.len()) {
        let (change, finding) = match (before.get(rank), after.get(rank)) {
            (None, Some(&new)) => (Change::Opened, new),
            (Some(&old), None) => (Change::Closed, old),
            (Some(old), Some(&new)) if (old.verdict, old.deadline()) != (new.verdict, new.deadline()) => {
                (Change::Changed, new)
            }
            _ => continue,
        };
        let mut numbered = finding.clone();
        numbered.id = id_of_repeat(first, rank as u64);
        sink.take(change, numbered);
    }
}
