//! The subcommands.

mod abstraction;
pub mod check;
mod checklist;
mod completions;
mod conform;
mod convert;
mod evidence;
mod examples;
mod explain;
mod import;
mod init;
mod man;
mod map;
mod matching;
pub mod review;
mod rules;
mod schema;
mod watch;
mod who;
mod workbench;

use std::process::ExitCode;

use probity_model::Rule;
use probity_model::text::suggestion;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Audit logs against a privacy policy
    Check(check::Arguments),
    /// Follow logs as they grow, and say what falls due while there is still time
    Watch(watch::Arguments),
    /// Check a design against a privacy policy, before it is built
    Conform(conform::Arguments),
    /// Say who in a design has what, and why
    Who(who::Arguments),
    /// Tell one person's story: what happened, what is held, and who else has it
    Explain(explain::Arguments),
    /// Decide the findings that only a person can settle
    Review(review::Arguments),
    /// Say what a log must carry to be audited, and how fit a given log is
    Checklist(checklist::Arguments),
    /// Print the events of any log as probity's own JSON Lines
    Convert(convert::Arguments),
    /// Draft a mapping for a log, or print a preset
    #[command(subcommand)]
    Map(map::Command),
    /// Print a log's abstract trace: its events with no refs, places or copies
    Abstract(abstraction::Arguments),
    /// Compare a policy with a person's preferences, and print what they agree on
    Match(matching::Arguments),
    /// Turn another tool's files into a policy, a taxonomy or a design
    #[command(subcommand)]
    Import(import::Source),
    #[command(flatten)]
    Evidence(evidence::Command),
    #[command(flatten)]
    Workbench(workbench::Command),
    /// List the rules, or explain one
    Rules(rules::Arguments),
    /// Draft a project for a folder of exports, or write a starter policy and log
    Init(init::Arguments),
    /// Print the JSON Schema of policies or of events
    Schema(schema::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Arguments),
    /// Print the manual page
    #[command(after_help = "To read it: probity man | man -l -")]
    Man,
}

impl Command {
    /// `root` makes the whole command line, for the commands that describe it.
    pub fn run(self, root: fn() -> clap::Command) -> Result<ExitCode> {
        let done = |()| ExitCode::SUCCESS;
        match self {
            Command::Check(arguments) => check::run(arguments),
            Command::Watch(arguments) => watch::run(arguments),
            Command::Conform(arguments) => conform::run(arguments),
            Command::Who(arguments) => who::run(arguments).map(done),
            Command::Explain(arguments) => explain::run(arguments).map(done),
            Command::Review(arguments) => review::run(arguments).map(done),
            Command::Checklist(arguments) => checklist::run(arguments).map(done),
            Command::Convert(arguments) => convert::run(arguments).map(done),
            Command::Map(command) => map::run(command).map(done),
            Command::Abstract(arguments) => abstraction::run(arguments).map(done),
            Command::Match(arguments) => matching::run(arguments),
            Command::Import(source) => source.run(),
            Command::Evidence(command) => command.run(),
            Command::Workbench(command) => command.run(),
            Command::Rules(arguments) => rules::run(arguments).map(done),
            Command::Init(arguments) => init::run(arguments).map(done),
            Command::Schema(arguments) => schema::run(arguments).map(done),
            Command::Completions(arguments) => completions::run(arguments, root()).map(done),
            Command::Man => man::run(root()).map(done),
        }
    }
}

pub fn rule_named(name: &str) -> std::result::Result<Rule, String> {
    Rule::from_name(name).ok_or_else(|| format!("no such rule; {}", suggestion(name, Rule::names())))
}
