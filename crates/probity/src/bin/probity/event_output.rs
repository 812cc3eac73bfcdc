//! Events on their way to standard output.

use std::io::{self, BufWriter, Seek};

use probity_audit::Refusal;
use probity_input::InputError;
use probity_model::Event;
use probity_model::intake::Intake;
use probity_model::text::{counted, printable};
use probity_report::assumptions::Assumed;
use probity_report::json::write_event;
use tempfile::SpooledTempFile;

use crate::failure::{Failure, Result};
use crate::terminal;

/// How many unreadable records are named.
const NAMED: usize = 10;

/// Holds events back until the end, since a later line may be bad or out of order.
pub struct EventOutput {
    text: io::Result<BufWriter<SpooledTempFile>>,
    pub has_read_events: bool,
}

impl EventOutput {
    pub fn new() -> EventOutput {
        EventOutput { text: Ok(BufWriter::new(SpooledTempFile::new(16 << 20))), has_read_events: false }
    }

    pub fn extend<'a>(&mut self, events: impl IntoIterator<Item = Event<'a>>) {
        self.has_read_events = true;
        let Ok(text) = &mut self.text else { return };
        for event in events {
            if let Err(error) = write_event(text, event) {
                self.text = Err(error);
                return;
            }
        }
    }

    /// Prints the events, and says on standard error which records gave none.
    pub fn print(self, intake: Intake) -> Result<()> {
        let notes = &intake.notes;
        if !self.has_read_events && notes.skipped == 0 && notes.unreadable.is_empty() {
            return Err(InputError::from(Refusal::NoEvents { before: None }.explain(&intake)).into());
        }
        let rewound =
            self.text.and_then(|text| Ok(text.into_inner()?)).and_then(|mut text| text.rewind().map(|()| text));
        let mut text =
            rewound.map_err(|error| Failure::new(format!("cannot keep the events in a temporary file: {error}")))?;
        terminal::print(|out| io::copy(&mut text, out).map(drop))?;
        warn_of_gaps(&intake);
        if notes.skipped > 0 {
            terminal::tell(&format!("note: the mapping skipped {}", counted(notes.skipped, "record", "records")));
        }
        Ok(())
    }
}

/// For a command that prints events, which show neither the records that gave none nor what was assumed.
pub fn warn_of_gaps(intake: &Intake) {
    warn_of_unreadable(intake);
    for assumed in Assumed::of_reading(&intake.assumptions, &intake.names) {
        terminal::tell(&format!("note: the output does not show the {}", printable(&assumed.summary())));
    }
}

/// For a command whose output has no findings to show these in.
pub fn warn_of_unreadable(intake: &Intake) {
    let unreadable = &intake.notes.unreadable;
    for record in unreadable.iter().take(NAMED) {
        let place = format!("{}:{}", intake.names[record.mark.source as usize], record.mark.line);
        terminal::warn(format!("{place}: {}", record.cause));
    }
    if !unreadable.is_empty() {
        let count = counted(unreadable.len() as u64, "unreadable record is", "unreadable records are");
        terminal::warn(format!("{count} left out; `probity check` on the source reports each as undecidable"));
    }
}
