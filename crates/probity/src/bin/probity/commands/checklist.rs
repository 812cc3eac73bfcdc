//! `probity checklist`.

use probity_audit::Survey;
use probity_model::Event;
use probity_report::assumptions::{self, Assumed};
use probity_report::checklist;

use crate::failure::Result;
use crate::inputs::{Inputs, Judging};
use crate::terminal;

#[derive(clap::Args)]
#[command(mut_arg("logs", |logs| logs.required(false)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    judging: Judging,
}

pub fn run(Arguments { mut inputs, judging }: Arguments) -> Result<()> {
    let policy = inputs.policy()?;
    let options = judging.options(&policy)?;
    inputs.logs.names_ignored_fields = true;
    if inputs.logs.paths().is_empty() {
        return terminal::print_page(|page| checklist::write(page, &probity_audit::checklist(&policy), &policy));
    }
    let start = || Survey::new(policy.clone(), options);
    let feed = |survey: &mut Survey, events: &[Event<'_>]| events.iter().for_each(|event| survey.feed(*event));
    let (sources, surveyed) =
        inputs.replay(&policy, start, feed, |survey, intake| Ok((intake.names.clone(), survey.finish(intake)?)))?;
    terminal::print_page(|page| {
        checklist::write(page, &surveyed, &policy)?;
        let Some(fitness) = &surveyed.fitness else { return Ok(()) };
        let assumed = Assumed::of_reading(&fitness.reliances, &sources);
        assumptions::write_section(page, &assumed, &judging.assuming.strictness(), policy.rules_off)
    })
}
