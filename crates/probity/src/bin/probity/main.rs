//! The `probity` command. Each subcommand is a file in `commands`.

mod auditing;
mod commands;
mod failure;
mod files;
mod inputs;
mod progress;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// Checks that a system's logs keep the promises of its privacy policy.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "New here? Run `probity init`, then `probity check --policy policy.toml log.jsonl`."
)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    Arguments::parse().command.run().unwrap_or_else(|failure| {
        terminal::tell(&format!("error: {failure}"));
        ExitCode::from(failure::STATUS)
    })
}
