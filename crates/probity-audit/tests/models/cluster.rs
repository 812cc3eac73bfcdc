//! Does Spark's part of a sharded audit in memory: splits a log, moves rows and sorts them.

use std::collections::BTreeMap;

use probity_model::Outcome;
use probity_run::Plan;
use probity_shard::wire::{self, Frames, Tag};
use probity_shard::{Error, Job, Log};
use serde_json::json;

use crate::case::Case;

pub type Frame = (Tag, Vec<u8>);
/// Changes what one step hands to the next, as a faulty cluster might.
pub type Meddling = fn(&mut Vec<Frame>);

pub struct Cluster {
    pub shards: u32,
    pub lines_per_piece: usize,
    pub sample: usize,
    pub meddle: Meddling,
}

impl Cluster {
    pub fn audit(&self, case: &Case, lines: &[String]) -> Result<Outcome, Error> {
        self.run(crate::engine::plan(case), lines)
    }

    pub fn run(&self, plan: Plan, lines: &[String]) -> Result<Outcome, Error> {
        let job = Job {
            logs: vec![Log::new("log.jsonl".to_owned(), None, Some(lines.concat().len() as u64))],
            shards: Some(self.shards),
            ..Job::new(Plan { sample: self.sample, ..plan })
        };
        let mut preamble = Vec::new();
        job.send(&mut preamble)?;

        let mut pieces = Vec::new();
        for (start, lines) in lines.chunks(self.lines_per_piece).enumerate().rev() {
            let piece = json!({"source": 0, "start": start}).to_string();
            let input = [(Tag::Piece, piece.into()), (Tag::Lines, lines.concat().into())];
            pieces.push(self.step(&preamble, &input, |input, out| probity_shard::read(input, out))?);
        }
        let summaries = Vec::from_iter(pieces.concat().into_iter().filter(|frame| frame.0 == Tag::Summary));
        let answers = self.step(&preamble, &summaries, |input, out| probity_shard::schedule(input, out).map(drop))?;
        wire::send(&mut preamble, Tag::Schedule, &answers[0].1)?;

        let mut shards = BTreeMap::<u32, Vec<(i64, Vec<u8>)>>::new();
        for blocks in pieces {
            for (_, columns) in self.step(&preamble, &blocks, |input, out| probity_shard::deal(input, out))? {
                for (shard, key, row) in rows(&columns) {
                    shards.entry(shard).or_default().push((key, row.into()));
                }
            }
        }
        let mut shares = Vec::new();
        for mut rows in shards.into_values().chain([Vec::new()]) {
            rows.sort();
            let mut input = Vec::from_iter(rows.into_iter().map(|(_, row)| (Tag::Rows, row)));
            (self.meddle)(&mut input);
            shares.extend(self.step(&preamble, &input, |input, out| probity_shard::judge(input, out))?);
        }
        let total = self.step(&preamble, &shares, |input, out| probity_shard::gather(input, out))?;
        Ok(probity_shard::conclude(&stream(&preamble, &total)[..])?.conclusion.outcome)
    }

    fn step(
        &self,
        preamble: &[u8],
        input: &[Frame],
        run: impl FnOnce(&[u8], &mut Vec<u8>) -> Result<(), Error>,
    ) -> Result<Vec<Frame>, Error> {
        let (mut out, mut frames) = (Vec::new(), Vec::new());
        run(&stream(preamble, input), &mut out)?;
        let mut out = Frames::new(&out[..]);
        while let Some((tag, payload)) = out.take()? {
            frames.push((tag, payload.to_vec()));
        }
        (self.meddle)(&mut frames);
        Ok(frames)
    }
}

fn stream(preamble: &[u8], frames: &[Frame]) -> Vec<u8> {
    let mut stream = preamble.to_vec();
    for (tag, payload) in frames.iter() {
        wire::send(&mut stream, *tag, payload).unwrap();
    }
    wire::end(&mut stream).unwrap();
    stream
}

/// Each row's shard, sort key and bytes.
fn rows(mut columns: &[u8]) -> impl Iterator<Item = (u32, i64, &[u8])> {
    let mut take = |bytes| columns.split_off(..bytes).unwrap();
    let count = u64::from_le_bytes(take(8).try_into().unwrap()) as usize;
    let (keys, shards, starts) = (take(8 * count), take(4 * count), take(4 * count + 4));
    let number = |column: &[u8], index: usize| u32::from_le_bytes(column.as_chunks().0[index]);
    (0..count).map(move |index| {
        let bytes = number(starts, index) as usize..number(starts, index + 1) as usize;
        (number(shards, index), i64::from_le_bytes(keys.as_chunks().0[index]), &columns[bytes])
    })
}
