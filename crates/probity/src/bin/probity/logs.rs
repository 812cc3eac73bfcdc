//! The arguments that say which logs to read and how.

use std::cell::OnceCell;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, Command, FromArgMatches};
use probity_input::{DateOrder, Encoding, MappingFile, Reading};
use probity_model::Calendar;
use probity_run::{Project, Sources};

use crate::failure::{Failure, Result};
use crate::read_files::{self, ReadFiles};
use crate::terminal;

const NO_LOG: &str = "name a LOG, or run this in a folder that has a probity.toml; `probity init FOLDER` drafts one";
const READING: &str = "How to read the logs";

#[derive(Args)]
#[group(id = "log-options")]
struct Options {
    /// Logs or folders of them, in any format and order of time; - is standard input [default: the project's]
    #[arg(value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// The project, which names the logs and the policy [default: probity.toml, if no LOG is given]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["logs", "map"])]
    project: Option<PathBuf>,
    /// A mapping file or preset for the logs after it; `native` switches it off
    #[arg(long, value_name = "MAP", help_heading = READING)]
    map: Vec<PathBuf>,
    /// Report a record that cannot be read as undecidable, rather than stop
    #[arg(long, help_heading = READING)]
    skip_invalid: bool,
    /// How to read 03/04/2026 [default: as the rest of its file shows]
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"], help_heading = READING)]
    date_order: Option<String>,
    /// The code page of text that is not Unicode, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = READING)]
    encoding: Option<&'static Encoding>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", help_heading = READING)]
    threads: Option<NonZeroUsize>,
    /// How much memory a sort may use before it uses the disk
    #[arg(long, value_name = "SIZE", default_value = "1GB", value_parser = size, help_heading = READING)]
    memory: usize,
}

fn encoding(label: &str) -> std::result::Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("no such encoding")
}

fn size(text: &str) -> std::result::Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_lowercase().trim_end_matches(['i', 'b']) {
        "" if unit.is_empty() && number.len() < 7 => Some(20),
        unit => ["", "k", "m", "g", "t"].iter().position(|name| *name == unit).map(|power| 10 * power),
    };
    let bytes = number
        .parse::<usize>()
        .ok()
        .zip(shift)
        .map(|(number, shift)| number.saturating_mul(1_usize.checked_shl(shift as u32).unwrap_or(usize::MAX)));
    bytes.filter(|&bytes| bytes >= 1 << 20).ok_or("give at least 1MB, as in 256MB or 2GB")
}

/// The logs, each with the `--map` that stands before it, or else a project.
pub struct LogArguments {
    options: Options,
    map_of_log: Vec<Option<usize>>,
    /// Each is read once, since it may be a pipe.
    mappings: OnceCell<Vec<Option<MappingFile>>>,
    project: OnceCell<Option<Project>>,
}

impl FromArgMatches for LogArguments {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<LogArguments, clap::Error> {
        let places = |name| matches.indices_of(name).into_iter().flatten();
        let map_of_log =
            places("logs").map(|log| places("map").filter(|&map| map < log).count().checked_sub(1)).collect();
        Ok(LogArguments {
            options: Options::from_arg_matches(matches)?,
            map_of_log,
            mappings: OnceCell::new(),
            project: OnceCell::new(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        LogArguments::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for LogArguments {
    fn augment_args(command: Command) -> Command {
        Options::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Options::augment_args_for_update(command)
    }
}

impl LogArguments {
    /// The one that `--project` names, or with no log the one in this folder.
    pub fn project(&self) -> Result<Option<&Project>> {
        if let Some(known) = self.project.get() {
            return Ok(known.as_ref());
        }
        let here = Path::new(Project::FILE);
        let is_meant = self.options.logs.is_empty() && here.symlink_metadata().is_ok();
        let project = self.options.project.as_deref().or(is_meant.then_some(here)).map(Project::read).transpose()?;
        Ok(self.project.get_or_init(|| project).as_ref())
    }

    /// Whether there is neither a log nor a project.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.options.logs.is_empty() && self.project()?.is_none())
    }

    pub fn require_some(&self) -> Result<()> {
        if self.is_empty()? { Err(Failure::new(NO_LOG)) } else { Ok(()) }
    }

    pub fn has_standard_input(&self) -> bool {
        self.options.logs.iter().any(|log| log.as_os_str() == "-")
    }

    /// The logs, the mappings and the project.
    pub fn files(&self) -> Result<ReadFiles> {
        let Some(project) = self.project()? else {
            let mappings = self.mappings()?.iter().flatten().flat_map(read_files::of_mapping);
            return Ok(self.options.logs.iter().flat_map(|log| read_files::of_log(log)).chain(mappings).collect());
        };
        // A glob that finds nothing is reported when the logs are opened.
        let logs = project.logs().flat_map(|logs| logs.on_disk().unwrap_or_default());
        let mappings = project.mappings().flat_map(read_files::of_mapping);
        let paths = logs.flat_map(|log| read_files::of_log(&log)).chain(mappings).chain([project.path.clone()]);
        Ok(ReadFiles { paths: paths.collect(), globs: project.logs().cloned().collect() })
    }

    fn mappings(&self) -> Result<&[Option<MappingFile>]> {
        if let Some(known) = self.mappings.get() {
            return Ok(known);
        }
        let mappings = self.options.map.iter().map(|name| mapping(name)).collect::<Result<_>>()?;
        Ok(self.mappings.get_or_init(|| mappings))
    }

    /// `calendar` is the policy's.
    pub fn sources(&self, calendar: &Calendar) -> Result<Sources> {
        let options = &self.options;
        if let Some(idle) = (0..options.map.len()).find(|&map| !self.map_of_log.contains(&Some(map))) {
            return Err(Failure::new(format!(
                "--map {} applies to the logs after it, and there are none",
                options.map[idle].display()
            )));
        }
        let order = |order: &str| if order == "dmy" { DateOrder::DayFirst } else { DateOrder::MonthFirst };
        let reading = Reading {
            mappings: self.mappings()?.to_vec(),
            date_order: options.date_order.as_deref().map(order),
            encoding: options.encoding.map(|encoding| encoding.name().to_owned()),
            skips_invalid: options.skip_invalid,
            identities: None,
        };
        // Every log will be open at once. If the limit stays too low, opening one will say so.
        let _ = rlimit::increase_nofile_limit(u64::MAX);
        let mut sources = match self.project()? {
            Some(project) => project.sources(reading, calendar, &mut terminal::warn)?,
            None => Sources { reading, ..Sources::default() },
        };
        for warning in sources.reading.mappings.iter().flatten().flat_map(MappingFile::warnings) {
            terminal::warn(warning);
        }
        for (log, &mapping) in options.logs.iter().zip(&self.map_of_log) {
            sources.add(log.clone(), mapping);
        }
        Ok(Sources { threads: options.threads.map(usize::from), memory: Some(options.memory), ..sources })
    }
}

fn mapping(name: &Path) -> Result<Option<MappingFile>> {
    MappingFile::read(name)
        .map_err(|error| if name.exists() { error.into() } else { Failure::new(format!("--map {error}")) })
}
