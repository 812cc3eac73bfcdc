//! Reads logs for the commands that rewrite their events, and judge nothing.

use std::sync::Arc;

use probity_input::{Logs, Settings};
use probity_model::intake::Intake;
use probity_model::{Calendar, CustomEvents, Event, Identities, Reliances};
use probity_run::OpenSources;

use crate::failure::Result;
use crate::logs::LogArguments;
use crate::progress::Bar;
use crate::terminal;

/// Logs that can be read more than once, even from a pipe.
pub struct OpenLogs {
    pub logs: Logs,
    settings: Settings,
    has_warned: bool,
}

impl OpenLogs {
    pub fn new(arguments: &LogArguments, calendar: &Calendar, events: &Arc<CustomEvents>) -> Result<OpenLogs> {
        let OpenSources { logs, settings, .. } = arguments.sources(calendar)?.open(calendar, events)?;
        Ok(OpenLogs { logs, settings, has_warned: false })
    }

    pub fn identities(&self) -> Option<&Identities> {
        self.settings.identities.as_deref()
    }

    /// Feeds every event in order to a consumer from `start`. The intake has what the readers assumed.
    pub fn replay<C>(
        &mut self,
        mut start: impl FnMut() -> C,
        mut feed: impl FnMut(&mut C, &[Event<'_>]),
    ) -> Result<(C, Intake)> {
        let start = || (start(), Reliances::default());
        let ((consumer, assumptions), intake) =
            self.logs.replay(&self.settings, &Bar::new(), start, |(consumer, assumptions), events| {
                for event in events {
                    assumptions.note_event(event);
                }
                feed(consumer, events);
            })?;
        if !self.has_warned {
            self.has_warned = true;
            for warning in &intake.warnings {
                terminal::warn(warning);
            }
        }
        Ok((consumer, Intake { assumptions: Box::new(assumptions), ..intake }))
    }
}
