//! Whether an entity can tie two values to one person: a shortest path through its records.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::knowledge::{Contents, Cost, Knowledge};
use super::proof::Proof;
use crate::design::{Deed, Fact, PUB, SIGN, Term};
use crate::ids::{IndexMap, TermId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node {
    Value(TermId),
    Record(TermId),
    /// Whoever signs with this key.
    Signer(TermId),
}

/// What joins two records, besides an identifier and a signature under a key that is the subject's.
#[derive(Clone, Copy)]
pub(crate) struct Joins {
    pub any_field: bool,
    /// A signature under any key. Such a key may sign for many people, as a server's does.
    pub any_signer: bool,
}

struct Signer {
    /// What lets the entity verify the signatures.
    verifier: Fact,
    is_personal: bool,
}

pub(crate) struct Links<'a> {
    knowledge: Knowledge<'a>,
    /// Whether each term is an identifier or is built on one.
    is_identifying: Vec<bool>,
    /// Anything that the entity can open counts as a record, since a `destructor` can define one.
    records: HashMap<TermId, Contents<'a>>,
    edges: HashMap<Node, Vec<(Node, Cost)>>,
    signers: HashMap<TermId, Signer>,
    /// The signing key behind each signature that the entity can verify, and behind its public key.
    key_of: HashMap<TermId, TermId>,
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
        let mut links = Links {
            knowledge,
            is_identifying,
            records: HashMap::default(),
            edges: HashMap::default(),
            signers: HashMap::default(),
            key_of: HashMap::default(),
        };
        for &term in &had {
            links.add_record(term);
        }
        let mut tried = HashSet::default();
        for &term in &had {
            links.add_rebuilding(term, &mut tried);
        }
        links.add_signers(&had);
        links
    }

    fn add_signers(&mut self, had: &[TermId]) {
        let design = self.knowledge.design;
        let mut signatures = IndexMap::<TermId, Vec<TermId>>::default();
        for &term in had.iter().filter(|&&term| design.terms.function(term) == Some(SIGN.into())) {
            signatures.entry(design.terms.arguments(term)[1]).or_default().push(term);
        }
        let mut subjects_own = HashSet::default();
        for activity in design.activities.iter().filter(|it| design.entities.is_subject(it.actor)) {
            if let (Deed::Owns(_) | Deed::Computes(_), Some(name)) = (&activity.deed, activity.deed.name()) {
                subjects_own.insert(design.term_of[name]);
            }
        }
        for (key, signed) in signatures {
            let public = design.terms.find(&Term::Apply(PUB.into(), [key].into_iter().collect()));
            let ways = public.map(Fact::Has).into_iter().chain([Fact::Builds(key)]);
            let proved = ways.filter_map(|fact| Some((self.knowledge.try_to_prove(&[fact])?, fact)));
            let Some((cost, verifier)) = proved.min_by_key(|&(cost, _)| cost) else { continue };
            let is_personal = subjects_own.contains(&key) || self.is_identifying[public.unwrap_or(key)];
            self.signers.insert(key, Signer { verifier, is_personal });
            for value in signed.into_iter().chain(public.filter(|&it| self.knowledge.knows(Fact::Has(it)))) {
                self.key_of.insert(value, key);
                self.edges.entry(Node::Value(value)).or_default().push((Node::Signer(key), cost));
                self.edges.entry(Node::Signer(key)).or_default().push((Node::Value(value), 1));
            }
        }
    }

    fn counts_signer(&self, key: TermId, joins: Joins) -> bool {
        joins.any_field || joins.any_signer || self.signers[&key].is_personal
    }

    pub fn has_doubtful_signers(&self) -> bool {
        self.signers.values().any(|signer| !signer.is_personal)
    }

    fn can_join(&self, term: TermId, joins: Joins) -> bool {
        joins.any_field
            || self.is_identifying[term]
            || self.key_of.get(&term).is_some_and(|&key| self.counts_signer(key, joins))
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
    pub fn prove(&self, [is_first, is_second]: [impl Fn(TermId) -> bool; 2], joins: Joins) -> Option<Proof<'_, 'a>> {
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
                if from.is_some() && !self.can_join(term, joins) {
                    continue;
                }
            }
            if matches!(node, Node::Signer(key) if !self.counts_signer(key, joins)) {
                continue;
            }
            let onward = self.edges.get(&node).into_iter().flatten();
            queue.extend(onward.map(|&(next, more)| Reverse((more.saturating_add(cost), next, Some(node)))));
        }
        None
    }

    fn narrate(&self, path: &[Node]) -> Proof<'_, 'a> {
        let mut proof = Proof::new(&self.knowledge);
        let (Node::Value(start) | Node::Record(start) | Node::Signer(start)) = path[0];
        let (mut last, mut through, mut link) = (start, None, None);
        for &node in &path[1..] {
            let Node::Value(value) = node else {
                through = Some(node);
                continue;
            };
            let mut premises = Vec::from_iter(link);
            let (rule, reason) = if let Some(Node::Record(record)) = through {
                premises.extend([last, value].map(|term| proof.extraction(record, &self.records[&record], term)));
                match link {
                    None => ("record", format!("both are in {}", proof.show(record))),
                    Some(_) => (
                        "join",
                        format!("{} is also in {}, {}", proof.show(last), proof.show(record), self.why_it_joins(last)),
                    ),
                }
            } else if let Some(Node::Signer(key)) = through {
                let verifier = self.signers[&key].verifier;
                premises.push(proof.fact(verifier));
                let [one, other, verifier] = [last, value, verifier.term()].map(|term| proof.show(term));
                ("signature", format!("{verifier} shows that one signing key is behind {one} and {other}"))
            } else {
                let (built, part) = (last.max(value), last.min(value));
                premises.extend(self.ingredients(built).into_iter().map(|fact| proof.fact(fact)));
                ("rebuild", format!("it can rebuild {} from {}", proof.show(built), proof.show(part)))
            };
            let claim = format!("links {} to {}", proof.show(start), proof.show(value));
            (last, through, link) = (value, None, Some(proof.add(&claim, reason, rule, None, premises)));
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
            _ if self.key_of.contains_key(&term) => "and shows who signed",
            _ => "and any field joins",
        }
    }
}
