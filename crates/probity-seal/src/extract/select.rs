//! Picks the events that bear on one person.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use probity_model::name::ancestors;
use probity_model::policy::Trigger;
use probity_model::{Batch, Event, Field, Kind, Mark, PolicyFile};

use super::ties::Ties;
use crate::hiding::identifiers::Identifiers;

/// How an event on a whole place bears on the person.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Nothing,
    Copies,
    Snapshots,
}

pub struct Selection {
    pub(super) person: String,
    pub(super) events: Batch,
    /// The events that stand for ones about other people: an overwriting of the person's copy, or a group's anonymising.
    pub(super) overwritings: BTreeSet<Mark>,
    /// Each ref that has held the person's data, and whether no other data has been put there since.
    pub(super) own_refs: HashMap<String, bool>,
    pub(super) other_people: Identifiers,
    pub(super) other_refs: Identifiers,
    /// The latest `context` event, until an event of the person's needs it.
    context: Batch,
    /// By place, the deletions of it that found nothing of theirs. One may yet explain a row of an inventory.
    idle_deletions: BTreeMap<String, Batch>,
    /// The custom events that are about no one. A promise may tie some to the person's.
    impersonal: Batch,
    /// The person's ref that the current event may overwrite.
    at_stake: Option<String>,
    /// The first event that an extract cannot stand for, and why.
    pub obstacle: Option<(Mark, &'static str)>,
    is_preexisting: bool,
    limits_triggers_by_context: bool,
    limits_deleters: bool,
    limits_groups: bool,
}

const SHARED_REF: &str = "a backup is copied here, and this person's data has shared a ref with someone else's, \
    which an extract cannot show without them; give each subject's copies their own refs";
const FOREIGN_REF: &str = "this person's data is seen at a ref that other events name too, which an extract cannot show \
    without them; give each subject's copies their own refs, and log `subject` beside each";
const OVERWRITTEN: &str = "someone else's data overwrites this person's here, which an extract can only show as a \
    deletion, and `delete.by` would judge that; give each subject's copies their own refs";

impl Selection {
    pub fn new(person: &str, file: &PolicyFile, is_preexisting: bool) -> Selection {
        let mut obligations = file.policies.iter().flat_map(|policy| &policy.obligations);
        Selection {
            person: person.to_owned(),
            events: Batch::default(),
            overwritings: BTreeSet::new(),
            own_refs: HashMap::default(),
            other_people: Identifiers::default(),
            other_refs: Identifiers::default(),
            context: Batch::default(),
            idle_deletions: BTreeMap::new(),
            impersonal: Batch::default(),
            at_stake: None,
            obstacle: None,
            is_preexisting,
            limits_triggers_by_context: obligations.any(|it| matches!(it.when, Trigger::On { contexts: Some(_), .. })),
            limits_deleters: file.policies.iter().any(|policy| policy.delete.by.is_some()),
            limits_groups: file.policies.iter().any(|policy| policy.derive.min_group.is_some()),
        }
    }

