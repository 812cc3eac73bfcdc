//! What one shard adds to the report, apart from the findings that were asked for.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;

use probity_input::Reuses;
use probity_model::{Counts, Deadline, Finding, FindingId, Mark, Outcome, PolicyFile, Reliances, Time};
use probity_report::baseline::Comparison;
use probity_report::text::{Overview, keep_examples};
use probity_report::{View, json};
use serde::{Deserialize, Serialize};

use crate::wire::{Tag, send, send_message};
use crate::{Job, Result, Wanted};

const FINDINGS_PER_FRAME: usize = 50;

#[derive(Default, Serialize, Deserialize)]
pub struct Share {
    /// The file, perhaps the line, and the cause.
    pub refusal: Option<(String, Option<u64>, String)>,
    pub events: u64,
    pub ignored: u64,
    pub repeats: u64,
    pub unreadable: u64,
    pub reuses: Reuses,
    /// By field, the warning of the first value that looks personal.
    pub sightings: BTreeMap<u8, (Mark, String)>,
    /// The times of the first and the last event.
    pub span: Option<(Time, Time)>,
    pub next_deadline: Option<Deadline>,
    /// The places of the requirements that were exercised.
    pub exercised: HashSet<usize>,
    pub counts: Counts,
    /// How many findings are on their way to the driver.
    pub sent: usize,
    /// The findings that have a decision.
    pub decided: HashSet<FindingId>,
    pub assumptions: Reliances,
    pub comparison: Option<Comparison>,
    pub overview: Overview,
    /// Spot checks that stand only if no other shard drew a lower lot. They are in none of the counts.
    pub draws: Vec<Finding>,
}

impl Share {
    /// Counts the findings of `outcome`, to which any decisions have been applied, and sends those that were asked for.
    pub fn of(job: &Job, policy: &PolicyFile, mut outcome: Outcome, out: &mut dyn Write) -> Result<Share> {
        let exercised = outcome.requirements.iter().enumerate().filter(|(_, it)| it.is_exercised == Some(true));
        let mut share = Share {
            span: (outcome.events > 0).then_some((outcome.first_event, outcome.last_event)),
            next_deadline: outcome.next_deadline.take(),
            exercised: exercised.map(|(place, _)| place).collect(),
            counts: outcome.counts(),
            decided: outcome.findings.iter().filter(|finding| finding.decided.is_some()).map(|it| it.id).collect(),
            assumptions: std::mem::take(&mut outcome.assumptions),
            comparison: job.baseline.as_ref().map(|baseline| baseline.compare_audit(&outcome.findings)),
            ..Share::default()
        };
        outcome.findings.retain(|finding| {
            let is_new = share.comparison.as_ref().map(|comparison| !comparison.known.contains(&finding.id));
            match (job.wanted, job.filter.admits(finding, policy)) {
                (Wanted::All | Wanted::Records, is_admitted) => is_admitted,
                (Wanted::AllAndNew, is_admitted) => is_admitted || is_new == Some(true),
                (Wanted::New | Wanted::Examples, is_admitted) => is_admitted && is_new != Some(false),
            }
        });
        if job.wanted == Wanted::Examples {
            share.overview = Overview::of(&outcome.findings);
            keep_examples(&mut outcome.findings);
        }
        if job.wanted != Wanted::Records {
            return send_findings(out, &outcome.findings).map(|()| Share { sent: outcome.findings.len(), ..share });
        }
        let (view, mut record) = (View::new(&outcome, policy, &job.filter), Vec::new());
        for finding in &outcome.findings {
            record.clear();
            json::write_finding(&mut record, &view, finding)?;
            send(out, Tag::Record, &record)?;
        }
        Ok(share)
    }

    pub fn count_event(&mut self, is_judged: bool) {
        if is_judged {
            self.events += 1;
        } else {
            self.ignored += 1;
        }
    }

    pub fn absorb(&mut self, other: Share) {
        self.refusal = self.refusal.take().into_iter().chain(other.refusal).min();
        self.events += other.events;
        self.ignored += other.ignored;
        self.repeats += other.repeats;
        self.unreadable += other.unreadable;
        self.reuses.absorb(other.reuses);
        for (field, sighting) in other.sightings {
            let first = self.sightings.remove(&field).into_iter().fold(sighting, Ord::min);
            self.sightings.insert(field, first);
        }
        self.span = self.span.into_iter().chain(other.span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.next_deadline = self.next_deadline.take().into_iter().chain(other.next_deadline).min();
        self.exercised.extend(other.exercised);
        self.counts += other.counts;
        self.sent += other.sent;
        self.decided.extend(other.decided);
        self.assumptions.absorb(&other.assumptions);
        self.comparison = self.comparison.take().into_iter().chain(other.comparison).reduce(|mut ours, theirs| {
            ours.absorb(theirs);
            ours
        });
        self.overview.absorb(other.overview);
        self.draws.extend(other.draws);
    }
}

pub fn send_findings(out: &mut dyn Write, findings: &[Finding]) -> Result<()> {
    findings.chunks(FINDINGS_PER_FRAME).try_for_each(|some| send_message(out, Tag::Findings, &some))
}
