//! `probity review`.

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use probity_input::decisions;
use probity_model::Answer;
use probity_model::decision::{Decision, Ruling};
use probity_model::text::{counted, printable};
use probity_model::{Finding, FindingId, Outcome, Time};
use probity_report::{Filter, View, text};
use probity_run::Conclusion;

use crate::auditing::{Auditing, DECISIONS};
use crate::failure::{Failure, Result};
use crate::{files, running, terminal};

const SCRIPTING: &str = "To decide without being asked";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    auditing: Auditing,
    /// The file that decisions are appended to [default: the project's, or decisions.jsonl]
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// Who decides [default: your login name]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Print the findings that await a decision, and decide nothing
    #[arg(long, conflicts_with = "ruling", help_heading = SCRIPTING)]
    list: bool,
    #[command(flatten)]
    script: Script,
    /// The grounds for --uphold or --clear
    #[arg(long, requires = "ruling", help_heading = SCRIPTING)]
    note: Option<String>,
    /// When a clearance of something still held or open lapses [default: a year after the instant judged]
    #[arg(long, value_name = "TIME", conflicts_with_all = ["list", "uphold"])]
    until: Option<String>,
}

#[derive(clap::Args)]
#[group(id = "ruling", multiple = false)]
struct Script {
    /// Decide that this finding is a violation; may be repeated
    #[arg(long, value_name = "ID", help_heading = SCRIPTING)]
    uphold: Vec<FindingId>,
    /// Decide that this finding is no violation; may be repeated
    #[arg(long, value_name = "ID", help_heading = SCRIPTING)]
    clear: Vec<FindingId>,
}

/// Records decisions in one person's name.
struct Recorder<'a> {
    path: &'a Path,
    by: String,
    outcome: &'a Outcome,
    until: Time,
}

impl Recorder<'_> {
    fn record(&self, finding: &Finding, ruling: Ruling, note: &str) -> Result<()> {
        let decision = Decision::new(finding, self.outcome, &Answer { ruling, by: &self.by, note, until: self.until });
        decisions::append(self.path, &decision).map_err(|error| files::cannot_write(self.path, &error))?;
        if let Some(until) = decision.until {
            terminal::tell(&format!("note: finding {} is still open, so its clearance lapses at {until}", finding.id));
        }
        Ok(())
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { auditing, decisions, by, list, script, note, until } = arguments;
    let path = auditing.decisions_file(decisions)?;
    let scripted: Vec<_> = script
        .uphold
        .iter()
        .map(|&id| (id, Ruling::Upheld))
        .chain(script.clear.iter().map(|&id| (id, Ruling::Cleared)))
        .collect();
    if !list && scripted.is_empty() && auditing.inputs.logs.has_standard_input() {
        return Err(Failure::new(
            "the answers come from standard input, so a log cannot; name a file, or use --uphold or --clear",
        ));
    }
    let Conclusion { policy, outcome, .. } =
        running::run(auditing.plan(Some(decisions_so_far(&path)?), running::warn)?)?;
    let until = outcome.clearance_end(until.as_deref(), &policy.calendar);
    let until = until.map_err(|cause| Failure::new(format!("--until: {cause}")))?;
    let everything = Filter::default();
    let view = View::new(&outcome, &policy, &everything);
    let queue: Vec<_> = view.shown().filter(|finding| finding.verdict.awaits_decision()).collect();
    let recorder = || {
        let by = by.or_else(login).filter(|by| !by.trim().is_empty());
        let by = by.ok_or_else(|| Failure::new("say who decides, with --by NAME"))?;
        Ok::<_, Failure>(Recorder { path: &path, by, outcome: &outcome, until })
    };
    let recorded = if !scripted.is_empty() {
        // Every id is checked before any is recorded.
        let findings = scripted.iter().map(|&(id, _)| decidable(&outcome, id)).collect::<Result<Vec<_>>>()?;
        let (recorder, note) = (recorder()?, note.unwrap_or_default());
        for (finding, &(_, ruling)) in findings.iter().zip(&scripted) {
            recorder.record(finding, ruling, &note)?;
        }
        scripted.len()
    } else if queue.is_empty() {
        return terminal::print(|out| writeln!(out, "No finding awaits a decision."));
    } else if list {
        return terminal::print_page(|page| {
            for index in 0..queue.len() {
                text::write_for_review(page, &view, &queue, index)?;
            }
            Ok(())
        });
    } else {
        interview(&recorder()?, &view, &queue)?
    };
    let (count, applying) = (counted(recorded as u64, "decision", "decisions"), how_to_apply(&path, &auditing)?);
    terminal::print(|out| writeln!(out, "Recorded {count}. {}", printable(&applying)))
}

