//! `probity serve`.

use std::path::PathBuf;

use probity_model::{PolicyFile, Strictness};
use probity_run::Conclusion;
use probity_workbench::{Archive, DecisionsFile, Design, Server, Workbench};

use crate::auditing::Auditing;
use crate::commands::review::{decisions_so_far, login};
use crate::failure::{Failure, Result};
use crate::{running, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    auditing: Auditing,
    /// The file that decisions are read from and appended to [default: the project's, or decisions.jsonl]
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long)]
    port: Option<u16>,
}

pub fn run(Arguments { auditing, decisions, port }: Arguments) -> Result<()> {
    // Before the logs are read, so that a port in use is known at once.
    let server = Server::bind(port.unwrap_or(0)).map_err(|error| {
        Failure::new(format!(
            "cannot listen on 127.0.0.1{}: {error}",
            port.map(|it| format!(":{it}")).unwrap_or_default()
        ))
    })?;
    let decisions = auditing.decisions_file(decisions)?;
    let plan = auditing.plan(Some(decisions_so_far(&decisions)?), running::warn)?;
    let (design, strictness) = (plan.design.clone(), plan.strictness.clone());
    let (Conclusion { policy, outcome, identities, .. }, archive) =
        running::run_observed(plan, Archive::default, |mut archive, audit, _| {
            archive.close(audit);
            archive
        })?;
    let design = design.map(|design| assess(&design.parsed, &policy, &strictness)).transpose()?;
    let decisions_file = DecisionsFile::new(decisions, login().unwrap_or_default());
    let bench = Workbench::new(policy, outcome, identities, archive, design, decisions_file);
    terminal::print(|out| writeln!(out, "{}", server.url()))?;
    terminal::tell("Open that address in a browser, and keep it to yourself. Press Ctrl-C to stop.");
    server.run(bench);
    Ok(())
}

fn assess(design: &probity_design::Design, policy: &PolicyFile, strictness: &Strictness) -> Result<Design> {
    let mut assessment = probity_design::conform(design, policy)?;
    assessment.question_assumptions(strictness, policy.rules_off);
    Ok(Design { diagram: probity_design::diagram(design, policy, &assessment), assessment })
}
