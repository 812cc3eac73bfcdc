//! `probity extract`.

use std::collections::BTreeMap;
use std::io::BufRead;

use probity_audit::Audit;
use probity_input::{InputError, MAX_LINE_BYTES};
use probity_model::identities::subject_of;
use probity_model::intake::Intake;
use probity_model::text::{counted, grouped};
use probity_model::{Batch, Event, Identities, PolicyFile, Time, log_of};
use probity_report::json::write_event;
use probity_seal::extract::format::{self, Unproved};
use probity_seal::extract::{Entry, Reach, Redaction, Selection};
use probity_seal::{Checkpoint, Hash, Prover};

use super::promises;
use crate::event_output::warn_of_gaps;
use crate::failure::{Failure, Result};
use crate::inputs::{Adopting, Inputs};
use crate::open_logs::OpenLogs;
use crate::terminal;
use probity_run::seals::{LogFile, fault};

#[derive(clap::Args)]
pub struct Arguments {
    /// The person, exactly as the log names them; in a project, by any of their names
    #[arg(long)]
    subject: String,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    adopting: Adopting,
}

/// By line number: its bytes, and its proof.
type Sealed = BTreeMap<u64, (Vec<u8>, Vec<Hash>)>;

pub fn run(Arguments { subject, inputs, adopting }: Arguments) -> Result<()> {
    let (policy, names) = super::policy_and_names(&inputs)?;
    let preexisting = adopting.is_on(&inputs.logs)?;
    let mut logs = OpenLogs::new(&inputs.logs, &policy.calendar, &policy.events)?;
    let subject = subject_of(&subject, logs.identities());
    let files: Vec<_> = logs.logs.paths().map(LogFile::new).collect();
    let mut notes = files.iter().map(|log| Ok(log.note()?)).collect::<Result<Vec<_>>>()?;
    // The audit knows whose data a ref holds.
    let start =
        || (Audit::without_rules(&policy, preexisting), Selection::new(&subject, &policy, preexisting), Time::MIN);
    let ((audit, mut selection, end), intake) = logs.replay(start, |(audit, selection, end), events| {
        let mut room = Batch::default();
        for event in events {
            if event.is_on_whole_place() {
                selection.see_place(event, reach(audit, event, &subject));
            } else {
                selection
                    .see(&audit.with_doubt_on_subject(*event, &mut room), |address| audit.facts().holder_of(address));
            }
            audit.feed(*event);
            selection.follow_refs(event, |address| audit.facts().holder_of(address));
            *end = event.mark.time;
        }
    })?;
    warn_of_gaps(&intake);
    if let Some((mark, cause)) = selection.obstacle {
        return Err(InputError::at(log_of(mark, &intake.names), mark.line, cause).into());
    }
    if selection.is_empty() {
        return Err(Failure::new(format!("no event is about \"{subject}\"; subjects are compared exactly")));
    }
    for (name, person) in logs.identities().into_iter().flat_map(Identities::other_names) {
        selection.see_other_name(name, person);
    }
    selection.add_tied_events(&policy);
    let redaction = Redaction::new(selection, &names);
    require_same_findings(&audit, Audit::without_rules(&policy, preexisting), &redaction, &subject, &intake)?;
    let (entries, mut lines, mut proved) = (redaction.entries(), Vec::new(), 0);
    for (index, (log, note)) in files.iter().zip(&mut notes).enumerate() {
        let own: Vec<_> = entries.iter().filter(|entry| entry.event.mark.source as usize == index).collect();
        // The name of a log that is about others is theirs.
        if own.is_empty() {
            *note = None;
        }
        let wanted = own.iter().map(|entry| entry.event.mark.line);
        let sealed = note.as_ref().map(|note| prove(log, note.unverified(), wanted)).transpose()?.unwrap_or_default();
        for entry in own {
            match with_proof(entry, &sealed, &redaction, &policy) {
                Ok(line) => {
                    lines.push(line);
                    proved += 1;
                }
                Err(why) => lines.push(without_proof(entry.event, why)?),
            }
        }
    }
    lines.push(format::closing_line(end, &notes));
    terminal::print(|out| {
        for line in &lines {
            writeln!(out, "{line}")?;
        }
        Ok(())
    })?;
    let events = counted(entries.len() as u64, "event", "events");
    terminal::tell(&format!("note: extracted {events}, {} with a proof", grouped(proved)));
    Ok(())
}

