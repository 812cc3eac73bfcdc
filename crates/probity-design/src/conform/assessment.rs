//! What the check of a design concludes, in words that a report can print without the design.

use probity_model::text::listed;
use probity_model::{Assumption, Clause, Counts, FindingId, Rule, RuleSet, Strictness, Verdict};
use xxhash_rust::xxh3::xxh3_64;

use super::unchecked::Unchecked;
use crate::deduction::Step;
use crate::ids::ActivityId;
use crate::site::Line;

/// One way in which a design and a policy disagree.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub id: FindingId,
    pub rule: Rule,
    pub verdict: Verdict,
    /// None where the fault is that a statement is missing.
    pub line: Option<Line>,
    pub data_type: String,
    pub entity: Option<String>,
    pub message: String,
    pub advice: &'static str,
    pub clause: Option<Clause>,
    pub proof: Vec<Step>,
    /// The activities that are at fault, or that the proof rests on, by their position in the design.
    pub path: Vec<usize>,
}

/// The result of checking a design.
#[derive(Clone, Debug)]
pub struct Assessment {
    pub files: Vec<String>,
    pub entities: usize,
    pub activities: usize,
    /// The functions that nothing is assumed to undo and that no `oneway` statement names, sorted.
    pub one_way: Vec<String>,
    /// The first statement about data that one of them made.
    pub first_one_way: Option<Line>,
    /// Sorted by file, line, rule and type.
    pub flaws: Vec<Flaw>,
    /// What the verdict does not vouch for.
    pub unchecked: Vec<Unchecked>,
    /// The activity at `first_one_way`.
    pub(super) first_reliance: Option<ActivityId>,
}

/// Ta's kinds of conformance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conformance {
    Privacy,
    DprStrict,
    DprLoose,
    Functional,
}

impl Conformance {
    pub const ALL: [Conformance; 4] =
        [Conformance::Privacy, Conformance::DprStrict, Conformance::DprLoose, Conformance::Functional];

    pub fn name(self) -> &'static str {
        ["privacy", "dpr_strict", "dpr_loose", "functional"][self as usize]
    }

    pub fn includes(self, rule: Rule) -> bool {
        match rule {
            Rule::Privacy | Rule::Linkage => self == Conformance::Privacy,
            Rule::Functional => self == Conformance::Functional,
            Rule::HiddenStorage => self == Conformance::DprStrict,
            Rule::Unrealisable | Rule::Assumption | Rule::NearMiss | Rule::LeftOut => false,
            _ => matches!(self, Conformance::DprStrict | Conformance::DprLoose),
        }
    }
}

impl Assessment {
    /// What was assumed of the functions, if anything, to follow "probity assumed that".
    pub fn one_way_statement(&self) -> Option<String> {
        (!self.one_way.is_empty()).then(|| format!("nothing undoes {}", listed(&self.one_way, "or")))
    }

    /// Adds a finding if `strictness` questions what was assumed.
    pub fn question_assumptions(&mut self, strictness: &Strictness, rules_off: RuleSet) {
        let assumption = Assumption::OneWay;
        let Some(statement) = self.one_way_statement().filter(|_| strictness.questions(assumption, rules_off)) else {
            return;
        };
        let flaw = Flaw {
            id: FindingId(xxh3_64(assumption.name().as_bytes())),
            rule: Rule::Assumption,
            verdict: Verdict::Review,
            line: self.first_one_way.clone(),
            data_type: String::new(),
            entity: None,
            message: assumption.question(&statement),
            advice: assumption.remedy(),
            clause: None,
            proof: Vec::new(),
            path: self.first_reliance.into_iter().map(usize::from).collect(),
        };
        fn place(flaw: &Flaw) -> (bool, &Option<Line>, &str) {
            (flaw.line.is_none(), &flaw.line, flaw.rule.name())
        }
        let index = self.flaws.partition_point(|other| place(other) < place(&flaw));
        self.flaws.insert(index, flaw);
    }

    pub fn counts(&self) -> Counts {
        Counts::of_verdicts(self.flaws.iter().map(|flaw| flaw.verdict))
    }

    pub fn counts_of(&self, kind: Conformance) -> Counts {
        Counts::of_verdicts(self.flaws.iter().filter(|flaw| kind.includes(flaw.rule)).map(|flaw| flaw.verdict))
    }
}
