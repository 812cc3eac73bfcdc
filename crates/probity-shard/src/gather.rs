//! The shares of all shards to one, on an executor, and that to a conclusion, on the driver.

use std::io::{Read, Write};

use probity_input::InputError;
use probity_model::{Counts, Finding, Verdict, sort_findings};
use probity_report::text::{Overview, keep_examples};
use probity_run::{Conclusion, Part};

use crate::error::{Error, Result, ensure};
use crate::job::{Job, Wanted};
use crate::schedule::Schedule;
use crate::share::{Share, send_findings};
use crate::wire::{self, Frames, Tag, send, send_message, unexpected};

/// How many examples may pile up before those that cannot be shown are dropped.
const EXAMPLES_HELD: usize = 50_000;
const FINDINGS_ASTRAY: &str = "the findings that arrived are not those that were sent";

/// Keeps only the examples that a report could show, and returns how many it dropped.
fn prune(examples: &mut Vec<Finding>, names: &[String], job: &Job) -> usize {
    let before = examples.len();
    sort_findings(examples, names);
    keep_examples(examples, &job.plan.policy.parsed);
    before - examples.len()
}

pub fn gather(input: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let (names, mut all, mut examples, mut dropped) = (job.intake().names, Share::empty(&job), Vec::new(), 0);
    while let Some((tag, payload)) = input.take()? {
        match tag {
            Tag::Share => all.absorb(postcard::from_bytes(payload)?, &job),
            Tag::Findings if job.wanted == Wanted::Examples => {
                examples.extend(postcard::from_bytes::<Vec<_>>(payload)?)
            }
            Tag::Findings => send(out, tag, payload)?,
            _ => return Err(unexpected(tag)),
        }
        if examples.len() > EXAMPLES_HELD {
            dropped += prune(&mut examples, &names, &job);
        }
    }
    dropped += prune(&mut examples, &names, &job);
    all.sent = all.sent.checked_sub(dropped).ok_or_else(|| Error::Broken(FINDINGS_ASTRAY.to_owned()))?;
    send_findings(out, &examples)?;
    let rest = all.summary.whole_log_part(&job.plan, &schedule.intake(&job));
    all.absorb(Share::of(&job, rest, out)?, &job);
    send_message(out, Tag::Share, &all)?;
    wire::end(out)
}

pub struct Gathered {
    /// It has the findings that were wanted, and counts the others.
    pub conclusion: Conclusion,
    /// Present if the findings are only examples.
    pub overview: Option<Overview>,
    /// Those of the judges.
    pub warnings: Vec<String>,
}

pub fn conclude(input: impl Read) -> Result<Gathered> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let (mut all, mut findings) = (Share::empty(&job), Vec::new());
    while let Some((tag, payload)) = input.take()? {
        match tag {
            Tag::Share => all.absorb(postcard::from_bytes(payload)?, &job),
            Tag::Findings => findings.extend(postcard::from_bytes::<Vec<_>>(payload)?),
            _ => return Err(unexpected(tag)),
        }
    }
    let Share { refusal, summary, sent, overview, promise_events } = all;
    if let Some(refusal) = refusal {
        return Err(InputError::from(refusal).into());
    }
    let (events, noticed) = (summary.totals.events, &summary.noticed);
    ensure(
        (events.judged + events.ignored + noticed.repeats, noticed.unreadable, promise_events)
            == (schedule.events, schedule.unreadable, schedule.promise_events),
        "the events that were judged are not those that were read",
    )?;
    let arrived = Counts::of(&findings);
    let are_counted = Verdict::ALL.into_iter().all(|verdict| arrived.get(verdict) <= summary.counts.get(verdict));
    ensure(findings.len() == sent && are_counted, FINDINGS_ASTRAY)?;
    let intake = schedule.intake(&job);
    Ok(Gathered {
        warnings: noticed.warnings(&intake.names),
        conclusion: Conclusion::new(&job.plan, Part { findings, summary }, &intake)?,
        overview: (job.wanted == Wanted::Examples).then_some(overview),
    })
}
