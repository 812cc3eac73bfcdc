//! How a judge with state of its own plugs into an audit.

use std::any::Any;
use std::collections::BTreeSet;
use std::panic::UnwindSafe;

use probity_model::{Event, Time};

use crate::effect::Effect;
use crate::facts::Facts;
use crate::findings::Findings;
use crate::refusal::Refusal;

/// Whose findings are asked for. The empty name stands for the findings about no one.
pub enum Subjects {
    All,
    Only(BTreeSet<String>),
}

impl Subjects {
    pub fn includes(&self, subject: &str) -> bool {
        match self {
            Subjects::All => true,
            Subjects::Only(names) => names.contains(subject),
        }
    }
}

/// Obligations, spot checks and drift from a design are each one. It has three doors: events, time, and saving.
///
/// It sees every event that is judged, even a void one. What it adds to `findings` at an event is settled.
pub trait Monitor: Any + Send + UnwindSafe {
    /// Before the event has its effect.
    fn before(&mut self, _event: &Event<'_>, _facts: Facts<'_>, _findings: &mut Findings) {}

    /// After it. If that changes what is open for a subject whom the event does not concern, call [`Findings::touch`].
    fn after(&mut self, _event: &Event<'_>, _effects: &[Effect], _facts: Facts<'_>, _findings: &mut Findings) {}

    /// Adds the findings that stand at `now` and could still be taken back. If time alone could change
    /// them, call [`Findings::expect`] or [`Findings::judge_again_at`].
    fn judge_open(
        &self,
        _subjects: &Subjects,
        _now: Time,
        _facts: Facts<'_>,
        _findings: &mut Findings,
    ) -> Result<(), Refusal> {
        Ok(())
    }

    fn save(&self) -> postcard::Result<Vec<u8>>;

    /// Takes up what [`Monitor::save`] gave.
    fn load(&mut self, saved: &[u8]) -> postcard::Result<()>;
}
