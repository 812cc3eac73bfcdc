//! Reads and parses ahead on other threads. Each log's batches still arrive in their own order.
//!
//! A job is the number of a log. Whoever takes it reads that log's next stretch under a lock, parses it
//! with no lock held, and sends back the result. The consumer puts the results in order again.
//! The threads also do the consumer's tasks, and do those first, while their events are still in the cache.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::thread;

use crossbeam_channel::{Receiver, Sender, select_biased, unbounded};
use probity_model::{Batch, lock};

use super::consumer::{Task, Threads};
use super::spares::Spares;
use crate::InputError;
use crate::context::Context;
use crate::error::Stop;
use crate::reader::{Parsed, Reader, Stretch};

/// How many batches are parsed ahead for each thread, and in all.
const AHEAD_PER_THREAD: usize = 24;
const MAX_AHEAD: usize = 96;

/// None is the end of a log.
type NextBatch = Result<Option<Parsed>, Stop>;

/// What a thread has done.
#[allow(clippy::large_enum_variant, reason = "most are batches")]
enum Finished {
    /// `number` is its place among the batches of that log.
    Batch {
        log: usize,
        number: usize,
        batch: NextBatch,
    },
    Step,
    Task,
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
    spares: Spares,
    jobs: Receiver<usize>,
    tasks: Receiver<Task>,
}

impl Shared<'_> {
    fn do_job(&self, log: usize) -> Finished {
        let (number, stretch) = lock(&self.readers[log]).next(self.spares.take());
        let batch = stretch.and_then(|stretch| stretch.map(|stretch| self.contexts[log].parse(stretch)).transpose());
        Finished::Batch { log, number, batch }
    }

    /// Does tasks and jobs until the consumer has gone.
    fn work(&self, results: &Sender<thread::Result<Finished>>) {
        let do_task = |mut task: Task| {
            while task() && results.send(Ok(Finished::Step)).is_ok() {}
            Finished::Task
        };
        loop {
            // A panic is sent on too, or the consumer would wait for ever.
            let result = select_biased! {
                recv(self.tasks) -> task => task.map(|task| catch_unwind(AssertUnwindSafe(|| do_task(task)))),
                recv(self.jobs) -> log => log.map(|log| catch_unwind(AssertUnwindSafe(|| self.do_job(log)))),
            };
            let Ok(result) = result else { return };
            if results.send(result).is_err() {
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
    tasks: Sender<Task>,
    unfinished_tasks: usize,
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
    spares: Spares,
    consume: impl FnOnce(Workers<'_, 'a>) -> T,
) -> T {
    let threads = threads.clamp(1, crate::MAX_THREADS);
    let ahead = ((AHEAD_PER_THREAD * (threads - 1)).min(MAX_AHEAD) / contexts.len().max(1)).max(1);
    let (job_sender, job_receiver) = unbounded();
    let (task_sender, task_receiver) = unbounded();
    let (result_sender, result_receiver) = unbounded();
    let shared = &Shared {
        contexts,
        readers: readers.into_iter().map(|it| Mutex::new(CountedReader { reader: Some(it), reads: 0 })).collect(),
        spares,
        jobs: job_receiver,
        tasks: task_receiver,
    };
    let awaited = contexts.iter().map(|_| Awaited::default()).collect();
    thread::scope(|scope| {
        for _ in 1..threads {
            let results = result_sender.clone();
            // If a thread cannot be had, the consumer does its share.
            let _ = thread::Builder::new().spawn_scoped(scope, move || shared.work(&results));
        }
        drop(result_sender);
        consume(Workers {
            shared,
            results: result_receiver,
            jobs: job_sender,
            tasks: task_sender,
            unfinished_tasks: 0,
            awaited,
            ahead,
        })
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
            if self.take_or_make_result().is_none() {
                let name = &self.shared.contexts[log].name;
                return Err(InputError::whole(name, "a thread that was reading it failed").into());
            }
        }
    }

    pub fn finish_tasks(&mut self) {
        while self.unfinished_tasks > 0 {
            self.help();
        }
    }

    /// Notes the result of any work. None if no thread is left to give one.
    fn take_or_make_result(&mut self) -> Option<()> {
        // Working rather than waiting keeps every core busy, whichever stage is the slower.
        let own = if self.results.is_empty() { self.work_here() } else { None };
        match own.map(Ok).or_else(|| self.results.recv().ok())? {
            Ok(Finished::Batch { log, number, batch }) => {
                let awaited = &mut self.awaited[log];
                awaited.slots[number - awaited.first_number] = Some(batch);
            }
            Ok(Finished::Step) => {}
            Ok(Finished::Task) => self.unfinished_tasks -= 1,
            Err(panic) => resume_unwind(panic),
        }
        Some(())
    }

    fn work_here(&self) -> Option<Finished> {
        if let Ok(mut task) = self.shared.tasks.try_recv() {
            while task() {}
            return Some(Finished::Task);
        }
        self.shared.jobs.try_recv().ok().map(|log| self.shared.do_job(log))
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
}

impl Threads for Workers<'_, '_> {
    fn start(&mut self, task: Task) {
        self.unfinished_tasks += 1;
        // This cannot fail, as `shared` has the receiver.
        let _ = self.tasks.send(task);
    }

    fn help(&mut self) {
        // An unfinished task is either waiting, and is then done here, or has a thread that will answer.
        self.take_or_make_result();
    }
}
