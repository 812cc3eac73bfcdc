//! `probity verify`.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use probity_input::{InputError, MAX_LINE_BYTES};
use probity_model::text::{counted, grouped, listed};
use probity_seal::extract::format::{self, Refusal, Unproved};
use probity_seal::{Checkpoint, Fault, Note, PublicKey, Seal};

use super::say;
use crate::failure::Result;
use crate::terminal;
use probity_run::seals::{self, LogFile, fault, fault_at};

const STATUSES: &str = "\
Exit status:
  0  every line is verified
  1  a line, a proof or the key is not the one that was sealed
  2  it could not run, as when there is no seal
  3  nothing failed, but some lines are not sealed or have no proof";
const INCOMPLETE: u8 = 3;

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    /// The public key of whoever sealed it
    #[arg(long, value_name = "PUBLIC")]
    key: PathBuf,
    /// A copy of an earlier seal, to show that the log has only been added to since
    #[arg(long, value_name = "CHECKPOINT")]
    since: Option<PathBuf>,
    /// A log with its seal beside it, or an extract
    #[arg(value_name = "LOG")]
    file: PathBuf,
}

pub fn run(Arguments { key, since, file }: Arguments) -> Result<ExitCode> {
    let (key, log) = (seals::public_key(&key)?, LogFile::new(&file));
    log.open()?;
    if let Some(note) = log.note()? {
        return verify_log(&log, &note, &key, since.as_deref());
    }
    match (read_extract(&log)?, since) {
        (None, _) => Err(log.unsealed().into()),
        (Some(_), Some(_)) => Err(fault(&file, "is an extract, and --since needs the whole log").into()),
        (Some(text), None) => verify_extract(&log, &text, &key),
    }
}

fn failed(why: &InputError) -> Result<ExitCode> {
    say(&[format!("FAILED: {why}")]).map(|()| ExitCode::from(super::FAILED))
}

fn describe(Checkpoint { origin, lines, root }: &Checkpoint) -> String {
    format!("Seal      {origin}: {}, root {root}", counted(*lines, "line", "lines"))
}

fn verify_log(log: &LogFile, note: &Note, key: &PublicKey, since: Option<&Path>) -> Result<ExitCode> {
    let earlier = since.map(|path| seals::read_note(path).map(|note| (path, note))).transpose()?;
    let open = || {
        let mut seal = log.seal(note, key)?;
        let Some((path, note)) = &earlier else { return Ok(seal) };
        let (then, now) = (note.open(key).map_err(|cause| fault(path, cause))?, &seal.checkpoint.origin);
        if then.origin != *now {
            return Err(fault(path, format!("is a checkpoint of {}, and this log is {now}", then.origin)));
        }
        seal.earlier = Some(then.clone());
        Ok(seal)
    };
    let seal: Seal = match open() {
        Ok(seal) => seal,
        Err(why) => return failed(&why),
    };
    let scan = log.scan(Some(seal.clone()))?;
    let (checkpoint, tail) = match scan.compare() {
        Ok(tail) => (&seal.checkpoint, tail),
        Err(breach) => return failed(&log.breached(breach)),
    };
    if let Some(warning) = log.renaming_warning(checkpoint) {
        terminal::warn(warning);
    }
    let verdict = match tail {
        0 => format!("VERIFIED: {} is as it was sealed", log.path.display()),
        _ => format!("INCOMPLETE: {}; those before are as they were sealed", log.tail(checkpoint, tail, &scan)),
    };
    let since = seal.earlier.iter().map(|earlier| {
        let (kept, added) = (counted(earlier.lines, "line is", "lines are"), checkpoint.lines - earlier.lines);
        format!("Since     the earlier checkpoint's {kept} unchanged, with {} sealed after", grouped(added))
    });
    say(&[verdict, describe(checkpoint)].into_iter().chain(since).collect::<Vec<_>>())?;
    Ok(ExitCode::from(if tail == 0 { 0 } else { INCOMPLETE }))
}

/// The file's text, if it starts as an extract does.
fn read_extract(file: &LogFile) -> Result<Option<String>> {
    let (mut content, mut bytes) = (file.content()?, Vec::new());
    content.by_ref().take(MAX_LINE_BYTES as u64).read_to_end(&mut bytes).map_err(|error| file.unreadable(&error))?;
    // PowerShell's `>` writes UTF-16.
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        return Ok(probity_input::read_document(&file.path).ok().filter(|text| format::is_extract(text)));
    }
    if !format::is_extract(&String::from_utf8_lossy(&bytes)) {
        return Ok(None);
    }
    content.read_to_end(&mut bytes).map_err(|error| file.unreadable(&error))?;
    String::from_utf8(bytes).map(Some).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count() as u64;
        fault_at(&file.path, Fault { line, cause: "this line is not UTF-8, as an extract is".to_owned() }).into()
    })
}

fn verify_extract(file: &LogFile, text: &str, key: &PublicKey) -> Result<ExitCode> {
    let extract = match format::verify(text, key) {
        Ok(extract) => extract,
        Err(Refusal::Forged(why)) => return failed(&fault_at(&file.path, why)),
        Err(Refusal::Unreadable(why)) => return Err(fault_at(&file.path, why).into()),
    };
    // Or anyone could swap a log and its seal for a few of its lines.
    if extract.checkpoints.iter().any(|checkpoint| checkpoint.names(&file.name())) {
        return failed(&fault(&file.path, "has the name of the sealed log, but is only an extract from it"));
    }
    let (word, status) = if extract.unproved.is_empty() { ("VERIFIED", 0) } else { ("INCOMPLETE", INCOMPLETE) };
    let all = counted(extract.proved + extract.unproved.len() as u64, "event", "events");
    let mut lines = vec![format!(
        "{word}: {} is an extract; it proves {} of its {all}",
        file.path.display(),
        grouped(extract.proved)
    )];
    lines.extend(extract.checkpoints.iter().map(describe));
    let kinds = [
        (Unproved::Rewritten, "rewritten to hide someone else"),
        (Unproved::Converted, "converted from another form"),
        (Unproved::Unsealed, "not sealed"),
    ];
    for (kind, words) in kinds {
        let numbers: Vec<_> = extract.unproved.iter().filter(|(_, why)| *why == kind).map(|(line, _)| line).collect();
        let more = (numbers.len() > 10).then(|| format!("{} more", numbers.len() - 10));
        let named = listed(numbers.iter().take(10).map(ToString::to_string).chain(more), "and");
        let noun = if numbers.len() == 1 { "line" } else { "lines" };
        lines.extend((!numbers.is_empty()).then(|| format!("Unproved  {noun} {named}: said to be {words}")));
    }
    lines.push(format!("Nothing proves that the extract is complete, or that the log ends at {}.", extract.end));
    say(&lines).map(|()| ExitCode::from(status))
}
