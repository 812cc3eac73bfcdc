//! The folder in which a watch keeps its state.
//!
//! | File | What it has |
//! |---|---|
//! | `state` | Everything, as it once was. It is replaced whole. |
//! | `journal` | Each [`Step`] since then. A round that has little to say adds one, which is quicker. |
//! | `outbox` | The notices that came with `state`, until they have been delivered. |
//! | `lock` | Nothing. |
//!
//! Each `state` has a generation. A step or an outbox of another generation is left from an interrupted save.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use probity_input::InputError;
use probity_model::Notice;
use serde::Serialize;

use super::ledger::Ledger;
use super::progress::{Progress, Step};
use super::watched::Terms;
use crate::saved::{DAMAGED, checksum, seal, unseal};

const HEADER_START: &str = "probity watch state ";
const HEADER: &str = "probity watch state 1\n";
pub const STATE: &str = "state";
pub const JOURNAL: &str = "journal";
const OUTBOX: &str = "outbox";
const LOCK: &str = "lock";
const DRAFT: &str = "draft";
/// A journal has whole events, which say more than a verdict needs, so it is not kept for long.
const JOURNAL_LIFE: Duration = Duration::from_secs(3600);
const LEAST_FULL_JOURNAL: u64 = 16 << 20;
/// A step's length, and the checksum of that.
const FRAME_BYTES: usize = 8 + 16;

type Result<T> = std::result::Result<T, InputError>;

pub struct Stored {
    pub generation: u64,
    pub terms: Terms,
    pub progress: Progress,
    pub ledger: Ledger,
    pub pipeline: Vec<u8>,
    pub steps: Vec<Step>,
    /// Those that may not have been delivered.
    pub outbox: Vec<Notice>,
}

/// Only one process has it.
pub struct Store {
    pub folder: PathBuf,
    pub generation: u64,
    /// None until this process has saved.
    saved: Option<(Instant, u64)>,
    journal: Option<File>,
    journal_bytes: u64,
    _lock: File,
}

pub fn fault(folder: &Path, cause: impl Into<String>) -> InputError {
    InputError::whole(&folder.to_string_lossy(), cause)
}

fn private() -> OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(true).clone()
}

fn make_private_folder(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).create(folder)?;
    let is_ours = folder.join(LOCK).exists() || folder.join(STATE).is_file();
    if !is_ours && folder.read_dir()?.flatten().any(|entry| entry.file_name() != "lost+found") {
        return Err(io::Error::other("it has other files; name a folder that is new or empty"));
    }
    #[cfg(unix)]
    fs::set_permissions(folder, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

impl Store {
    pub fn open(folder: &Path) -> Result<Store> {
        let unusable = |error| fault(folder, format!("cannot hold the state: {error}"));
        let lock = make_private_folder(folder).and_then(|()| private().open(folder.join(LOCK))).map_err(unusable)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                fault(folder, "is locked, and in use by another `probity watch`; stop that one first")
            }
            TryLockError::Error(error) => unusable(error),
        })?;
        Ok(Store {
            folder: folder.to_owned(),
            generation: 0,
            saved: None,
            journal: None,
            journal_bytes: 0,
            _lock: lock,
        })
    }

    /// Whether the next step calls for [`Store::save`]. One that another run wrote may end in half a step.
    pub fn is_journal_full(&self) -> bool {
        self.saved.is_none_or(|(when, bytes)| {
            when.elapsed() > JOURNAL_LIFE || self.journal_bytes > bytes.max(LEAST_FULL_JOURNAL)
        })
    }

    pub fn save(&mut self, rest: (&Terms, &Progress, &Ledger), pipeline: &[u8], notices: &[Notice]) -> Result<()> {
        let generation = self.generation + 1;
        if notices.is_empty() {
            // One that a failed save has left has this generation.
            self.remove(OUTBOX);
        } else {
            self.replace(OUTBOX, &(generation, notices), &[])?;
        }
        let bytes = self.replace(STATE, &(generation, rest), pipeline)?;
        (self.generation, self.saved) = (generation, Some((Instant::now(), bytes)));
        (self.journal, self.journal_bytes) = (None, 0);
        self.remove(JOURNAL);
        Ok(())
    }

    pub fn append(&mut self, step: &Step) -> Result<()> {
        let mut append = || {
            let mut body = postcard::to_stdvec(&(self.generation, step)).map_err(io::Error::other)?;
            seal(&mut body);
            let mut record = (body.len() as u64).to_le_bytes().to_vec();
            seal(&mut record);
            record.append(&mut body);
            let journal = self.journal.take().map_or_else(|| self.create(JOURNAL), Ok)?;
            let journal = self.journal.insert(journal);
            self.journal_bytes += record.len() as u64;
            journal.write_all(&record).and_then(|()| journal.sync_data())
        };
        append().map_err(|error| self.unwritable(&error))
    }

    pub fn note_delivered(&self) {
        self.remove(OUTBOX);
    }

    /// For a state that is given up.
    pub fn drop_steps(&self) {
        self.remove(JOURNAL);
        self.remove(OUTBOX);
    }

    /// If it stays, its generation shows that it is out of date, or its notices are repeated.
    fn remove(&self, name: &str) {
        let _ = fs::remove_file(self.folder.join(name));
    }

    fn create(&self, name: &str) -> io::Result<File> {
        let file = private().open(self.folder.join(name))?;
        self.sync_names().map(|()| file)
    }

    fn sync_names(&self) -> io::Result<()> {
        if cfg!(unix) { File::open(&self.folder)?.sync_all() } else { Ok(()) }
    }

    /// Returns its length.
    fn replace(&self, name: &str, value: &impl Serialize, rest: &[u8]) -> Result<u64> {
        let write = || {
            let start = postcard::to_extend(value, HEADER.as_bytes().to_vec()).map_err(io::Error::other)?;
            let mut draft = private().open(self.folder.join(DRAFT))?;
            for part in [&start, rest, &checksum(&[&start, rest])] {
                draft.write_all(part)?;
            }
            draft.sync_all()?;
            fs::rename(self.folder.join(DRAFT), self.folder.join(name))?;
            self.sync_names().map(|()| (start.len() + rest.len()) as u64)
        };
        write().map_err(|error| {
            self.remove(DRAFT);
            self.unwritable(&error)
        })
    }

    fn unwritable(&self, error: &io::Error) -> InputError {
        let outcome = "it stays as it was, so keep the logs, and the next run will read on from there";
        fault(&self.folder, format!("the state cannot be saved: {error}; {outcome}"))
    }
}

