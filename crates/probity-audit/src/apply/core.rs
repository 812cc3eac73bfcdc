//! What every event acts on.

use std::sync::Arc;

use probity_model::{Assumption, Mark, Period, PolicyFile, Reliances};

use crate::census::Censuses;
use crate::coverage::Coverage;
use crate::effect::{Effect, EffectKind};
use crate::facts::Facts;
use crate::findings::Findings;
use crate::results::Options;
use crate::state::{Collection, DatumId, Origin, State, SubjectId};

/// What any policy asks about. The rest is not kept.
pub struct Needs {
    pub unregistering: bool,
    pub declarations: bool,
    pub registrations: bool,
    pub activity: bool,
    pub replacements: bool,
    pub deleters: bool,
    pub group_sizes: bool,
    /// Every grace after a withdrawal. None if no consent or withdrawal can matter once it has been repeated.
    pub graces: Option<Vec<Period>>,
}

impl Needs {
    fn of(file: &PolicyFile) -> Needs {
        let terms = || file.policies.iter().flat_map(|policy| policy.terms()).map(|(_, terms)| terms);
        let consents = || terms().filter_map(|terms| terms.consent.as_ref());
        let mut graces: Vec<Period> = consents().filter_map(|consent| Some(consent.grace.as_ref()?.value)).collect();
        graces.dedup();
        let keeps_history = !graces.is_empty() || consents().any(|consent| consent.opt_out.is_some());
        Needs {
            unregistering: file.policies.iter().any(|policy| policy.delete.after_unregister.is_some()),
            declarations: file.policies.iter().any(|policy| policy.declare.is_some()),
            registrations: terms().any(|terms| terms.minimal.is_some()),
            activity: file.policies.iter().any(|policy| policy.delete.after_inactivity.is_some()),
            replacements: file.policies.iter().any(|policy| policy.delete.not_before.is_some()),
            deleters: file.policies.iter().any(|policy| policy.delete.by.is_some()),
            group_sizes: file.policies.iter().any(|policy| policy.derive.min_group.is_some()),
            graces: keeps_history.then_some(graces),
        }
    }
}

/// The part of an audit that follows the data and applies the rules. It knows nothing of monitors or of the clock.
pub struct Core {
    pub file: Arc<PolicyFile>,
    pub is_partial: bool,
    pub is_preexisting: bool,
    pub needs: Needs,
    pub state: State,
    /// The settled ones.
    pub findings: Findings,
    pub coverage: Coverage,
    pub assumptions: Reliances,
    /// None if this audit has every subject.
    pub censuses: Option<Censuses>,
    /// The first `derive` whose result had too many bonds.
    pub overbound: Option<Mark>,
    /// The latest event and subject that were counted as resting on an opt-out.
    pub last_opt_out: Option<(Mark, Option<SubjectId>)>,
    /// Those of the latest event, if anything follows them.
    pub effects: Option<Vec<Effect>>,
}

impl Core {
    pub fn new(file: Arc<PolicyFile>, options: Options) -> Core {
        let mut findings = Findings::new(file.silent_rules());
        findings.retractions.get_or_insert_default();
        Core {
            is_partial: options.is_partial(),
            is_preexisting: options.preexisting,
            needs: Needs::of(&file),
            state: State::new(&file),
            findings,
            coverage: Coverage::new(&file),
            assumptions: Reliances::default(),
            censuses: None,
            overbound: None,
            last_opt_out: None,
            effects: None,
            file,
        }
    }

    /// Those so far. A `since` may yet date what is still held, so that is counted afresh each time.
    pub fn assumptions_now(&self) -> Reliances {
        let mut assumptions = self.assumptions.clone();
        if self.state.past.is_some() {
            for collection in self.state.collections.values() {
                note_unknown_age(&self.file, collection, &mut assumptions);
            }
        }
        assumptions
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

#[inline]
pub(super) fn note_unknown_age(file: &PolicyFile, collection: &Collection, assumptions: &mut Reliances) {
    if collection.is_undated() && collection.policy.is_some_and(|policy| file[policy].delete.retention.is_some()) {
        let Origin { mark, fingerprint } = collection.origin;
        assumptions.note(Assumption::UnknownAge, mark, || fingerprint);
    }
}
