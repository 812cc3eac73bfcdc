//! The commands for an auditor who would rather read than query.

mod describe;
mod serve;

use std::process::ExitCode;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Explore an audit in a browser: findings, timelines and the review queue
    Serve(Box<serve::Arguments>),
    /// Put a policy in plain sentences, and as a record of processing (GDPR Art. 30)
    Describe(describe::Arguments),
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Command::Serve(arguments) => serve::run(*arguments),
            Command::Describe(arguments) => describe::run(arguments),
        }
        .map(|()| ExitCode::SUCCESS)
    }
}
