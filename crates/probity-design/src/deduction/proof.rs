//! A derivation, in words.

use std::fmt;

use foldhash::HashMap;
use probity_model::text::{listed, shortened};

use super::grants::{Grant, Means};
use super::knowledge::{Cause, Contents, Knowledge};
use crate::design::{Fact, Opening};
use crate::ids::{ActivityId, EntityId, IndexSet, TermId};
use crate::site::Line;

/// How much of a statement a step quotes.
const QUOTED: usize = 160;

/// One line of a proof. Displays as `3. sp has note: it opens box with key [H7, from 1 and 2]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub number: usize,
    pub claim: String,
    pub reason: String,
    pub rule: String,
    /// The statement that it rests on.
    pub line: Option<Line>,
    /// The numbers of the earlier steps that it rests on.
    pub premises: Vec<usize>,
}

impl Step {
    /// The rule, the statement and the earlier steps.
    pub fn grounds(&self) -> String {
        let line = self.line.as_ref().map(|line| format!(", {line}")).unwrap_or_default();
        let from = if self.premises.is_empty() { "" } else { ", from " };
        format!("[{}{line}{from}{}]", self.rule, listed(&self.premises, "and"))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}. {}: {} {}", self.number, self.claim, self.reason, self.grounds())
    }
}

pub(crate) struct Proof<'k, 'a> {
    knowledge: &'k Knowledge<'a>,
    pub steps: Vec<Step>,
    /// The activities that it rests on.
    pub path: Vec<ActivityId>,
    proved: HashMap<Fact, usize>,
    /// The step that finds a term in a container.
    found: HashMap<(TermId, TermId), usize>,
}

impl<'k, 'a> Proof<'k, 'a> {
    pub fn new(knowledge: &'k Knowledge<'a>) -> Self {
        Proof { knowledge, steps: Vec::new(), path: Vec::new(), proved: HashMap::default(), found: HashMap::default() }
    }

    pub fn of_having(knowledge: &'k Knowledge<'a>, term: TermId) -> Self {
        let mut proof = Proof::new(knowledge);
        proof.fact(Fact::Has(term));
        proof
    }

    /// Proves a fact that is known, and returns its step. A chain of keys may be too long to recurse on.
    pub fn fact(&mut self, goal: Fact) -> usize {
        let mut pending = vec![(goal, false)];
        while let Some((fact, has_premises)) = pending.pop() {
            let Some(inference) = self.knowledge.reason(fact).filter(|_| !self.proved.contains_key(&fact)) else {
                continue;
            };
            if has_premises {
                let step = self.conclude(fact, inference.cause, &inference.premises);
                self.proved.insert(fact, step);
            } else {
                pending.push((fact, true));
                pending.extend(inference.premises.iter().rev().map(|&premise| (premise, false)));
            }
        }
        self.proved[&goal]
    }

    fn conclude(&mut self, fact: Fact, cause: Cause<'_>, premises: &[Fact]) -> usize {
        let steps: Vec<_> = premises.iter().map(|premise| self.proved[premise]).collect();
        let verb = if matches!(fact, Fact::Has(_)) { "has" } else { "can build" };
        let claim = format!("{verb} {}", self.show(fact.term()));
        match cause {
            Cause::AlreadyHad => steps[0],
            Cause::Given(grant) => self.given(&claim, grant),
            Cause::Opened(opening) => self.opened(&claim, premises[0].term(), opening, steps),
            Cause::Built => self.add(&claim, format!("it can supply {}", self.list(premises)), "key", None, steps),
            Cause::Computed(activity) => {
                let actor = self.knowledge.design.activities[activity].actor;
                let (reason, rule) = self.pooled(actor, self.quote(activity), "H8");
                self.rest_on(activity, &claim, reason, &rule, steps)
            }
        }
    }

    fn given(&mut self, claim: &str, Grant { means, activity, holder, .. }: Grant) -> usize {
        let aside = match means {
            Means::Overheard => ", and not privately",
            Means::Sent => ", which the sender must have",
            Means::Input => ", which takes the inputs",
            _ => "",
        };
        let (reason, rule) = self.pooled(holder, self.quote(activity) + aside, means.rule());
        self.rest_on(activity, claim, reason, &rule, Vec::new())
    }

    /// The reason and the rule, with H15 added if the statement is about a part.
    fn pooled(&self, holder: EntityId, reason: String, rule: &str) -> (String, String) {
        if holder == self.knowledge.entity {
            return (reason, rule.to_owned());
        }
        let names = &self.knowledge.design.entities.names;
        (format!("{reason}; {} includes {}", &names[self.knowledge.entity], &names[holder]), format!("{rule} and H15"))
    }

    fn opened(&mut self, claim: &str, container: TermId, opening: &Opening, premises: Vec<usize>) -> usize {
        let design = self.knowledge.design;
        let (container, keys) = (self.show(container), self.list(&opening.keys));
        let with = if keys.is_empty() { String::new() } else { format!(" with {keys}") };
        let reason = match opening.origin {
            Some((name, _)) => format!("it applies {} to {container}{with}", &design.functions[name]),
            None if keys.is_empty() => format!("anyone can read it in {container}"),
            None => format!("it opens {container}{with}"),
        };
        self.add(claim, reason, "H7", opening.origin.map(|(_, site)| site.cite(&design.sources)), premises)
    }

    /// Proves that `term` comes out of `container`, whose `contents` these are.
    pub fn extraction(&mut self, container: TermId, contents: &Contents<'_>, term: TermId) -> usize {
        if let Some(&step) = self.found.get(&(container, term)) {
            return step;
        }
        let Some((outer, opening)) = contents[&term].1 else { return self.fact(Fact::Has(container)) };
        let mut premises = vec![self.extraction(container, contents, outer)];
        premises.extend(opening.keys.iter().map(|&key| self.fact(key)));
        let claim = format!("finds {} in {}", self.show(term), self.show(container));
        let step = self.opened(&claim, outer, opening, premises);
        self.found.insert((container, term), step);
        step
    }

    pub fn rest_on(
        &mut self,
        activity: ActivityId,
        claim: &str,
        reason: String,
        rule: &str,
        from: Vec<usize>,
    ) -> usize {
        self.path.push(activity);
        self.add(claim, reason, rule, Some(self.knowledge.design.line(activity)), from)
    }

    /// Adds a step whose claim is about the entity, and returns its number.
    pub fn add(&mut self, claim: &str, reason: String, rule: &str, line: Option<Line>, from: Vec<usize>) -> usize {
        let number = self.steps.len() + 1;
        let claim = format!("{} {claim}", &self.knowledge.design.entities.names[self.knowledge.entity]);
        let premises = IndexSet::from_iter(from).into_iter().collect();
        self.steps.push(Step { number, claim, reason, rule: rule.to_owned(), line, premises });
        number
    }

    pub fn quote(&self, activity: ActivityId) -> String {
        let design = self.knowledge.design;
        let text = shortened(design.activities[activity].site.text(&design.sources), QUOTED);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn show(&self, term: TermId) -> String {
        self.knowledge.design.show(term)
    }

    fn list(&self, facts: &[Fact]) -> String {
        listed(facts.iter().map(|fact| self.show(fact.term())), "and")
    }
}
