//! What the activities of a design let a log show.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use probity_model::name::{EVERYTHING, covers};
use probity_model::{PolicyFile, Stage};

use crate::acts::{Act, acts};
use crate::design::{Deed, Design, Purposes, Role, Verb};
use crate::ids::{EntityId, IndexMap, NameId, TypeId};

/// How many types of a log have their search remembered. A log may have any number.
const REMEMBERED: usize = 1 << 14;

/// What an activity lets a log show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Handle(Stage),
    /// A forward to the subject.
    Answer,
    Review,
    Request,
    Consent(Stage),
    Declare(Stage),
    Register,
    Own,
    Compute,
}

#[derive(Clone)]
struct Permit {
    action: Action,
    /// Empty if any will do.
    purposes: Purposes,
    /// The users, recipients or places; empty if any will do.
    parties: Arc<[EntityId]>,
}

/// One thing that an event did, of the several that its lists may spell.
#[derive(Clone, Copy)]
pub(super) struct Question<'e> {
    pub actions: &'e [Action],
    pub verb: &'static str,
    pub data_type: Option<&'e str>,
    pub purpose: Option<&'e str>,
    /// The word that introduces the party, and its name.
    pub party: Option<(&'static str, &'e str)>,
}

/// For a type of the log: the positions in [`Permits::by_type`] of those that cover it, and of those below it.
type Related = [Vec<usize>; 2];

pub(super) struct Permits {
    pub design: Arc<Design>,
    file: Arc<PolicyFile>,
    by_type: IndexMap<TypeId, Vec<Permit>>,
    /// For each type that is computed, those that go into it, however far back.
    sources: HashMap<TypeId, HashSet<TypeId>>,
    related: HashMap<String, Related>,
}

impl Permits {
    pub fn new(design: Arc<Design>, file: Arc<PolicyFile>) -> Permits {
        let acts = acts(&design, &file);
        let (concerns, mut permits) = (&design.concerns, IndexMap::<_, Vec<_>>::default());
        let mut allow = |name: NameId, action, purposes: &Purposes, parties: &[EntityId]| {
            let permit = Permit { action, purposes: purposes.clone(), parties: parties.into() };
            for &data_type in &concerns[name] {
                permits.entry(data_type).or_default().push(permit.clone());
            }
        };
        // A computation with no purpose would otherwise allow a use for any.
        for act in acts.iter().filter(|act| act.makes.is_none() || !act.purposes.is_empty()) {
            allow(act.name, Action::Handle(act.stage), &act.purposes, &[act.holder]);
        }
        let (any, is_subject) = (&Purposes::default(), |id| design.entities.is_subject(id));
        for activity in &design.activities {
            match &activity.deed {
                Deed::Transfers(it) if is_subject(it.to) && !is_subject(it.from) => {
                    allow(it.name, Action::Answer, any, &[])
                }
                // No rule calls this a forward, but a log has no other word for it.
                Deed::Transfers(it) => {
                    let (from, to) = (design.entities.role(it.from), design.entities.role(it.to));
                    if it.verb == Verb::Forwards && to == Role::Controller && from != Role::Subject {
                        allow(it.name, Action::Handle(Stage::Forward), &it.purposes, &[it.to]);
                    }
                }
                Deed::Owns(name) => allow(*name, Action::Own, any, &[]),
                Deed::Reviews { name, .. } => allow(*name, Action::Review, any, &[]),
                Deed::Requests { name, .. } => allow(*name, Action::Request, any, &[]),
                Deed::Deletes { name, place, .. } => allow(*name, Action::Handle(Stage::Delete), any, &[*place]),
                Deed::Declares { name, stage, .. } => allow(*name, Action::Declare(*stage), any, &[]),
                Deed::Registers { name, purposes } => allow(*name, Action::Register, purposes, &[]),
                Deed::Consents { name, consent } => {
                    let parties = if consent.stage == Stage::Forward { &consent.to } else { &consent.by };
                    allow(*name, Action::Consent(consent.stage), &consent.purposes, parties);
                }
                _ => {}
            }
        }
        let sources = allow_computations(&design, &acts, &mut permits);
        Permits { design, file, by_type: permits, sources, related: HashMap::default() }
    }

    pub fn remember(&mut self, data_type: &str) {
        if self.related.len() < REMEMBERED && !self.related.contains_key(data_type) {
            self.related.insert(data_type.to_owned(), self.related(data_type));
        }
    }

