//! What counts as a collection, a use, a store or a forward, whatever verb the design chose.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use probity_model::{PolicyFile, Stage};

use crate::design::{Computation, Deed, Design, Purposes, Role, Transfer, Verb};
use crate::ids::{ActivityId, EntityId, IndexMap, NameId, TermId};

pub(crate) struct Act {
    pub activity: ActivityId,
    pub stage: Stage,
    pub name: NameId,
    /// Who collects, uses, stores or sends.
    pub actor: EntityId,
    /// Where the data then is: the collector, user, place or recipient.
    pub holder: EntityId,
    /// Empty if the design does not say.
    pub purposes: Purposes,
    /// Set on a use that is the computing of something from the data.
    pub makes: Option<Product>,
}

#[derive(Clone, Copy)]
pub(crate) struct Product {
    pub name: NameId,
    /// The data is only sealed, signed, put in a record or taken out again, for no stated purpose.
    /// That needs none, since whatever is done with the product is judged as done with the data.
    pub is_packaging: bool,
}

/// Whether each entity is a place, which stores whatever is transferred to it.
pub(crate) fn places(design: &Design, file: Option<&PolicyFile>) -> Vec<bool> {
    let policies = file.into_iter().flat_map(|file| &file.policies);
    let lists: Vec<_> = policies.filter_map(|it| it.store.places.as_ref()).filter(|list| list.is_limiting()).collect();
    let mut is_place: Vec<_> =
        design.entities.names.words().map(|name| lists.iter().any(|list| list.covers(name))).collect();
    for (_, transfer) in design.transfers() {
        if transfer.verb == Verb::Stores {
            is_place[transfer.to] = true;
        }
    }
    is_place
}

/// What the subject does within its own parts is left out.
///
/// Findings of one kind are numbered in this order, and their ids must not change. So the acts that a
/// statement spells out come first, then the collections that only their two ends show, then the computations.
pub(crate) fn acts(design: &Design, file: &PolicyFile) -> Vec<Act> {
    let (entities, is_place) = (&design.entities, places(design, Some(file)));
    let route = |it: &Transfer| (it.name, entities.outermost(it.from), entities.outermost(it.to));
    let mut stated = HashMap::<_, BTreeSet<&String>>::default();
    for (_, transfer) in design.transfers().filter(|(_, transfer)| !transfer.purposes.is_empty()) {
        stated.entry(route(transfer)).or_default().extend(transfer.purposes.iter());
    }
    let (mut acts, mut implied) = (Vec::new(), Vec::new());
    for (activity, statement) in design.activities() {
        let act =
            |stage, name, actor, holder, purposes| Act { activity, stage, name, actor, holder, purposes, makes: None };
        match &statement.deed {
            Deed::Uses { name, purposes } if !entities.is_subject(statement.actor) => {
                acts.push(act(Stage::Use, *name, statement.actor, statement.actor, purposes.clone()));
            }
            Deed::Transfers(transfer @ Transfer { name, from, to, .. }) => {
                if let Some(stage) = stage_of(design, transfer) {
                    let purposes = match stated.get(&route(transfer)) {
                        Some(others) if transfer.purposes.is_empty() => others.iter().copied().cloned().collect(),
                        _ => transfer.purposes.clone(),
                    };
                    let is_implied =
                        stage == Stage::Collect && transfer.verb != Verb::Collects && !entities.is_subject(*from);
                    let list = if is_implied { &mut implied } else { &mut acts };
                    list.push(act(stage, *name, if stage == Stage::Collect { *to } else { *from }, *to, purposes));
                }
                let keeper = if transfer.verb == Verb::Stores { *from } else { *to };
                if is_place[*to] && !(entities.is_subject(keeper) && entities.is_subject(*to)) {
                    acts.push(act(Stage::Store, *name, keeper, *to, Purposes::default()));
                }
            }
            _ => {}
        }
    }
    acts.append(&mut implied);
    acts.append(&mut computations(design, &acts));
    acts
}

