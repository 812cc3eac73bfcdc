use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_input::MappingFile;
use probity_model::{CustomEvents, TextFile};
use probity_run::Listener;

use super::error::Error;
use super::options::Options;
use super::policy::Policy;
use super::report::Report;

/// How the records of some other log become events.
#[derive(Clone, Debug)]
pub struct Mapping(Option<MappingFile>);

impl Mapping {
    /// Takes what `--map` takes: a TOML file, or the name of a preset such as `pgaudit`.
    pub fn load(path: impl AsRef<Path>) -> Result<Mapping, Error> {
        Mapping::checked(MappingFile::read(path.as_ref()).map_err(Error::input)?, &Arc::default())
    }

    /// As [`Mapping::load`], for a mapping that gives events or fields which `policy` declares.
    pub fn load_for(policy: &Policy, path: impl AsRef<Path>) -> Result<Mapping, Error> {
        Mapping::checked(MappingFile::read(path.as_ref()).map_err(Error::input)?, &policy.0.parsed.events)
    }

    /// Reads a mapping from TOML text. Errors call it `mapping`, and a lookup's file is found from the current folder.
    pub fn parse(toml: &str) -> Result<Mapping, Error> {
        Mapping::from_text(toml, &Arc::default())
    }

    /// As [`Mapping::parse`], for a mapping that gives events or fields which `policy` declares.
    pub fn parse_for(policy: &Policy, toml: &str) -> Result<Mapping, Error> {
        Mapping::from_text(toml, &policy.0.parsed.events)
    }

    fn from_text(toml: &str, events: &Arc<CustomEvents>) -> Result<Mapping, Error> {
        let source = TextFile { file: "mapping".to_owned(), text: toml.to_owned() };
        Mapping::checked(Some(MappingFile::with_lookups(source, Path::new("")).map_err(Error::input)?), events)
    }

    fn checked(source: Option<MappingFile>, events: &Arc<CustomEvents>) -> Result<Mapping, Error> {
        if let Some(file) = &source {
            file.parse(events).map_err(Error::invalid)?;
        }
        Ok(Mapping(source))
    }
}

/// A file or folder of logs, and how to read it.
#[derive(Clone, Debug)]
pub struct Log {
    path: PathBuf,
    mapping: Option<MappingFile>,
}

impl Log {
    /// One with probity's own events.
    pub fn new(path: impl AsRef<Path>) -> Log {
        Log { path: path.as_ref().to_owned(), mapping: None }
    }

    /// Reads it through `mapping`.
    #[must_use]
    pub fn mapped(self, mapping: &Mapping) -> Log {
        Log { mapping: mapping.0.clone(), ..self }
    }
}

/// Audits files of native events as `probity check` does. Their events may be in any order.
pub fn check(policy: &Policy, logs: &[impl AsRef<Path>], options: &Options) -> Result<Report, Error> {
    check_logs(policy, &Vec::from_iter(logs.iter().map(Log::new)), options)
}

/// As [`check`], for logs that may each have a mapping.
///
/// ```no_run
/// use probity::{Log, Mapping, Options, Policy};
///
/// let logs = [Log::new("app.jsonl"), Log::new("postgresql.csv").mapped(&Mapping::load("pgaudit")?)];
/// let options = Options::new().decisions("decisions.jsonl")?.baseline("last-week.json")?;
/// let report = probity::check_logs(&Policy::load("policy.toml")?, &logs, &options)?;
/// println!("{:?}, and on what is new {:?}", report.verdict(), report.verdict_on_new());
/// # Ok::<(), probity::Error>(())
/// ```
pub fn check_logs(policy: &Policy, logs: &[Log], options: &Options) -> Result<Report, Error> {
    let mut plan = options.plan(policy);
    for (place, log) in logs.iter().enumerate() {
        plan.sources.add(log.path.clone(), Some(place));
        plan.sources.reading.mappings.push(log.mapping.clone());
    }
    let mut warnings = plan.warnings();
    let listener = Listener { progress: &(), warn: &mut |warning| warnings.push(warning), has_freed_memory: || () };
    let conclusion = probity_run::run(Arc::new(plan), listener).map_err(Error)?;
    Ok(Report::new(conclusion, &warnings))
}
