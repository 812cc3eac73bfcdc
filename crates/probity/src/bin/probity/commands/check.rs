//! `probity check`.

use std::path::PathBuf;
use std::process::ExitCode;

use probity_model::{Overall, Rule, Time};
use probity_report::{Filter, View, json, text};

use crate::auditing::Auditing;
use crate::failure::Result;
use crate::terminal;

const SHOWING: &str = "What to show (the verdict is always on the whole log)";
pub(super) const STATUSES: &str = "\
Exit status:
  0  compliant: no findings, or only pending ones
  1  a violation
  2  the check could not run
  3  no violation, but something is undecidable or awaits review";

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    #[command(flatten)]
    auditing: Auditing,
    /// Apply the decisions that `probity review` recorded in this file
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Show every finding, not a few of each rule
    #[arg(long, help_heading = SHOWING)]
    all: bool,
    /// Only findings about this person; may be repeated
    #[arg(long, help_heading = SHOWING)]
    subject: Vec<String>,
    /// Only findings about this type or one below it; may be repeated
    #[arg(long = "type", value_name = "TYPE", help_heading = SHOWING)]
    data_type: Vec<String>,
    /// Only findings of this rule; may be repeated
    #[arg(long, value_parser = super::rule_named, help_heading = SHOWING)]
    rule: Vec<Rule>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let decisions = arguments.decisions.as_deref().map(probity_input::decisions::read).transpose()?;
    let (policy, outcome) = arguments.auditing.run(decisions.as_deref())?;
    let filter = Filter { subjects: arguments.subject, types: arguments.data_type, rules: arguments.rule };
    let view = View::new(&outcome, &policy, &filter);
    match arguments.format {
        Format::Json => terminal::print(|out| json::write_report(out, &view))?,
        Format::Text => {
            let options = text::Options { all: arguments.all, now: Time::now(), doc: probity_audit::rules::doc };
            terminal::print_page(|page| text::write(page, &view, options))?;
        }
    }
    Ok(status(outcome.counts().overall()))
}

pub(super) fn status(overall: Overall) -> ExitCode {
    ExitCode::from(match overall {
        Overall::Compliant => 0,
        Overall::Violation => 1,
        Overall::Inconclusive => 3,
    })
}
