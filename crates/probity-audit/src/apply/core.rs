//! What every event acts on.

use std::sync::Arc;

use probity_model::{PolicyFile, Reliances};

use crate::coverage::Coverage;
use crate::effect::{Effect, EffectKind};
use crate::facts::Facts;
use crate::findings::Findings;
use crate::state::{DatumId, State};

/// Which statements by subjects any policy asks about. The rest are not kept.
pub struct Needs {
    pub unregistering: bool,
    pub declarations: bool,
    pub registrations: bool,
}

impl Needs {
    fn of(file: &PolicyFile) -> Needs {
        let mut terms = file.policies.iter().flat_map(|policy| policy.terms());
        Needs {
            unregistering: file.policies.iter().any(|policy| policy.delete.after_unregister.is_some()),
            declarations: file.policies.iter().any(|policy| policy.declare.is_some()),
            registrations: terms.any(|(_, terms)| terms.minimal.is_some()),
        }
    }
}

/// The part of an audit that follows the data and applies the rules. It knows nothing of monitors or of the clock.
pub struct Core {
    pub file: Arc<PolicyFile>,
    pub is_partial: bool,
    pub needs: Needs,
    pub state: State,
    /// The settled ones.
    pub findings: Findings,
    pub coverage: Coverage,
    pub assumptions: Reliances,
    /// Those of the latest event, if anything follows them.
    pub effects: Option<Vec<Effect>>,
}

impl Core {
    pub fn new(file: Arc<PolicyFile>, is_partial: bool) -> Core {
        Core {
            is_partial,
            needs: Needs::of(&file),
            state: State::new(&file),
            findings: Findings::new(file.rules_off),
            coverage: Coverage::new(&file),
            assumptions: Reliances::default(),
            effects: None,
            file,
        }
    }

    pub fn facts(&self) -> Facts<'_> {
        Facts { file: &self.file, state: &self.state }
    }

    #[inline]
    pub(super) fn note_effect(&mut self, id: DatumId, kind: impl FnOnce(&State) -> EffectKind) {
        if let Some(effects) = &mut self.effects {
            let datum = &self.state.data[id];
            let (subject, data_type) = (self.state.subjects[datum.subject].name.clone(), datum.data_type.clone());
            effects.push(Effect { subject, data_type, kind: kind(&self.state) });
        }
    }
}
