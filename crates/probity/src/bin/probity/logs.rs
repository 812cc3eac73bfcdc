//! The arguments that say which logs to read and how.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, Command, FromArgMatches};
use probity_input::{DateOrder, Encoding, MappingFile, Reading, preset};
use probity_run::Sources;

use crate::failure::{Failure, Result};

const READING: &str = "How to read the logs";

#[derive(Args)]
#[group(id = "log-options")]
struct Options {
    /// Logs or folders of them, in any format and order of time; - is standard input
    #[arg(value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,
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

/// The logs, each with the `--map` that stands before it.
pub struct LogArguments {
    options: Options,
    map_of_log: Vec<Option<usize>>,
}

impl FromArgMatches for LogArguments {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<LogArguments, clap::Error> {
        let places = |name| matches.indices_of(name).into_iter().flatten();
        let map_of_log =
            places("logs").map(|log| places("map").filter(|&map| map < log).count().checked_sub(1)).collect();
        Ok(LogArguments { options: Options::from_arg_matches(matches)?, map_of_log })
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
    pub fn paths(&self) -> &[PathBuf] {
        &self.options.logs
    }

    /// The mappings that are files.
    pub fn mapping_paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.options.map.iter().filter(|path| path.as_os_str() != "native" && preset(&path.to_string_lossy()).is_none())
    }

    pub fn sources(&self) -> Result<Sources> {
        let options = &self.options;
        if let Some(idle) = (0..options.map.len()).find(|&map| !self.map_of_log.contains(&Some(map))) {
            return Err(Failure::new(format!(
                "--map {} applies to the logs after it, and there are none",
                options.map[idle].display()
            )));
        }
        let order = |order: &str| if order == "dmy" { DateOrder::DayFirst } else { DateOrder::MonthFirst };
        let reading = Reading {
            mappings: options.map.iter().map(|name| mapping(name)).collect::<Result<_>>()?,
            date_order: options.date_order.as_deref().map(order),
            encoding: options.encoding.map(|encoding| encoding.name().to_owned()),
            skips_invalid: options.skip_invalid,
        };
        // Every log will be open at once. If the limit stays too low, opening one will say so.
        let _ = rlimit::increase_nofile_limit(u64::MAX);
        Ok(Sources {
            logs: options.logs.iter().cloned().zip(self.map_of_log.iter().copied()).collect(),
            reading,
            threads: options.threads.map(usize::from),
            memory: Some(options.memory),
            ..Sources::default()
        })
    }
}

fn mapping(name: &Path) -> Result<Option<MappingFile>> {
    MappingFile::read(name)
        .map_err(|error| if name.exists() { error.into() } else { Failure::new(format!("--map {error}")) })
}
