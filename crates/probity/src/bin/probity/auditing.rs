//! One audit with an auditor's decisions applied, as `check` and `review` both run it.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use probity_audit::{Archive, Audit, Sampling};
use probity_design::{Design, Drift};
use probity_input::InputError;
use probity_model::decision::Decision;
use probity_model::intake::Intake;
use probity_model::{Event, Outcome, PolicyFile};
use probity_seal::personal::PersonalValueDetector;

use crate::designs::load_design;
use crate::failure::Result;
use crate::inputs::{Inputs, Judging};
use crate::{provenance, terminal};

#[derive(clap::Args)]
pub struct Auditing {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub judging: Judging,
    /// Also report events that this design does not allow; repeat for each of its files
    #[arg(long, value_name = "DESIGN")]
    pub design: Vec<PathBuf>,
    /// Draw this many of the uses that state a reason, for review
    #[arg(long, value_name = "N")]
    pub sample: Option<usize>,
    /// Decides which uses --sample draws
    #[arg(long, default_value_t = 0, requires = "sample")]
    pub seed: u64,
    /// Judge the logs only if every line of them is sealed with this public key
    #[arg(long, value_name = "PUBLIC")]
    pub key: Option<PathBuf>,
}

impl Auditing {
    pub fn run(&self, decisions: Option<&[Decision]>) -> Result<(Arc<PolicyFile>, Outcome)> {
        self.run_into(None, self.load_design()?.as_ref(), decisions)
    }

    pub fn load_design(&self) -> Result<Option<Arc<Design>>> {
        (!self.design.is_empty()).then(|| load_design(&self.design).map(Arc::new)).transpose()
    }

    /// As `run`, and keeps the events in `archive`.
    pub fn run_into(
        &self,
        archive: Option<&RefCell<Archive>>,
        design: Option<&Arc<Design>>,
        decisions: Option<&[Decision]>,
    ) -> Result<(Arc<PolicyFile>, Outcome)> {
        let (policy, policy_text) = self.inputs.policy_and_text()?;
        let options = self.judging.options(&policy)?;
        let sampling = Sampling::new(self.sample.unwrap_or(0), self.seed, decisions.unwrap_or_default());
        let start = || {
            // A log that turns out to be unsorted is read again from its start.
            archive.iter().for_each(|archive| drop(archive.take()));
            (Audit::new(policy.clone(), options).sampling(sampling.clone()), PersonalValueDetector::default())
        };
        let drift = design.map(|design| RefCell::new(Drift::new(design.clone(), policy.clone())));
        let feed = |(audit, detector): &mut (Audit, PersonalValueDetector), events: &[Event<'_>]| {
            if drift.is_none() && archive.is_none() {
                audit.feed_all(events);
            } else {
                for event in events {
                    drift.iter().for_each(|drift| audit.consult(event, |held| drift.borrow_mut().judge(event, held)));
                    archive.iter().for_each(|archive| archive.borrow_mut().keep(audit, event));
                    audit.feed(*event);
                }
            }
            // By now the events are in the processor's cache.
            detector.see(events);
        };
        let mut logs = self.inputs.logs.open(&policy.calendar)?;
        let provenance =
            self.key.as_deref().map(|key| provenance::require(&mut logs.logs, key, &policy_text)).transpose()?;
        let ((audit, detector), intake) = logs.replay_for_audit(start, feed)?;
        detector.sightings.iter().for_each(|sighting| terminal::warn(sighting.warning(&intake.names)));
        archive.iter().for_each(|archive| archive.borrow_mut().close(&audit));
        let mut outcome = audit
            .finish(Intake { provenance: provenance.map(Box::new), ..intake })
            .map_err(|why| InputError::from(why.into_parts()))?;
        outcome.question_assumptions(&self.judging.assuming.strictness(), policy.rules_off);
        if let Some(decisions) = decisions {
            outcome.decide(decisions, policy.rules_off);
        }
        Ok((policy, outcome))
    }
}
