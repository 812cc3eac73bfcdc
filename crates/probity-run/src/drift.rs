//! Plugs a design into an audit, so that neither crate need know the other.

use probity_audit::{Anchor, Facts, Findings, Flag, Monitor};
use probity_design::{Drift, Objection};
use probity_model::{Event, Field};

pub struct DriftMonitor(pub Drift);

impl Monitor for DriftMonitor {
    fn before(&mut self, event: &Event<'_>, facts: Facts<'_>, findings: &mut Findings) {
        if event.is_void() || event.kind.is_custom() {
            return;
        }
        // An event that must state its type brings new data, whatever its ref held.
        let acts_on_ref = event.target_ref().is_some() && !event.kind.shape().required.contains(Field::Type);
        let held = if acts_on_ref { facts.target_of(event) } else { None };
        let Some(Objection { rule, verdict, message, advice, missing }) = self.0.judge(event, held) else { return };
        let mut flag = Flag::new(rule, verdict, message, advice);
        if let Some(missing) = missing {
            flag = flag.lacking(missing);
        }
        findings.add(Anchor::held_or_stated(event, held), Some(flag));
    }

    /// Each event is judged alone, so there is nothing to save.
    fn save(&self) -> postcard::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn load(&mut self, _: &[u8]) -> postcard::Result<()> {
        Ok(())
    }
}
