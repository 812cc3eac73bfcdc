//! `probity explain`.

use probity_audit::Narrator;
use probity_report::assumptions::{self, Assumed};
use probity_report::{Filter, View};

use crate::event_output::warn_of_unreadable;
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
    let mut story = inputs.replay(
        &policy,
        || Narrator::new(policy.clone(), options, &subject),
        |narrator, events| events.iter().for_each(|&event| narrator.feed(event)),
        |narrator, intake| {
            warn_of_unreadable(&intake);
            narrator.finish(intake)
        },
    )?;
    if story.steps.is_empty() {
        let as_of = story.outcome.as_of;
        return Err(Failure::new(format!(
            "no event up to {as_of} is about \"{subject}\"; subjects are compared exactly"
        )));
    }
    let (strictness, everything) = (judging.assuming.strictness(), Filter::default());
    story.outcome.question_assumptions(&strictness, policy.rules_off);
    let assumed = Assumed::of_audit(&View::new(&story.outcome, &policy, &everything));
    terminal::print_page(|page| {
        probity_report::story::write(page, &story, &policy)?;
        assumptions::write_section(page, &assumed, &strictness, policy.rules_off)
    })
}
