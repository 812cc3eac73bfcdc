//! For each clause of a policy: what a log must carry to decide it, and what puts it to the test.

use probity_model::Field::{self, *};
use probity_model::Requirement;
use probity_model::policy::{Action, Allowed, Cause, Liability, Obligation, Policy, Stated, Trigger};
use probity_model::{Clause, Kind, PolicyFile, Rule};

use super::occasions::{Coverage, Occasion};

type Needs = &'static [(Kind, &'static [Field])];

const HOLDING: Needs = &[(Kind::Collect, &[]), (Kind::Copy, &[]), (Kind::Delete, &[])];
const PLACES: Needs = &[(Kind::Collect, &[Place]), (Kind::Copy, &[Place]), (Kind::Store, &[Place])];
const ORDERS: Needs = &[(Kind::Forward, &[To]), (Kind::Delete, &[]), (Kind::DeleteOrder, &[To])];

/// What shows that a clause was put to the test.
#[derive(Clone, Copy)]
enum Test {
    /// This happened to data under the policy.
    On(Occasion),
    /// The same, and the log has an event of this kind.
    With(Occasion, Kind),
    /// Nothing can: a prohibition is kept by silence, and some promises leave no trace in a log.
    None,
}

fn list(allowed: &Option<Allowed>) -> Option<&Clause> {
    allowed.as_ref().filter(|allowed| allowed.is_limiting()).map(|allowed| &allowed.clause)
}

fn stated<T>(stated: &Option<Stated<T>>) -> Option<&Clause> {
    stated.as_ref().map(|stated| &stated.clause)
}

/// A clause if the policy has it, its rules, its test, and what it needs of a log.
type Row<'a> = (Option<&'a Clause>, &'static [Rule], Test, Vec<Needs>);

#[rustfmt::skip]
fn clauses(policy: &Policy) -> Vec<Row<'_>> {
    use {Occasion::*, Rule::*, Test::{On, With}};
    let Policy { collect, usage, forward, store, requests, delete, .. } = policy;
    let consent: Needs = &[(Kind::Consent, &[]), (Kind::Withdraw, &[])];
    let own = |clause: &&Clause| Some(*clause) != policy.forbidden.as_ref();
    vec![
        (policy.forbidden.as_ref(), &[ForbiddenStage], Test::None, vec![&[(Kind::Collect, &[]), (Kind::Derive, &[]), (Kind::Use, &[]), (Kind::Store, &[]), (Kind::Forward, &[To])]]),
        (collect.forbidden.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![&[(Kind::Collect, &[])]]),
        (usage.forbidden.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![&[(Kind::Use, &[])]]),
        (store.forbidden.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![PLACES]),
        (forward.forbidden.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![&[(Kind::Forward, &[To])]]),
        (stated(&policy.declare), &[Transparency], On(Collected), vec![&[(Kind::Declare, &[]), (Kind::Collect, &[])]]),
        (list(&collect.purposes), &[CollectPurpose], On(Collected), vec![&[(Kind::Collect, &[Purpose])]]),
        (collect.consent.as_ref(), &[CollectConsent], On(Collected), vec![consent, &[(Kind::Collect, &[Purpose])]]),
        (collect.minimal.as_ref(), &[Minimisation], On(Collected), vec![&[(Kind::Register, &[Purpose]), (Kind::Unregister, &[]), (Kind::Collect, &[Purpose])]]),
        (list(&usage.purposes), &[UsePurpose], On(Used), vec![&[(Kind::Use, &[Purpose])]]),
        (list(&usage.parties), &[UseActor], On(Used), vec![&[(Kind::Use, &[By])]]),
        (list(&usage.contexts), &[UseContext], On(Used), vec![&[(Kind::Use, &[Context]), (Kind::Context, &[])]]),
        (usage.consent.as_ref(), &[UseConsent], On(Used), vec![consent, &[(Kind::Use, &[Purpose, By])]]),
        (list(&store.places), &[StorePlace], On(Stored), vec![PLACES]),
        (store.hidden.as_ref(), &[], Test::None, vec![]),
        (store.review.as_ref().map(|review| &review.clause), &[StorageReview, ReviewWindow], With(Held, Kind::Review), vec![HOLDING, &[(Kind::Review, &[])]]),
        (list(&forward.parties), &[ForwardRecipient, UseActor, DeleteOrder], On(Forwarded), vec![ORDERS, &[(Kind::Use, &[By])]]),
        (list(&forward.purposes), &[ForwardPurpose], On(Forwarded), vec![&[(Kind::Forward, &[Purpose])]]),
        (forward.consent.as_ref(), &[ForwardConsent], On(Forwarded), vec![consent, &[(Kind::Forward, &[To, Purpose])]]),
        (stated(&requests.within), &[ErasureDeadline, AccessDeadline], On(Requested), vec![&[(Kind::DeleteRequest, &[]), (Kind::AccessRequest, &[]), (Kind::Forward, &[To])], HOLDING]),
        (stated(&requests.extension), &[ErasureDeadline, AccessDeadline], With(Requested, Kind::Extend), vec![&[(Kind::Extend, &[])]]),
        (stated(&delete.retention), &[Retention], On(Held), vec![HOLDING]),
        (stated(&delete.after_unregister), &[UnregisterDeadline], On(Unregistered), vec![&[(Kind::Unregister, &[])], HOLDING]),
        (delete.keep.places.as_ref().map(|places| &places.clause), &[ErasureDeadline, AfterErasure], With(Requested, Kind::DeleteRequest), vec![&[(Kind::DeleteRequest, &[])], PLACES]),
        (list(&delete.keep.purposes), &[AfterErasure], On(UsedAfterErasure), vec![&[(Kind::Use, &[Purpose]), (Kind::Forward, &[Purpose])]]),
        (stated(&delete.notify_within), &[DeleteOrder], On(LeftRecipients), vec![ORDERS]),
        (stated(&delete.orders), &[DeleteOrder], On(LeftRecipients), vec![ORDERS]),
        (stated(&delete.after_hold), &[Retention, ErasureDeadline, UnregisterDeadline], With(Held, Kind::Release), vec![&[(Kind::Hold, &[]), (Kind::Release, &[])]]),
    ]
}

