//! Reads and parses ahead on other threads. Each log's batches still arrive in their own order.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use probity_model::Batch;

use crate::context::Context;
use crate::error::Stop;
use crate::reader::{Parsed, Reader};

/// How many batches are parsed ahead for each thread, and in all.
const AHEAD_PER_THREAD: usize = 24;
const MAX_AHEAD: usize = 64;
/// More parsers than this could not be kept busy by the one thread that judges.
const MAX_THREADS: usize = 16;

/// None is the end of a log.
type Delivery = Result<Option<Parsed>, Stop>;

struct Shared<'a> {
    contexts: &'a [Context<'a>],
    /// Each log's reader, until it ends, and the number of its next batch.
    readers: Vec<Mutex<(Option<Reader<'a>>, u64)>>,
    decisions_file: Mutex<DecisionsFile>,
    wanted: Condvar,
    delivered: Condvar,
}

#[derive(Default)]
struct DecisionsFile {
    /// The logs whose next batch is wanted.
    orders: VecDeque<usize>,
    /// By log: the number of the next batch to hand over, and a slot for each batch on order.
    trays: Vec<(u64, VecDeque<Option<Delivery>>)>,
    spares: Vec<Batch>,
    is_closed: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared<'_> {
    /// Does one order. The decisions_file is unlocked meanwhile.
    fn work<'s>(
        &'s self,
        mut decisions_file: MutexGuard<'s, DecisionsFile>,
        log: usize,
    ) -> MutexGuard<'s, DecisionsFile> {
        let spare = decisions_file.spares.pop().unwrap_or_default();
        drop(decisions_file);
        let (number, stretch) = {
            let (reader, next_number) = &mut *lock(&self.readers[log]);
            let stretch = reader.as_mut().map_or(Ok(None), |reader| reader.next(spare));
            reader.take_if(|_| !matches!(stretch, Ok(Some(_))));
            *next_number += 1;
            (*next_number - 1, stretch)
        };
        let delivery = stretch.and_then(|stretch| stretch.map(|stretch| self.contexts[log].parse(stretch)).transpose());
        let mut decisions_file = lock(&self.decisions_file);
        let (first, slots) = &mut decisions_file.trays[log];
        slots[(number - *first) as usize] = Some(delivery);
        self.delivered.notify_one();
        decisions_file
    }
}

/// The consumer's end. Dropping it stops the threads.
pub(super) struct Workers<'w, 'a> {
    shared: &'w Shared<'a>,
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
    let decisions_file = Mutex::new(DecisionsFile {
        trays: contexts.iter().map(|_| Default::default()).collect(),
        ..DecisionsFile::default()
    });
    let readers = readers.into_iter().map(|reader| Mutex::new((Some(reader), 0))).collect();
    let shared = Shared { contexts, readers, decisions_file, wanted: Condvar::new(), delivered: Condvar::new() };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If a thread cannot be had, the consumer does its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || {
                let _closes_on_panic = Workers { shared: &shared, ahead };
                let mut decisions_file = lock(&shared.decisions_file);
                while !decisions_file.is_closed {
                    decisions_file = match decisions_file.orders.pop_front() {
                        Some(log) => shared.work(decisions_file, log),
                        None => shared.wanted.wait(decisions_file).unwrap_or_else(PoisonError::into_inner),
                    };
                }
            });
        }
        consume(Workers { shared: &shared, ahead })
    })
}

impl Workers<'_, '_> {
    pub fn next(&mut self, log: usize) -> Delivery {
        let mut decisions_file = lock(&self.shared.decisions_file);
        self.order(&mut decisions_file, log);
        while !decisions_file.is_closed {
            let (first, slots) = &mut decisions_file.trays[log];
            if let Some(delivery) = slots.pop_front_if(|slot| slot.is_some()).flatten() {
                *first += 1;
                self.order(&mut decisions_file, log);
                return delivery;
            }
            // Parsing rather than waiting keeps every core busy, whichever stage is the slower.
            decisions_file = match decisions_file.orders.pop_front() {
                Some(other) => self.shared.work(decisions_file, other),
                None => self.shared.delivered.wait(decisions_file).unwrap_or_else(PoisonError::into_inner),
            };
        }
        Err(crate::InputError::whole(&self.shared.contexts[log].name, "a thread that was reading it failed").into())
    }

    fn order(&self, decisions_file: &mut DecisionsFile, log: usize) {
        // Waking a thread is costly, so orders are placed several at a time.
        if 2 * decisions_file.trays[log].1.len() > self.ahead {
            return;
        }
        while decisions_file.trays[log].1.len() < self.ahead {
            decisions_file.trays[log].1.push_back(None);
            decisions_file.orders.push_back(log);
        }
        self.shared.wanted.notify_all();
    }

    pub fn recycle(&mut self, batch: Batch) {
        if !batch.is_empty() {
            lock(&self.shared.decisions_file).spares.push(batch);
        }
    }
}

impl Drop for Workers<'_, '_> {
    fn drop(&mut self) {
        lock(&self.shared.decisions_file).is_closed = true;
        self.shared.wanted.notify_all();
        self.shared.delivered.notify_all();
    }
}
