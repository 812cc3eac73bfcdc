//! For each clause of a policy: what a log must carry to decide it, and what puts it to the test.

use probity_model::Field::{self, *};
use probity_model::Requirement;
use probity_model::policy::{
    Action, Allowed, Cause, ConsentTerms, Liability, Match, Obligation, Policy, Promise, Stated, Trigger,
};
use probity_model::{Clause, CustomName, Kind, PolicyFile, Rule};

use super::occasions::{Coverage, Occasion};

type Needs = &'static [(Kind, &'static [Field])];

const HOLDING: Needs = &[(Kind::Collect, &[]), (Kind::Copy, &[]), (Kind::Delete, &[])];
const PLACES: Needs = &[(Kind::Collect, &[Place]), (Kind::Copy, &[Place]), (Kind::Store, &[Place])];
const LINEAGE: Needs = &[(Kind::Derive, &[From])];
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

fn consent(terms: &Option<ConsentTerms>) -> Option<&Clause> {
    terms.as_ref().map(|terms| &terms.clause)
}

/// What subjects must be logged as saying. The times are those of the events.
fn statements(terms: &Option<ConsentTerms>) -> Needs {
    match terms {
        Some(ConsentTerms { clause: _, bases: Some(_), lasts: _, since: _, grace: _, opt_out: _ }) => {
            &[(Kind::Consent, &[Basis]), (Kind::Withdraw, &[])]
        }
        _ => &[(Kind::Consent, &[]), (Kind::Withdraw, &[])],
    }
}

/// A clause if the policy has it, its rules, its test, and what it needs of a log.
type Row<'a> = (Option<&'a Clause>, &'static [Rule], Test, Vec<Needs>);

