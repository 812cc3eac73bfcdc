//! `probity seal`.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

use probity_input::InputError;
use probity_model::text::{counted, grouped};
use probity_seal::{Checkpoint, Note};

use crate::failure::{Failure, Result};
use crate::{files, terminal};
use probity_run::seals::{self, LogFile, fault};

const STATUSES: &str = "\
Exit status:
  0  sealed
  1  the log or the key does not match the seal that is there, which is left as it was
  2  it could not run";

#[derive(clap::Args)]
#[command(after_help = STATUSES)]
pub struct Arguments {
    /// The private key, from `probity keygen`
    #[arg(long, value_name = "PRIVATE")]
    key: PathBuf,
    /// A text file that is only ever added to; its seal is LOG.seal
    log: PathBuf,
}

pub fn run(Arguments { key, log }: Arguments) -> Result<ExitCode> {
    let (key, log) = (seals::private_key(&key)?, LogFile::new(&log));
    refuse_binary(&log)?;
    let _turn = wait_for_turn(&log)?;
    let old = match log.note()?.map(|note| log.seal(&note, &key.public())).transpose() {
        Ok(old) => old,
        Err(why) => return Ok(refused(&why)),
    };
    let before = old.as_ref().map(|old| old.checkpoint.clone());
    let scan = log.scan(old)?;
    if let Err(breach) = scan.compare() {
        return Ok(refused(&log.breached(breach)));
    }
    // After a power cut, a seal must not be ahead of its log. Not every system can sync what it only reads.
    let _ = log.open()?.sync_data();
    let fresh = || Checkpoint::origin_for(key.public().name(), &log.name());
    let checkpoint = scan.checkpoint(before.as_ref().map_or_else(fresh, |before| before.origin.clone()));
    // A seal that would not change is left alone, with any signatures that witnesses have added.
    if before.as_ref() != Some(&checkpoint) {
        files::replace(&log.seal_path(), &Note::sign(checkpoint.clone(), &key).to_string())?;
    }
    files::replace(&log.parts_path(), &scan.parts())?;
    if scan.is_mid_line() {
        terminal::tell(&format!("warning: {}", log.tail(&checkpoint, 1, &scan)));
    }
    let history = match before {
        Some(before) => format!("{} new, and the rest unchanged", grouped(checkpoint.lines - before.lines)),
        None => "its first seal".to_owned(),
    };
    let lines = counted(checkpoint.lines, "line", "lines");
    super::say(&[format!("Sealed {lines} in {}: {history}.", log.seal_path().display())])?;
    Ok(ExitCode::SUCCESS)
}

fn refused(why: &InputError) -> ExitCode {
    terminal::tell(&format!("error: {why}\nThe seal was left as it was."));
    ExitCode::from(super::FAILED)
}

fn refuse_binary(log: &LogFile) -> Result<()> {
    let mut start = Vec::new();
    log.content()?.take(64).read_to_end(&mut start).map_err(|error| log.unreadable(&error))?;
    if start.contains(&0) || start.starts_with(b"PAR1") {
        let cause = "is binary or UTF-16, so it has no lines to seal; seal what `probity convert` prints for it";
        return Err(fault(&log.path, cause).into());
    }
    Ok(())
}

/// Without turns, a slow run could put an older seal over a newer one. The lock ends with the process,
/// however that ends, and is not on the log, whose writer must not wait.
fn wait_for_turn(log: &LogFile) -> Result<File> {
    let path = log.seal_path().with_file_name(format!(".{}.seal.lock", log.name()));
    // One that another user made can still be locked.
    let file = File::options().append(true).create(true).open(&path).or_else(|error| File::open(&path).or(Err(error)));
    file.and_then(|file| file.lock().map(|()| file))
        .map_err(|error| Failure::new(format!("cannot lock {}: {error}", path.display())))
}
