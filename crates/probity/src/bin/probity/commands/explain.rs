//! `probity explain`.

use probity_audit::Narrator;

use crate::event_output::warn_of_gaps;
use crate::failure::{Failure, Result};
use crate::inputs::{Inputs, Judging};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The person, exactly as the log names them
    #[arg(long)]
    subject: String,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    judging: Judging,
}

pub fn run(Arguments { subject, inputs, judging }: Arguments) -> Result<()> {
    let policy = inputs.policy()?;
    let options = judging.options(&policy)?;
    let story = inputs.replay(
        &policy,
        || Narrator::new(policy.clone(), options, &subject),
        |narrator, events| events.iter().for_each(|&event| narrator.feed(event)),
        |narrator, intake| {
            warn_of_gaps(&intake);
            narrator.finish(intake)
        },
    )?;
    if story.steps.is_empty() {
        let as_of = story.outcome.as_of;
        return Err(Failure::new(format!(
            "no event up to {as_of} is about \"{subject}\"; subjects are compared exactly"
        )));
    }
    terminal::print_page(|page| probity_report::story::write(page, &story, &policy))
}
