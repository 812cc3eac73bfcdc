//! The steps that `probity-spark` runs, as `probity spark-step STEP`. They are not for users, and may change.

use std::ffi::OsString;
use std::io::{self, BufWriter, Read, Write};
use std::num::NonZeroU32;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use probity_input::InputError;
use probity_model::intake::Provenance;
use probity_report::assumptions::Assumed;
use probity_run::provenance;
use probity_run::seals::{self, LogFile};
use probity_seal::{Note, PublicKey};
use probity_shard::wire::{self, Frames, Tag};
use probity_shard::{ClusterStorage, Gathered, Job, Listing, Log, Wanted};
use serde_json::json;

use crate::commands::check::{self, Format};
use crate::failure::{Failure, Result};
use crate::terminal;

pub const WORD: &str = "spark-step";
const SPARK: &str = "Spark";
const NO_EFFECT: &str = "Has no effect on Spark";

/// Audits logs on Spark, with the flags, report and exit status of `probity check`.
#[derive(Parser)]
#[command(name = "probity-spark", version, max_term_width = 100, arg_required_else_help = false)]
enum Command {
    /// Audit logs against a privacy policy
    #[command(
        mut_arg("logs", |it| it.help("Logs or folders of them, as paths or URIs that Spark can read [default: the project's]")),
        mut_arg("threads", |it| it.help(NO_EFFECT)),
        mut_arg("memory", |it| it.help(NO_EFFECT))
    )]
    Check(Arguments),
}

#[derive(clap::Args)]
#[group(id = "spark")]
struct Arguments {
    #[command(flatten)]
    check: check::Arguments,
    /// The cluster [default: that of spark-submit, or local[*]]
    #[arg(long, value_name = "URL", help_heading = SPARK)]
    master: Option<String>,
    /// A setting of Spark; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting, help_heading = SPARK)]
    conf: Vec<(String, String)>,
    /// How many groups of subjects are judged apart [default: one a core, or more for a long log]
    #[arg(long, value_name = "N", value_parser = partitions, help_heading = SPARK)]
    partitions: Option<NonZeroU32>,
}

fn setting(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("it has no `=`")
}

fn partitions(text: &str) -> std::result::Result<NonZeroU32, &'static str> {
    text.parse().ok().filter(|count: &NonZeroU32| count.get() <= 1_000_000).ok_or("give a number from 1 to 1000000")
}

/// What the driver says of the cluster, once it has started.
#[derive(serde::Deserialize)]
struct Session {
    cores: u32,
    whole_bytes: u64,
    /// For a DataFrame, the files that its rows name.
    frame: Option<Vec<String>>,
}

pub fn run() -> Result<ExitCode> {
    let mut words = std::env::args_os().skip(2);
    let (step, input) = (words.next().unwrap_or_default(), io::stdin().lock());
    let command = || Command::try_parse_from([OsString::from("probity-spark")].into_iter().chain(words));
    let out = &mut BufWriter::with_capacity(256 << 10, io::stdout());
    match step.to_str().unwrap_or_default() {
        "plan" => match command() {
            Ok(Command::Check(arguments)) => plan(arguments, input, out)?,
            Err(error) if error.use_stderr() => error.exit(),
            Err(help) => wire::send(out, Tag::Help, help.to_string().as_bytes()).and_then(|()| wire::end(out))?,
        },
        "read" => probity_shard::read(input, out)?,
        "schedule" => warn_of_all(probity_shard::schedule(input, out)?),
        "deal" => probity_shard::deal(input, out)?,
        "judge" => probity_shard::judge(input, out)?,
        "gather" => probity_shard::gather(input, out)?,
        "confirm" => confirm(input)?,
        "report" => {
            let Command::Check(arguments) = command().unwrap_or_else(|error| error.exit());
            let Gathered { conclusion, overview, warnings } = probity_shard::conclude(input)?;
            warn_of_all(warnings);
            return check::present(&arguments.check.with_project()?, &conclusion, overview.as_ref());
        }
        _ => return Err(Failure::new(format!("{WORD} is run by probity-spark, which must be of the same release"))),
    }
    Ok(ExitCode::SUCCESS)
}

