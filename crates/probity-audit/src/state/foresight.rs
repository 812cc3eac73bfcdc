//! Loads into the processor's cache what the next events will need.
//!
//! An event follows a chain from a name to a copy, its datum and its subject, and each link is a
//! wait for memory. So while one event is judged, each link is asked for on behalf of a later one.
//! Nothing here affects a result: an id that has gone stale only loads the wrong memory.

use probity_model::name::Digest;
use probity_model::{Event, Field, Kind};

use super::prefetch::{CACHE_LINE, prefetch};
use super::{CopyId, DatumId, State, SubjectId};

/// How many events apart the links are followed: enough for memory to answer.
const STRIDE: usize = 4;
const WHOLE: usize = usize::MAX;

/// What has been found out about one event so far.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Lead {
    address: Option<Digest>,
    name: Option<Digest>,
    copy: Option<CopyId>,
    subject: Option<SubjectId>,
    datum: Option<DatumId>,
}

/// The leads of the events between the one being judged and the furthest looked at.
#[derive(Default)]
pub struct Foresight([Lead; 8 * STRIDE]);

impl Foresight {
    /// How many events ahead it looks.
    pub const REACH: usize = 4 * STRIDE;

    /// Takes the first step for `events[furthest]`, and later steps for earlier events. Returns the
    /// event that has had them all.
    #[inline]
    pub fn advance<'e, 'a>(
        &mut self,
        state: &mut State,
        events: &'e [Event<'a>],
        furthest: usize,
    ) -> Option<&'e Event<'a>> {
        let back = |steps: usize| {
            let index = furthest.wrapping_sub(steps * STRIDE);
            events.get(index).map(|event| (event, index % (8 * STRIDE)))
        };
        // Another core read the events, so even they have to travel.
        events.get(furthest + 2 * STRIDE).inspect(|later| prefetch(later.index(), 2 * CACHE_LINE));
        events.get(furthest + STRIDE).inspect(|later| prefetch(later.text_ahead(), 3 * CACHE_LINE));
        if let Some((event, lead)) = back(0) {
            self.0[lead] = state.ask_for_entries(event);
        }
        if let Some((_, lead)) = back(1) {
            state.ask_for_target(&mut self.0[lead]);
        }
        if let Some((event, lead)) = back(2) {
            state.ask_for_owners(event, &mut self.0[lead]);
        }
        if let Some((_, lead)) = back(3) {
            state.ask_for_details(&self.0[lead]);
        }
        let (event, lead) = back(4)?;
        state.likely_copy = self.0[lead].copy;
        Some(event)
    }
}

impl State {
    #[inline]
    fn ask_for_entries(&self, event: &Event<'_>) -> Lead {
        let mut lead = Lead { address: event.ref_digest(), ..Lead::default() };
        lead.address.inspect(|&digest| self.ref_index.prefetch(digest));
        if let Some(address) = event.bytes(Field::ToRef) {
            self.ref_index.prefetch(Digest::of(address));
        }
        if (lead.address.is_none() || matches!(event.kind, Kind::Collect | Kind::Derive))
            && let Some(name) = event.bytes(Field::Subject)
        {
            self.subject_index.prefetch(*lead.name.insert(Digest::of(name)));
        }
        lead
    }

    #[inline]
    fn ask_for_target(&self, lead: &mut Lead) {
        lead.copy = lead.address.and_then(|digest| self.ref_index.guess(digest));
        lead.copy.inspect(|&id| self.copies.prefetch(id, 2 * CACHE_LINE));
        lead.subject = lead.name.and_then(|digest| self.subject_index.guess(digest));
        lead.subject.inspect(|&id| self.subjects.prefetch(id, WHOLE));
    }

    #[inline]
    fn ask_for_owners(&self, event: &Event<'_>, lead: &mut Lead) {
        if let Some(id) = lead.copy
            && let Some(copy) = self.copies.get(id)
        {
            if event.kind != Kind::Use || self.unusual.contains(copy.subject) {
                (lead.subject, lead.datum) = (Some(copy.subject), Some(copy.datum));
                self.data.prefetch(copy.datum, WHOLE);
                self.subjects.prefetch(copy.subject, WHOLE);
                self.collections.prefetch(copy.collection, WHOLE);
                self.copies.prefetch(id, WHOLE);
            }
        } else if let Some(subject) = lead.subject.and_then(|id| self.subjects.get(id)) {
            lead.datum = event.get(Field::Type).and_then(|data_type| subject.held.get(data_type)).copied();
            lead.datum.inspect(|&id| self.data.prefetch(id, WHOLE));
        }
    }

    #[inline]
    fn ask_for_details(&self, lead: &Lead) {
        let Some(subject) = lead.subject.and_then(|id| self.subjects.get(id)) else { return };
        subject.prefetch_file();
        let newest = lead.datum.and_then(|id| self.data.get(id)?.newest);
        newest.inspect(|&id| self.collections.prefetch(id, WHOLE));
    }
}
