//! Reads and parses ahead on other threads. Each log's batches still arrive in their own order.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use probity_model::Batch;

use crate::error::Stop;
use crate::reader::{Context, Parsed, Reader};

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
    desk: Mutex<Desk>,
    wanted: Condvar,
    delivered: Condvar,
}

#[derive(Default)]
struct Desk {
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
    /// Does one order. The desk is unlocked meanwhile.
    fn work<'s>(&'s self, mut desk: MutexGuard<'s, Desk>, log: usize) -> MutexGuard<'s, Desk> {
        let spare = desk.spares.pop().unwrap_or_default();
        drop(desk);
        let (number, stretch) = {
            let (reader, next_number) = &mut *lock(&self.readers[log]);
            let stretch = reader.as_mut().map_or(Ok(None), |reader| reader.next(spare));
            reader.take_if(|_| !matches!(stretch, Ok(Some(_))));
            *next_number += 1;
            (*next_number - 1, stretch)
        };
        let delivery = stretch.and_then(|stretch| stretch.map(|stretch| self.contexts[log].parse(stretch)).transpose());
        let mut desk = lock(&self.desk);
        let (first, slots) = &mut desk.trays[log];
        slots[(number - *first) as usize] = Some(delivery);
        self.delivered.notify_one();
        desk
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
    let desk = Mutex::new(Desk { trays: contexts.iter().map(|_| Default::default()).collect(), ..Desk::default() });
    let readers = readers.into_iter().map(|reader| Mutex::new((Some(reader), 0))).collect();
    let shared = Shared { contexts, readers, desk, wanted: Condvar::new(), delivered: Condvar::new() };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If a thread cannot be had, the consumer does its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || {
                let _closes_on_panic = Workers { shared: &shared, ahead };
                let mut desk = lock(&shared.desk);
                while !desk.is_closed {
                    desk = match desk.orders.pop_front() {
                        Some(log) => shared.work(desk, log),
                        None => shared.wanted.wait(desk).unwrap_or_else(PoisonError::into_inner),
                    };
                }
            });
        }
        consume(Workers { shared: &shared, ahead })
    })
}

impl Workers<'_, '_> {
    pub fn next(&mut self, log: usize) -> Delivery {
        let mut desk = lock(&self.shared.desk);
        self.order(&mut desk, log);
        while !desk.is_closed {
            let (first, slots) = &mut desk.trays[log];
            if let Some(delivery) = slots.pop_front_if(|slot| slot.is_some()).flatten() {
                *first += 1;
                self.order(&mut desk, log);
                return delivery;
            }
            // Parsing rather than waiting keeps every core busy, whichever stage is the slower.
            desk = match desk.orders.pop_front() {
                Some(other) => self.shared.work(desk, other),
                None => self.shared.delivered.wait(desk).unwrap_or_else(PoisonError::into_inner),
            };
        }
        Err(crate::InputError::whole(&self.shared.contexts[log].name, "a thread that was reading it failed").into())
    }

    fn order(&self, desk: &mut Desk, log: usize) {
        // Waking a thread is costly, so orders are placed several at a time.
        if 2 * desk.trays[log].1.len() > self.ahead {
            return;
        }
        while desk.trays[log].1.len() < self.ahead {
            desk.trays[log].1.push_back(None);
            desk.orders.push_back(log);
        }
        self.shared.wanted.notify_all();
    }

    pub fn recycle(&mut self, batch: Batch) {
        if !batch.is_empty() {
            lock(&self.shared.desk).spares.push(batch);
        }
    }
}

impl Drop for Workers<'_, '_> {
    fn drop(&mut self) {
        lock(&self.shared.desk).is_closed = true;
        self.shared.wanted.notify_all();
        self.shared.delivered.notify_all();
    }
}
