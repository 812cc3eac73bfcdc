//! What the fuzz targets share.

use std::io::Write;
use std::panic;
use std::sync::Arc;

use probity_input::{Logs, Mapping, Settings, is_guarded};
use probity_model::intake::Unreadable;
use probity_model::{Calendar, Event, TextFile};
use tempfile::NamedTempFile;

/// The events and the unreadable records, or why the whole log was refused.
pub type Reading = Result<(Vec<String>, Vec<Unreadable>), String>;

pub fn settings() -> Settings {
    Settings { threads: 1, skips_invalid: true, ..Settings::new(Calendar::default()) }
}

pub fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// One input as several files, which a line `====` separates.
pub fn text_files(text: &str) -> Vec<TextFile> {
    let parts = text.split("\n====\n").enumerate();
    parts.map(|(index, text)| TextFile { file: format!("file{index}"), text: text.to_owned() }).collect()
}

/// libFuzzer aborts on any panic. This lets through those of other crates that probity reports as a damaged file.
pub fn allow_guarded_panics() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let is_ours = panic.location().is_some_and(|place| place.file().contains("probity-"));
        if is_ours || !is_guarded() {
            abort(panic);
        }
    }));
}

/// Reads bytes as a log, and keeps all that a user could see of the result.
pub fn read(bytes: &[u8], mapping: &Arc<Mapping>, settings: &Settings) -> Reading {
    let file = file_of(bytes);
    let mut logs = Logs::default();
    logs.add(file.path(), mapping).unwrap();
    let describe = |event: &Event<'_>| format!("{:?} {:?} {}", event.mark, event.kind, event.content_digest());
    let read = logs.replay(settings, &(), Vec::new, |all, events| all.extend(events.iter().map(describe)));
    read.map(|(events, intake)| (events, intake.notes.unreadable)).map_err(|error| error.cause)
}
