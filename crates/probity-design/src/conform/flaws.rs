//! Collects what the rules find, and gives each finding its id and its place in the order.

use foldhash::HashMap;
use probity_model::{Clause, FindingId, Rule, RuleSet, Verdict};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::assessment::Flaw;
use super::unchecked::{Unchecked, UncheckedList};
use crate::deduction::Proof;
use crate::design::Design;
use crate::ids::ActivityId;
use crate::site::Line;

/// What a rule has to say, before it is tied to a type and an entity.
pub(super) struct Flag {
    flaw: Flaw,
    activity: Option<ActivityId>,
    detail: String,
}

impl Flag {
    pub fn new(rule: Rule, verdict: Verdict, message: String, advice: &'static str) -> Flag {
        let flaw = Flaw {
            id: FindingId::default(),
            rule,
            verdict,
            line: None,
            data_type: String::new(),
            entity: None,
            message,
            advice,
            clause: None,
            proof: Vec::new(),
            path: Vec::new(),
        };
        Flag { flaw, activity: None, detail: String::new() }
    }

    pub fn violation(rule: Rule, clause: &Clause, message: String, advice: &'static str) -> Flag {
        Flag::new(rule, Verdict::Violation, message, advice).against(clause)
    }

    pub fn against(mut self, clause: &Clause) -> Flag {
        self.flaw.clause = Some(clause.clone());
        self
    }

    pub fn at(self, activity: ActivityId) -> Flag {
        Flag { activity: Some(activity), ..self.also_at(Some(activity)) }
    }

    /// Another statement that is at fault, for the picture to mark.
    pub fn also_at(mut self, activity: Option<ActivityId>) -> Flag {
        if let Some(activity) = activity {
            self.flaw.path.push(activity.into());
        }
        self
    }

    /// Tells this finding from others of the same rule, type and entity.
    pub fn concerning(self, detail: String) -> Flag {
        Flag { detail, ..self }
    }

    /// Reports it at the last statement that the proof rests on.
    pub fn proved(mut self, proof: Proof<'_, '_>) -> Flag {
        self.activity = proof.path.last().copied();
        self.flaw.path = proof.path.into_iter().map(usize::from).collect();
        self.flaw.proof = proof.steps;
        self
    }
}

/// Findings with no line come last.
type Order<'a> = (bool, &'a Option<Line>, &'a str, &'a String, &'a Option<String>, &'a String);

pub(super) struct Flaws<'a> {
    design: &'a Design,
    off: RuleSet,
    list: Vec<Flaw>,
    repeats: HashMap<String, u64>,
    pub unchecked: UncheckedList,
}

impl<'a> Flaws<'a> {
    pub fn new(design: &'a Design, off: RuleSet, unchecked: UncheckedList) -> Flaws<'a> {
        Flaws { design, off, list: Vec::new(), repeats: HashMap::default(), unchecked }
    }

    pub fn add(&mut self, data_type: &str, entity: Option<&str>, Flag { flaw, activity, detail }: Flag) {
        if self.off.contains(flaw.rule) {
            return;
        }
        // Neither lines nor wording are part of an id, so it survives edits elsewhere in the design.
        let key = [flaw.rule.name(), data_type, entity.unwrap_or_default(), &detail].join("\n");
        let repeats = *self.repeats.entry(key.clone()).and_modify(|repeats| *repeats += 1).or_default();
        self.list.push(Flaw {
            id: FindingId(xxh3_64_with_seed(key.as_bytes(), repeats)),
            line: activity.map(|activity| self.design.line(activity)),
            data_type: data_type.to_owned(),
            entity: entity.map(str::to_owned),
            ..flaw
        });
    }

    pub fn finish(mut self) -> (Vec<Flaw>, Vec<Unchecked>) {
        fn order(flaw: &Flaw) -> Order<'_> {
            (flaw.line.is_none(), &flaw.line, flaw.rule.name(), &flaw.data_type, &flaw.entity, &flaw.message)
        }
        self.list.sort_by(|a, b| order(a).cmp(&order(b)));
        self.list.dedup_by(|a, b| order(a) == order(b));
        (self.list, self.unchecked.finish())
    }
}
