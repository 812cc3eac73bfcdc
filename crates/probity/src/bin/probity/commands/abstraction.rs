//! `probity abstract`.

use std::io::{self, BufWriter, Seek};

use probity_audit::{Abstraction, Refusal};
use probity_model::Event;
use probity_model::text::counted;
use probity_report::json::write_event;
use tempfile::SpooledTempFile;

use crate::failure::{Failure, Result};
use crate::inputs::Inputs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
}

/// The trace is held back until the end, since a later line may be bad or out of order.
struct Trace {
    abstraction: Abstraction,
    text: io::Result<BufWriter<SpooledTempFile>>,
    has_events: bool,
}

impl Trace {
    fn feed(&mut self, event: Event<'_>) {
        self.has_events = true;
        if let Ok(text) = &mut self.text
            && let Err(error) = self.abstraction.feed(event).iter().try_for_each(|event| write_event(text, event))
        {
            self.text = Err(error);
        }
    }
}

pub fn run(Arguments { inputs }: Arguments) -> Result<()> {
    let policy = inputs.policy()?;
    let spool = || Ok(BufWriter::new(SpooledTempFile::new(16 << 20)));
    let start = || Trace { abstraction: Abstraction::new(policy.clone()), text: spool(), has_events: false };
    let trace = inputs.replay(&policy, start, Trace::feed, |trace, logs| {
        trace.has_events.then_some(trace).ok_or(Refusal::NoEvents { logs, before: None })
    })?;
    let rewound = trace.text.and_then(|text| Ok(text.into_inner()?)).and_then(|mut text| text.rewind().map(|()| text));
    let mut text =
        rewound.map_err(|error| Failure::new(format!("cannot keep the trace in a temporary file: {error}")))?;
    terminal::print(|out| io::copy(&mut text, out).map(drop))?;
    let losses = trace.abstraction.losses();
    if losses.untracked > 0 {
        let events = counted(losses.untracked, "event", "events");
        terminal::tell(&format!(
            "warning: the trace does not show {events} on data that was not held; `probity check` lists them"
        ));
    }
    if losses.collections > 0 {
        let collections = counted(losses.collections, "collection", "collections");
        terminal::tell(&format!(
            "warning: the trace leaves out {collections} made during an erasure that is still open"
        ));
    }
    Ok(())
}
