//! Puts one act on data to the rules: under the data's own policy, and under each policy that binds it.

use std::collections::BTreeSet;

use probity_model::{Assumption, Event, Field, Stage};

use super::core::Core;
use crate::coverage::Coverage;
use crate::effect::{Effect, EffectKind};
use crate::findings::Findings;
use crate::rules::{self, Act};
use crate::state::{Bond, CollectionId, SubjectId};

/// Returns whether the act rests on an opt-out.
#[inline(always)]
pub(super) fn judge(act: &Act<'_>, coverage: &mut Coverage, findings: &mut Findings) -> bool {
    // A forward to the subject alone is an answer, which no term limits.
    if act.stage != Stage::Forward || act.parties().next().is_some() {
        coverage.note_act(act);
        rules::on_act(act, findings);
    }
    act.rests_on_opt_out.get()
}

/// One of each type and policy, other than those of `own`.
pub(super) fn distinct_bonds<'b>(own: &Act<'_>, bonds: &'b [Bond]) -> Vec<&'b Bond> {
    let mut seen = BTreeSet::from([(own.data_type, own.policy_id)]);
    bonds.iter().filter(|bond| seen.insert((bond.data_type.as_str(), bond.policy))).collect()
}

impl Core {
    /// Judges an act on a collection that is held. `place` is where it is put. The caller keeps the gravest findings.
    #[inline(never)]
    pub(super) fn judge_collection(&mut self, event: &Event<'_>, stage: Stage, id: CollectionId, place: Option<&str>) {
        let collection = &self.state.collections[id];
        let (subject, identity) = (self.state.data[collection.datum].subject, self.state.identity(collection.datum));
        let act_on = |data_type, policy| Act {
            subject_id: Some(subject),
            datum_id: Some(collection.datum),
            collection: Some(id),
            place,
            ..Act::new(event, stage, (identity.0, data_type), policy, &self.file, &self.state, self.is_partial)
        };
        let own = act_on(identity.1, collection.policy);
        let mut rests_on_opt_out = judge(&own, &mut self.coverage, &mut self.findings);
        let bonds = if collection.bonds().is_empty() { Vec::new() } else { distinct_bonds(&own, collection.bonds()) };
        for &bond in &bonds {
            let act = Act { bond: Some(bond), ..act_on(&bond.data_type, bond.policy) };
            rests_on_opt_out |= judge(&act, &mut self.coverage, &mut self.findings);
        }
        if let Some(effects) = self.effects.as_mut().filter(|_| own.is_use_or_forward()) {
            let is_named = !event.has(Field::From) && !event.is_on_whole_place();
            let own = (!is_named).then_some((&self.state.data[collection.datum].data_type, collection.policy, false));
            for (data_type, policy, is_binding) in
                own.into_iter().chain(bonds.iter().map(|it| (&it.data_type, it.policy, true)))
            {
                let kind = EffectKind::Handled { policy, is_binding };
                effects.push(Effect { subject: identity.0.into(), data_type: data_type.clone(), kind });
            }
        }
        if rests_on_opt_out {
            self.note_opt_out(event, Some(subject));
        }
    }

    /// A partial log cannot show who opted out before it began.
    #[cold]
    pub(super) fn note_opt_out(&mut self, event: &Event<'_>, subject: Option<SubjectId>) {
        if self.is_partial && self.last_opt_out.replace((event.mark, subject)) != Some((event.mark, subject)) {
            self.assumptions.note(Assumption::OldOptOuts, event.mark, || event.fingerprint());
        }
    }
}
