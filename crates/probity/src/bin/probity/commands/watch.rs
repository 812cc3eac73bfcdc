//! `probity watch`.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::SystemTime;

use probity_model::decision::Decision;
use probity_model::{Notice, Period, PolicyFile};
use probity_report::{Filter, notices};
use probity_run::Plan;
use probity_run::watch::{Audience, Watch, WatchOptions};

use super::review::decisions_so_far;
use crate::auditing::Auditing;
use crate::failure::{Failure, Result};
use crate::showing::Showing;
use crate::{running, terminal};

const STATUSES: &str = "With --once, the exit status is that of `probity check`. Without it, only a fault ends the \
    watch, with status 2. Stop it in any way: no change is lost.";

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    /// The folder in which it remembers what it has read and told
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// Read what is there, save, and exit
    #[arg(long)]
    once: bool,
    /// How long events wait to be put in order
    #[arg(long, value_name = "DURATION", default_value = "1m")]
    lateness: Period,
    /// How long before a deadline to say that it is due
    #[arg(long, value_name = "DURATION", default_value = "7d")]
    warn: Period,
    /// Forget what has been read, and read every log again
    #[arg(long)]
    rebuild: bool,
    /// The form of each change
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    auditing: Auditing,
    /// Apply the decisions that `probity review` records in this file
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// With --once, fail only on findings that this earlier JSON report lacks, or that have got worse
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    #[command(flatten)]
    showing: Showing,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

struct Printer {
    format: Format,
    policy: Arc<PolicyFile>,
    filter: Filter,
    decisions: Option<PathBuf>,
    decisions_version: Option<(u64, SystemTime)>,
}

impl Audience for Printer {
    fn tell(&mut self, all: &[Notice], names: &[String]) -> io::Result<()> {
        let shown = all.iter().filter(|notice| self.filter.admits(&notice.finding, &self.policy));
        match self.format {
            Format::Json => terminal::try_print(|out| notices::write_json(out, shown, &self.policy, names)),
            Format::Text => terminal::try_print_page(|page| notices::write_text(page, shown, &self.policy, names)),
        }
    }

    fn warn(&mut self, warning: &str) {
        terminal::warn(warning);
    }

    fn new_decisions(&mut self) -> Option<Vec<Decision>> {
        let path = self.decisions.as_deref()?;
        let version = version_of(path);
        if std::mem::replace(&mut self.decisions_version, version) == version {
            return None;
        }
        let decisions = decisions_so_far(path);
        if let Err(failure) = &decisions {
            terminal::warn(format!("{failure}; the earlier decisions stand"));
        }
        decisions.ok()
    }
}

fn version_of(path: &Path) -> Option<(u64, SystemTime)> {
    path.metadata().and_then(|about| Ok((about.len(), about.modified()?))).ok()
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { state, once, lateness, warn, rebuild, format, auditing, decisions, baseline, showing } = arguments;
    let baseline = baseline.or(auditing.inputs.logs.project()?.and_then(|project| project.baseline.clone()));
    let baseline = baseline.map(|path| probity_input::baseline::read(&path, "check")).transpose()?;
    let decisions_file = auditing.applied_decisions_file(decisions.as_deref())?;
    let decisions_version = decisions_file.as_deref().and_then(version_of);
    let plan = Plan { baseline, ..auditing.plan(auditing.decisions(decisions.as_deref())?, running::warn)? };
    if plan.sources.key.is_some() {
        return Err(Failure::new("a log that still grows is not sealed to its end, so --key needs `probity check`"));
    }
    if plan.options.as_of.is_some() && !once {
        return Err(Failure::new("--as-of needs --once, since a watch that goes on judges by the clock"));
    }
    showing.check_rules(&plan.policy.parsed)?;
    let (policy, filter) = (plan.policy.parsed.clone(), showing.filter(plan.sources.reading.identities.as_deref()));
    let mut printer = Printer { format, policy, filter, decisions: decisions_file, decisions_version };
    let options = WatchOptions {
        folder: state,
        lateness,
        warning: warn,
        is_once: once,
        as_of: plan.options.as_of,
        rebuilds: rebuild,
    };
    let conclusion = Watch::open(plan, options, &mut printer)?.run()?;
    let counts = conclusion.decisive_counts();
    if format == Format::Text {
        terminal::print_page(|page| notices::write_end(page, &conclusion.outcome, &conclusion.policy, counts))?;
    }
    Ok(super::check::status(counts.overall()))
}
