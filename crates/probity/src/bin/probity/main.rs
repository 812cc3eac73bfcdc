//! The `probity` command. Each subcommand is a file in `commands`.

mod allocator;
mod auditing;
mod cli;
mod commands;
mod designs;
mod destination;
mod draft;
mod event_output;
mod failure;
mod files;
mod help;
mod inputs;
mod logs;
mod open_logs;
mod progress;
mod read_files;
mod reporting;
mod running;
mod showing;
mod spark;
mod terminal;

use std::process::ExitCode;

fn main() -> ExitCode {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !probity_input::is_guarded() {
            report_panic(panic);
        }
    }));
    let is_spark_step = std::env::args_os().nth(1).is_some_and(|first| first == spark::WORD);
    let done = if is_spark_step { spark::run() } else { cli::run() };
    done.unwrap_or_else(|failure| {
        terminal::tell(&format!("error: {failure}"));
        ExitCode::from(failure::STATUS)
    })
}
