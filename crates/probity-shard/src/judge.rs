//! On the executors: one shard's rows into a pipeline, and its part back out.

use std::io::{Read, Write};

use probity_audit::PromiseRouter;
use probity_input::InputError;
use probity_model::intake::Intake;
use probity_model::{Batch, Mark};
use probity_run::{Group, Pipeline, is_for_every_group};

use crate::error::{Error, Result, ensure};
use crate::job::Job;
use crate::refs::{Claim, RefOwners};
use crate::rows::{CLAIMS, EVENT, EventCodec, UNREADABLE, damaged, take, take_message};
use crate::schedule::Schedule;
use crate::share::Share;
use crate::wire::{self, Frames, Tag, send_message, unexpected};

/// How many events are fed together.
const BATCH_EVENTS: usize = 512;

/// Unpacks rows, and makes sure that Spark has delivered them as it should.
struct Receiver<'a> {
    job: &'a Job,
    schedule: &'a Schedule,
    intake: Intake,
    /// The shard and its pipeline. The first row says which shard this is.
    running: Option<(u32, Pipeline)>,
    owners: RefOwners,
    latest: Option<Mark>,
    broadcasts: u64,
    codec: EventCodec,
    promises: PromiseRouter,
    /// How many events came here as to the first of their promise groups.
    promise_events: u64,
}

impl Receiver<'_> {
    fn take_rows(&mut self, mut rows: &[u8], batch: &mut Batch) -> Result<()> {
        let mut values = Vec::new();
        while !rows.is_empty() {
            let ([class], shard) = (take(&mut rows)?, u32::from_le_bytes(take(&mut rows)?));
            let pipeline = self.pipeline_of(shard)?;
            match class {
                CLAIMS => {
                    for claim in take_message::<Vec<Claim>>(&mut rows)? {
                        self.owners.admit(claim, &self.intake.names)?;
                    }
                }
                UNREADABLE => pipeline.note_unreadable(&take_message(&mut rows)?),
                EVENT => self.codec.take(&mut rows, batch, &mut values)?,
                _ => return Err(damaged()),
            }
            if batch.len() == BATCH_EVENTS || rows.is_empty() && !batch.is_empty() {
                // Every claim sorts before the first event.
                self.owners = RefOwners::default();
                self.account_for(batch, shard)?;
                self.pipeline_of(shard)?.feed(&Vec::from_iter(batch.iter()));
                batch.clear();
            }
        }
        Ok(())
    }

    fn pipeline_of(&mut self, shard: u32) -> Result<&mut Pipeline> {
        let group = Group { router: self.schedule.router, index: shard };
        let (own, pipeline) = self.running.get_or_insert_with(|| {
            let mut pipeline = Pipeline::for_group(self.job.plan.clone(), group);
            pipeline.count_sources(&self.job.sources);
            if !self.schedule.has_inventory {
                pipeline.forget_the_past();
            }
            (shard, pipeline)
        });
        ensure(*own == shard, "Spark put two shards in one partition")?;
        Ok(pipeline)
    }

    fn account_for(&mut self, batch: &Batch, shard: u32) -> Result<()> {
        let promise_group = Group { router: self.schedule.router, index: shard }.among_promise_groups();
        for event in batch.iter() {
            let (mark, previous) = (event.mark, self.latest.replace(event.mark));
            if previous == Some(mark) {
                let cause = "two rows have this file, line and time, so their order is unknown; number them apart";
                return Err(InputError::at(&self.intake.names[mark.source as usize], mark.line, cause).into());
            }
            ensure(previous < Some(mark), "Spark did not sort a shard")?;
            if promise_group.is_some() {
                self.promise_events += u64::from(self.promises.first_group_of(&event) == promise_group);
            } else if is_for_every_group(&event) && !self.schedule.router.ignores(mark.time) {
                self.broadcasts += 1;
            }
        }
        Ok(())
    }

    fn finish(self, out: &mut dyn Write) -> Result<Share> {
        let Some((shard, pipeline)) = self.running else { return Ok(Share::empty(self.job)) };
        ensure(
            self.broadcasts == self.schedule.broadcasts || shard >= self.schedule.router.groups,
            "a `context` or an event on a whole place did not reach every shard",
        )?;
        Ok(Share {
            promise_events: self.promise_events,
            ..Share::of(self.job, pipeline.into_part(&self.intake)?, out)?
        })
    }
}

pub fn judge(input: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let mut receiver = Receiver {
        job: &job,
        schedule: &schedule,
        intake: job.intake(),
        running: None,
        owners: RefOwners::default(),
        latest: None,
        broadcasts: 0,
        codec: job.codec(),
        promises: schedule.router.promise_router(&job.plan.policy.parsed),
        promise_events: 0,
    };
    let (mut batch, mut judged) = (Batch::default(), Ok(()));
    // The input is read to its end even after a fault, or Spark would see a broken pipe.
    while let Some((tag, rows)) = input.take()? {
        if judged.is_ok() {
            judged = if tag == Tag::Rows { receiver.take_rows(rows, &mut batch) } else { Err(unexpected(tag)) };
        }
    }
    // A refusal travels as a share, since a retry would not mend it.
    let share = match judged.and_then(|()| receiver.finish(out)) {
        Err(Error::Refused(InputError { file, line, cause })) => {
            Share { refusal: Some((file, line, cause)), ..Share::empty(&job) }
        }
        other => other?,
    };
    send_message(out, Tag::Share, &share)?;
    wire::end(out)
}
