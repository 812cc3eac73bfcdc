//! `probity match`.

use std::path::PathBuf;
use std::process::ExitCode;

use probity_model::text::printable;
use probity_report::mismatches;
use probity_terms::Comparison;

use crate::failure::{Failure, Result};
use crate::inputs::{PolicyArgument, load_policy};
use crate::terminal;

const STATUSES: &str = "\
Exit status:
  0  a match: the sticky policy is on standard output
  1  no match: each mismatch is listed, with the change that would mend it
  2  the comparison could not run";

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    /// What the subject accepts, written as a policy
    #[arg(long, value_name = "FILE")]
    preferences: PathBuf,
    #[command(flatten)]
    policy: PolicyArgument,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let (preferences, policy) = (load_policy(&arguments.preferences)?, load_policy(&arguments.policy.path)?);
    if preferences.policies.is_empty() != policy.policies.is_empty() {
        let bare = if policy.policies.is_empty() { &policy.file } else { &preferences.file };
        return Err(Failure::new(format!(
            "{bare} has only promises, so its terms cannot be compared with [policy.NAME] tables"
        )));
    }
    match probity_terms::compare(&preferences, &policy) {
        Comparison::Agreed(sticky) => {
            terminal::print(|out| out.write_all(sticky.toml.as_bytes()))?;
            for note in &sticky.notes {
                terminal::tell(&format!("note: {}", printable(note)));
            }
            Ok(ExitCode::SUCCESS)
        }
        Comparison::Mismatched(found) => {
            terminal::print_page(|page| mismatches::write(page, &found, &preferences.file, &policy.file))?;
            Ok(ExitCode::from(1))
        }
    }
}