#[rustfmt::skip]
fn clauses(policy: &Policy) -> Vec<Row<'_>> {
    use {Occasion::*, Rule::*, Test::{On, With}};
    use probity_model::policy::{Deletion, Derivation, Keep, Requests, Storage, Terms};
    // No log shows `holders`, the types, `from` and the calendar only change how other clauses apply, and each obligation has a row of its own.
    let Policy { name: _, clause: _, types: _, from: _, forbidden, holders: _, declare, collect, usage, forward, store, requests, delete, derive, obligations: _ } = policy;
    let Terms { forbidden: no_collect, purposes: collect_purposes, parties: _, optional_parties: _, contexts: _, consent: collect_consent, minimal } = collect;
    let Terms { forbidden: no_use, purposes: use_purposes, parties: actors, optional_parties: _, contexts, consent: use_consent, minimal: _ } = usage;
    let Terms { forbidden: no_forward, purposes: forward_purposes, parties: recipients, optional_parties: _, contexts: _, consent: forward_consent, minimal: _ } = forward;
    let Storage { forbidden: no_store, places, hidden, review } = store;
    let Requests { within, extension, pause, calendar: _ } = requests;
    let Deletion { retention, after_unregister, after_inactivity, not_before, by: deleters, keep, notify_within, orders, after_hold } = delete;
    let Keep { places: kept_places, purposes: kept_purposes, lasts: kept_for } = keep;
    let Derivation { forbidden: no_deriving, into, with, frees, min_group } = derive;
    let own = |clause: &&Clause| Some(*clause) != forbidden.as_ref();
    vec![
        (forbidden.as_ref(), &[ForbiddenStage], Test::None, vec![&[(Kind::Collect, &[]), (Kind::Derive, &[]), (Kind::Use, &[]), (Kind::Store, &[]), (Kind::Forward, &[To])]]),
        (no_collect.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![&[(Kind::Collect, &[])]]),
        (no_use.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![&[(Kind::Use, &[])]]),
        (no_store.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![PLACES]),
        (no_forward.as_ref().filter(own), &[ForbiddenStage], Test::None, vec![&[(Kind::Forward, &[To])]]),
        (stated(declare), &[Transparency], On(Collected), vec![&[(Kind::Declare, &[]), (Kind::Collect, &[])]]),
        (list(collect_purposes), &[CollectPurpose], On(Collected), vec![&[(Kind::Collect, &[Purpose])]]),
        (consent(collect_consent), &[CollectConsent], On(Collected), vec![statements(collect_consent), &[(Kind::Collect, &[Purpose])]]),
        (minimal.as_ref(), &[Minimisation], On(Collected), vec![&[(Kind::Register, &[Purpose]), (Kind::Unregister, &[]), (Kind::Collect, &[Purpose])]]),
        (list(use_purposes), &[UsePurpose], On(Used), vec![&[(Kind::Use, &[Purpose])]]),
        (list(actors), &[UseActor], On(Used), vec![&[(Kind::Use, &[By])]]),
        (list(contexts), &[UseContext], On(Used), vec![&[(Kind::Use, &[Context]), (Kind::Context, &[])]]),
        (consent(use_consent), &[UseConsent], On(Used), vec![statements(use_consent), &[(Kind::Use, &[Purpose, By])]]),
        (list(places), &[StorePlace], On(Stored), vec![PLACES]),
        (hidden.as_ref(), &[], Test::None, vec![]),
        (review.as_ref().map(|review| &review.clause), &[StorageReview, ReviewWindow], With(Held, Kind::Review), vec![HOLDING, &[(Kind::Review, &[])]]),
        (list(recipients), &[ForwardRecipient, UseActor, DeleteOrder], On(Forwarded), vec![ORDERS, &[(Kind::Use, &[By])]]),
        (list(forward_purposes), &[ForwardPurpose], On(Forwarded), vec![&[(Kind::Forward, &[Purpose])]]),
        (consent(forward_consent), &[ForwardConsent], On(Forwarded), vec![statements(forward_consent), &[(Kind::Forward, &[To, Purpose])]]),
        (stated(within), &[ErasureDeadline, AccessDeadline], On(Requested), vec![&[(Kind::DeleteRequest, &[]), (Kind::AccessRequest, &[]), (Kind::Forward, &[To])], HOLDING]),
        (stated(extension), &[ErasureDeadline, AccessDeadline], With(Requested, Kind::Extend), vec![&[(Kind::Extend, &[])]]),
        (stated(pause), &[ErasureDeadline, AccessDeadline], With(Requested, Kind::Pause), vec![&[(Kind::Pause, &[]), (Kind::Resume, &[])]]),
        (stated(after_inactivity), &[Inactivity], On(Held), vec![&[(Kind::Active, &[])], HOLDING]),
        (stated(not_before), &[EarlyDeletion], On(Held), vec![HOLDING]),
        (list(deleters), &[DeleteActor], On(Deleted), vec![&[(Kind::Delete, &[By]), (Kind::Anonymize, &[By])]]),
        (stated(kept_for), &[KeepDeadline], On(KeptCopies), vec![&[(Kind::DeleteRequest, &[]), (Kind::Delete, &[Place])], PLACES]),
        (no_deriving.as_ref(), &[Rule::Derivation], Test::None, vec![LINEAGE]),
        (list(into), &[Rule::Derivation], On(Derived), vec![LINEAGE]),
        (list(with), &[Rule::Derivation], On(Derived), vec![LINEAGE]),
        (frees.as_ref().map(|frees| &frees.clause), &[Rule::Derivation], On(Derived), vec![LINEAGE]),
        (stated(min_group), &[SmallGroup], On(AnonymisedWhole), vec![&[(Kind::Anonymize, &[Place])], LINEAGE, PLACES]),
        (stated(retention), &[Retention], On(Held), vec![HOLDING]),
        (stated(after_unregister), &[UnregisterDeadline], On(Unregistered), vec![&[(Kind::Unregister, &[])], HOLDING]),
        (kept_places.as_ref().map(|places| &places.clause), &[ErasureDeadline, AfterErasure], With(Requested, Kind::DeleteRequest), vec![&[(Kind::DeleteRequest, &[])], PLACES]),
        (list(kept_purposes), &[AfterErasure], On(UsedAfterErasure), vec![&[(Kind::Use, &[Purpose]), (Kind::Forward, &[Purpose])]]),
        (stated(notify_within), &[DeleteOrder], On(LeftRecipients), vec![ORDERS]),
        (stated(orders), &[DeleteOrder], On(LeftRecipients), vec![ORDERS]),
        (stated(after_hold), &[Retention, ErasureDeadline, UnregisterDeadline], With(Held, Kind::Release), vec![&[(Kind::Hold, &[]), (Kind::Release, &[])]]),
    ]
}

