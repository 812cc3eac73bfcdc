//! Reads and parses ahead on other threads. Each log's batches still arrive in their own order.
//!
//! A job is the number of a log. Whoever takes it reads that log's next stretch under a lock, parses it
//! with no lock held, and sends back the result. The consumer puts the results in order again.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use crossbeam_channel::{Receiver, Sender, unbounded};
use probity_model::Batch;

use crate::InputError;
use crate::context::Context;
use crate::error::Stop;
use crate::reader::{Parsed, Reader, Stretch};

/// How many batches are parsed ahead for each thread, and in all.
const AHEAD_PER_THREAD: usize = 24;
const MAX_AHEAD: usize = 64;
/// More parsers than this could not be kept busy by the one thread that judges.
const MAX_THREADS: usize = 16;

/// None is the end of a log.
type NextBatch = Result<Option<Parsed>, Stop>;

/// The result of one job.
struct Finished {
    log: usize,
    /// Its place among the batches of that log.
    number: usize,
    batch: NextBatch,
}

struct CountedReader<'a> {
    /// None once the log has ended or failed.
    reader: Option<Reader<'a>>,
    reads: usize,
}

impl<'a> CountedReader<'a> {
    /// The next stretch, and its number.
    fn next(&mut self, spare: Batch) -> (usize, Result<Option<Stretch<'a>>, Stop>) {
        let number = self.reads;
        self.reads += 1;
        let Some(reader) = &mut self.reader else { return (number, Ok(None)) };
        let stretch = reader.next(spare);
        if !matches!(stretch, Ok(Some(_))) {
            self.reader = None;
        }
        (number, stretch)
    }
}

struct Shared<'a> {
    contexts: &'a [Context<'a>],
    readers: Vec<Mutex<CountedReader<'a>>>,
    /// A stack and not a channel, since the batch that was used last is the likeliest to be in the cache.
    spares: Mutex<Vec<Batch>>,
    jobs: Receiver<usize>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared<'_> {
    fn do_job(&self, log: usize) -> Finished {
        let spare = lock(&self.spares).pop().unwrap_or_default();
        let (number, stretch) = lock(&self.readers[log]).next(spare);
        let batch = stretch.and_then(|stretch| stretch.map(|stretch| self.contexts[log].parse(stretch)).transpose());
        Finished { log, number, batch }
    }

    /// Does jobs until the consumer has gone.
    fn work(&self, results: &Sender<thread::Result<Finished>>) {
        for log in &self.jobs {
            // A panic is sent on too, or the consumer would wait for this batch for ever.
            let result = catch_unwind(AssertUnwindSafe(|| self.do_job(log)));
            let sent = results.send(result);
            if sent.is_err() {
                return;
            }
        }
    }
}

/// The batches of one log that have been asked for and not yet handed over.
#[derive(Default)]
struct Awaited {
    first_number: usize,
    /// None until that batch is finished.
    slots: VecDeque<Option<NextBatch>>,
}

/// The consumer's end. Dropping it stops the threads.
pub(super) struct Workers<'w, 'a> {
    shared: &'w Shared<'a>,
    results: Receiver<thread::Result<Finished>>,
    jobs: Sender<usize>,
    /// By log.
    awaited: Vec<Awaited>,
    /// The most batches of one log that are awaited at once.
    ahead: usize,
}

/// Runs `consume` on this thread, with `threads - 1` others to parse for it.
pub(super) fn run<'a, T>(
    readers: Vec<Reader<'a>>,
    contexts: &'a [Context<'a>],
    threads: usize,
    consume: impl FnOnce(Workers<'_, 'a>) -> T,
) -> T {
    let threads = threads.clamp(1, MAX_THREADS);
    let ahead = ((AHEAD_PER_THREAD * (threads - 1)).min(MAX_AHEAD) / contexts.len().max(1)).max(1);
    let (job_sender, job_receiver) = unbounded();
    let (result_sender, result_receiver) = unbounded();
    let shared = &Shared {
        contexts,
        readers: readers.into_iter().map(|it| Mutex::new(CountedReader { reader: Some(it), reads: 0 })).collect(),
        spares: Mutex::default(),
        jobs: job_receiver,
    };
    let awaited = contexts.iter().map(|_| Awaited::default()).collect();
    thread::scope(|scope| {
        for _ in 1..threads {
            let results = result_sender.clone();
            // If a thread cannot be had, the consumer does its share.
            let _ = thread::Builder::new().spawn_scoped(scope, move || shared.work(&results));
        }
        drop(result_sender);
        consume(Workers { shared, results: result_receiver, jobs: job_sender, awaited, ahead })
    })
}

impl Workers<'_, '_> {
    pub fn next(&mut self, log: usize) -> NextBatch {
        self.ask_ahead(log);
        loop {
            let awaited = &mut self.awaited[log];
            if let Some(batch) = awaited.slots.pop_front_if(|slot| slot.is_some()).flatten() {
                awaited.first_number += 1;
                self.ask_ahead(log);
                return batch;
            }
            let Some(finished) = self.take_or_make_result() else {
                let name = &self.shared.contexts[log].name;
                return Err(InputError::whole(name, "a thread that was reading it failed").into());
            };
            let awaited = &mut self.awaited[finished.log];
            awaited.slots[finished.number - awaited.first_number] = Some(finished.batch);
        }
    }

    /// The result of any job. None if no thread is left to give one.
    fn take_or_make_result(&self) -> Option<Finished> {
        // Parsing rather than waiting keeps every core busy, whichever stage is the slower.
        if self.results.is_empty()
            && let Ok(log) = self.shared.jobs.try_recv()
        {
            return Some(self.shared.do_job(log));
        }
        match self.results.recv().ok()? {
            Ok(finished) => Some(finished),
            Err(panic) => resume_unwind(panic),
        }
    }

    fn ask_ahead(&mut self, log: usize) {
        let slots = &mut self.awaited[log].slots;
        // Waking a thread is costly, so jobs are sent several at a time.
        if 2 * slots.len() > self.ahead {
            return;
        }
        while slots.len() < self.ahead {
            slots.push_back(None);
            // This cannot fail, as `shared` has the receiver.
            let _ = self.jobs.send(log);
        }
    }

    pub fn recycle(&mut self, batch: Batch) {
        if !batch.is_empty() {
            lock(&self.shared.spares).push(batch);
        }
    }
}
