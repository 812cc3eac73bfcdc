//! Whether an entity can tie two values to one person: a shortest path through its records.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::knowledge::{Contents, Cost, Knowledge};
use super::proof::Proof;
use crate::design::Fact;
use crate::ids::TermId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node {
    Value(TermId),
    Record(TermId),
}

pub(crate) struct Links<'a> {
    knowledge: Knowledge<'a>,
    /// Whether each term is an identifier or is built on one.
    is_identifying: Vec<bool>,
    /// Anything that the entity can open counts as a record, since a `destructor` can define one.
    records: HashMap<TermId, Contents<'a>>,
    edges: HashMap<Node, Vec<(Node, Cost)>>,
}

impl<'a> Links<'a> {
    pub fn new(knowledge: Knowledge<'a>) -> Links<'a> {
        let design = knowledge.design;
        let mut is_identifying = Vec::<bool>::new();
        for term in design.terms.ids() {
            let is_built_on_one = design.terms.arguments(term).iter().any(|&argument| is_identifying[argument]);
            is_identifying.push(is_built_on_one || design.identifiers.contains(&term));
        }
        let had: Vec<_> = knowledge.terms().collect();
        let mut links = Links { knowledge, is_identifying, records: HashMap::default(), edges: HashMap::default() };
        for &term in &had {
            links.add_record(term);
        }
        let mut tried = HashSet::default();
        for &term in &had {
            links.add_rebuilding(term, &mut tried);
        }
        links
    }

    fn add_record(&mut self, record: TermId) {
        let contents = self.knowledge.contents(record);
        let Some(had) = self.knowledge.cost_of(&[Fact::Has(record)]).filter(|_| contents.len() > 1) else { return };
        for (&value, &(cost, _)) in &contents {
            self.edges.entry(Node::Value(value)).or_default().push((Node::Record(record), cost.saturating_add(had)));
            self.edges.entry(Node::Record(record)).or_default().push((Node::Value(value), cost.saturating_add(1)));
        }
        self.records.insert(record, contents);
    }

    fn add_rebuilding(&mut self, term: TermId, tried: &mut HashSet<TermId>) {
        if !self.is_identifying[term] || !tried.insert(term) {
            return;
        }
        let Some(cost) = self.knowledge.try_to_prove(&self.ingredients(term)) else { return };
        for &argument in self.knowledge.design.terms.arguments(term) {
            if self.is_identifying[argument] {
                for (from, to) in [(term, argument), (argument, term)] {
                    self.edges.entry(Node::Value(from)).or_default().push((Node::Value(to), cost.saturating_add(1)));
                }
                self.add_rebuilding(argument, tried);
            }
        }
    }

    fn ingredients(&self, term: TermId) -> Vec<Fact> {
        self.knowledge.design.terms.arguments(term).iter().copied().map(Fact::Builds).collect()
    }

    /// The shortest proof that links a value of the first kind to one of the second.
    pub fn prove(&self, [is_first, is_second]: [impl Fn(TermId) -> bool; 2], any_field: bool) -> Option<Proof<'_, 'a>> {
        let starts = self.knowledge.terms().filter(|&term| is_first(term));
        let mut queue: BinaryHeap<_> = starts.map(|term| Reverse((0, Node::Value(term), None))).collect();
        let mut previous = HashMap::<Node, Option<Node>>::default();
        while let Some(Reverse((cost, node, from))) = queue.pop() {
            if previous.contains_key(&node) {
                continue;
            }
            previous.insert(node, from);
            if let Node::Value(term) = node {
                if is_second(term) && self.knowledge.knows(Fact::Has(term)) {
                    let mut path: Vec<_> = std::iter::successors(Some(node), |node| previous[node]).collect();
                    path.reverse();
                    return Some(self.narrate(&path));
                }
                if from.is_some() && !any_field && !self.is_identifying[term] {
                    continue;
                }
            }
            let onward = self.edges.get(&node).into_iter().flatten();
            queue.extend(onward.map(|&(next, more)| Reverse((more.saturating_add(cost), next, Some(node)))));
        }
        None
    }

    fn narrate(&self, path: &[Node]) -> Proof<'_, 'a> {
        let mut proof = Proof::new(&self.knowledge);
        let (Node::Value(start) | Node::Record(start)) = path[0];
        let (mut last, mut record, mut link) = (start, None, None);
        for &node in &path[1..] {
            let value = match node {
                Node::Value(value) => value,
                Node::Record(term) => {
                    record = Some(term);
                    continue;
                }
            };
            let mut premises = Vec::from_iter(link);
            let (rule, reason) = if let Some(record) = record.take() {
                premises.extend([last, value].map(|term| proof.extraction(record, &self.records[&record], term)));
                match link {
                    None => ("record", format!("both are in {}", proof.show(record))),
                    Some(_) => (
                        "join",
                        format!("{} is also in {}, {}", proof.show(last), proof.show(record), self.why_it_joins(last)),
                    ),
                }
            } else {
                let (built, part) = (last.max(value), last.min(value));
                premises.extend(self.ingredients(built).into_iter().map(|fact| proof.fact(fact)));
                ("rebuild", format!("it can rebuild {} from {}", proof.show(built), proof.show(part)))
            };
            let claim = format!("links {} to {}", proof.show(start), proof.show(value));
            (last, link) = (value, Some(proof.add(&claim, reason, rule, None, premises)));
        }
        if link.is_none() {
            proof.fact(Fact::Has(start));
        }
        proof
    }

    fn why_it_joins(&self, term: TermId) -> &'static str {
        match (self.knowledge.design.identifiers.contains(&term), self.is_identifying[term]) {
            (true, _) => "and is an identifier",
            (_, true) => "and is built on an identifier",
            _ => "and any field joins",
        }
    }
}
