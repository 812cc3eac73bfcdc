//! `probity check`.

use std::path::PathBuf;
use std::process::ExitCode;

use probity_model::decision::Decision;
use probity_model::{Overall, Rule, Time};
use probity_report::baseline::Comparison;
use probity_report::{Content, Examined, Filter, View, csv, html, json, text};
use probity_shard::{Conclusion, Wanted};

use crate::auditing::Auditing;
use crate::destination::Destination;
use crate::failure::Result;
use crate::read_files;
use crate::reporting::{Reporting, write_json, write_sarif};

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
    pub auditing: Auditing,
    /// Apply the decisions that `probity review` recorded in this file
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// The form of the report [default: as the extension of --output says, or text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    pub reporting: Reporting,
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

impl Arguments {
    pub fn destination(&self) -> Result<Destination<'_>> {
        let Auditing { inputs, design, key, .. } = &self.auditing;
        let logs: Vec<_> = inputs.logs.paths().iter().flat_map(|log| read_files::of_log(log)).collect();
        let read = logs.iter().chain(inputs.logs.mapping_paths()).chain([&inputs.policy.path]).chain(design).chain(key);
        self.reporting.destination(read.chain(&self.decisions))
    }

    fn format(&self) -> Format {
        self.format.or(self.reporting.output.implied_format()).unwrap_or(Format::Text)
    }

    pub fn decisions(&self) -> Result<Option<Vec<Decision>>> {
        Ok(self.decisions.as_deref().map(probity_input::decisions::read).transpose()?)
    }

    pub fn filter(&self) -> Filter {
        Filter {
            subjects: self.subject.clone(),
            types: self.data_type.clone(),
            rules: self.rule.clone(),
            ..Filter::default()
        }
    }

    /// Text is read in a build's output, where what is new is what matters. The other forms are records.
    pub fn wanted(&self) -> Wanted {
        match self.format() {
            Format::Text if self.all => Wanted::New,
            Format::Text => Wanted::Examples,
            Format::Json => Wanted::AllAndNew,
            Format::Html | Format::Sarif | Format::Csv => Wanted::All,
        }
    }

    /// Writes the report, and gives the exit status.
    pub fn present(&self, conclusion: Conclusion) -> Result<ExitCode> {
        let (Conclusion { policy, outcome, comparison, overview }, mut filter) = (conclusion, self.filter());
        if let (Wanted::New | Wanted::Examples, Some(comparison)) = (self.wanted(), &comparison) {
            filter.known.clone_from(&comparison.known);
        }
        let (view, doc) = (View::new(&outcome, &policy, &filter), probity_report::manual::doc);
        let design: Vec<_> = self.auditing.design.iter().map(|path| path.display().to_string()).collect();
        let (baseline, destination) = (comparison.as_ref(), self.destination()?);
        let content = Content { examined: Examined::Logs(&view, &design), policy: &policy, baseline, doc };
        match self.format() {
            Format::Text => destination.write_page(|page| {
                text::write(page, &view, overview.as_ref(), text::Options { all: self.all, now: Time::now(), doc })?;
                baseline.iter().try_for_each(|comparison| comparison.write_text(page, std::iter::empty()))
            }),
            Format::Json => destination.write(|out| {
                let ids = outcome.findings.iter().map(|finding| finding.id);
                write_json(out, baseline, ids, |out| json::write_report(out, &view))
            }),
            Format::Html => destination.write(|out| html::write(out, &content, None)),
            Format::Sarif => destination.write(|out| write_sarif(out, &content)),
            Format::Csv => destination.write(|out| csv::write(out, &content)),
        }?;
        Ok(status(baseline.map_or(outcome.counts(), Comparison::counts).overall()))
    }
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    arguments.destination()?;
    let baseline = arguments.reporting.baseline("check")?;
    let (policy, outcome) = arguments.auditing.run(arguments.decisions()?.as_deref())?;
    let comparison = baseline.map(|baseline| baseline.compare_audit(&outcome.findings));
    arguments.present(Conclusion { policy, outcome, comparison, overview: None })
}

pub(super) fn status(overall: Overall) -> ExitCode {
    ExitCode::from(match overall {
        Overall::Compliant => 0,
        Overall::Violation => 1,
        Overall::Inconclusive => 3,
    })
}
