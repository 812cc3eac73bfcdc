//! `probity serve`.

use std::path::{Path, PathBuf};

use probity_model::Period;
use probity_run::watch::StateVersion;
use probity_run::{Conclusion, Plan};
use probity_workbench::{Archive, DecisionsFile, Design, Renew, Server, Workbench};

use crate::auditing::Auditing;
use crate::commands::review::{decisions_so_far, login};
use crate::failure::{Failure, Result};
use crate::{files, running, terminal};

/// Its file in the folder of a watch.
const TOKEN: &str = "token";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    auditing: Auditing,
    /// The file that decisions are read from and appended to [default: the project's, or decisions.jsonl]
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// Read no log, and show the audit that `probity watch` keeps in this folder, as it changes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["logs", "key"])]
    state: Option<PathBuf>,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long)]
    port: Option<u16>,
}

pub fn run(Arguments { auditing, decisions, state, port }: Arguments) -> Result<()> {
    // Before the logs are read, so that a port in use is known at once.
    let mut server = Server::bind(port.unwrap_or(0)).map_err(|error| {
        Failure::new(format!(
            "cannot listen on 127.0.0.1{}: {error}",
            port.map(|it| format!(":{it}")).unwrap_or_default()
        ))
    })?;
    let decisions = auditing.decisions_file(decisions)?;
    let Some(folder) = state else {
        return serve(&server, of_logs(&auditing, &decisions)?, &mut || Ok(None));
    };
    let mut version = StateVersion::of(&folder);
    let bench = of_watch(&auditing, &folder, &decisions)?;
    keep_token(&mut server, &folder.join(TOKEN))?;
    serve(&server, bench, &mut move || {
        let latest = StateVersion::of(&folder);
        if latest == version {
            return Ok(None);
        }
        let bench = of_watch(&auditing, &folder, &decisions).map_err(|failure| failure.to_string())?;
        version = latest;
        Ok(Some(bench))
    })
}

fn serve(server: &Server, bench: Workbench, renew: &mut Renew<'_>) -> Result<()> {
    terminal::print(|out| writeln!(out, "{}", server.url()))?;
    terminal::tell("Open that address in a browser, and keep it to yourself. Press Ctrl-C to stop.");
    server.run(bench, renew);
    Ok(())
}

/// Whatever collects the metrics must know the token, so it outlasts a restart.
fn keep_token(server: &mut Server, path: &Path) -> Result<()> {
    match std::fs::read_to_string(path) {
        Ok(token) if server.adopt_token(token.trim()) => Ok(()),
        Ok(_) => Err(Failure::new(format!("{}: is damaged; delete it, and a new token is made", path.display()))),
        Err(_) => files::create_private(path, &format!("{}\n", server.token())),
    }
}

fn of_logs(auditing: &Auditing, decisions: &Path) -> Result<Workbench> {
    let plan = auditing.plan(Some(decisions_so_far(decisions)?), running::warn)?;
    let design = assess(&plan)?;
    let (conclusion, archive) = running::run_observed(plan, Archive::default, |mut archive, audit, _| {
        archive.close(audit);
        archive
    })?;
    Ok(workbench(conclusion, archive, design, decisions))
}

fn of_watch(auditing: &Auditing, folder: &Path, decisions: &Path) -> Result<Workbench> {
    let (watched, as_of) = auditing.watched(folder, Some(decisions_so_far(decisions)?))?;
    let design = assess(&watched.plan)?;
    let (conclusion, due) = watched.conclude(as_of, Period::days(Workbench::DAYS_AHEAD))?;
    Ok(workbench(conclusion, Archive::default(), design, decisions).of_a_watch(due))
}

fn workbench(conclusion: Conclusion, archive: Archive, design: Option<Design>, decisions: &Path) -> Workbench {
    let Conclusion { policy, outcome, identities, .. } = conclusion;
    let decisions_file = DecisionsFile::new(decisions.to_owned(), login().unwrap_or_default());
    Workbench::new(policy, outcome, identities, archive, design, decisions_file)
}

fn assess(plan: &Plan) -> Result<Option<Design>> {
    let Some(design) = &plan.design else { return Ok(None) };
    let (design, policy) = (&design.parsed, &plan.policy.parsed);
    let mut assessment = probity_design::conform(design, policy)?;
    assessment.question_assumptions(&plan.strictness, policy.rules_off);
    Ok(Some(Design { diagram: probity_design::diagram(design, policy, &assessment), assessment }))
}
