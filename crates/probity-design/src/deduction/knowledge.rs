//! All that one entity can derive, by Knuth's generalisation of Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::grants::{Grant, Grants};
use crate::design::{Design, Fact, Opening};
use crate::ids::{ActivityId, EntityId, IndexMap, TermId, TypeId};

#[derive(Clone, Copy)]
pub(super) enum Cause<'a> {
    Given(Grant),
    /// The first premise is the container.
    Opened(&'a Opening),
    Computed(ActivityId),
    Built,
    /// What it has, it need not make. This takes no step.
    AlreadyHad,
}

pub(super) struct Inference<'a> {
    conclusion: Fact,
    pub cause: Cause<'a>,
    pub premises: SmallVec<[Fact; 2]>,
    unproved: usize,
}

/// The number of steps of a derivation, counting a step again each time that it is used.
pub(super) type Cost = u64;

/// How a term comes out of another: the cost, and the last container and opening on the way.
pub(crate) type Contents<'a> = IndexMap<TermId, (Cost, Option<(TermId, &'a Opening)>)>;

pub(crate) struct Knowledge<'a> {
    pub design: &'a Design,
    pub entity: EntityId,
    inferences: Vec<Inference<'a>>,
    waiting: HashMap<Fact, SmallVec<[usize; 2]>>,
    ready: BinaryHeap<Reverse<(Cost, usize)>>,
    known: IndexMap<Fact, (Cost, usize)>,
    /// Only the terms that something asks for are built, or there would be no end to them.
    wanted: HashSet<Fact>,
}

