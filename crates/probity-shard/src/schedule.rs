//! On the driver: from the summaries, the instant to judge, each piece's first line, and the number of shards.

use std::collections::BTreeMap;
use std::io::{Read, Write};

use probity_audit::Refusal;
use probity_input::{InputError, MAX_UNREADABLE, TOO_MANY_UNREADABLE};
use probity_model::intake::{Intake, Notes};
use probity_model::text::grouped;
use probity_run::Router;
use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::job::{Job, Log};
use crate::read::{Piece, Summary};
use crate::wire::{self, Frames, Tag, send_json, send_message, unexpected};

/// A judge's memory follows its events, at worst. This many fit in an ordinary task.
const EVENTS_PER_SHARD: u64 = 5_000_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub router: Router,
    /// For each piece, the lines before it and the digest of its blocks.
    pub pieces: BTreeMap<Piece, (u64, u64)>,
    /// What was read, for the later steps to account for.
    pub events: u64,
    pub broadcasts: u64,
    pub promise_events: u64,
    pub has_inventory: bool,
    pub unreadable: u64,
    pub skipped_by_log: Vec<u64>,
}

impl Schedule {
    /// That of the job, with the records that were skipped.
    pub fn intake(&self, job: &Job) -> Intake {
        let notes = Notes { skipped: self.skipped_by_log.iter().sum(), unreadable: Vec::new() };
        Intake { notes, skipped_by_log: self.skipped_by_log.clone(), ..job.intake() }
    }
}

/// Returns the warnings about the policy, and those of the readers.
pub fn schedule(input: impl Read, out: &mut dyn Write) -> Result<Vec<String>> {
    let mut input = Frames::new(input);
    let (job, mut summaries) = (Job::receive(&mut input)?, Vec::<Summary>::new());
    while let Some((tag, payload)) = input.take()? {
        summaries.push(if tag == Tag::Summary { postcard::from_bytes(payload)? } else { return Err(unexpected(tag)) });
    }
    summaries.sort_by_key(|summary| summary.piece);
    let (mut pieces, mut skipped_by_log, mut rest) = (BTreeMap::new(), Vec::new(), &mut summaries[..]);
    for (log, source) in job.logs.iter().zip(0..) {
        let own;
        (own, rest) = rest.split_at_mut(rest.partition_point(|summary| summary.piece.source == source));
        account_for(log, own)?;
        skipped_by_log.push(own.iter().map(|piece| piece.skipped).sum());
        let mut before = 0;
        for summary in own {
            if let Some((source, line, cause)) = summary.fault.take() {
                let file = job.logs[source as usize].name.clone();
                return Err(InputError { file, line: line.map(|line| before + line), cause }.into());
            }
            if let Some(record) = &mut summary.first_unreadable {
                record.mark.line += before;
            }
            ensure(
                pieces.insert(summary.piece, (before, summary.digest)).is_none(),
                "Spark read a piece of a log twice",
            )?;
            before += summary.lines;
        }
    }
    let sum = |count: fn(&Summary) -> u64| summaries.iter().map(count).sum::<u64>();
    let (events, unreadable, skipped) = (sum(|it| it.events), sum(|it| it.unreadable), sum(|it| it.skipped));
    let first_unreadable = summaries.iter().find_map(|summary| summary.first_unreadable.clone());
    if let Some(first) = first_unreadable.as_ref().filter(|_| unreadable > MAX_UNREADABLE as u64) {
        let (log, cause) = (&job.logs[first.mark.source as usize], format!("{}; {TOO_MANY_UNREADABLE}", first.cause));
        return Err(InputError::at(&log.name, first.mark.line, cause).into());
    }
    let Some(latest) = summaries.iter().filter_map(|summary| summary.latest).max() else {
        let intake = Intake { notes: Notes { skipped, unreadable: Vec::from_iter(first_unreadable) }, ..job.intake() };
        let refusal = Refusal::NoEvents { before: job.plan.options.as_of.filter(|_| events > 0) };
        return Err(InputError::from(refusal.explain(&intake)).into());
    };
    // A multiple of the cores leaves none idle in the last round of judges.
    let shards = job.shards.unwrap_or((events.div_ceil(EVENTS_PER_SHARD) as u32).next_multiple_of(job.cores.max(1)));
    let promise_events = sum(|it| it.promise_events);
    let router = Router {
        groups: shards,
        promise_groups: if promise_events == 0 { 0 } else { shards },
        splits_keys: true,
        start: summaries.iter().filter_map(|summary| summary.earliest).min(),
        as_of: job.plan.options.as_of.or(Some(latest)),
    };
    let (broadcasts, has_inventory) = (sum(|it| it.broadcasts), sum(|it| it.has_inventory.into()) > 0);
    send_message(
        out,
        Tag::Schedule,
        &Schedule { router, pieces, events, broadcasts, promise_events, has_inventory, unreadable, skipped_by_log },
    )?;
    send_json(out, Tag::Shards, &(router.groups + router.promise_groups))?;
    wire::end(out)?;
    Ok(job.plan.warnings().into_iter().chain(summaries.into_iter().flat_map(|summary| summary.warnings)).collect())
}

/// Spark passes over some files in silence, and a file can change after it was listed.
fn account_for(log: &Log, pieces: &[Summary]) -> std::result::Result<(), InputError> {
    let (Some(size), bytes) = (log.size, pieces.iter().map(|piece| piece.bytes).sum::<u64>()) else { return Ok(()) };
    let is_complete = match pieces {
        [] => {
            return Err(InputError::whole(
                &log.name,
                "was not read; Spark passes over names that start with `_` or `.`",
            ));
        }
        [whole] if whole.is_whole => bytes == size,
        _ if pieces.iter().any(|piece| piece.is_whole) => {
            return Err(InputError::whole(&log.name, "cannot be read in parts, but Spark split it"));
        }
        // gzip has its own check of length.
        _ if log.name.ends_with(".gz") => true,
        // The last line is given a line break if it has none.
        _ => bytes == size || bytes == size + 1,
    };
    let cause = || format!("changed while it was being read: Spark read {} of {} bytes", grouped(bytes), grouped(size));
    if is_complete { Ok(()) } else { Err(InputError::whole(&log.name, cause())) }
}