fn obligation_needs(obligation: &Obligation) -> Vec<Needs> {
    let trigger: Needs = match &obligation.when {
        Trigger::At(_) | Trigger::Every { .. } | Trigger::On { cause: Cause::Delete, .. } => HOLDING,
        Trigger::On { cause: Cause::Collect, .. } => &[(Kind::Collect, &[])],
        Trigger::On { cause: Cause::Update, .. } => &[(Kind::Update, &[])],
        Trigger::On { cause: Cause::BreakGlass, .. } => &[(Kind::BreakGlass, &[])],
        Trigger::On { cause: Cause::Lost, .. } => &[(Kind::Lost, &[])],
        Trigger::On { cause: Cause::Use, only: Some(_) } => &[(Kind::Use, &[Purpose])],
        Trigger::On { cause: Cause::Use, only: None } => &[(Kind::Use, &[])],
        Trigger::On { cause: Cause::Forward | Cause::Access, .. } => &[(Kind::Forward, &[To])],
        Trigger::On { cause: Cause::Violation, .. } => &[],
    };
    let action: Needs = match obligation.action {
        Action::Notify { channel: Some(_) } => &[(Kind::Notify, &[Channel, For])],
        Action::Notify { channel: None } => &[(Kind::Notify, &[For])],
        Action::Done { .. } => &[(Kind::Done, &[Name, For])],
        Action::Delete | Action::Anonymize => HOLDING,
        Action::Manual { .. } => &[],
    };
    let proof: Needs = &[(Kind::Notify, &[Id]), (Kind::Delivery, &[For, Status])];
    [trigger, action].into_iter().chain((obligation.liability == Liability::Performance).then_some(proof)).collect()
}

/// Every clause that some rule still judges, in the order of the file.
pub fn of(file: &PolicyFile, coverage: &Coverage) -> Vec<Requirement> {
    let mut all = Vec::new();
    let mut add = |clause: &Clause, rules: &[Rule], is_exercised, needs: Vec<Needs>| {
        let mut requirement =
            Requirement { clause: clause.clone(), rules: rules.to_vec(), needs: Vec::new(), is_exercised };
        requirement.rules.retain(|&rule| !file.rules_off.contains(rule));
        for &(kind, fields) in needs.into_iter().flatten() {
            requirement.need(kind, fields);
        }
        if rules.is_empty() || !requirement.rules.is_empty() {
            all.push(requirement);
        }
    };
    for (id, policy) in file.iter() {
        for (clause, rules, test, needs) in clauses(policy) {
            let is_exercised = match test {
                Test::On(occasion) => Some(coverage.has(id, occasion)),
                Test::With(occasion, kind) => Some(coverage.has(id, occasion) && coverage.saw(kind)),
                Test::None => None,
            };
            if let Some(clause) = clause {
                add(clause, rules, is_exercised, needs);
            }
        }
        for obligation in &policy.obligations {
            add(&obligation.clause, &[Rule::Obligation], Some(false), obligation_needs(obligation));
        }
    }
    for kind in &file.break_glass {
        let contexts: Needs = &[(Kind::Use, &[Context]), (Kind::Forward, &[Context]), (Kind::Context, &[])];
        let invoked: Needs = &[(Kind::BreakGlass, &[Field::Kind, Reason])];
        let needs = [invoked].into_iter().chain(list(&kind.contexts).map(|_| contexts));
        // Each use of a kind is a finding that cites it, which is what marks it as exercised.
        add(&kind.clause, &[Rule::BreakGlass], Some(false), needs.collect());
    }
    all.sort_by_key(|requirement| requirement.clause.line());
    all
}
