//! `probity checklist`.

use probity_audit::Survey;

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
    let checklist = match inputs.logs.paths() {
        [] => probity_audit::checklist(&policy),
        _ => inputs.replay(
            &policy,
            || Survey::new(policy.clone(), options),
            |survey, events| events.iter().for_each(|&event| survey.feed(event)),
            Survey::finish,
        )?,
    };
    terminal::print_page(|page| probity_report::checklist::write(page, &checklist, &policy))
}
