//! What one group of subjects adds to the report, and how the groups merge.

use std::collections::HashSet;

use probity_audit::{LeftOut, Results, Totals, empty_sources};
use probity_input::Reuses;
use probity_model::baseline::Comparison;
use probity_model::intake::Intake;
use probity_model::{Counts, Finding, FindingId, LatestDecisions, Rule, Time};
use probity_seal::personal::PersonalValueDetector;
use serde::{Deserialize, Serialize};

use crate::counting::SourceCounts;
use crate::plan::Plan;
use crate::route::Group;

pub struct Part {
    /// Their decisions are applied. They have no order yet.
    pub findings: Vec<Finding>,
    pub summary: Summary,
}

/// What was noticed of the events, apart from any rule.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Noticed {
    /// How many events were dropped as repeats, and how many records could not be read.
    pub repeats: u64,
    pub unreadable: u64,
    pub reuses: Reuses,
    pub personal_values: PersonalValueDetector,
    pub sources: SourceCounts,
}

impl Noticed {
    /// `names` are those of the logs.
    pub fn warnings(&self, names: &[String]) -> Vec<String> {
        self.reuses.warning(names).into_iter().chain(self.personal_values.warnings(names)).collect()
    }

    pub(crate) fn absorb(&mut self, other: Noticed) {
        self.repeats += other.repeats;
        self.unreadable += other.unreadable;
        self.reuses.absorb(other.reuses);
        self.personal_values.absorb(other.personal_values);
        self.sources.absorb(other.sources);
    }
}

/// All of a [`Part`] but its findings, which a cluster need not bring together.
#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub totals: Totals,
    pub noticed: Noticed,
    /// Of the findings.
    pub counts: Counts,
    pub comparison: Option<Comparison>,
    /// The findings that have a decision.
    pub(crate) decided: HashSet<FindingId>,
    /// Spot checks that stand only if no other group drew a lower lot. They are in none of the above.
    draws: Vec<Finding>,
    /// Nor are the findings on promises. Several groups may have some about one subject, so they are counted together.
    on_promises: Vec<Finding>,
}

impl Part {
    /// That of no subjects.
    pub fn empty(plan: &Plan) -> Part {
        Part { findings: Vec::new(), summary: Summary::empty(plan) }
    }

    /// Sets the spot checks and the findings on promises aside, applies the decisions, and compares with the baseline.
    pub(crate) fn new(plan: &Plan, Results { mut findings, totals }: Results, noticed: Noticed) -> Part {
        let draws = findings.extract_if(.., |finding| finding.rule == Rule::SpotCheck).collect();
        let on_promises = findings.extract_if(.., |finding| finding.rule.is_promise()).collect();
        let decided = decisions(plan).apply(&mut findings, totals.as_of);
        let summary = Summary { totals, noticed, decided, draws, on_promises, ..Summary::counting(plan, &findings) };
        Part { findings, summary }
    }

    /// Adds what was upheld against the subjects of `group` and is no longer found, so that no subject is in two parts.
    /// Only the whole log shows whether a spot check, or a finding on a promise or about no one, is still found.
    pub(crate) fn restore_upheld(&mut self, plan: &Plan, group: Group, names: &[String]) {
        let mut findings =
            decisions(plan).restore(&self.summary.decided, self.summary.totals.as_of, names, &plan.policy.parsed);
        findings.retain(|finding| {
            finding.rule != Rule::SpotCheck
                && !finding.rule.is_promise()
                && finding.subject.as_deref().is_some_and(|name| group.has_subject(name))
        });
        let decided = findings.iter().map(|finding| finding.id).collect();
        let summary = Summary { decided, ..Summary::counting(plan, &findings) };
        self.absorb(Part { findings, summary }, plan);
    }

    pub fn absorb(&mut self, other: Part, plan: &Plan) {
        self.findings.extend(other.findings);
        self.summary.absorb(other.summary, plan);
    }
}

impl Summary {
    /// That of no subjects.
    pub fn empty(plan: &Plan) -> Summary {
        Summary::counting(plan, &[])
    }

    /// That of `findings` and of no events.
    fn counting(plan: &Plan, findings: &[Finding]) -> Summary {
        Summary {
            totals: Totals::empty(&plan.policy.parsed, Time::MIN),
            noticed: Noticed::default(),
            counts: Counts::of(findings),
            comparison: plan.baseline.as_ref().map(|baseline| baseline.compare_audit(findings)),
            decided: HashSet::new(),
            draws: Vec::new(),
            on_promises: Vec::new(),
        }
    }

    /// Adds that of other subjects.
    pub fn absorb(&mut self, other: Summary, plan: &Plan) {
        let Summary { totals, noticed, counts, comparison, decided, draws, on_promises } = other;
        self.totals.absorb(totals);
        self.noticed.absorb(noticed);
        self.counts += counts;
        if let Some((ours, theirs)) = self.comparison.as_mut().zip(comparison) {
            ours.absorb(theirs);
        }
        self.decided.extend(decided);
        self.draws.extend(draws);
        self.on_promises.extend(on_promises);
        let decisions = plan.decisions.as_ref().map_or(0, Vec::len);
        if self.draws.len() > plan.sample.saturating_add(decisions).saturating_mul(2) {
            plan.sampling().thin(&mut self.draws);
        }
    }

    /// Once every group is merged in, gives the findings that no group can: the spot checks, the assumptions,
    /// those on promises, whole places and empty sources, the rules left out, and what was upheld and is no longer found.
    /// The caller merges them in too.
    pub fn whole_log_part(&mut self, plan: &Plan, intake: &Intake) -> Part {
        let (rules_off, as_of, decisions) = (plan.policy.parsed.rules_off, self.totals.as_of, decisions(plan));
        let mut findings = std::mem::take(&mut self.draws);
        plan.sampling().thin(&mut findings);
        findings.append(&mut self.on_promises);
        for reliance in self.noticed.sources.assumptions() {
            self.totals.assumptions.add(reliance);
        }
        if plan.sources.project.is_some() {
            findings.extend(empty_sources(&self.noticed.sources.summaries(intake, false), rules_off));
        }
        findings.extend(plan.strictness.findings(&self.totals.assumptions, rules_off));
        findings.extend(self.totals.censuses.findings(&plan.policy.parsed, plan.options.is_partial()));
        findings.extend(LeftOut::findings(&plan.policy.parsed));
        self.decided.extend(decisions.apply(&mut findings, as_of));
        let restored = decisions.restore(&self.decided, as_of, &intake.names, &plan.policy.parsed);
        self.decided.extend(restored.iter().map(|finding| finding.id));
        findings.extend(restored);
        Part { summary: Summary::counting(plan, &findings), findings }
    }
}

fn decisions(plan: &Plan) -> LatestDecisions<'_> {
    LatestDecisions::of(plan.decisions.as_deref().unwrap_or_default())
}
