//! The steps that `probity-spark` runs, as `probity spark-step STEP`. They are not for users, and may change.

use std::ffi::OsString;
use std::io::{self, BufWriter, Read, Write};
use std::num::NonZeroU32;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use probity_input::{InputError, read_text_file};
use probity_model::intake::Provenance;
use probity_report::assumptions::Assumed;
use probity_seal::{Note, PublicKey};
use probity_shard::wire::{self, Frames, Tag};
use probity_shard::{ClusterStorage, Conclusion, Job, Listing, Log, Wanted};
use serde_json::json;

use crate::commands::check;
use crate::designs::read_sources;
use crate::failure::{Failure, Result};
use crate::seals::{self, LogFile};
use crate::{provenance, terminal};

pub const WORD: &str = "spark-step";
const SPARK: &str = "Spark";
const NO_EFFECT: &str = "Has no effect on Spark";

/// Audits logs on Spark, with the flags, report and exit status of `probity check`.
#[derive(Parser)]
#[command(name = "probity-spark", version, max_term_width = 100, arg_required_else_help = false)]
enum Command {
    /// Audit logs against a privacy policy
    #[command(
        mut_arg("logs", |it| it.help("Logs or folders of them, as paths or URIs that Spark can read")),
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
        "read" => probity_shard::read(input, out, &provenance::witness)?,
        "schedule" => probity_shard::schedule(input, out)?.iter().for_each(terminal::warn),
        "deal" => probity_shard::deal(input, out)?,
        "judge" => probity_shard::judge(input, out)?,
        "gather" => probity_shard::gather(input, out)?,
        "confirm" => confirm(input)?,
        "report" => {
            let Command::Check(arguments) = command().unwrap_or_else(|error| error.exit());
            let (conclusion, warnings) = probity_shard::conclude(input)?;
            warnings.iter().for_each(terminal::warn);
            return arguments.check.present(conclusion);
        }
        _ => return Err(Failure::new(format!("{WORD} is run by probity-spark, which must be of the same release"))),
    }
    Ok(ExitCode::SUCCESS)
}

/// A DataFrame of findings has no place for the assumptions, so they are warnings.
fn confirm(input: impl Read) -> Result<()> {
    let (Conclusion { outcome, .. }, warnings) = probity_shard::conclude(input)?;
    let assumptions = Assumed::of_reading(&outcome.assumptions, &outcome.sources);
    for warning in warnings.into_iter().chain(assumptions.iter().map(Assumed::summary)) {
        terminal::warn(warning);
    }
    Ok(())
}

fn plan(Arguments { check, master, conf, partitions }: Arguments, input: impl Read, out: &mut dyn Write) -> Result<()> {
    // Whatever can be wrong without the logs is found before Spark takes the time to start.
    let mut job = Job { shards: partitions.map(u32::from), ..job(&check)? };
    let (logs, key) = (&check.auditing.inputs.logs, check.auditing.key.as_deref().map(seals::public_key).transpose()?);
    if logs.paths().iter().any(|path| path.as_os_str() == "-") {
        return Err(Failure::new("Spark cannot read standard input; name a file or a folder"));
    }
    let mut storage = ClusterStorage { answers: Frames::new(input), questions: out };
    let Session { cores, whole_bytes, frame } = storage.start(&json!({"master": master, "conf": conf}))?;
    job.cores = cores;
    if let Some(names) = frame {
        let mapping = logs.mapped_paths().find_map(|(_, mapping)| mapping);
        job.logs = names.into_iter().map(|name| Log::new(name, mapping, None)).collect();
        job.wanted = Wanted::Records;
    } else {
        let mut listing = Listing::default();
        logs.mapped_paths().try_for_each(|(path, mapping)| storage.add(&mut listing, path, mapping))?;
        job.provenance = key.map(|key| sealed(&mut storage, &listing, &key, &job.policy.text)).transpose()?;
        storage.hand_over(listing, &mut job, whole_bytes)?;
    }
    Ok(job.send(out).and_then(|()| wire::end(out))?)
}

fn job(check: &check::Arguments) -> Result<Job> {
    check.destination()?;
    let auditing = &check.auditing;
    let mut job = Job {
        baseline: check.reporting.baseline("check")?,
        decisions: check.decisions()?,
        policy: read_text_file(&auditing.inputs.policy.path)?,
        design: read_sources(&auditing.design)?,
        reading: auditing.inputs.logs.reading()?,
        strictness: auditing.judging.assuming.strictness(),
        sample: auditing.sample.unwrap_or(0),
        seed: auditing.seed,
        filter: check.filter(),
        wanted: check.wanted(),
        ..Job::default()
    };
    let options = auditing.judging.options(&*job.policy()?)?;
    (job.as_of, job.partial) = (options.as_of, options.partial);
    job.design()?;
    job.readers()?;
    Ok(job)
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
    provenance::establish(&files, &listing.seals, key, policy, |log| {
        let (path, unsealed) = (log.seal_path(), log.unsealed());
        let text = notes.next().unwrap_or(Ok(String::new()));
        let text = text.map_err(|why| InputError { cause: format!("{}, or it {why}", unsealed.cause), ..unsealed })?;
        let note = Note::parse(&text).map_err(|why| seals::fault_at(&path, why))?;
        Ok(note.open(key).map_err(|cause| seals::fault(&path, cause))?.clone())
    })
}
