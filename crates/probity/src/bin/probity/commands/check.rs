//! `probity check`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use probity_input::decisions;
use probity_model::decision::Decision;
use probity_model::identities::subject_of;
use probity_model::text::nearest;
use probity_model::{Identities, Overall, PolicyFile, Rule, Time, Verdict};
use probity_report::text::Overview;
use probity_report::{Content, Examined, Filter, View, baseline, csv, html, text};
use probity_run::{Conclusion, Plan};

use super::review::decisions_so_far;
use crate::auditing::Auditing;
use crate::destination::Destination;
use crate::failure::{Failure, Result};
use crate::inputs::load_policy_with_text;
use crate::reporting::{Reporting, write_sarif};
use crate::running;

const SHOWING: &str = "What to show (the verdict is always on the whole log)";
#[rustfmt::skip]
const NOT_FOR_EXAMPLES: [&str; 14] = [
    "logs", "map", "as_of", "partial", "preexisting", "design", "sample", "key", "decisions", "format", "output", "baseline", "subject", "verdict",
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
    /// Read no log, and test each promise on the `examples` that the policy gives it
    #[arg(long, conflicts_with_all = NOT_FOR_EXAMPLES)]
    pub examples: bool,
    /// Show every finding, not a few of each rule
    #[arg(long, help_heading = SHOWING)]
    pub all: bool,
    /// Only findings about this person, by any of their names; may be repeated
    #[arg(long, help_heading = SHOWING)]
    subject: Vec<String>,
    /// Only findings about this type or one below it; may be repeated
    #[arg(long = "type", value_name = "TYPE", help_heading = SHOWING)]
    data_type: Vec<String>,
    /// Only findings of this rule; may be repeated
    #[arg(long, value_parser = super::rule_named, help_heading = SHOWING)]
    rule: Vec<Rule>,
    /// Only findings with this verdict; may be repeated, or list several with commas
    #[arg(long, value_parser = verdict_parser(), value_delimiter = ',', help_heading = SHOWING)]
    verdict: Vec<Verdict>,
}

fn verdict_parser() -> impl TypedValueParser<Value = Verdict> {
    let named = |name: String| Verdict::ALL.into_iter().find(|verdict| verdict.name() == name).ok_or("no such verdict");
    PossibleValuesParser::new(Verdict::ALL.map(Verdict::name)).try_map(named)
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
        files.paths.extend(self.decisions.clone().or(self.project_decisions()?));
        self.reporting.destination(files)
    }

    fn project_decisions(&self) -> Result<Option<PathBuf>> {
        Ok(self.auditing.inputs.logs.project()?.and_then(|project| project.decisions.clone()))
    }

    fn decisions(&self) -> Result<Option<Vec<Decision>>> {
        match (&self.decisions, self.project_decisions()?) {
            (Some(path), _) => Ok(Some(decisions::read(path)?)),
            // A project may name the file before the first review.
            (None, Some(path)) => Ok(Some(decisions_so_far(&path)?)),
            (None, None) => Ok(None),
        }
    }

    pub fn format(&self) -> Format {
        self.format.or(self.reporting.output.implied_format()).unwrap_or(Format::Text)
    }

    /// It fails before any log is read if the report could not be written.
    pub fn plan(&self, warn: fn(&str)) -> Result<Plan> {
        if self.examples {
            return Err(Failure::new("--examples reads no log, so run `probity check --examples` on one machine"));
        }
        self.destination()?;
        let baseline = self.reporting.baseline("check")?;
        let plan = Plan { baseline, ..self.auditing.plan(self.decisions()?, warn)? };
        self.check_rules(&plan.policy.parsed)?;
        Ok(plan)
    }

    /// A misspelt promise would show no findings.
    fn check_rules(&self, policy: &PolicyFile) -> Result<()> {
        let Some(unknown) = self.rule.iter().find(|&&rule| rule.is_promise() && policy.promise(rule).is_none()) else {
            return Ok(());
        };
        let hint = nearest(unknown.name(), policy.promises.iter().map(|promise| promise.rule.name()));
        let hint = hint.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
        Err(Failure::new(format!("--rule: {} has no [{unknown}]{hint}", policy.file)))
    }

    pub fn filter(&self, identities: Option<&Identities>) -> Filter {
        Filter {
            subjects: self.subject.iter().map(|name| subject_of(name, identities)).collect(),
            types: self.data_type.clone(),
            rules: self.rule.clone(),
            verdicts: self.verdict.clone(),
            ..Filter::default()
        }
    }
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    if arguments.examples {
        let policy = load_policy_with_text(arguments.auditing.inputs.policy_path()?)?;
        arguments.check_rules(&policy.parsed)?;
        return super::examples::run(&policy, &arguments.rule);
    }
    let arguments = arguments.with_project()?;
    present(&arguments, &running::run(arguments.plan(running::warn)?)?, None)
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
