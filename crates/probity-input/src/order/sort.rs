//! Sorts logs that are far out of order, on disk if they do not fit in memory.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use probity_model::Batch;

use super::runs::Runs;
use super::spares::Spares;
use crate::InputError;
use crate::error::Stop;

/// The most bytes sorted at once. A run this small sorts within the processor's cache.
const RUN_BYTES: usize = 16 << 20;
/// A run is read back in blocks of about this size.
const BLOCK_BYTES: usize = 32 << 10;

/// Packed events, in order.
enum Block {
    InMemory(Box<[u8]>),
    OnDisk { offset: u64, length: usize },
}

/// Sorted runs. The file has no name, so it is gone however the process ends.
pub(super) struct Sorter {
    runs: Vec<VecDeque<Block>>,
    file: Option<File>,
    memory_left: usize,
    /// The block that is being filled.
    filling: Batch,
    spares: Spares,
}

fn failed(error: io::Error) -> Stop {
    let cause = format!(
        "the logs are out of order, and sorting them on disk here failed: {error}; raise --memory, or set TMPDIR"
    );
    InputError::whole(&std::env::temp_dir().to_string_lossy(), cause).into()
}

impl Sorter {
    pub fn sort(logs: &mut impl Runs, memory: usize, spares: Spares) -> Result<Sorter, Stop> {
        let run_bytes = RUN_BYTES.min(memory / 4);
        // The other half is for the run being sorted, and for the audit itself.
        let mut sorter =
            Sorter { runs: Vec::new(), file: None, memory_left: memory / 2, filling: Batch::default(), spares };
        let (mut batches, mut held) = (Vec::new(), 0);
        for log in 0..logs.count() {
            while let Some(batch) = logs.next(log)? {
                held += batch.text().len();
                batches.push(batch);
                if held >= run_bytes {
                    sorter.add_run(&batches).map_err(failed)?;
                    for batch in batches.drain(..) {
                        sorter.spares.give_back(batch);
                    }
                    held = 0;
                }
            }
        }
        sorter.add_run(&batches).map_err(failed)?;
        Ok(sorter)
    }

    fn add_run(&mut self, batches: &[Batch]) -> io::Result<()> {
        let keys = batches.iter().enumerate().flat_map(|(which, batch)| {
            batch.iter().zip(0_u32..).map(move |(event, index)| (event.mark.time, which as u32, index))
        });
        // The batches come in order of log and line, and each is sorted, so position breaks ties.
        let mut keys: Vec<_> = keys.collect();
        keys.sort_unstable();
        let (mut run, mut bytes) = (VecDeque::new(), Vec::new());
        for event in keys.into_iter().filter_map(|(_, which, index)| batches[which as usize].get(index as usize)) {
            self.filling.push(event.kind, event.mark, event.values_and_ignored());
            if self.filling.text().len() >= BLOCK_BYTES {
                run.push_back(self.store(&mut bytes)?);
            }
        }
        if !self.filling.is_empty() {
            run.push_back(self.store(&mut bytes)?);
        }
        self.runs.push(run);
        Ok(())
    }

    fn store(&mut self, bytes: &mut Vec<u8>) -> io::Result<Block> {
        self.filling.pack(bytes);
        self.filling.clear();
        if let Some(left) = self.memory_left.checked_sub(bytes.len()) {
            self.memory_left = left;
            return Ok(Block::InMemory(bytes.as_slice().into()));
        }
        let file = self.file()?;
        let offset = file.stream_position()?;
        file.write_all(bytes).map(|()| Block::OnDisk { offset, length: bytes.len() })
    }

    fn file(&mut self) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        Ok(self.file.insert(file))
    }

    fn load(&mut self, block: Block) -> io::Result<Batch> {
        let bytes = match block {
            Block::InMemory(bytes) => bytes,
            Block::OnDisk { offset, length } => {
                let (file, mut bytes) = (self.file()?, vec![0; length]);
                file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes))?;
                bytes.into()
            }
        };
        let mut batch = self.spares.take();
        batch.unpack(&bytes).map(|()| batch).ok_or_else(|| io::Error::other("it read back damaged"))
    }
}

impl Runs for Sorter {
    fn count(&self) -> usize {
        self.runs.len()
    }

    fn next(&mut self, run: usize) -> Result<Option<Batch>, Stop> {
        self.runs[run].pop_front().map(|block| self.load(block)).transpose().map_err(failed)
    }
}