impl<'a> Knowledge<'a> {
    pub fn empty(design: &'a Design, entity: EntityId) -> Knowledge<'a> {
        Knowledge {
            design,
            entity,
            inferences: Vec::new(),
            waiting: HashMap::default(),
            ready: BinaryHeap::new(),
            known: IndexMap::default(),
            wanted: HashSet::default(),
        }
    }

    /// An entity that has its abilities and no data yet.
    pub fn blank(grants: &Grants<'a>, entity: EntityId) -> Knowledge<'a> {
        let mut knowledge = Knowledge::empty(grants.design, entity);
        for activity in grants.abilities(entity) {
            knowledge.give_ability(activity);
        }
        knowledge
    }

    pub fn give_ability(&mut self, activity: ActivityId) {
        for (result, inputs) in self.design.compute_steps.get(&activity).into_iter().flatten() {
            self.infer(*result, Cause::Computed(activity), inputs.iter().copied().collect());
        }
    }

    pub fn of(grants: &Grants<'a>, entity: EntityId) -> Knowledge<'a> {
        Knowledge::given(grants, entity, grants.pooled(entity))
    }

    /// What would follow from `given` alone.
    pub fn given(grants: &Grants<'a>, entity: EntityId, given: impl IntoIterator<Item = Grant>) -> Knowledge<'a> {
        let mut knowledge = Knowledge::blank(grants, entity);
        for grant in given {
            knowledge.give(grant);
        }
        while knowledge.learn().is_some() {}
        knowledge
    }

    pub fn give(&mut self, grant: Grant) {
        self.infer(Fact::Has(self.design.term_of[grant.name]), Cause::Given(grant), SmallVec::new());
    }

    /// Derives on until it has one more term. None when nothing more follows.
    pub fn learn(&mut self) -> Option<TermId> {
        while let Some(Reverse((cost, index))) = self.ready.pop() {
            let fact = self.inferences[index].conclusion;
            if self.knows(fact) {
                continue;
            }
            self.known.insert(fact, (cost, index));
            for waiter in self.waiting.remove(&fact).unwrap_or_default() {
                self.inferences[waiter].unproved -= 1;
                self.queue_if_ready(waiter);
            }
            if let Fact::Has(term) = fact {
                for opening in self.design.openings.of(term) {
                    let premises = [fact].into_iter().chain(opening.keys.iter().copied()).collect();
                    self.infer(Fact::Has(opening.content), Cause::Opened(opening), premises);
                }
                return Some(term);
            }
        }
        None
    }

    fn infer(&mut self, conclusion: Fact, cause: Cause<'a>, premises: SmallVec<[Fact; 2]>) {
        for &premise in &premises {
            self.want(premise);
        }
        let (index, mut unproved) = (self.inferences.len(), 0);
        for premise in premises.iter().filter(|premise| !self.known.contains_key(*premise)) {
            self.waiting.entry(*premise).or_default().push(index);
            unproved += 1;
        }
        self.inferences.push(Inference { conclusion, cause, premises, unproved });
        self.queue_if_ready(index);
    }

    /// Makes it look for a way to build a key, which it otherwise does only when it has something to open.
    pub fn want(&mut self, fact: Fact) {
        if matches!(fact, Fact::Has(_)) || !self.wanted.insert(fact) {
            return;
        }
        self.infer(fact, Cause::AlreadyHad, SmallVec::from_elem(Fact::Has(fact.term()), 1));
        if let (Fact::Builds(_), arguments @ [_, ..]) = (fact, self.design.terms.arguments(fact.term())) {
            self.infer(fact, Cause::Built, arguments.iter().copied().map(Fact::Builds).collect());
        }
    }

    fn queue_if_ready(&mut self, index: usize) {
        let Inference { cause, premises, unproved, .. } = &self.inferences[index];
        if *unproved == 0
            && let Some(cost) = self.cost_of(premises)
        {
            self.ready.push(Reverse((cost.saturating_add(Cost::from(!matches!(cause, Cause::AlreadyHad))), index)));
        }
    }

    /// The cost of proving all of `facts`, if it can.
    pub(super) fn cost_of(&self, facts: &[Fact]) -> Option<Cost> {
        facts.iter().try_fold(0, |sum: Cost, fact| Some(sum.saturating_add(self.known.get(fact)?.0)))
    }

    /// As `cost_of`, for facts that nothing has asked for yet.
    pub(super) fn try_to_prove(&mut self, facts: &[Fact]) -> Option<Cost> {
        for &fact in facts {
            self.want(fact);
        }
        while self.learn().is_some() {}
        self.cost_of(facts)
    }

    pub fn knows(&self, fact: Fact) -> bool {
        self.known.contains_key(&fact)
    }

    /// All that it knows but the first `count` facts, in the order of learning.
    pub fn facts_after(&self, count: usize) -> impl Iterator<Item = Fact> {
        self.known[count..].keys().copied()
    }

    pub(super) fn reason(&self, fact: Fact) -> Option<&Inference<'a>> {
        self.known.get(&fact).map(|&(_, index)| &self.inferences[index])
    }

    /// The terms that it has, those with the shortest proofs first.
    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.known.keys().filter(|fact| matches!(fact, Fact::Has(_))).map(|fact| fact.term())
    }

    /// The types that it has, each by the term with the shortest proof.
    pub fn types(&self) -> IndexMap<TypeId, TermId> {
        let mut types = IndexMap::default();
        for term in self.terms() {
            for data_type in self.design.types_of(term) {
                types.entry(data_type).or_insert(term);
            }
        }
        types
    }

    /// All that it can bring out of `container`, which is itself the first.
    pub fn contents(&self, container: TermId) -> Contents<'a> {
        let mut contents = Contents::from_iter([(container, (0, None))]);
        // A part has a smaller id than its term, so each term is settled before it is opened.
        let mut unopened = BinaryHeap::from([container]);
        while let Some(term) = unopened.pop() {
            for opening in self.design.openings.of(term) {
                let Some(keys) = self.cost_of(&opening.keys) else { continue };
                let way = (contents[&term].0.saturating_add(keys).saturating_add(1), Some((term, opening)));
                let best = contents.entry(opening.content).or_insert_with(|| {
                    unopened.push(opening.content);
                    way
                });
                if way.0 < best.0 {
                    *best = way;
                }
            }
        }
        contents
    }
}
