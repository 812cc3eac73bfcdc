//! Reads bytes as a log, and keeps all that a user could see of the result.

use std::io::Write;
use std::sync::Arc;

use probity_input::{Logs, Mapping, Settings};
use probity_model::intake::Unreadable;
use probity_model::{Calendar, Event};

/// The events and the unreadable records, or why the whole log was refused.
pub type Reading = Result<(Vec<String>, Vec<Unreadable>), String>;

pub fn settings() -> Settings {
    Settings { threads: 1, skips_invalid: true, ..Settings::new(Calendar::default()) }
}

pub fn read(bytes: &[u8], mapping: &Arc<Mapping>, settings: &Settings) -> Reading {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut logs = Logs::default();
    logs.add(file.path(), mapping).unwrap();
    let describe = |event: &Event<'_>| format!("{:?} {:?} {}", event.mark, event.kind, event.fingerprint());
    let read = logs.replay(settings, &(), Vec::new, |all, events| all.extend(events.iter().map(describe)));
    read.map(|(events, intake)| (events, intake.notes.unreadable)).map_err(|error| error.cause)
}