/// Computing from data is a use of it.
fn computations(design: &Design, others: &[Act]) -> Vec<Act> {
    let computation_at = |&id: &ActivityId| Some((id, design.activities[id].deed.computation()?));
    let computations: Vec<_> = design.lineage.computations.iter().filter_map(computation_at).collect();
    let served = purposes_served(design, others, &computations);
    let uses: HashSet<_> = others.iter().filter(|it| it.stage == Stage::Use).map(|it| (it.actor, it.name)).collect();
    let mut acts = Vec::new();
    for (activity, computation) in computations {
        let (actor, worked_on) = (design.activities[activity].actor, inputs_worked_on(design, computation));
        let borrowed = served.get(&design.term_of[computation.name]).cloned().unwrap_or_default();
        for &name in &computation.inputs {
            let is_stated = !computation.purposes.is_empty();
            let is_packaging = !is_stated && !worked_on.contains(&design.term_of[name]);
            let purposes = if is_stated || is_packaging { &computation.purposes } else { &borrowed }.clone();
            // With no purpose, it says nothing that the actor's own `uses` statement does not.
            if purposes.is_empty() && design.entities.upwards(actor).any(|user| uses.contains(&(user, name))) {
                continue;
            }
            let makes = Some(Product { name: computation.name, is_packaging });
            acts.push(Act { activity, stage: Stage::Use, name, actor, holder: actor, purposes, makes });
        }
    }
    acts
}

/// For each result, the purposes for which it is handled, or what is made from it is.
fn purposes_served(
    design: &Design,
    acts: &[Act],
    computations: &[(ActivityId, &Computation)],
) -> HashMap<TermId, Purposes> {
    let mut stated = IndexMap::<NameId, BTreeSet<&String>>::default();
    for act in acts.iter().filter(|act| !act.purposes.is_empty()) {
        stated.entry(act.name).or_default().extend(act.purposes.iter());
    }
    let mut has_own_purposes = HashSet::default();
    for (_, computation) in computations.iter().filter(|(_, it)| !it.purposes.is_empty()) {
        has_own_purposes.insert(design.term_of[computation.name]);
        for &input in &computation.inputs {
            stated.entry(input).or_default().extend(computation.purposes.iter());
        }
    }
    let mut served = HashMap::<TermId, BTreeSet<&String>>::default();
    for (name, purposes) in stated {
        for term in design.lineage.origins(design, name, |term| !has_own_purposes.contains(&term)) {
            if design.lineage.is_result(term) {
                served.entry(term).or_default().extend(&purposes);
            }
        }
    }
    served.into_iter().map(|(term, purposes)| (term, purposes.into_iter().cloned().collect())).collect()
}

/// The inputs that go into some function from which they cannot be had again.
pub(crate) fn inputs_worked_on(design: &Design, Computation { name, inputs, .. }: &Computation) -> HashSet<TermId> {
    let inputs: HashSet<_> = inputs.iter().map(|&input| design.term_of[input]).collect();
    let (mut worked_on, mut seen) = (HashSet::default(), HashSet::default());
    let mut pending = vec![(design.term_of[*name], true)];
    while let Some((term, is_intact)) = pending.pop() {
        if inputs.contains(&term) {
            if !is_intact {
                worked_on.insert(term);
            }
        } else if seen.insert((term, is_intact)) {
            let contents: HashSet<_> = design.openings.contents(term).collect();
            pending.extend(design.terms.arguments(term).iter().map(|&it| (it, is_intact && contents.contains(&it))));
        }
    }
    worked_on
}

/// The two ends decide. Where they do not, the verb is taken at its word.
pub(crate) fn stage_of(design: &Design, &Transfer { verb, from, to, .. }: &Transfer) -> Option<Stage> {
    let entities = &design.entities;
    match (entities.role(from), entities.role(to), verb) {
        (_, Role::Subject, _) => None,
        (Role::Subject | Role::Party | Role::Attacker, Role::Controller, _) => Some(Stage::Collect),
        (Role::Controller, Role::Party | Role::Attacker, _) => Some(Stage::Forward),
        (_, _, Verb::Collects) => Some(Stage::Collect),
        (_, Role::Party | Role::Attacker, Verb::Forwards) => {
            (entities.outermost(from) != entities.outermost(to)).then_some(Stage::Forward)
        }
        _ => None,
    }
}
