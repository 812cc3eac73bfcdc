//! The end of an audit.

use std::sync::Arc;

use probity_audit::{Refusal, Results};
use probity_model::baseline::Comparison;
use probity_model::intake::Intake;
use probity_model::{Counts, Identities, LatestDecisions, Outcome, PolicyFile, Verdict};

use crate::error::{Error, Result};
use crate::part::{Part, Summary};
use crate::plan::Plan;

/// All that a report needs.
#[derive(Clone, Debug)]
pub struct Conclusion {
    pub policy: Arc<PolicyFile>,
    /// Those of the project, if it has tables of them.
    pub identities: Option<Arc<Identities>>,
    pub outcome: Outcome,
    pub comparison: Option<Comparison>,
    /// How many may word the report.
    pub threads: usize,
}

impl Conclusion {
    /// `whole` has every group merged in, and then its [`Summary::whole_log_part`]. It may lack
    /// findings that no one asked to see, which are still counted.
    pub fn new(plan: &Plan, whole: Part, intake: &Intake) -> Result<Conclusion> {
        let Part { findings, summary: Summary { totals, noticed, counts, comparison, decided, .. } } = whole;
        let (policy, present, mut omitted) = (plan.policy.parsed.clone(), Counts::of(&findings), Counts::default());
        for verdict in Verdict::ALL {
            omitted.add(verdict, counts.get(verdict).saturating_sub(present.get(verdict)));
        }
        // If every record was skipped as invalid, the format is likely to be wrong. A baseline would pass them all.
        let is_all_invalid = plan.sources.reading.skips_invalid && plan.sources.project.is_none();
        if totals.events.judged + totals.events.ignored == 0 && (is_all_invalid || plan.baseline.is_some()) {
            return Err(Error::refused(Refusal::NoEvents { before: None }, intake));
        }
        let outcome = Results { findings, totals }.into_outcome(&policy, plan.options, intake);
        let outcome = outcome.map_err(|refusal| Error::refused(refusal, intake))?;
        let named = plan.decisions.as_deref().map(|decisions| LatestDecisions::of(decisions).count());
        let unmatched_decisions = named.map(|named| named.saturating_sub(decided.len()));
        let identities = plan.sources.reading.identities.clone();
        let outcome = Outcome {
            project: plan.sources.project.clone(),
            summaries: noticed.sources.summaries(intake, identities.is_some()),
            naming_gaps: noticed.sources.naming_gaps(intake, identities.is_some()),
            repeated_events: noticed.repeats,
            omitted,
            unmatched_decisions,
            ..outcome
        };
        Ok(Conclusion { policy, identities, outcome, comparison, threads: plan.sources.threads() })
    }

    /// That of `groups`, which are every group's part merged.
    pub fn of_groups(plan: &Plan, mut groups: Part, intake: &Intake) -> Result<Conclusion> {
        let rest = groups.summary.whole_log_part(plan, intake);
        groups.absorb(rest, plan);
        Conclusion::new(plan, groups, intake)
    }

    /// The findings that decide the exit status. With a baseline, only the new ones do.
    pub fn decisive_counts(&self) -> Counts {
        self.comparison.as_ref().map_or_else(|| self.outcome.counts(), Comparison::counts)
    }
}
