//! The command line as a whole.

use std::process::ExitCode;

use clap::{Command, CommandFactory, FromArgMatches, Parser};

use crate::commands;
use crate::failure::Result;
use crate::help::{ABOUT, with_grouped_help};

#[derive(Parser)]
#[command(version, about = ABOUT, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn command() -> Command {
    with_grouped_help(Arguments::command())
}

/// Exits at once if the arguments are wrong, or ask for help.
pub fn run() -> Result<ExitCode> {
    Arguments::from_arg_matches(&command().get_matches()).unwrap_or_else(|error| error.exit()).command.run(command)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::help::GROUPS;

    #[test]
    fn every_command_is_in_one_group() {
        let root = command();
        let mut all = Vec::from_iter(root.get_subcommands().map(Command::get_name));
        let mut grouped = GROUPS.map(|(_, names)| names).concat();
        all.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(all, grouped);
    }
}
