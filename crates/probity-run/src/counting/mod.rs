//! What each source gave: its events, and in a project its people.

mod gaps;
mod people;

use probity_model::intake::{Intake, SourceLogs};
use probity_model::source::{NamingGap, People, SourceSummary};
use probity_model::{Event, Identities, Kind, Reliance, Time};
use serde::{Deserialize, Serialize};

use people::{PeopleCounter, PeopleCounts};

/// The events of one source.
#[derive(Clone, Serialize, Deserialize)]
struct EventCounts {
    /// By built-in [`Kind`], and for each custom one that it has.
    by_kind: Vec<u64>,
    custom: Vec<(Kind, u64)>,
    first: Time,
    last: Time,
}

impl Default for EventCounts {
    fn default() -> EventCounts {
        EventCounts { by_kind: vec![0; Kind::ALL.len()], custom: Vec::new(), first: Time::MAX, last: Time::MIN }
    }
}

impl EventCounts {
    #[inline]
    fn add(&mut self, kind: Kind, count: u64) {
        if let Some(total) = self.by_kind.get_mut(kind.index()) {
            *total += count;
        } else if let Some((_, total)) = self.custom.iter_mut().find(|(known, _)| *known == kind) {
            *total += count;
        } else {
            self.custom.push((kind, count));
        }
    }

    /// In the order of the kinds, and without those that it never has.
    fn all(&self) -> Vec<(Kind, u64)> {
        let built_in = Kind::ALL.iter().copied().zip(self.by_kind.iter().copied());
        let mut all = Vec::from_iter(built_in.chain(self.custom.iter().copied()).filter(|&(_, count)| count > 0));
        all.sort_unstable();
        all
    }
}

/// Counts one group's events as they pass. The default counts nothing.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SourceCounter {
    source_of_log: Vec<u32>,
    events: Vec<EventCounts>,
    people: Option<PeopleCounter>,
}

impl SourceCounter {
    pub fn new(sources: &[SourceLogs], counts_people: bool) -> SourceCounter {
        let mut counter = SourceCounter {
            source_of_log: Vec::new(),
            events: vec![EventCounts::default(); sources.len()],
            people: counts_people.then(|| PeopleCounter::new(sources.len())),
        };
        counter.note_logs(sources);
        counter
    }

    /// `sources` are those that it was made for, perhaps with more logs.
    pub fn note_logs(&mut self, sources: &[SourceLogs]) {
        for (index, source) in (0..).zip(sources) {
            for log in source.logs.iter().map(|&log| log as usize) {
                self.source_of_log.resize(self.source_of_log.len().max(log + 1), 0);
                self.source_of_log[log] = index;
            }
        }
    }

    /// `events` are in order of time.
    pub fn see(&mut self, events: &[Event<'_>], identities: Option<&Identities>) {
        for run in events.chunk_by(|one, next| one.mark.source == next.mark.source) {
            let Some(&source) = self.source_of_log.get(run[0].mark.source as usize) else { continue };
            let counts = &mut self.events[source as usize];
            counts.first = counts.first.min(run[0].mark.time);
            counts.last = counts.last.max(run[run.len() - 1].mark.time);
            for event in run {
                counts.add(event.kind, 1);
            }
            if let Some(people) = &mut self.people {
                people.see(source, run, identities);
            }
        }
    }

    pub fn counts(&self) -> SourceCounts {
        SourceCounts { events: self.events.clone(), people: self.people.as_ref().map(PeopleCounter::counts) }
    }
}

/// It is small however many the subjects, and merges with that of other groups.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SourceCounts {
    events: Vec<EventCounts>,
    people: Option<PeopleCounts>,
}

impl SourceCounts {
    pub(crate) fn absorb(&mut self, other: SourceCounts) {
        if self.events.is_empty() {
            *self = other;
            return;
        }
        for (ours, theirs) in self.events.iter_mut().zip(other.events) {
            (ours.first, ours.last) = (ours.first.min(theirs.first), ours.last.max(theirs.last));
            for (kind, count) in theirs.all() {
                ours.add(kind, count);
            }
        }
        if let Some((ours, theirs)) = self.people.as_mut().zip(other.people) {
            ours.absorb(theirs);
        }
    }

    /// `has_tables` says whether the project has tables of identities.
    pub(crate) fn summaries(&self, intake: &Intake, has_tables: bool) -> Vec<SourceSummary> {
        let summary = |(index, (SourceLogs { name, logs }, counts)): (usize, (&SourceLogs, &EventCounts))| {
            let people = self.people.as_ref().map(|people| &people.by_source[index]);
            SourceSummary {
                name: name.clone(),
                logs: logs.clone(),
                span: (counts.first <= counts.last).then_some((counts.first, counts.last)),
                events: counts.all(),
                skipped_records: logs.iter().filter_map(|&log| intake.skipped_by_log.get(log as usize)).sum(),
                people: people.map(|it| People { named: it.named(), unknown: has_tables.then_some(it.unknown) }),
            }
        };
        intake.sources.iter().zip(&self.events).enumerate().map(summary).collect()
    }

    pub(crate) fn naming_gaps(&self, intake: &Intake, has_tables: bool) -> Vec<NamingGap> {
        self.people.iter().flat_map(|people| gaps::find(people, &intake.sources, has_tables)).collect()
    }

    /// For each source whose requests or withdrawals would miss another's data with no finding to show it.
    pub(crate) fn assumptions(&self) -> Vec<Reliance> {
        self.people.iter().flat_map(gaps::assumptions).collect()
    }
}
