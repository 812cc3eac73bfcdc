//! The shares of all shards to one, on an executor, and that to an outcome, on the driver.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::sync::Arc;

use probity_audit::{Audit, Options};
use probity_input::InputError;
use probity_model::intake::Intake;
use probity_model::{Counts, Finding, Outcome, PolicyFile, Verdict, sort_findings};
use probity_report::baseline::Comparison;
use probity_report::text::{Overview, keep_examples};

use crate::schedule::Schedule;
use crate::share::{Share, send_findings};
use crate::wire::{self, Frames, Tag, send, send_message, unexpected};
use crate::{Error, Job, Result, Wanted, ensure};

/// How many examples may pile up before those that cannot be shown are dropped.
const EXAMPLES_HELD: usize = 50_000;
const FINDINGS_ASTRAY: &str = "the findings that arrived are not those that were sent";

/// That of a log with no events.
fn blank_outcome(job: &Job, policy: &Arc<PolicyFile>, schedule: &Schedule) -> Result<Outcome> {
    let audit = Audit::new(policy.clone(), Options { as_of: Some(schedule.as_of), partial: job.partial });
    let intake = Intake { provenance: job.provenance.clone().map(Box::new), ..job.names().into() };
    Ok(audit.finish_part(intake, &[]).map_err(|why| InputError::from(why.into_parts()))?)
}

pub fn gather(input: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let (policy, sampling) = (job.policy()?, job.sampling());
    let mut outcome = blank_outcome(&job, &policy, &schedule)?;
    let (mut all, mut examples) = (Share::default(), Vec::<Finding>::new());
    let mut dropped = 0;
    let mut prune = |examples: &mut Vec<Finding>| {
        let before = examples.len();
        sort_findings(examples, &outcome.sources);
        keep_examples(examples);
        dropped += before - examples.len();
    };
    while let Some((tag, payload)) = input.take()? {
        match tag {
            Tag::Share => all.absorb(postcard::from_bytes(payload)?),
            Tag::Findings if job.wanted == Wanted::Examples => {
                examples.extend(postcard::from_bytes::<Vec<_>>(payload)?)
            }
            Tag::Findings => send(out, tag, payload)?,
            _ => return Err(unexpected(tag)),
        }
        if examples.len() > EXAMPLES_HELD {
            prune(&mut examples);
        }
        if all.draws.len() > (sampling.size.saturating_add(sampling.decided.len())).saturating_mul(2) {
            sampling.thin(&mut all.draws);
        }
    }
    prune(&mut examples);
    all.sent = all.sent.checked_sub(dropped).ok_or_else(|| Error::Broken(FINDINGS_ASTRAY.to_owned()))?;
    send_findings(out, &examples)?;
    outcome.findings = std::mem::take(&mut all.draws);
    sampling.thin(&mut outcome.findings);
    outcome.findings.extend(job.strictness.findings(&all.assumptions, policy.rules_off));
    sort_findings(&mut outcome.findings, &outcome.sources);
    if let Some(decisions) = &job.decisions {
        outcome.decide_part(decisions, policy.rules_off, |decision| !all.decided.contains(&decision.finding));
    }
    all.absorb(Share::of(&job, &policy, outcome, out)?);
    send_message(out, Tag::Share, &all)?;
    wire::end(out)
}

/// All that a report needs.
pub struct Conclusion {
    pub policy: Arc<PolicyFile>,
    /// It has the findings that were wanted, and counts the others.
    pub outcome: Outcome,
    pub comparison: Option<Comparison>,
    /// Present if the findings are only examples.
    pub overview: Option<Overview>,
}

/// Also returns the judges' warnings.
pub fn conclude(input: impl Read) -> Result<(Conclusion, Vec<String>)> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let (policy, mut all) = (job.policy()?, Share::default());
    let mut outcome = blank_outcome(&job, &policy, &schedule)?;
    while let Some((tag, payload)) = input.take()? {
        match tag {
            Tag::Share => all.absorb(postcard::from_bytes(payload)?),
            Tag::Findings => outcome.findings.extend(postcard::from_bytes::<Vec<_>>(payload)?),
            _ => return Err(unexpected(tag)),
        }
    }
    if let Some(refusal) = all.refusal {
        return Err(InputError::from(refusal).into());
    }
    let judged = (all.events + all.ignored + all.repeats, all.unreadable);
    ensure(
        judged == (schedule.events, schedule.unreadable),
        "the events that were judged are not those that were read",
    )?;
    sort_findings(&mut outcome.findings, &outcome.sources);
    ensure(outcome.findings.len() == all.sent, FINDINGS_ASTRAY)?;
    let sent = Counts::of(&outcome.findings);
    for verdict in Verdict::ALL {
        ensure(sent.get(verdict) <= all.counts.get(verdict), FINDINGS_ASTRAY)?;
        outcome.omitted.add(verdict, all.counts.get(verdict) - sent.get(verdict));
    }
    for (place, requirement) in outcome.requirements.iter_mut().enumerate() {
        requirement.is_exercised = all.exercised.contains(&place).then_some(true).or(requirement.is_exercised);
    }
    let named = job.decisions.map(|decisions| decisions.iter().map(|it| it.finding).collect::<HashSet<_>>().len());
    let (first_event, last_event) = all.span.unwrap_or((schedule.as_of, schedule.as_of));
    let warnings =
        all.reuses.warning(&outcome.sources).into_iter().chain(all.sightings.into_values().map(|it| it.1)).collect();
    let outcome = Outcome {
        as_of_given: job.as_of.is_some(),
        events: all.events,
        first_event,
        last_event,
        ignored_events: all.ignored,
        skipped_records: schedule.skipped,
        repeated_events: all.repeats,
        next_deadline: all.next_deadline,
        assumptions: all.assumptions,
        unmatched_decisions: named.map(|named| named.saturating_sub(all.decided.len())),
        ..outcome
    };
    let overview = (job.wanted == Wanted::Examples).then_some(all.overview);
    Ok((Conclusion { policy, outcome, comparison: all.comparison, overview }, warnings))
}
