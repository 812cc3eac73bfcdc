//! The `probity` command. Each subcommand is a file in `commands`.

mod auditing;
mod commands;
mod designs;
mod destination;
mod event_output;
mod failure;
mod files;
mod inputs;
mod logs;
mod progress;
mod reporting;
mod seals;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// It asks for huge pages, which spare the audit's scattered reads most of their address lookups.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !probity_input::is_guarded() {
            report_panic(panic);
        }
    }));
    Arguments::parse().command.run().unwrap_or_else(|failure| {
        terminal::tell(&format!("error: {failure}"));
        ExitCode::from(failure::STATUS)
    })
}
