//! Which sources name each person, to tell when two sources call people by different names.

use std::collections::BTreeMap;

use foldhash::HashMap;
use probity_model::identities::Identity;
use probity_model::name::EVERYTHING;
use probity_model::{Assumption, Event, Field, Identities, Kind, Reliance, Reliances};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::route::names_several;

/// What a name looks like.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Style {
    Address,
    Number,
    Uuid,
    Other,
}

impl Style {
    const ALL: [Style; 4] = [Style::Address, Style::Number, Style::Uuid, Style::Other];

    fn of(name: &str) -> Style {
        let is_hex = |group: &str| group.bytes().all(|byte| byte.is_ascii_hexdigit());
        match name {
            _ if name.contains('@') => Style::Address,
            _ if name.bytes().all(|byte| byte.is_ascii_digit()) => Style::Number,
            _ if name.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && name.split('-').all(is_hex) => Style::Uuid,
            _ => Style::Other,
        }
    }
}

/// What one source shows of one person.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Sighting {
    style: Style,
    is_unknown: bool,
    has_data: bool,
    has_request: bool,
    has_withdrawal: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PeopleCounter {
    /// By a digest of the subject, and the source.
    sightings: HashMap<(u64, u32), Sighting>,
    /// Each source's requests and withdrawals, counted as if they rested on `separate-people`.
    demands: Vec<Reliances>,
}

impl PeopleCounter {
    pub fn new(sources: usize) -> PeopleCounter {
        PeopleCounter { sightings: HashMap::default(), demands: vec![Reliances::default(); sources] }
    }

    pub fn see(&mut self, source: u32, events: &[Event<'_>], identities: Option<&Identities>) {
        for event in events {
            // Other groups may have some of the people of an event that names several.
            let subject = event.get(Field::Subject).filter(|&name| name != EVERYTHING && !names_several(event));
            let Some(name) = subject else { continue };
            let sighting = self.sightings.entry((xxh3_64(name.as_bytes()), source)).or_insert_with(|| Sighting {
                style: Style::of(name),
                is_unknown: identities.is_none_or(|identities| identities.identify(name) == Identity::Unknown),
                has_data: false,
                has_request: false,
                has_withdrawal: false,
            });
            let is_request = matches!(event.kind, Kind::DeleteRequest | Kind::AccessRequest);
            let is_withdrawal = matches!(event.kind, Kind::Withdraw | Kind::Unregister | Kind::Restrict);
            sighting.has_data |= shows_data(event, name);
            sighting.has_request |= is_request;
            sighting.has_withdrawal |= is_withdrawal;
            if is_request || is_withdrawal {
                self.demands[source as usize].note(Assumption::SeparatePeople, event.mark, || event.fingerprint());
            }
        }
    }

    pub fn counts(&self) -> PeopleCounts {
        let of_source = |demands: &Reliances| SourcePeople { demands: demands.clone(), ..SourcePeople::default() };
        let mut counts = PeopleCounts { by_source: self.demands.iter().map(of_source).collect() };
        let mut sightings = Vec::from_iter(self.sightings.iter().map(|(&(person, source), &it)| (person, source, it)));
        sightings.sort_unstable_by_key(|&(person, ..)| person);
        for person in sightings.chunk_by(|one, next| one.0 == next.0) {
            let has_data = person.iter().any(|(.., sighting)| sighting.has_data);
            for &(_, source, sighting) in person {
                let people = &mut counts.by_source[source as usize];
                people.count(sighting, has_data);
                for &(_, other, _) in person.iter().filter(|&&(_, other, _)| other != source) {
                    *people.shared.entry(other as usize).or_default() += 1;
                }
            }
        }
        counts
    }
}

/// Sending people their own data shows only that they asked for it.
fn shows_data(event: &Event<'_>, subject: &str) -> bool {
    use Kind::{Anonymize, Collect, Copy, Delete, Derive, Forward, Present, Store, Update, Use};
    match event.kind {
        Forward => event.all(Field::To).any(|to| to != subject),
        kind => matches!(kind, Collect | Derive | Copy | Store | Use | Update | Delete | Anonymize | Present),
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PeopleCounts {
    pub by_source: Vec<SourcePeople>,
}

impl PeopleCounts {
    /// Adds those of other subjects.
    pub fn absorb(&mut self, other: PeopleCounts) {
        for (ours, theirs) in self.by_source.iter_mut().zip(other.by_source) {
            ours.absorb(theirs);
        }
    }
}

/// How many of one source's people are each of these.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SourcePeople {
    by_style: [u64; Style::ALL.len()],
    /// No table of identities knows them.
    pub unknown: u64,
    pub with_data: u64,
    /// They made a request or a withdrawal here.
    pub asking: u64,
    /// Of those, the ones whose data no source shows, and whom no table knows.
    pub unfound: u64,
    /// Of those who made a request, the ones whom no table knows, though some of their data is found.
    pub half_found: u64,
    /// Of those who ask, the ones whom no `unmatched-request` could report.
    pub unreported: u64,
    /// By each other source that names them too.
    pub shared: BTreeMap<usize, u64>,
    demands: Reliances,
}

impl SourcePeople {
    /// `has_data` says whether any source shows the person's data.
    fn count(&mut self, sighting: Sighting, has_data: bool) {
        let is_asking = sighting.has_request || sighting.has_withdrawal;
        self.by_style[sighting.style as usize] += 1;
        self.unknown += u64::from(sighting.is_unknown);
        self.with_data += u64::from(sighting.has_data);
        self.asking += u64::from(is_asking);
        self.unfound += u64::from(is_asking && !has_data && sighting.is_unknown);
        self.half_found += u64::from(sighting.has_request && has_data && sighting.is_unknown);
        self.unreported += u64::from(is_asking && (has_data || !sighting.has_request));
    }

    fn absorb(&mut self, other: SourcePeople) {
        let SourcePeople { by_style, unknown, with_data, asking, unfound, half_found, unreported, shared, demands } =
            other;
        for (count, more) in self.by_style.iter_mut().zip(by_style) {
            *count += more;
        }
        self.unknown += unknown;
        self.with_data += with_data;
        self.asking += asking;
        self.unfound += unfound;
        self.half_found += half_found;
        self.unreported += unreported;
        for (source, count) in shared {
            *self.shared.entry(source).or_default() += count;
        }
        self.demands.absorb(&demands);
    }

    pub fn named(&self) -> u64 {
        self.by_style.iter().sum()
    }

    /// That of most of its names.
    pub fn style(&self) -> Style {
        Style::ALL.into_iter().max_by_key(|&style| self.by_style[style as usize]).unwrap_or(Style::Other)
    }

    /// Its requests and withdrawals, if it has any.
    pub fn demands(&self) -> Option<Reliance> {
        self.demands.iter().next().copied()
    }
}