/// Those of the promises. `whole` has had every event, and `audit` none.
fn require_same_findings(
    whole: &Audit,
    mut audit: Audit,
    redaction: &Redaction,
    subject: &str,
    intake: &Intake,
) -> Result<()> {
    let mut events = Vec::from_iter(redaction.entries().into_iter().map(|entry| entry.event));
    events.sort_by_key(|event| event.mark);
    audit.feed_all(&events);
    audit.set_clock(whole.as_of());
    let (in_logs, in_extract) = (promises::findings(whole, intake)?, promises::findings(&audit, intake)?);
    let cause = "judges this event by others that are about other people, which an extract cannot show";
    promises::require_among(
        in_logs.iter().filter(|finding| finding.subject.as_deref() == Some(subject)),
        &in_extract,
        intake,
        cause,
    )?;
    promises::require_among(&in_extract, &in_logs, intake, cause)
}

fn reach(audit: &Audit, event: &Event<'_>, subject: &str) -> Reach {
    match &audit.facts().copies_reached(event, subject)[..] {
        [] => Reach::Nothing,
        copies if copies.iter().any(|copy| copy.location.is_snapshot) => Reach::Snapshots,
        _ => Reach::Copies,
    }
}

fn prove(log: &LogFile, checkpoint: &Checkpoint, wanted: impl Iterator<Item = u64>) -> Result<Sealed> {
    let mut texts: BTreeMap<_, _> = wanted.map(|line| (line, Vec::new())).collect();
    let (mut prover, mut content) = (Prover::new(checkpoint, texts.keys().copied()), log.content()?);
    let mut bytes = Vec::new();
    for line in 1..=checkpoint.lines {
        bytes.clear();
        content.read_until(b'\n', &mut bytes).map_err(|error| log.unreadable(&error))?;
        let Some(text) = bytes.strip_suffix(b"\n") else { break };
        prover.push(text);
        texts.entry(line).and_modify(|slot| *slot = text.to_vec());
    }
    if !prover.is_intact() {
        return Err(fault(&log.path, "does not match its seal; `probity verify` says where").into());
    }
    Ok(texts.into_iter().filter_map(|(line, text)| Some((line, (text, prover.proof(line)?)))).collect())
}

fn with_proof(
    Entry { event, is_rewritten }: &Entry<'_>,
    sealed: &Sealed,
    redaction: &Redaction,
    policy: &PolicyFile,
) -> std::result::Result<String, Unproved> {
    if *is_rewritten {
        return Err(Unproved::Rewritten);
    }
    let (bytes, proof) = sealed.get(&event.mark.line).ok_or(Unproved::Unsealed)?;
    // The line must say, by itself and with no mapping, just what was selected.
    let mut alone = Batch::default();
    probity_input::parse_line(bytes, 0, 0, policy, &mut alone).map_err(|_| Unproved::Converted)?;
    let says_the_same =
        |it: Event<'_>| (it.kind, it.mark.time) == (event.kind, event.mark.time) && it.values().eq(event.values());
    let text =
        str::from_utf8(bytes).ok().filter(|_| alone.get(0).is_some_and(says_the_same)).ok_or(Unproved::Converted)?;
    if !redaction.may_show(text, event) {
        return Err(Unproved::Rewritten);
    }
    format::proved_line(text, event.mark, proof, MAX_LINE_BYTES).ok_or(Unproved::Converted)
}

fn without_proof(event: Event<'_>, why: Unproved) -> Result<String> {
    let mut json = Vec::new();
    write_event(&mut json, event).map_err(|error| Failure::new(format!("cannot write an event: {error}")))?;
    Ok(format::unproved_line(&String::from_utf8_lossy(&json), event.mark, why))
}
