//! Loads into the processor's cache what the next events will need.
//!
//! An event follows a chain from a name to a copy, its datum and its subject, and each link is a
//! wait for memory. So while one event is judged, each link is asked for on behalf of a later one.
//! Nothing here affects a result: an id that has gone stale only loads the wrong memory.
//!
//! Kinds of event come in close to random order, so each branch on one stalls the processor. Every
//! event therefore takes the steps to its copy, and those that need more have a queue of their own.

use probity_model::name::Digest;
use probity_model::{Event, Field, Kind};

use super::prefetch::{CACHE_LINE, prefetch};
use super::{CopyId, DatumId, State, SubjectId};

/// How many events apart the links are followed: enough for memory to answer.
const STRIDE: usize = 8;
const QUEUE_STRIDE: usize = 2;
const WHOLE: usize = usize::MAX;

/// What has been found out about an event that is not a use by ref.
#[derive(Clone, Copy, Default)]
struct Guess {
    event: usize,
    name: Option<Digest>,
    subject: Option<SubjectId>,
    datum: Option<DatumId>,
}

pub struct Prefetcher<'e, 'a> {
    events: &'e [Event<'a>],
    /// The copy that each event seems to name.
    copies: Vec<Option<CopyId>>,
    queue: Vec<Guess>,
    furthest_in_queue: usize,
}

#[inline(always)]
fn needs_more(event: &Event<'_>) -> bool {
    (event.kind != Kind::Use) | !event.has(Field::Ref)
}

impl<'e, 'a> Prefetcher<'e, 'a> {
    pub fn new(state: &State, events: &'e [Event<'a>]) -> Prefetcher<'e, 'a> {
        let (mut queue, mut length) = (vec![Guess::default(); events.len()], 0);
        for (index, event) in events.iter().enumerate() {
            queue[length].event = index;
            length += usize::from(needs_more(event));
        }
        queue.truncate(length);
        let mut prefetcher = Prefetcher { events, copies: vec![None; events.len()], queue, furthest_in_queue: 0 };
        for furthest in 0..4 * STRIDE {
            prefetcher.ask_for_copies(state, furthest);
        }
        for _ in 0..4 * QUEUE_STRIDE {
            prefetcher.advance_queue(state);
        }
        prefetcher
    }

    /// Call this before judging each event, in order.
    #[inline(always)]
    pub fn before(&mut self, state: &mut State, index: usize) {
        self.ask_for_copies(state, index + 4 * STRIDE);
        state.likely_copy = self.copies[index];
        if needs_more(&self.events[index]) {
            self.advance_queue(state);
        }
    }

    #[inline(always)]
    fn ask_for_copies(&mut self, state: &State, furthest: usize) {
        // Another core read the events, so even they have to travel.
        if let Some(event) = self.events.get(furthest) {
            prefetch(event.index(), 2 * CACHE_LINE);
        }
        if let Some(event) = self.events.get(furthest.wrapping_sub(STRIDE)) {
            prefetch(event.text_ahead(), 3 * CACHE_LINE);
            state.ref_index.prefetch(event.ref_digest().short());
        }
        let index = furthest.wrapping_sub(2 * STRIDE);
        if let Some(event) = self.events.get(index) {
            self.copies[index] = state.ref_index.guess(event.ref_digest().short());
            if let Some(id) = self.copies[index] {
                state.copies.prefetch(id, 2 * CACHE_LINE);
            }
        }
    }

    #[inline(never)]
    fn advance_queue(&mut self, state: &State) {
        let furthest = self.furthest_in_queue;
        let back = |steps: usize| furthest.wrapping_sub(steps * QUEUE_STRIDE);
        self.furthest_in_queue += 1;
        if let Some(guess) = self.queue.get_mut(back(0)) {
            state.ask_for_entries(&self.events[guess.event], guess);
        }
        if let Some(guess) = self.queue.get_mut(back(1)) {
            guess.subject = guess.name.and_then(|digest| state.subject_index.guess(digest));
            if let Some(id) = guess.subject {
                state.subjects.prefetch(id, WHOLE);
            }
        }
        if let Some(guess) = self.queue.get_mut(back(2)) {
            state.ask_for_owners(&self.events[guess.event], self.copies[guess.event], guess);
        }
        if let Some(guess) = self.queue.get(back(3)) {
            state.ask_for_details(guess);
        }
    }
}

impl State {
    #[inline]
    fn ask_for_entries(&self, event: &Event<'_>, guess: &mut Guess) {
        if let Some(address) = event.bytes(Field::ToRef) {
            self.ref_index.prefetch(Digest::of(address));
        } else if (!event.has(Field::Ref) || matches!(event.kind, Kind::Collect | Kind::Derive))
            && let Some(name) = event.bytes(Field::Subject)
        {
            self.subject_index.prefetch(*guess.name.insert(Digest::of(name)));
        }
    }

    #[inline]
    fn ask_for_owners(&self, event: &Event<'_>, copy: Option<CopyId>, guess: &mut Guess) {
        if let Some(id) = copy
            && let Some(copy) = self.copies.get(id)
        {
            (guess.subject, guess.datum) = (Some(copy.subject), Some(copy.datum));
            self.copies.prefetch(id, WHOLE);
            self.collections.prefetch(copy.collection, WHOLE);
            self.data.prefetch(copy.datum, WHOLE);
            self.subjects.prefetch(copy.subject, WHOLE);
        } else if let Some(subject) = guess.subject.and_then(|id| self.subjects.get(id)) {
            guess.datum = event.get(Field::Type).and_then(|data_type| subject.held.get(data_type)).copied();
            if let Some(id) = guess.datum {
                self.data.prefetch(id, WHOLE);
            }
        }
    }

    #[inline]
    fn ask_for_details(&self, guess: &Guess) {
        let Some(subject) = guess.subject.and_then(|id| self.subjects.get(id)) else { return };
        subject.prefetch_details();
        if let Some(newest) = guess.datum.and_then(|id| self.data.get(id)?.newest) {
            self.collections.prefetch(newest, WHOLE);
        }
    }
}
