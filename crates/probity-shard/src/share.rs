//! A part on its way to the driver: its summary, and only the findings that were asked for.

use std::io::Write;

use probity_model::{Finding, sort_findings};
use probity_report::json;
use probity_report::text::{Overview, keep_examples};
use probity_run::{Part, Summary};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::job::{Job, Wanted};
use crate::wire::{Tag, send, send_message};

const FINDINGS_PER_FRAME: usize = 50;

#[derive(Serialize, Deserialize)]
pub struct Share {
    /// The file, perhaps the line, and the cause.
    pub refusal: Option<(String, Option<u64>, String)>,
    pub summary: Summary,
    /// How many findings are on their way to the driver.
    pub sent: usize,
    pub overview: Overview,
    /// How many of the events that promise groups need have reached them.
    pub promise_events: u64,
}

impl Share {
    pub fn empty(job: &Job) -> Share {
        Share {
            refusal: None,
            summary: Summary::empty(&job.plan),
            sent: 0,
            overview: Overview::default(),
            promise_events: 0,
        }
    }

    /// Sends those of the part's findings that were asked for, and returns the rest of it.
    pub fn of(job: &Job, Part { mut findings, summary }: Part, out: &mut dyn Write) -> Result<Share> {
        let (policy, names) = (&job.plan.policy.parsed, job.intake().names);
        findings.retain(|finding| {
            let is_new = summary.comparison.as_ref().map(|comparison| !comparison.known.contains(&finding.id));
            match (job.wanted, job.filter.admits(finding, policy)) {
                (Wanted::All | Wanted::Records, is_admitted) => is_admitted,
                (Wanted::AllAndNew, is_admitted) => is_admitted || is_new == Some(true),
                (Wanted::New | Wanted::Examples, is_admitted) => is_admitted && is_new != Some(false),
            }
        });
        sort_findings(&mut findings, &names);
        let mut share = Share { refusal: None, summary, sent: 0, overview: Overview::default(), promise_events: 0 };
        if job.wanted == Wanted::Examples {
            share.overview = Overview::of(&findings, policy, share.summary.totals.as_of);
            keep_examples(&mut findings, policy);
        }
        if job.wanted != Wanted::Records {
            send_findings(out, &findings)?;
            return Ok(Share { sent: findings.len(), ..share });
        }
        let mut record = Vec::new();
        for finding in &findings {
            record.clear();
            json::write_finding(&mut record, finding, policy, &names)?;
            send(out, Tag::Record, &record)?;
        }
        Ok(share)
    }

    pub fn absorb(&mut self, other: Share, job: &Job) {
        self.refusal = self.refusal.take().into_iter().chain(other.refusal).min();
        self.summary.absorb(other.summary, &job.plan);
        self.sent += other.sent;
        self.promise_events += other.promise_events;
        self.overview.absorb(other.overview);
    }
}

pub fn send_findings(out: &mut dyn Write, findings: &[Finding]) -> Result<()> {
    for some in findings.chunks(FINDINGS_PER_FRAME) {
        send_message(out, Tag::Findings, &some)?;
    }
    Ok(())
}