fn obligation_needs(obligation: &Obligation) -> Vec<Needs> {
    let Obligation { id: _, clause: _, when, each_recipient, within: _, action, liability, doc: _ } = obligation;
    let trigger: Needs = match when {
        Trigger::At(_) | Trigger::Every { period: _, from: _, until: _ } => HOLDING,
        Trigger::On { cause, only, contexts: _ } => match cause {
            Cause::Delete => HOLDING,
            Cause::Collect => &[(Kind::Collect, &[])],
            Cause::Update => &[(Kind::Update, &[])],
            Cause::BreakGlass => &[(Kind::BreakGlass, &[])],
            Cause::Lost => &[(Kind::Lost, &[])],
            Cause::Use if only.is_some() => &[(Kind::Use, &[Purpose])],
            Cause::Use => &[(Kind::Use, &[])],
            Cause::Forward | Cause::Access => &[(Kind::Forward, &[To])],
            Cause::Violation => &[],
            Cause::Withdraw => &[(Kind::Withdraw, &[])],
            Cause::Unregister => &[(Kind::Unregister, &[])],
            Cause::Restrict => &[(Kind::Restrict, &[])],
            Cause::DeleteRequest => &[(Kind::DeleteRequest, &[])],
        },
    };
    let action: Needs = match action {
        Action::Notify { channel: Some(_) } => &[(Kind::Notify, &[Channel, For])],
        Action::Notify { channel: None } => &[(Kind::Notify, &[For])],
        Action::Done { name: _ } => &[(Kind::Done, &[Name, For])],
        Action::Delete | Action::Anonymize => HOLDING,
        Action::Manual { text: _ } => &[],
    };
    let mut needs = vec![trigger, action];
    if matches!(when, Trigger::On { contexts: Some(_), .. }) {
        needs.push(&[(Kind::Context, &[])]);
    }
    if each_recipient.is_some() {
        needs.push(&[(Kind::Forward, &[To])]);
        match obligation.action {
            Action::Notify { .. } => needs.push(&[(Kind::Notify, &[To])]),
            Action::Done { .. } => needs.push(&[(Kind::Done, &[To])]),
            _ => {}
        }
    }
    if *liability == Liability::Performance {
        needs.push(&[(Kind::Notify, &[Id]), (Kind::Delivery, &[For, Status])]);
    }
    needs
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
    all.extend(file.promises_on().flat_map(|promise| of_promise(promise, file, coverage)));
    all.sort_by_key(|requirement| requirement.clause.line());
    all
}

/// A guard has a line of its own. While no event starts it, the promise passes whatever happens.
fn of_promise(promise: &Promise, file: &PolicyFile, coverage: &Coverage) -> Vec<Requirement> {
    let requirement = |clause: &Clause, kinds: Vec<Kind>, is_exercised| {
        // An event with no `status` simply happened, so a log needs one only where it is tested.
        let tests_status = |(_, stated): &(_, &Match)| stated.tests().any(|test| test.field == CustomName::STATUS);
        let needs_status = promise.matches().iter().any(tests_status);
        let fields = |kind| {
            let read = promise.fields_read(kind).into_iter().filter(|&name| name != CustomName::STATUS || needs_status);
            read.filter_map(move |name| file.events.field(kind, name.as_str()))
        };
        let needs = kinds.into_iter().map(|kind| (kind, fields(kind).collect())).collect();
        Requirement { clause: clause.clone(), rules: vec![promise.rule], needs, is_exercised }
    };
    let mut all = vec![requirement(&promise.clause, Vec::from_iter(promise.kinds()), Some(false))];
    if let Some(guard) = &promise.guard {
        let is_exercised = coverage.clauses.contains(&promise.clause).then_some(false);
        all.push(requirement(&guard.after.clause, guard.after.value.kinds(), is_exercised));
    }
    all
}
