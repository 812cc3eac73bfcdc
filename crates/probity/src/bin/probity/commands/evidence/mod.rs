//! The commands that make a log evidence.

mod extract;
mod keygen;
mod promises;
mod pseudonymise;
mod seal;
mod verify;

use probity_run::LoadedPolicy;
use std::process::ExitCode;
use std::sync::Arc;

use probity_input::InputError;
use probity_model::PolicyFile;
use probity_model::text::printable;
use probity_seal::PolicyNames;

use crate::failure::Result;
use crate::inputs::Inputs;
use crate::terminal;

/// The exit status when a log, a proof or a key is not the one that was sealed.
const FAILED: u8 = 1;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a pair of keys for sealing logs
    Keygen(keygen::Arguments),
    /// Sign a log's lines, so that any later change to them shows
    Seal(seal::Arguments),
    /// Check a log against its seal, or an extract against its proofs
    Verify(verify::Arguments),
    /// Print a log with its subjects and refs replaced by keyed hashes
    #[command(alias = "pseudonymize")]
    Pseudonymise(pseudonymise::Arguments),
    /// Print one person's events and nobody else's, with proofs if the log is sealed
    Extract(extract::Arguments),
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        let done = |()| ExitCode::SUCCESS;
        match self {
            Command::Keygen(arguments) => keygen::run(arguments).map(done),
            Command::Seal(arguments) => seal::run(arguments),
            Command::Verify(arguments) => verify::run(arguments),
            Command::Pseudonymise(arguments) => pseudonymise::run(arguments).map(done),
            Command::Extract(arguments) => extract::run(arguments).map(done),
        }
    }
}

fn policy_and_names(inputs: &Inputs) -> Result<(Arc<PolicyFile>, PolicyNames)> {
    let LoadedPolicy { source, parsed: policy } = inputs.policy()?;
    let names = PolicyNames::new(&policy, &source.text).map_err(|cause| InputError::whole(&policy.file, cause))?;
    Ok((policy, names))
}

fn say(lines: &[String]) -> Result<()> {
    terminal::print(|out| {
        for line in lines {
            writeln!(out, "{}", printable(line))?;
        }
        Ok(())
    })
}
