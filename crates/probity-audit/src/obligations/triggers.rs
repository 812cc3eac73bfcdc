//! Tells the ledger what each event fired and met.

use std::collections::BTreeSet;

use probity_model::policy::Cause;
use probity_model::{Event, Field, Kind};

use super::ledger::{Firing, Ledger};
use crate::effect::{Effect, EffectKind};
use crate::facts::Facts;
use crate::findings::{Anchor, Findings};
use crate::rules::unmatched_request;
use crate::state::Origin;

impl Ledger {
    /// Takes an event that has had its effects.
    pub fn follow(&mut self, event: &Event<'_>, effects: &[Effect], facts: Facts<'_>, findings: &mut Findings) {
        for Effect { subject, data_type, kind } in effects {
            let identity = (subject.as_str(), data_type.as_str());
            match *kind {
                EffectKind::HoldingBegan(policy) => self.begin_holding(identity, Origin::of(event), policy),
                EffectKind::HoldingEnded(policy) => {
                    self.end_holding(identity, event.mark);
                    self.fire(facts.file, policy, identity, Firing::at(event, Cause::Delete));
                }
                EffectKind::CopyRemoved(_) | EffectKind::ErasureMet => {}
            }
        }
        match event.kind {
            Kind::Collect => self.fire_on_target(event, Cause::Collect, facts),
            Kind::Use => self.fire_on_target(event, Cause::Use, facts),
            Kind::Forward => self.fire_on_forward(event, facts, findings),
            Kind::Update => self.fire_on_covered(event, Cause::Update, facts, findings),
            Kind::Lost => self.fire_on_covered(event, Cause::Lost, facts, findings),
            Kind::BreakGlass => self.fire_on_covered(event, Cause::BreakGlass, facts, findings),
            Kind::Notify | Kind::Done | Kind::Delivery => self.record_action(event),
            _ => {}
        }
        for violation in findings.violations() {
            self.fire_on_violation(facts.file, violation, Some(event));
        }
    }

    /// A forward to the subject is an access.
    fn fire_on_forward(&mut self, event: &Event<'_>, facts: Facts<'_>, findings: &mut Findings) {
        let held = facts.target_of(event);
        let subject = held.map(|(subject, _)| subject).or(event.get(Field::Subject));
        if event.all(Field::To).any(|to| Some(to) != subject) {
            self.fire_on_target(event, Cause::Forward, facts);
        }
        if event.all(Field::To).any(|to| Some(to) == subject) {
            if !event.has(Field::Ref) {
                self.fire_on_covered(event, Cause::Access, facts, findings);
            } else if held.is_some() {
                self.fire_on_target(event, Cause::Access, facts);
            }
        }
    }

    fn fire_on_target(&mut self, event: &Event<'_>, cause: Cause, Facts { file, state }: Facts<'_>) {
        let held = state.target(event).map(|target| (target.policy, state.identity(target.datum)));
        let stated = event.get(Field::Subject).zip(event.get(Field::Type));
        if let Some((policy, identity)) = held.or_else(|| stated.map(|it| (file.default_for(it.1), it))) {
            self.fire(file, policy, identity, Firing::at(event, cause));
        }
    }

    fn fire_on_covered(&mut self, event: &Event<'_>, cause: Cause, facts: Facts<'_>, findings: &mut Findings) {
        let (Facts { file, state }, firing) = (facts, Firing::at(event, cause));
        for name in BTreeSet::from_iter(event.all(Field::Subject)) {
            let scopes = file.taxonomy.scope(event, Field::Type);
            let covered = state.find_subject(name).map(|id| state.covered_data(id, scopes)).unwrap_or_default();
            for &id in &covered {
                self.fire(file, state.newest_policy(id), state.identity(id), firing);
            }
            if cause == Cause::Lost && covered.is_empty() {
                // A loss is often found only after the data was deleted.
                let data_type = event.get(Field::Type).unwrap_or_default();
                let policy = file.default_for(data_type).filter(|_| event.has(Field::Type));
                self.fire(file, policy, (name, data_type), firing);
                findings.add(Anchor::stated(event, name), unmatched_request::check_loss(event, policy, file));
            }
        }
    }
}