    /// Notes a name that the tables of identities replace by `person` in subjects, but that may stand in other fields.
    pub fn see_other_name(&mut self, name: &str, person: &str) {
        if person != self.person {
            self.other_people.insert(name);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Takes an event that is not on a whole place. `held_at` gives the subject at a ref just before it.
    pub fn see<'h>(&mut self, event: &Event<'_>, held_at: impl Fn(&str) -> Option<&'h str>) {
        if event.kind == Kind::Context {
            self.context.clear();
            return self.context.push(event.kind, event.mark, event.values());
        }
        let address = event.get(Field::Ref);
        if event.kind.is_custom() && address.is_none() && !event.has(Field::Subject) {
            return self.impersonal.push(event.kind, event.mark, event.values());
        }
        let is_own = match event.has(Field::Subject) {
            true => event.all(Field::Subject).any(|name| name == self.person),
            // A use after deletion is about whoever last had data there.
            false => address.is_some_and(|address| self.own_refs.get(address) == Some(&true)),
        };
        for name in event.all(Field::Subject).filter(|&name| name != self.person) {
            self.other_people.insert(name);
        }
        if is_own {
            let is_collection = matches!(event.kind, Kind::Collect | Kind::Derive);
            let may_adopt =
                event.kind == Kind::Present || self.is_preexisting && !is_collection && event.has(Field::Type);
            let is_foreign = |address| held_at(address) != Some(&self.person) && self.other_refs.contains(address);
            if may_adopt && address.is_some_and(is_foreign) {
                self.obstacle.get_or_insert((event.mark, FOREIGN_REF));
            }
            self.keep(event);
        }
        let written =
            if matches!(event.kind, Kind::Collect | Kind::Derive) { address } else { event.get(Field::ToRef) };
        self.at_stake = written.filter(|address| held_at(address) == Some(&self.person)).map(str::to_owned);
        if !is_own {
            for address in event.all(Field::Ref).chain(event.all(Field::ToRef)) {
                self.other_refs.insert(address);
            }
        }
    }

    /// Call it after the last event. It adds those about no one that have the key of one of the person's triggers.
    pub fn add_tied_events(&mut self, file: &PolicyFile) {
        let ties = Vec::from_iter(file.promises_on().map(|promise| Ties::new(promise, &self.events, file)));
        for event in self.impersonal.iter().filter(|event| ties.iter().any(|ties| ties.reach(event, file))) {
            self.events.push(event.kind, event.mark, event.values());
        }
    }

    pub fn see_place(&mut self, event: &Event<'_>, reach: Reach) {
        let is_deletion = matches!(event.kind, Kind::Delete | Kind::Anonymize);
        if reach == Reach::Nothing {
            if is_deletion {
                let idle = self.idle_deletions.entry(event.required(Field::Place).to_owned()).or_default();
                idle.push(event.kind, event.mark, event.values());
            }
        } else if event.kind == Kind::Anonymize && self.limits_groups {
            // In an extract, every group is one person.
            let rest = event.values().filter(|&(field, _)| !matches!(field, Field::Subject | Field::Reason));
            self.events.push(event.kind, event.mark, [(Field::Subject, self.person.as_str())].into_iter().chain(rest));
            self.overwritings.insert(event.mark);
        } else {
            let has_shared_ref = || self.own_refs.keys().any(|address| self.other_refs.contains(address));
            if event.kind == Kind::Copy && reach == Reach::Snapshots && has_shared_ref() {
                self.obstacle.get_or_insert((event.mark, SHARED_REF));
            }
            self.keep(event);
        }
    }

    /// Call it when each event has had its effect. `held_at` gives the subject at a ref now.
    pub fn follow_refs<'h>(&mut self, event: &Event<'_>, held_at: impl Fn(&str) -> Option<&'h str>) {
        let is_others = |address: &str| held_at(address).is_some_and(|subject| subject != self.person);
        if let Some(address) = self.at_stake.take().filter(|address| is_others(address)) {
            let id = event.get(Field::Id).map(|id| (Field::Id, id));
            self.events.push(Kind::Delete, event.mark, [(Field::Ref, address.as_str())].into_iter().chain(id));
            self.overwritings.insert(event.mark);
            if self.limits_deleters {
                self.obstacle.get_or_insert((event.mark, OVERWRITTEN));
            }
        }
        if event.is_on_whole_place()
            && self.own_refs.iter().any(|(address, &is_latest)| is_latest && is_others(address))
        {
            self.obstacle.get_or_insert((event.mark, SHARED_REF));
        }
        for address in event.all(Field::Ref).chain(event.all(Field::ToRef)) {
            match (held_at(address), self.own_refs.get_mut(address)) {
                (Some(subject), Some(is_latest)) => *is_latest = subject == self.person,
                (Some(subject), None) if subject == self.person => {
                    self.own_refs.insert(address.to_owned(), true);
                }
                _ => {}
            }
        }
    }

    fn keep(&mut self, event: &Event<'_>) {
        let is_judged_in_context = matches!(event.kind, Kind::Use | Kind::Forward) || event.has(Field::From);
        if (is_judged_in_context || self.limits_triggers_by_context) && !event.has(Field::Context) {
            for context in self.context.iter() {
                self.events.push(context.kind, context.mark, context.values());
            }
            self.context.clear();
        }
        let looks_at_place = !matches!(event.kind, Kind::Collect | Kind::Derive | Kind::Copy | Kind::Store);
        for place in event.all(Field::Place).filter(|_| looks_at_place).flat_map(ancestors) {
            for deletion in self.idle_deletions.remove(place).iter().flat_map(Batch::iter) {
                self.events.push(deletion.kind, deletion.mark, deletion.values());
            }
        }
        self.events.push(event.kind, event.mark, event.values());
    }
}
