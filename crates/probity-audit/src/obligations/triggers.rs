//! Tells the ledger what each event fired and met.

use std::collections::BTreeSet;

use probity_model::policy::Cause;
use probity_model::{Event, Field, Kind, Time};

use super::ledger::{Firing, Ledger};
use crate::effect::{Effect, EffectKind};
use crate::facts::Facts;
use crate::findings::{Anchor, Findings};
use crate::rules::unmatched_request;
use crate::state::{Adoption, Origin};

fn firing<'a>(event: &'a Event<'a>, cause: Cause, facts: Facts<'a>) -> Firing<'a> {
    Firing::at(event, cause, facts.state.context.as_ref().map(|(context, _)| context.as_str()))
}

/// When a datum was collected, if its holding began with a dated row of an inventory.
fn since((subject, data_type): (&str, &str), facts: Facts<'_>) -> Option<Time> {
    let datum = &facts.state.data[facts.state.find_datum(subject, data_type)?];
    if let Adoption::Dated { since, .. } = datum.details()?.adoption? { Some(since) } else { None }
}

/// What an event is to data of `subject` that it handles without naming it.
fn causes_of_handling(event: &Event<'_>, subject: &str, is_binding: bool) -> Vec<Cause> {
    if event.kind != Kind::Forward {
        return vec![Cause::Use];
    }
    let forward = event.all(Field::To).any(|to| to != subject).then_some(Cause::Forward);
    let access = (!is_binding && event.all(Field::To).any(|to| to == subject)).then_some(Cause::Access);
    forward.into_iter().chain(access).collect()
}

impl Ledger {
    /// Takes an event that has had its effects.
    pub fn follow(&mut self, event: &Event<'_>, effects: &[Effect], facts: Facts<'_>, findings: &mut Findings) {
        let (file, mut handled) = (facts.file, BTreeSet::new());
        for Effect { subject, data_type, kind } in effects {
            let identity = (subject.as_str(), data_type.as_str());
            match *kind {
                EffectKind::HoldingBegan(policy) => {
                    let collected = since(identity, facts).unwrap_or(event.mark.time);
                    self.begin_holding(identity, Origin::of(event), collected, policy);
                }
                EffectKind::HoldingEnded(policy) => {
                    self.end_holding(identity, event.mark);
                    self.fire(file, policy, identity, firing(event, Cause::Delete, facts));
                }
                EffectKind::Handled { policy, is_binding } => {
                    for cause in causes_of_handling(event, subject, is_binding) {
                        if handled.insert((identity, policy, cause as u8)) {
                            self.fire(file, policy, identity, firing(event, cause, facts));
                        }
                    }
                }
                EffectKind::RecipientAdded(ref to) if self.follows_recipients => {
                    self.add_recipient(identity, to, event.mark)
                }
                EffectKind::RecipientsForgotten if self.follows_recipients => {
                    self.forget_recipients(identity, event.mark)
                }
                _ => {}
            }
        }
        match event.kind {
            _ if event.is_on_whole_place() => {}
            Kind::Collect => self.fire_on_target(event, Cause::Collect, facts),
            Kind::Use => self.fire_on_target(event, Cause::Use, facts),
            Kind::Forward => self.fire_on_forward(event, facts, findings),
            Kind::Update => self.fire_on_covered(event, Cause::Update, facts, findings),
            Kind::Lost => self.fire_on_covered(event, Cause::Lost, facts, findings),
            Kind::BreakGlass => self.fire_on_covered(event, Cause::BreakGlass, facts, findings),
            Kind::Withdraw => self.fire_on_covered(event, Cause::Withdraw, facts, findings),
            Kind::Restrict => self.fire_on_covered(event, Cause::Restrict, facts, findings),
            Kind::DeleteRequest => self.fire_on_covered(event, Cause::DeleteRequest, facts, findings),
            // Leaving some services, with no `type`, covers no data.
            Kind::Unregister if event.has(Field::Type) || !event.has(Field::Purpose) => {
                self.fire_on_covered(event, Cause::Unregister, facts, findings);
            }
            Kind::Notify | Kind::Done | Kind::Delivery => self.record_action(event),
            _ => {}
        }
        for violation in findings.violations() {
            self.fire_on_violation(file, violation, Some(firing(event, Cause::Violation, facts)));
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

    fn fire_on_target(&mut self, event: &Event<'_>, cause: Cause, facts @ Facts { file, state }: Facts<'_>) {
        let held = state.target(event).map(|target| (target.policy, state.identity(target.datum)));
        let stated = event.get(Field::Subject).zip(event.get(Field::Type));
        if let Some((policy, identity)) = held.or_else(|| stated.map(|it| (file.default_at(it.1, event.mark.time), it)))
        {
            self.fire(file, policy, identity, firing(event, cause, facts));
        }
    }

    fn fire_on_covered(&mut self, event: &Event<'_>, cause: Cause, facts: Facts<'_>, findings: &mut Findings) {
        let (Facts { file, state }, firing) = (facts, firing(event, cause, facts));
        for name in BTreeSet::from_iter(event.all(Field::Subject)) {
            let scopes = file.taxonomy.scope(event, Field::Type);
            let subject = state.find_subject(name);
            let mut covered = subject.map(|id| state.covered_data(id, scopes)).unwrap_or_default();
            if let Some(subject) = subject.filter(|_| matches!(cause, Cause::DeleteRequest | Cause::Unregister)) {
                let bound = state.data_covered_by_bonds(subject, event, &file.taxonomy).into_iter();
                covered.extend(bound.filter(|&id| !file.taxonomy.is_in_scope(event, &state.data[id].data_type)));
            }
            for &id in &covered {
                self.fire(file, state.newest_policy(id), state.identity(id), firing);
            }
            if cause == Cause::Lost && covered.is_empty() {
                // A loss is often found only after the data was deleted.
                let data_type = event.get(Field::Type).unwrap_or_default();
                let policy = file.default_at(data_type, event.mark.time).filter(|_| event.has(Field::Type));
                self.fire(file, policy, (name, data_type), firing);
                findings.add(Anchor::stated(event, name), unmatched_request::check_loss(event, policy, file));
            }
        }
    }
}
