//! On the executors: blocks to rows, each with its shard and a key to sort by.

use std::io::{Read, Write};

use probity_audit::PromiseRouter;
use probity_model::intake::Unreadable;
use probity_model::{Batch, Event, Mark};
use probity_run::Router;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::read::{Piece, Summary};
use crate::refs::PendingClaims;
use crate::rows::{CLAIMS, EVENT, EventCodec, UNREADABLE, take_message};
use crate::schedule::Schedule;
use crate::wire::{self, Frames, Tag, send, unexpected};

const FRAME_BYTES: usize = 4 << 20;
/// Claims need no sorting, so those for one shard share a row.
const CLAIMS_HELD: usize = 1000;

/// Rows as Arrow lays them out.
struct Columns<'a> {
    out: &'a mut dyn Write,
    codec: &'a EventCodec,
    keys: Vec<u8>,
    shards: Vec<u8>,
    starts: Vec<u8>,
    rows: Vec<u8>,
}

impl Columns<'_> {
    /// Starts a row. It names its shard, so that a judge can tell that it is the right one.
    fn row(&mut self, class: u8, shard: u32, key: i64) -> Result<&mut Vec<u8>> {
        if self.rows.len() >= FRAME_BYTES {
            self.flush()?;
        }
        self.keys.extend(key.to_le_bytes());
        self.shards.extend(shard.to_le_bytes());
        self.starts.extend((self.rows.len() as u32).to_le_bytes());
        self.rows.push(class);
        self.rows.extend(shard.to_le_bytes());
        Ok(&mut self.rows)
    }

    /// These go before every event.
    fn message(&mut self, class: u8, shard: u32, message: &impl serde::Serialize) -> Result<()> {
        postcard::to_io(message, self.row(class, shard, i64::MIN)?)?;
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let (count, end) = ((self.keys.len() as u64 / 8).to_le_bytes(), (self.rows.len() as u32).to_le_bytes());
        send(self.out, Tag::Rows, &[&count[..], &self.keys, &self.shards, &self.starts, &end, &self.rows].concat())?;
        for column in [&mut self.keys, &mut self.shards, &mut self.starts, &mut self.rows] {
            column.clear();
        }
        Ok(())
    }

    fn event(&mut self, event: &Event<'_>, mark: Mark, router: Router, promises: &PromiseRouter) -> Result<()> {
        let (key, codec) = (mark.time.nanos().div_euclid(1000) as i64, self.codec);
        let promise_groups = promises.groups_of(event).into_iter().filter(|_| !router.ignores(mark.time));
        for shard in router.groups_of(event).chain(promise_groups.map(|group| router.groups + group)) {
            codec.put(self.row(EVENT, shard, key)?, mark, event);
        }
        Ok(())
    }

    /// Sends the claims that wait, if there are at least so many.
    fn claims(&mut self, claims: &mut PendingClaims, least: usize) -> Result<()> {
        for (shard, claims) in claims.take(least) {
            self.message(CLAIMS, shard, &claims)?;
        }
        Ok(())
    }
}

pub fn deal(input: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut input = Frames::new(input);
    let (job, schedule) = (Job::receive(&mut input)?, input.message::<Schedule>(Tag::Schedule)?);
    let changed = |piece: Piece| {
        let name = job.logs.get(piece.source as usize).map_or("", |log| &log.name);
        Error::Broken(format!("{name}: Spark had to read it again, and it was not the same"))
    };
    let (codec, file) = (&job.codec(), &job.plan.policy.parsed);
    // Only adoption and promises ask what the ref of an `update` holds.
    let (promises, reads_every_ref) =
        (schedule.router.promise_router(file), job.plan.options.preexisting || !file.promises.is_empty());
    let mut columns =
        Columns { out, codec, keys: Vec::new(), shards: Vec::new(), starts: Vec::new(), rows: Vec::new() };
    let (mut claims, mut batch) = (PendingClaims::default(), Batch::default());
    while let Some((tag, mut bytes)) = input.take()? {
        match tag {
            Tag::Block => {}
            Tag::Summary => match postcard::from_bytes(bytes)? {
                Summary { piece, digest, .. } if schedule.pieces.get(&piece).is_some_and(|it| it.1 == digest) => {
                    continue;
                }
                other => return Err(changed(other.piece)),
            },
            _ => return Err(unexpected(tag)),
        }
        let (piece, unreadable): (Piece, Vec<Unreadable>) = take_message(&mut bytes)?;
        let &(lines_before, _) = schedule.pieces.get(&piece).ok_or_else(|| changed(piece))?;
        let placed = |mark: Mark| Mark { line: lines_before + mark.line, ..mark };
        for record in unreadable {
            let shard = schedule.router.group_of_hash(record.fingerprint);
            columns.message(UNREADABLE, shard, &Unreadable { mark: placed(record.mark), ..record })?;
        }
        let mut values = Vec::new();
        batch.clear();
        while !bytes.is_empty() {
            codec.take(&mut bytes, &mut batch, &mut values)?;
        }
        for event in batch.iter() {
            columns.event(&event, placed(event.mark), schedule.router, &promises)?;
            if !schedule.router.ignores(event.mark.time) {
                claims.see(&event, placed(event.mark), schedule.router.groups, reads_every_ref);
            }
        }
        columns.claims(&mut claims, CLAIMS_HELD)?;
    }
    columns.claims(&mut claims, 0)?;
    columns.flush()?;
    wire::end(out)
}
