//! A log to its abstract trace: the same story with no refs, places or copies.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::{Batch, Event, Field, Kind, Mark, PolicyFile};

use crate::audit::Audit;
use crate::effect::{Effect, EffectKind};
use crate::state::Request;

/// What a trace could not carry over from its log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Losses {
    /// Events on a target that was not held, which the trace drops.
    pub untracked: u64,
    /// Collections made during an erasure that the log never completes.
    pub collections: u64,
    /// Derives whose `from` the trace cannot keep, since it has no refs. It shows a use of each source.
    pub lineages: u64,
    /// The first `present` event. An inventory is about copies, so a log that has one has no trace.
    pub inventory: Option<Mark>,
}

/// Turns events, given in order, into abstract events.
pub struct Abstraction {
    audit: Audit,
    output: Batch,
    /// By datum, the collections that wait for an erasure to be met.
    waiting: BTreeMap<(String, String), Batch>,
    losses: Losses,
}

impl Abstraction {
    pub fn new(file: &PolicyFile) -> Abstraction {
        let mut audit = Audit::without_rules(&PolicyFile { promises: Vec::new(), ..file.clone() }, false);
        audit.forget_the_past();
        Abstraction { audit, output: Batch::default(), waiting: BTreeMap::new(), losses: Losses::default() }
    }

    /// The abstract events that `event` amounts to.
    pub fn feed(&mut self, event: Event<'_>) -> &Batch {
        self.output.clear();
        match event.kind {
            Kind::Present => self.losses.inventory = self.losses.inventory.or(Some(event.mark)),
            _ if event.is_on_whole_place() => {}
            Kind::Use | Kind::Forward | Kind::Review | Kind::Copy | Kind::Store => self.resolve_target(&event),
            Kind::Collect | Kind::Derive | Kind::Delete | Kind::Anonymize => {}
            _ => self.output.push(event.kind, event.mark, without_location(&event)),
        }
        self.audit.feed(event);
        let mut handled = BTreeSet::new();
        for Effect { subject, data_type, kind } in self.audit.core.effects.take().unwrap_or_default() {
            match kind {
                EffectKind::ErasureMet => self.stop_waiting(&subject, &data_type, &event),
                EffectKind::HoldingEnded(_) => self.delete(&subject, &data_type, &event),
                EffectKind::Handled { is_binding: false, .. }
                    if handled.insert((subject.clone(), data_type.clone())) =>
                {
                    let kind = if event.kind == Kind::Derive { Kind::Use } else { event.kind };
                    self.push_on(kind, (&subject, &data_type), &event);
                }
                _ => {}
            }
        }
        match event.kind {
            Kind::Collect | Kind::Derive => self.collect(&event),
            Kind::Cancel | Kind::Refuse => self.admit_freed(&event),
            _ => {}
        }
        &self.output
    }

    pub fn losses(&self) -> Losses {
        Losses { collections: self.waiting.values().map(|batch| batch.len() as u64).sum(), ..self.losses }
    }

    /// Adds an event of `kind` on one datum, with what else `event` says that it can have.
    fn push_on(&mut self, kind: Kind, (subject, data_type): (&str, &str), event: &Event<'_>) {
        let is_foreign = |field| matches!(field, Field::Subject | Field::Type | Field::From | Field::Policy);
        let rest = without_location(event).filter(|&(field, _)| !is_foreign(field));
        self.output.push(
            kind,
            event.mark,
            [(Field::Subject, subject), (Field::Type, data_type)].into_iter().chain(rest),
        );
    }

    /// What waited for an erasure comes in once that is called off.
    fn admit_freed(&mut self, cause: &Event<'_>) {
        let (state, subject) = (&self.audit.core.state, cause.required(Field::Subject));
        let is_free = |(_, data_type): &(String, String), _: &mut Batch| {
            let erasures = state.find_datum(subject, data_type).and_then(|id| state.data[id].erasures.as_ref());
            erasures.is_none_or(|erasures| !erasures.has_open(Request::Erasure))
        };
        let theirs = (subject.to_owned(), String::new())..(format!("{subject}\0"), String::new());
        for (_, collections) in self.waiting.extract_if(theirs, is_free) {
            for collection in collections.iter() {
                self.output.push(collection.kind, cause.mark, collection.values());
            }
        }
    }

