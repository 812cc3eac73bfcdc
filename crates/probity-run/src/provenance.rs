//! `--key`: an audit of nothing but what was sealed.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use probity_input::{InputError, Logs, Witness};
use probity_model::intake::{Provenance, SealedLog};
use probity_seal::{Checkpoint, PublicKey, Scan, Seal, sha256_hex};

use crate::error::Result;
use crate::seals::{LogFile, fault, public_key};

struct Verifier {
    log: LogFile,
    seal: Seal,
    scan: Scan,
}

impl Witness for Verifier {
    fn see(&mut self, bytes: &[u8]) {
        self.scan.update(bytes);
    }

    fn end_pass(&mut self) -> std::result::Result<(), InputError> {
        let scan = std::mem::replace(&mut self.scan, Scan::new(Some(self.seal.clone())));
        match scan.compare().map_err(|breach| self.log.breached(breach))? {
            0 => Ok(()),
            // Judging the tail would let anyone add a consent, and leaving it out could hide a violation.
            count => {
                let tail = self.log.tail(&self.seal.checkpoint, count, &scan);
                Err(InputError { cause: tail.cause + "; seal the log again, or check it without --key", ..tail })
            }
        }
    }
}

fn verifier(log: LogFile, seal: Seal) -> Box<dyn Witness> {
    Box::new(Verifier { log, scan: Scan::new(Some(seal.clone())), seal })
}

/// Holds the log of this name to a seal whose signature was checked on another machine.
pub fn witness(name: &str, sealed: &SealedLog) -> std::result::Result<Box<dyn Witness>, InputError> {
    let root = sealed.root.parse().map_err(|_| InputError::whole(name, "has a damaged seal"))?;
    let checkpoint = Checkpoint { origin: sealed.origin.clone(), lines: sealed.lines, root };
    Ok(verifier(LogFile::new(Path::new(name)), Seal::new(checkpoint, "")))
}

/// Makes the reading of `logs` fail unless what is read is all that was sealed with `key`, and no more.
pub fn require(logs: &mut Logs, key: &Path, policy_text: &str, warn: &mut dyn FnMut(String)) -> Result<Provenance> {
    let (key, files) = (public_key(key)?, logs.paths().map(LogFile::new).collect::<Vec<_>>());
    let mut seals = Vec::new();
    let provenance = establish(&files, logs.seals(), &key, policy_text, warn, |log| {
        log.open()?;
        let seal = log.seal(&log.note()?.ok_or_else(|| log.unsealed())?, &key)?;
        Ok(seals.push_mut(seal).checkpoint.clone())
    })?;
    let verifiers = files.into_iter().zip(seals).map(|(log, seal)| verifier(log, seal));
    *logs = std::mem::take(logs).witnessed_by(verifiers.collect())?;
    Ok(provenance)
}

/// Pairs `files` with the `seals` that lay in their folders. `signed` gives what `key` signed for each in turn.
pub fn establish(
    files: &[LogFile],
    seals: &[PathBuf],
    key: &PublicKey,
    policy_text: &str,
    warn: &mut dyn FnMut(String),
    mut signed: impl FnMut(&LogFile) -> Result<Checkpoint>,
) -> Result<Provenance> {
    let claimed: HashSet<_> = files.iter().map(LogFile::seal_path).collect();
    if let Some(orphan) = seals.iter().find(|seal| !claimed.contains(*seal)) {
        return Err(fault(orphan, "the log that this seals is missing from its folder").into());
    }
    let (mut seals, mut seen) = (Vec::new(), HashMap::new());
    for log in files {
        let checkpoint = signed(log)?;
        // A project may read one file through several mappings.
        if checkpoint.lines > 0 && *seen.entry(checkpoint.to_string()).or_insert(&log.path) != &log.path {
            let cause = format!("is a second copy of {}, which would count its events twice", checkpoint.origin);
            return Err(fault(&log.path, cause).into());
        }
        if let Some(warning) = log.renaming_warning(&checkpoint) {
            warn(warning);
        }
        seals.push(SealedLog { origin: checkpoint.origin, lines: checkpoint.lines, root: checkpoint.root.to_string() });
    }
    let (version, policy_sha256) = (env!("CARGO_PKG_VERSION"), sha256_hex(policy_text.as_bytes()));
    Ok(Provenance { version, policy_sha256, public_key: key.to_string(), seals })
}