/// None if no watch has saved there. One may be running.
pub fn read(folder: &Path) -> Result<Option<Stored>> {
    let file = |name: &str| match fs::read(folder.join(name)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(|error| InputError::io(&folder.join(name).to_string_lossy(), &error)),
    };
    let damaged = |name: &str| {
        fault(
            &folder.join(name),
            format!("{DAMAGED}; put back a copy of the folder, or read every log again with `probity watch --rebuild`"),
        )
    };
    // In this order, a save in between leaves steps that the state has already.
    let (journal, outbox) = (file(JOURNAL)?, file(OUTBOX)?);
    let Some(mut state) = file(STATE)? else { return if journal.is_some() { Err(damaged(STATE)) } else { Ok(None) } };
    let body = unseal(&state).ok_or_else(|| damaged(STATE))?;
    if body.starts_with(HEADER_START.as_bytes()) && !body.starts_with(HEADER.as_bytes()) {
        return Err(fault(folder, "was saved by a later release of probity; upgrade, or add --rebuild"));
    }
    let decoded = body.strip_prefix(HEADER.as_bytes()).and_then(|rest| postcard::take_from_bytes(rest).ok());
    let ((generation, (terms, progress, ledger)), pipeline) = decoded.ok_or_else(|| damaged(STATE))?;
    let steps = steps(&journal.unwrap_or_default(), generation).ok_or_else(|| damaged(JOURNAL))?;
    let outbox = match (steps.last(), outbox) {
        (Some(step), _) => step.notices.clone(),
        (None, Some(bytes)) => notices(&bytes, generation).ok_or_else(|| damaged(OUTBOX))?,
        (None, None) => Vec::new(),
    };
    let (start, end) = (body.len() - pipeline.len(), body.len());
    // The pipeline is most of the file, and a copy would need as much memory again.
    state.truncate(end);
    state.drain(..start);
    Ok(Some(Stored { generation, terms, progress, ledger, pipeline: state, steps, outbox }))
}

fn notices(outbox: &[u8], generation: u64) -> Option<Vec<Notice>> {
    let (theirs, notices): (u64, _) = postcard::from_bytes(unseal(outbox)?.strip_prefix(HEADER.as_bytes())?).ok()?;
    Some(if theirs == generation { notices } else { Vec::new() })
}

/// A step that was not written to its end was never told of, and is left out. A crash may leave zeros in its place.
fn steps(mut journal: &[u8], generation: u64) -> Option<Vec<Step>> {
    let mut steps = Vec::new();
    while let Some((frame, rest)) =
        journal.split_at_checked(FRAME_BYTES).filter(|_| journal.iter().any(|&byte| byte != 0))
    {
        let length = u64::from_le_bytes(unseal(frame)?.try_into().ok()?);
        let Some((record, rest)) = rest.split_at_checked(usize::try_from(length).ok()?) else { break };
        match postcard::from_bytes::<(u64, Step)>(unseal(record)?).ok()? {
            (theirs, step) if theirs == generation => steps.push(step),
            (theirs, _) if theirs > generation => return None,
            _ => {}
        }
        journal = rest;
    }
    Some(steps)
}