    fn resolve_target(&mut self, event: &Event<'_>) {
        let state = &self.audit.core.state;
        let held = state.target(event).map(|target| state.identity(target.datum));
        let stated = event.get(Field::Subject).zip(event.get(Field::Type));
        let is_shown = !matches!(event.kind, Kind::Copy | Kind::Store);
        // Without its ref, an event on an unheld ref would act on the datum's other copies.
        let stated_and_unheld = stated.filter(|(subject, data_type)| state.find_datum(subject, data_type).is_none());
        match held.or(stated_and_unheld).filter(|_| is_shown) {
            _ if is_shown && !event.has(Field::Ref) => {
                self.output.push(event.kind, event.mark, without_location(event))
            }
            Some((subject, data_type)) => {
                let (subject, data_type) = (subject.to_owned(), data_type.to_owned());
                self.push_on(event.kind, (&subject, &data_type), event);
            }
            None => self.losses.untracked += u64::from(held.is_none()),
        }
    }

    /// A trace holds one collection of a datum, so a new one there would fall under any open erasure.
    /// One that does not in the log waits until that erasure is met.
    fn collect(&mut self, event: &Event<'_>) {
        let (state, subject, data_type) =
            (&self.audit.core.state, event.required(Field::Subject), event.required(Field::Type));
        let erasures = state.find_datum(subject, data_type).and_then(|id| state.data[id].erasures.as_ref());
        let must_wait = erasures.is_some_and(|it| it.has_open(Request::Erasure) && it.age(event.mark) == event.mark);
        self.losses.lineages += u64::from(event.has(Field::From));
        let values = without_location(event).filter(|&(field, _)| field != Field::From);
        let batch = match must_wait {
            true => self.waiting.entry((subject.to_owned(), data_type.to_owned())).or_default(),
            false => &mut self.output,
        };
        batch.push(event.kind, event.mark, values);
    }

    /// Shows that an erasure was met: the datum goes, and what was collected meanwhile comes in.
    fn stop_waiting(&mut self, subject: &str, data_type: &str, cause: &Event<'_>) {
        if self.waiting.is_empty() {
            return;
        }
        let Some(collections) = self.waiting.remove(&(subject.to_owned(), data_type.to_owned())) else { return };
        if self.audit.core.state.find_datum(subject, data_type).is_some() {
            self.delete(subject, data_type, cause);
        }
        for collection in collections.iter() {
            self.output.push(collection.kind, cause.mark, collection.values());
        }
    }

    fn delete(&mut self, subject: &str, data_type: &str, cause: &Event<'_>) {
        let state = &self.audit.core.state;
        let person = state.find_subject(subject).map(|id| &state.subjects[id]);
        let spares_narrower = person.is_some_and(|person| {
            let mut covered =
                self.audit.core.file.taxonomy.spread(data_type).flat_map(|scope| person.held.covered_by(scope));
            covered.any(|(held, _)| held.as_str() != data_type)
        });
        let kind = if cause.kind == Kind::Anonymize { Kind::Anonymize } else { Kind::Delete };
        let exact = spares_narrower.then_some((Field::TypeMatch, "exact"));
        let deleters = cause.all(Field::By).filter(|_| cause.kind == kind).map(|by| (Field::By, by));
        self.output.push(
            kind,
            cause.mark,
            [(Field::Subject, subject), (Field::Type, data_type)].into_iter().chain(exact).chain(deleters),
        );
    }
}

fn without_location<'e>(event: &Event<'e>) -> impl Iterator<Item = (Field, &'e str)> + use<'e> {
    event.values().filter(|(field, _)| !matches!(field, Field::Ref | Field::Place))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forward_from_an_unheld_ref_gives_the_held_datum_no_recipient() {
        let file = PolicyFile::parse("policy.toml", "version = 1\n[policy.p]\ntypes = ['*']\nforward = true").unwrap();
        let lines = [
            r#"{"time":"2026-01-01T00:00:00Z","event":"collect","subject":"s1","type":"email","ref":"a"}"#,
            r#"{"time":"2026-01-02T00:00:00Z","event":"forward","subject":"s1","type":"email","ref":"b","to":"psp"}"#,
            r#"{"time":"2026-01-03T00:00:00Z","event":"delete","ref":"a"}"#,
        ];
        let mut log = Batch::default();
        for (number, line) in (1..).zip(lines) {
            probity_input::parse_line(line.as_bytes(), 0, number, &file, &mut log).unwrap();
        }

        let mut abstraction = Abstraction::new(&file);
        let mut kinds = Vec::new();
        for event in log.iter() {
            kinds.extend(abstraction.feed(event).iter().map(|event| event.kind));
        }
        assert_eq!(kinds, [Kind::Collect, Kind::Delete]);
        assert_eq!(abstraction.losses().untracked, 1);
    }
}
