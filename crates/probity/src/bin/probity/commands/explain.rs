//! `probity explain`.

use probity_model::identities::subject_of;
use probity_report::assumptions::{self, Assumed};
use probity_report::story::{self, Narrator};
use probity_report::{Filter, View};
use probity_run::{Conclusion, Plan};

use crate::event_output::warn_of_unreadable;
use crate::failure::{Failure, Result};
use crate::inputs::{Inputs, Judging};
use crate::{running, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The person, exactly as the log names them; in a project, by any of their names
    #[arg(long)]
    subject: String,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    judging: Judging,
}

pub fn run(Arguments { subject, inputs, judging }: Arguments) -> Result<()> {
    let plan = judging.plan(inputs.policy()?, &inputs.logs)?;
    let (subject, strictness) =
        (subject_of(&subject, plan.sources.reading.identities.as_deref()), plan.strictness.clone());
    let (Conclusion { policy, outcome, .. }, story) = running::run_observed(
        Plan { warns_of_personal_values: false, ..plan },
        || Narrator::new(&subject),
        |narrator, audit, intake| {
            warn_of_unreadable(intake);
            narrator.finish(audit).map_err(|refusal| probity_run::Error::refused(refusal, intake))
        },
    )?;
    let story = story?;
    if story.steps.is_empty() {
        let as_of = outcome.as_of;
        return Err(Failure::new(format!(
            "no event up to {as_of} is about \"{subject}\"; subjects are compared exactly"
        )));
    }
    let everything = Filter::default();
    let assumed = Assumed::of_audit(&View::new(&outcome, &policy, &everything));
    terminal::print_page(|page| {
        story::write(page, &story, &outcome, &policy)?;
        assumptions::write_section(page, &assumed, &strictness, policy.rules_off)
    })
}