    /// The types with a policy that the design stores at a place, as far as they are within `scope`.
    pub fn stored_in<'t>(&'t self, place: &str, scope: &'t str) -> Vec<&'t str> {
        let is_there = |&id: &EntityId| self.answers_to(id, place) || covers(place, &self.design.entities.names[id]);
        let stores = |it: &Permit| it.action == Action::Handle(Stage::Store) && it.parties.iter().any(is_there);
        let mut types = Vec::new();
        for (&id, _) in self.by_type.iter().filter(|(_, permits)| permits.iter().any(stores)) {
            let stored = &self.design.types[id];
            if self.file.covers(stored, scope) {
                types.push(scope);
            } else if self.file.covers(scope, stored) && self.file.default_for(stored).is_some() {
                types.push(stored);
            }
        }
        types
    }

    /// Whether `source` is a type of the design that goes into no computation of `result`. Any other name may be a ref.
    pub fn is_foreign_source(&self, source: &str, result: &str) -> bool {
        let covering = |name| self.file.taxonomy.ancestors(name).filter_map(|wide| self.design.types.find(wide));
        let mut of_result = covering(result).filter_map(|result| self.sources.get(&result));
        covering(source).next().is_some() && !of_result.any(|all| covering(source).any(|it| all.contains(&it)))
    }

    pub fn allows(&self, Question { actions, data_type, purpose, party, .. }: Question<'_>) -> bool {
        let data_type = data_type.unwrap_or(EVERYTHING);
        let related = match self.related.get(data_type) {
            Some(remembered) => remembered,
            None => &self.related(data_type),
        };
        // A request or a deletion may name a whole family of types, but a use of the family uses all of it.
        let is_exact = matches!(
            actions,
            [Action::Compute | Action::Handle(Stage::Collect | Stage::Use | Stage::Store | Stage::Forward)]
        );
        let mut permits = related[..if is_exact { 1 } else { 2 }].iter().flatten().flat_map(|&at| &self.by_type[at]);
        permits.any(|Permit { action, purposes, parties }| {
            actions.contains(action)
                && purpose
                    .is_none_or(|it| purposes.is_empty() || purposes.iter().any(|wide| self.file.covers(wide, it)))
                && party
                    .is_none_or(|(_, name)| parties.is_empty() || parties.iter().any(|&id| self.answers_to(id, name)))
        })
    }

    /// Whether a name in the log is this entity, a part of it, or a whole that it acts as.
    fn answers_to(&self, id: EntityId, name: &str) -> bool {
        let entities = &self.design.entities;
        match entities.names.find(name) {
            Some(named) => entities.is_within(named, id) || entities.is_within(id, named),
            None => covers(&entities.names[id], name),
        }
    }

    fn related(&self, data_type: &str) -> Related {
        let names = || self.by_type.keys().map(|&id| &self.design.types[id]).enumerate();
        let wider = names().filter(|(_, name)| self.file.covers(name, data_type)).map(|(at, _)| at).collect();
        let narrower = names().filter(|(_, name)| self.file.covers(data_type, name)).map(|(at, _)| at).collect();
        [wider, narrower]
    }
}

/// Returns what goes into each type that is computed.
fn allow_computations(
    design: &Design,
    acts: &[Act],
    permits: &mut IndexMap<TypeId, Vec<Permit>>,
) -> HashMap<TypeId, HashSet<TypeId>> {
    let with_purposes = acts.iter().filter(|act| act.makes.is_some() && !act.purposes.is_empty());
    let purposes: HashMap<_, _> = with_purposes.map(|act| (act.activity, &act.purposes)).collect();
    let mut sources = HashMap::<_, HashSet<_>>::default();
    for id in &design.lineage.computations {
        let activity = &design.activities[*id];
        let Some(name) = activity.deed.name() else { continue };
        let (result, purposes) = (design.type_of[name], purposes.get(id).copied().cloned().unwrap_or_default());
        let permit = Permit { action: Action::Compute, purposes, parties: [activity.actor].into() };
        permits.entry(result).or_default().push(permit);
        // These include the result itself, which a system may update from its last value.
        let origins = design.lineage.origins(design, name, |_| true);
        sources.entry(result).or_default().extend(origins.into_iter().flat_map(|term| design.types_of(term)));
    }
    sources
}