/// A DataFrame of findings has no place for the assumptions, so they are warnings.
fn confirm(input: impl Read) -> Result<()> {
    let Gathered { conclusion, warnings, .. } = probity_shard::conclude(input)?;
    let assumptions = Assumed::of_reading(&conclusion.outcome.assumptions, &conclusion.outcome.sources);
    warn_of_all(warnings.into_iter().chain(assumptions.iter().map(Assumed::summary)));
    Ok(())
}

fn warn_of_all(warnings: impl IntoIterator<Item = String>) {
    for warning in warnings {
        terminal::warn(warning);
    }
}

fn plan(Arguments { check, master, conf, partitions }: Arguments, input: impl Read, out: &mut dyn Write) -> Result<()> {
    // Whatever can be wrong without the logs is found before Spark takes the time to start.
    // The plan's warnings come later, with those of the readers.
    let check = check.with_project()?;
    let job = Job::new(check.plan(|_| {})?);
    let filter = check.filter(job.plan.sources.reading.identities.as_deref());
    let mut job = Job { shards: partitions.map(u32::from), filter, wanted: wanted(&check), ..job };
    job.readers()?;
    let plan = job.plan.clone();
    let (sources, key) = (&plan.sources.list, plan.sources.key.as_deref().map(seals::public_key).transpose()?);
    if check.auditing.inputs.logs.has_standard_input() {
        return Err(Failure::new("Spark cannot read standard input; name a file or a folder"));
    }
    let mut storage = ClusterStorage { answers: Frames::new(input), questions: out };
    let Session { cores, whole_bytes, frame } = storage.start(&json!({"master": master, "conf": conf}))?;
    job.cores = cores;
    if let Some(names) = frame {
        let mapping = sources.iter().find_map(|source| source.mapping);
        job.logs = names.into_iter().map(|name| Log::new(name, mapping, None)).collect();
        job.wanted = Wanted::Records;
    } else {
        let mut listing = Listing::default();
        for source in sources {
            storage.add(&mut listing, source)?;
        }
        job.provenance = key.map(|key| sealed(&mut storage, &listing, &key, &plan.policy.source.text)).transpose()?;
        storage.hand_over(listing, &mut job, whole_bytes)?;
    }
    Ok(job.send(out).and_then(|()| wire::end(out))?)
}

/// The findings that the report will show or name.
fn wanted(check: &check::Arguments) -> Wanted {
    match check.format() {
        Format::Text if check.all => Wanted::New,
        Format::Text => Wanted::Examples,
        Format::Json => Wanted::AllAndNew,
        Format::Html | Format::Sarif | Format::Csv => Wanted::All,
    }
}

fn sealed(
    storage: &mut ClusterStorage<'_, impl Read>,
    listing: &Listing,
    key: &PublicKey,
    policy: &str,
) -> Result<Provenance> {
    let files: Vec<_> = listing.logs.iter().map(|log| LogFile::new(Path::new(&log.name))).collect();
    let mut notes = Vec::new();
    storage.heads(&Vec::from_iter(files.iter().map(|log| log.seal_path().display().to_string())), |_, note| {
        notes.push(note.map(|bytes| String::from_utf8_lossy(bytes).into_owned()));
    })?;
    let mut notes = notes.into_iter();
    Ok(provenance::establish(&files, &listing.seals, key, policy, &mut terminal::warn, |log| {
        let (path, unsealed) = (log.seal_path(), log.unsealed());
        let text = notes.next().unwrap_or(Ok(String::new()));
        let text = text.map_err(|why| InputError { cause: format!("{}, or it {why}", unsealed.cause), ..unsealed })?;
        let note = Note::parse(&text).map_err(|why| seals::fault_at(&path, why))?;
        Ok(note.open(key).map_err(|cause| seals::fault(&path, cause))?.clone())
    })?)
}
