//! A log to its abstract trace: the same story with no refs, places or copies.

use std::collections::HashMap;

use probity_model::{Batch, Event, Field, Kind, PolicyFile};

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
}

/// Turns events, given in order, into abstract events.
pub struct Abstraction {
    audit: Audit,
    output: Batch,
    /// By datum, the collections that wait for an erasure to be met.
    waiting: HashMap<(String, String), Batch>,
    untracked: u64,
}

impl Abstraction {
    pub fn new(file: &PolicyFile) -> Abstraction {
        Abstraction {
            audit: Audit::without_rules(file),
            output: Batch::default(),
            waiting: HashMap::new(),
            untracked: 0,
        }
    }

    /// The abstract events that `event` amounts to.
    pub fn feed(&mut self, event: Event<'_>) -> &Batch {
        self.output.clear();
        match event.kind {
            Kind::Use | Kind::Forward | Kind::Review | Kind::Copy | Kind::Store => self.resolve_target(&event),
            Kind::Collect | Kind::Derive | Kind::Delete | Kind::Anonymize => {}
            _ => self.output.push(event.kind, event.mark, event.values()),
        }
        self.audit.feed(event);
        for Effect { subject, data_type, kind } in self.audit.core.effects.take().unwrap_or_default() {
            match kind {
                EffectKind::ErasureMet => self.stop_waiting(&subject, &data_type, &event),
                EffectKind::HoldingEnded(_) => self.delete(&subject, &data_type, &event),
                EffectKind::HoldingBegan(_) | EffectKind::CopyRemoved(_) => {}
            }
        }
        if matches!(event.kind, Kind::Collect | Kind::Derive) {
            self.collect(&event);
        }
        &self.output
    }

    pub fn losses(&self) -> Losses {
        Losses { untracked: self.untracked, collections: self.waiting.values().map(|batch| batch.len() as u64).sum() }
    }

    fn resolve_target(&mut self, event: &Event<'_>) {
        let state = &self.audit.core.state;
        let held = state.target(event).map(|target| state.identity(target.datum));
        let stated = event.get(Field::Subject).zip(event.get(Field::Type));
        let is_shown = !matches!(event.kind, Kind::Copy | Kind::Store);
        // Without its ref, an event on an unheld ref would act on the datum's other copies.
        let stated_and_unheld = stated.filter(|(subject, data_type)| state.find_datum(subject, data_type).is_none());
        match held.or(stated_and_unheld).filter(|_| is_shown) {
            _ if is_shown && !event.has(Field::Ref) => self.output.push(event.kind, event.mark, event.values()),
            Some((subject, data_type)) => {
                let rest =
                    event.values().filter(|(field, _)| !matches!(field, Field::Ref | Field::Subject | Field::Type));
                self.output.push(
                    event.kind,
                    event.mark,
                    [(Field::Subject, subject), (Field::Type, data_type)].into_iter().chain(rest),
                );
            }
            None => self.untracked += u64::from(held.is_none()),
        }
    }

    /// A trace holds one collection of a datum, so a new one there would fall under any open erasure.
    /// One that does not in the log waits until that erasure is met.
    fn collect(&mut self, event: &Event<'_>) {
        let (state, subject, data_type) =
            (&self.audit.core.state, event.required(Field::Subject), event.required(Field::Type));
        let erasures = state.find_datum(subject, data_type).and_then(|id| state.data[id].erasures.as_ref());
        let must_wait = erasures.is_some_and(|it| it.has_open(Request::Erasure) && it.age(event.mark) == event.mark);
        let values = event.values().filter(|(field, _)| !matches!(field, Field::Ref | Field::Place));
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
        self.output.push(
            kind,
            cause.mark,
            [(Field::Subject, subject), (Field::Type, data_type)].into_iter().chain(exact),
        );
    }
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
            probity_input::parse_line(line.as_bytes(), 0, number, &file.calendar, &mut log).unwrap();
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
