//! `probity check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use probity_model::{Identities, Overall, Period, Time};
use probity_report::text::Overview;
use probity_report::{Content, Examined, Filter, View, baseline, csv, html, text};
use probity_run::{Conclusion, Plan};

use crate::auditing::Auditing;
use crate::destination::Destination;
use crate::failure::{Failure, Result};
use crate::inputs::load_policy_with_text;
use crate::reporting::{Reporting, write_sarif};
use crate::showing::{SHOWING, Showing};
use crate::{read_files, running};

#[rustfmt::skip]
const NOT_FOR_EXAMPLES: [&str; 15] = [
    "logs", "state", "map", "as_of", "partial", "preexisting", "design", "sample", "key", "decisions", "format", "output", "baseline", "subject", "verdict",
];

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
    /// Read no log, and report on the state that `probity watch` keeps in this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["logs", "key"])]
    state: Option<PathBuf>,
    /// Read no log, and test each promise on the `examples` that the policy gives it
    #[arg(long, conflicts_with_all = NOT_FOR_EXAMPLES)]
    pub examples: bool,
    /// Show every finding, not a few of each rule
    #[arg(long, help_heading = SHOWING)]
    pub all: bool,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Html,
    Sarif,
    Csv,
}

impl Arguments {
    /// Takes from the project the files that no flag names.
    pub fn with_project(mut self) -> Result<Arguments> {
        if let Some(project) = self.auditing.inputs.logs.project()? {
            self.reporting.baseline = self.reporting.baseline.or(project.baseline.clone());
        }
        Ok(self)
    }

    fn destination(&self) -> Result<Destination<'_>> {
        let mut files = self.auditing.files()?;
        files.paths.extend(self.auditing.applied_decisions_file(self.decisions.as_deref())?);
        files.paths.extend(self.state.iter().flat_map(|folder| read_files::of_log(folder)));
        self.reporting.destination(files)
    }

    pub fn format(&self) -> Format {
        self.format.or(self.reporting.output.implied_format()).unwrap_or(Format::Text)
    }

    /// It fails before any log is read if the report could not be written.
    pub fn plan(&self, warn: fn(&str)) -> Result<Plan> {
        if self.examples {
            return Err(Failure::new("--examples reads no log, so run `probity check --examples` on one machine"));
        }
        if self.state.is_some() {
            return Err(Failure::new("--state reads no log, so run `probity check --state` on one machine"));
        }
        self.destination()?;
        let baseline = self.reporting.baseline("check")?;
        let plan = Plan { baseline, ..self.auditing.plan(self.auditing.decisions(self.decisions.as_deref())?, warn)? };
        self.showing.check_rules(&plan.policy.parsed)?;
        Ok(plan)
    }

    fn conclusion_of_state(&self, folder: &Path) -> Result<Conclusion> {
        self.destination()?;
        let (mut watched, as_of) =
            self.auditing.watched(folder, self.auditing.decisions(self.decisions.as_deref())?)?;
        watched.plan.baseline = self.reporting.baseline("check")?;
        self.showing.check_rules(&watched.plan.policy.parsed)?;
        Ok(watched.conclude(as_of, Period::default())?.0)
    }

    pub fn filter(&self, identities: Option<&Identities>) -> Filter {
        self.showing.filter(identities)
    }
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    if arguments.examples {
        let policy = load_policy_with_text(arguments.auditing.inputs.policy_path()?)?;
        arguments.showing.check_rules(&policy.parsed)?;
        return super::examples::run(&policy, &arguments.showing.rule);
    }
    let arguments = arguments.with_project()?;
    let conclusion = match &arguments.state {
        Some(folder) => arguments.conclusion_of_state(folder)?,
        None => running::run(arguments.plan(running::warn)?)?,
    };
    present(&arguments, &conclusion, None)
}

/// Writes the report, and gives the exit status. `overview` is needed if the findings are only examples.
pub fn present(arguments: &Arguments, conclusion: &Conclusion, overview: Option<&Overview>) -> Result<ExitCode> {
    let Conclusion { policy, identities, outcome, comparison, threads } = conclusion;
    let mut filter = arguments.filter(identities.as_deref());
    // Text is read in a build's output, where what is new is what matters. The other forms are records.
    if let (Format::Text, Some(comparison)) = (arguments.format(), comparison) {
        filter.known.clone_from(&comparison.known);
    }
    let (view, destination) = (View::new(outcome, policy, &filter).on_threads(*threads), arguments.destination()?);
    let design: Vec<_> = arguments.auditing.design()?.iter().map(|path| path.display().to_string()).collect();
    let content = Content { examined: Examined::Logs(&view, &design), policy, baseline: comparison.as_ref() };
    match arguments.format() {
        Format::Text => destination.write_page(|page| {
            text::write(page, &view, overview, text::Options { all: arguments.all, now: Time::now() })?;
            if let Some(comparison) = comparison {
                baseline::write_text(page, comparison, std::iter::empty())?;
            }
            Ok(())
        }),
        Format::Json => destination.write(|out| baseline::write_audit_json(out, &view, comparison.as_ref())),
        Format::Html => destination.write(|out| html::write(out, &content, None, arguments.all)),
        Format::Sarif => destination.write(|out| write_sarif(out, &content)),
        Format::Csv => destination.write(|out| csv::write(out, &content)),
    }?;
    Ok(status(conclusion.decisive_counts().overall()))
}

pub(super) fn status(overall: Overall) -> ExitCode {
    ExitCode::from(match overall {
        Overall::Compliant => 0,
        Overall::Violation => 1,
        Overall::Inconclusive => 3,
    })
}
