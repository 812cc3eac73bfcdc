//! `probity check`.

use std::path::PathBuf;
use std::process::ExitCode;

use probity_model::{Overall, Rule, Time};
use probity_report::baseline::Comparison;
use probity_report::{Dossier, Filter, Matter, View, csv, html, json, sarif, text};

use crate::auditing::Auditing;
use crate::failure::Result;
use crate::reporting::{Reporting, write_json};

const SHOWING: &str = "What to show (the verdict is always on the whole log)";
pub(super) const STATUSES: &str = "\
Exit status:
  0  compliant: no findings, or only pending ones
  1  a violation
  2  the check could not run
  3  no violation, but something is undecidable or awaits review
With --baseline, only new findings count, and 0 does not mean compliant.";

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    #[command(flatten)]
    auditing: Auditing,
    /// Apply the decisions that `probity review` recorded in this file
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// The form of the report [default: as the extension of --output says, or text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    reporting: Reporting,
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
    Html,
    Sarif,
    Csv,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { auditing, decisions, format, reporting, all, subject, data_type, rule } = arguments;
    let inputs = auditing.inputs.logs.paths().iter().chain([&auditing.inputs.policy]);
    let destination = reporting.destination(inputs.chain(&auditing.design).chain(&decisions))?;
    let format = format.or(reporting.implied_format()).unwrap_or(Format::Text);
    let baseline = reporting.baseline("check")?;
    let decisions = decisions.as_deref().map(probity_input::decisions::read).transpose()?;
    let (policy, outcome) = auditing.run(decisions.as_deref())?;
    let comparison = baseline.map(|baseline| baseline.compare_audit(&outcome));

    let mut filter = Filter { subjects: subject, types: data_type, rules: rule, ..Filter::default() };
    // Text is read in a build's output, where what is new is what matters. The other forms are records.
    if let (Format::Text, Some(comparison)) = (format, &comparison) {
        filter.known.clone_from(&comparison.known);
    }
    let (view, doc) = (View::new(&outcome, &policy, &filter), probity_audit::rules::doc);
    let design: Vec<_> = auditing.design.iter().map(|path| path.display().to_string()).collect();
    let dossier = Dossier { matter: Matter::Logs(&view, &design), policy: &policy, baseline: comparison.as_ref(), doc };
    match format {
        Format::Text => destination.write_page(|page| {
            text::write(page, &view, text::Options { all, now: Time::now(), doc })?;
            comparison.iter().try_for_each(|comparison| comparison.write_text(page, std::iter::empty()))
        }),
        Format::Json => {
            destination.write(|out| write_json(out, dossier.baseline, |out| json::write_report(out, &view)))
        }
        Format::Html => destination.write(|out| html::write(out, &dossier, None)),
        Format::Sarif => destination.write(|out| sarif::write(out, &dossier)),
        Format::Csv => destination.write(|out| csv::write(out, &dossier)),
    }?;
    Ok(status(dossier.baseline.map_or(outcome.counts(), Comparison::counts).overall()))
}

pub(super) fn status(overall: Overall) -> ExitCode {
    ExitCode::from(match overall {
        Overall::Compliant => 0,
        Overall::Violation => 1,
        Overall::Inconclusive => 3,
    })
}
