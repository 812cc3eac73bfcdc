//! Picks the events that bear on one person.

use std::collections::BTreeSet;

use foldhash::HashMap;
use probity_model::{Batch, Event, Field, Kind, Mark};

use crate::hiding::identifiers::Identifiers;

pub struct Selection {
    pub(super) person: String,
    pub(super) events: Batch,
    /// The events that stand for someone else's overwriting of the person's copy.
    pub(super) overwritings: BTreeSet<Mark>,
    /// Each ref that has held the person's data, and whether no other data has been put there since.
    pub(super) own_refs: HashMap<String, bool>,
    pub(super) other_people: Identifiers,
    pub(super) other_refs: Identifiers,
    /// The latest `context` event, until an event of the person's needs it.
    context: Batch,
}

impl Selection {
    pub fn new(person: &str) -> Selection {
        Selection {
            person: person.to_owned(),
            events: Batch::default(),
            overwritings: BTreeSet::new(),
            own_refs: HashMap::default(),
            other_people: Identifiers::default(),
            other_refs: Identifiers::default(),
            context: Batch::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Takes each event in order. `held_at` gives the subject and type at a ref just before it.
    pub fn see<'h>(&mut self, event: &Event<'_>, held_at: impl Fn(&str) -> Option<(&'h str, &'h str)>) {
        if event.kind == Kind::Context {
            self.context.clear();
            return self.context.push(event.kind, event.mark, event.values());
        }
        let address = event.get(Field::Ref);
        let is_own = match event.has(Field::Subject) {
            true => event.all(Field::Subject).any(|name| name == self.person),
            // A use after deletion is about whoever last had data there.
            false => address.is_some_and(|address| self.own_refs.get(address) == Some(&true)),
        };
        for name in event.all(Field::Subject).filter(|&name| name != self.person) {
            self.other_people.insert(name);
        }
        if is_own {
            self.keep(event);
        }
        let agrees = |(subject, data_type): (&str, &str)| {
            event.all(Field::Subject).all(|name| name == subject)
                && event.all(Field::Type).all(|name| name == data_type)
        };
        let written = match event.kind {
            Kind::Collect | Kind::Derive => address,
            Kind::Copy if address.and_then(&held_at).is_some_and(agrees) => event.get(Field::ToRef),
            _ => None,
        };
        match written {
            Some(address) if is_own => {
                self.own_refs.insert(address.to_owned(), true);
            }
            Some(address) => {
                if let Some(is_latest) = self.own_refs.get_mut(address) {
                    *is_latest = false;
                }
                if held_at(address).is_some_and(|(subject, _)| subject == self.person) {
                    let id = event.get(Field::Id).map(|id| (Field::Id, id));
                    self.events.push(Kind::Delete, event.mark, [(Field::Ref, address)].into_iter().chain(id));
                    self.overwritings.insert(event.mark);
                }
            }
            None => {}
        }
        if !is_own {
            for address in event.all(Field::Ref).chain(event.all(Field::ToRef)) {
                self.other_refs.insert(address);
            }
        }
    }

    fn keep(&mut self, event: &Event<'_>) {
        if matches!(event.kind, Kind::Use | Kind::Forward) && !event.has(Field::Context) {
            for context in self.context.iter() {
                self.events.push(context.kind, context.mark, context.values());
            }
            self.context.clear();
        }
        self.events.push(event.kind, event.mark, event.values());
    }
}