fn how_to_apply(path: &Path, auditing: &Auditing) -> Result<String> {
    let Some(project) =
        auditing.inputs.logs.project()?.filter(|_| auditing.decisions_file(None).is_ok_and(|it| it == path))
    else {
        return Ok(format!("To apply them, check with --decisions {}", path.display()));
    };
    Ok(match project.decisions {
        Some(_) => "`probity check` applies them.".to_owned(),
        None => format!("To apply them, put decisions = \"{DECISIONS}\" at the top of {}", project.path.display()),
    })
}

pub fn decisions_so_far(path: &Path) -> Result<Vec<Decision>> {
    Ok(if path.exists() { decisions::read(path)? } else { Vec::new() })
}

pub(super) fn login() -> Option<String> {
    ["USER", "USERNAME", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok())
}

fn decidable(outcome: &Outcome, id: FindingId) -> Result<&Finding> {
    let finding = outcome.findings.iter().find(|finding| finding.id == id);
    let finding = finding
        .ok_or_else(|| Failure::new(format!("no finding has the id {id}; --list shows those that await a decision")))?;
    if !finding.is_for_a_person() {
        let verdict = finding.verdict.name();
        return Err(Failure::new(format!(
            "the log itself decides finding {id} ({verdict}), so no decision can change it"
        )));
    }
    Ok(finding)
}

/// Asks about each finding, and records each answer at once. Returns how many were decided.
fn interview(recorder: &Recorder<'_>, view: &View<'_>, queue: &[&Finding]) -> Result<usize> {
    let mut recorded = 0;
    for (index, finding) in queue.iter().enumerate() {
        terminal::print_page(|page| text::write_for_review(page, view, queue, index))?;
        let ruling = loop {
            let answer = ask("[u]phold as a violation, [c]lear, [s]kip or [q]uit? ")?;
            match answer.unwrap_or_else(|| "quit".to_owned()).to_lowercase().as_str() {
                "u" | "uphold" => break Some(Ruling::Upheld),
                "c" | "clear" => break Some(Ruling::Cleared),
                "s" | "skip" => break None,
                "q" | "quit" => return Ok(recorded),
                // A script that is out of step would give its later answers to the wrong findings.
                other if !io::stdin().is_terminal() => {
                    return Err(Failure::new(format!("\"{other}\" is not one of the answers")));
                }
                _ => {}
            }
        };
        if let Some(ruling) = ruling {
            recorder.record(finding, ruling, &ask("Note: ")?.unwrap_or_default())?;
            recorded += 1;
        }
        terminal::print(|out| writeln!(out))?;
    }
    Ok(recorded)
}

/// The next line of standard input, or none at its end.
fn ask(question: &str) -> Result<Option<String>> {
    terminal::print(|out| write!(out, "{question}"))?;
    let answer = io::stdin().lock().lines().next().transpose();
    let answer = answer.map_err(|error| Failure::new(format!("cannot read the answer: {error}")))?;
    if answer.is_none() || !io::stdin().is_terminal() {
        terminal::print(|out| writeln!(out))?;
    }
    Ok(answer.map(|line| line.trim().to_owned()))
}
