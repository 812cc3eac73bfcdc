//! On the executors: one shard's rows, in order, to its findings and its share of the report.

use std::io::{Read, Write};

use probity_audit::{Audit, Options};
use probity_design::Drift;
use probity_input::{InputError, Repeats};
use probity_model::intake::Intake;
use probity_model::{Batch, Event, Field, Kind, Mark, Rule};
use probity_seal::personal::PersonalValueDetector;

use crate::refs::{Claim, Registry};
use crate::rows::{CLAIMS, EVENT, UNREADABLE, damaged, shard_of, take, take_event, take_message};
use crate::schedule::Schedule;
use crate::share::Share;
use crate::wire::{self, Frames, Tag, send_message, unexpected};
use crate::{Error, Job, Result, ensure};

/// How many events are fed together.
const GROUP: usize = 512;

struct Judge<'a> {
    schedule: &'a Schedule,
    audit: Audit,
    drift: Option<Drift>,
    detector: PersonalValueDetector,
    /// Of copies, and of the events whose home this is.
    repeats: [Repeats; 2],
    registry: Registry,
    intake: Intake,
    share: Share,
    shard: Option<u32>,
    latest: Option<Mark>,
    contexts: u64,
}

impl Judge<'_> {
    fn take_rows(&mut self, mut rows: &[u8], batch: &mut Batch) -> Result<()> {
        let (mut values, mut is_home) = (Vec::new(), Vec::new());
        while !rows.is_empty() {
            let ([class], shard) = (take(&mut rows)?, u32::from_le_bytes(take(&mut rows)?));
            ensure(*self.shard.get_or_insert(shard) == shard, "Spark put two shards in one partition")?;
            match class {
                CLAIMS => {
                    let claims: Vec<Claim> = take_message(&mut rows)?;
                    claims.into_iter().try_for_each(|claim| self.registry.admit(claim, &self.intake.names))?;
                }
                UNREADABLE => self.intake.notes.unreadable.push(take_message(&mut rows)?),
                EVENT => {
                    take_event(&mut rows, batch, &mut values)?;
                    is_home.push(take(&mut rows)? == [1]);
                }
                _ => return Err(damaged()),
            }
            if batch.len() == GROUP || rows.is_empty() && !batch.is_empty() {
                self.registry = Registry::default();
                self.feed(batch, &is_home)?;
                batch.clear();
                is_home.clear();
            }
        }
        Ok(())
    }

    fn feed(&mut self, batch: &Batch, is_home: &[bool]) -> Result<()> {
        let (mut events, mut copies) = (Vec::with_capacity(batch.len()), Vec::new());
        let mut plain_copies = Batch::default();
        for (event, &is_home) in batch.iter().zip(is_home) {
            self.follow(event.mark)?;
            let is_judged = event.mark.time <= self.schedule.as_of;
            self.contexts += u64::from(is_judged && event.kind == Kind::Context);
            if self.repeats[usize::from(is_home)].is_repeat(&event) {
                continue;
            }
            if is_home {
                self.share.count_event(is_judged);
            } else if event.is_qualified() {
                // Only its home reports its doubts and counts its assumptions. No id depends on either.
                let values = event.values().filter(|(field, _)| !matches!(field, Field::Assumed | Field::Doubt));
                plain_copies.push(event.kind, event.mark, values);
                copies.push(events.len());
            }
            events.push(event);
        }
        for (index, plain) in copies.into_iter().zip(plain_copies.iter()) {
            events[index] = plain;
        }
        match &mut self.drift {
            None => self.audit.feed_all(&events),
            Some(drift) => events.iter().for_each(|event: &Event<'_>| {
                self.audit.consult(event, |held| drift.judge(event, held));
                self.audit.feed(*event);
            }),
        }
        self.detector.see(&events);
        Ok(())
    }

    fn follow(&mut self, mark: Mark) -> Result<()> {
        let previous = self.latest.replace(mark);
        if previous == Some(mark) {
            let cause = "two rows have this file, line and time, so their order is unknown; number them apart";
            return Err(InputError::at(&self.intake.names[mark.source as usize], mark.line, cause).into());
        }
        ensure(previous < Some(mark), "Spark did not sort a shard")
    }

    fn finish(self, job: &Job, policy: &probity_model::PolicyFile, out: &mut dyn Write) -> Result<Share> {
        let Judge { schedule, audit, detector, repeats: [_, repeats], mut intake, mut share, shard, .. } = self;
        ensure(shard.is_none() || self.contexts == schedule.contexts, "a `context` did not reach every shard")?;
        intake.notes.unreadable.sort_by_key(|record| record.mark);
        (share.unreadable, share.repeats, share.reuses) =
            (intake.notes.unreadable.len() as u64, repeats.count, repeats.reuses);
        share
            .sightings
            .extend(detector.sightings.iter().map(|it| (it.field as u8, (it.mark, it.warning(&intake.names)))));
        let mut outcome =
            audit.finish_part(intake, &schedule.kinds()).map_err(|why| InputError::from(why.into_parts()))?;
        // A break-glass also names subjects that other judges have.
        let is_own = |subject: &String| Some(shard_of(subject, schedule.shards)) == shard;
        outcome.findings.retain(|finding| finding.subject.as_ref().is_none_or(is_own));
        share.draws.extend(outcome.findings.extract_if(.., |finding| finding.rule == Rule::SpotCheck));
        if let Some(decisions) = &job.decisions {
            // Only `gather` can tell whether a spot check, or a finding about no one, is still given.
            outcome.decide_part(decisions, policy.rules_off, |decision| {
                let subject = decision.upheld().and_then(|upheld| upheld.subject.as_ref());
                decision.rule != Some(Rule::SpotCheck) && subject.is_some_and(is_own)
            });
        }
        share.absorb(Share::of(job, policy, outcome, out)?);
        Ok(share)
    }
}

pub fn judge(input: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let (policy, design) = (job.policy()?, job.design()?);
    let options = Options { as_of: Some(schedule.as_of), partial: job.partial };
    let (detector, repeats, registry, share, shard, latest, contexts) = Default::default();
    let mut judge = Judge {
        schedule: &schedule,
        audit: Audit::new(policy.clone(), options).sampling(job.sampling()),
        drift: design.map(|design| Drift::new(design.into(), policy.clone())),
        intake: job.names().into(),
        detector,
        repeats,
        registry,
        share,
        shard,
        latest,
        contexts,
    };
    let (mut batch, mut judged) = (Batch::default(), Ok(()));
    while let Some((tag, rows)) = input.take()? {
        judged = judged
            .and_then(|()| if tag == Tag::Rows { judge.take_rows(rows, &mut batch) } else { Err(unexpected(tag)) });
    }
    // A refusal travels as a share, since a retry would not mend it.
    let share = match judged.and_then(|()| judge.finish(&job, &policy, out)) {
        Err(Error::Refused(InputError { file, line, cause })) => {
            Share { refusal: Some((file, line, cause)), ..Share::default() }
        }
        other => other?,
    };
    send_message(out, Tag::Share, &share)?;
    wire::end(out)
}
