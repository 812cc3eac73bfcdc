//! `probity checklist`.

use probity_report::assumptions::{self, Assumed};
use probity_report::checklist::{self, Checklist, Survey};
use probity_run::Conclusion;

use crate::failure::Result;
use crate::inputs::{Inputs, Judging, load_policy_with_text};
use crate::{running, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    judging: Judging,
}

pub fn run(Arguments { inputs, judging }: Arguments) -> Result<()> {
    let mut plan = judging.plan(load_policy_with_text(inputs.policy_path()?)?, &inputs.logs)?;
    let (policy, strictness) = (plan.policy.parsed.clone(), plan.strictness.clone());
    if inputs.logs.is_empty()? {
        return terminal::print_page(|page| checklist::write(page, &Checklist::of(&policy), &policy));
    }
    plan.sources.names_ignored_fields = true;
    plan.warns_of_personal_values = false;
    let (Conclusion { outcome, .. }, survey) =
        running::run_observed(plan, || Survey::new(&policy), |survey, _, _| survey)?;
    let assumed = Assumed::of_reading(&outcome.assumptions, &outcome.sources);
    terminal::print_page(|page| {
        checklist::write(page, &survey.finish(&outcome), &policy)?;
        assumptions::write_section(page, &assumed, &strictness, policy.rules_off)
    })
}
