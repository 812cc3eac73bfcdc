//! The clauses that a design cannot show to be kept.
//!
//! The policy's structs are taken apart with no `..`, so a new key does not compile until it is classed here:
//! as `_`, if a rule holds designs to it, or with the reason why none does.

use std::collections::BTreeSet;

use probity_model::policy::{
    BreakGlass, ConsentTerms, Counting, Delay, Deletion, Derivation, Keep, Obligation, Requests, Review, Stated,
    Storage, Terms, Unlinkable,
};
use probity_model::{Clause, Policy, PolicyFile, PolicyId};

use crate::ids::IndexMap;

pub(super) const MONTHS: &str = "the design meets it if a month has 30 days and a year 365, which not all have";
pub(super) const KEY_UNITS: &str =
    "it is met by deleting keys, some within business days and some not, so which goes last depends on the date";
pub(super) const KEY_DELETER: &str = "some copies go when their key is deleted, and no statement says who deletes them";
pub(super) const LATER_RESULT: &str =
    "a result computed from the data meets it only if its expiry is counted from the collection of that data";
const FROM: &str = "a design has no dates, so it was held to this policy, and not to what applied before";
const SUPERSEDED: &str = "a policy with a later `from` takes over, and the design was held to that one";
const BASES: &str = "a design shows that the subject consents, but no other legal basis";
const CONSENT_AGE: &str = "a design does not say how old a consent is";
const WITHDRAWALS: &str = "a design has no withdrawals";
const INACTIVITY: &str = "a design does not say when a subject is active";
const EARLIEST: &str = "a design says how late data is deleted but not how early, so only a shorter delay is faulted";
const GROUPS: &str = "a design has one subject, and does not say how many are anonymized together";
const NO_TYPES: &str = "it lists no `types`, so only an event can choose it";
const CONTEXTS: &str = "a design does not say in which context anything happens";
const ACCESS: &str = "a design shows how soon data is erased, but not how soon an access request is answered";
const LONGER: &str = "it only moves a deadline later, and the design was held to the plain one";
const MANUAL: &str = "only a person can judge whether a deletion comes soon enough";
const ORDER_DELAY: &str = "a design does not say how soon a recipient is told to delete";
const HOLDS: &str = "a design has no legal holds";
const OBLIGATION: &str = "no statement of a design stands for its trigger or its action";
const PROMISE: &str = "a promise of your own is about events, which only a log has";
const BREAK_GLASS: &str = "a design describes no emergencies, so this excused nothing";

/// Clauses of the policy that the verdict does not vouch for, all for one reason.
#[derive(Clone, Debug)]
pub struct Unchecked {
    pub reason: &'static str,
    /// In the order of the policy file.
    pub clauses: Vec<Clause>,
}

#[derive(Default)]
pub(super) struct UncheckedList(IndexMap<&'static str, BTreeSet<Clause>>);

impl UncheckedList {
    /// `is_checked` says which obligations a rule holds designs to.
    pub fn of(file: &PolicyFile, is_checked: impl Fn(&Obligation) -> bool) -> UncheckedList {
        let mut list = UncheckedList::default();
        for (id, policy) in file.iter() {
            if list.add_types(file, id) {
                list.add_policy(policy, &is_checked);
            }
        }
        for BreakGlass { kind: _, clause, window: _, excuses: _, contexts: _, basis: _ } in &file.break_glass {
            list.add(BREAK_GLASS, clause);
        }
        for promise in file.promises_on() {
            list.add(PROMISE, &promise.clause);
        }
        for Unlinkable { entity: _, types: _, any_field: _, entity_clause: _, clause: _ } in &file.unlinkable {}
        list
    }

    pub fn add(&mut self, reason: &'static str, clause: &Clause) {
        self.0.entry(reason).or_default().insert(clause.clone());
    }

    /// Returns whether the design is held to the policy for any of its types.
    fn add_types(&mut self, file: &PolicyFile, id: PolicyId) -> bool {
        let policy = &file[id];
        let Some(types) = policy.types.as_ref().filter(|types| !types.is_empty()) else {
            self.add(NO_TYPES, &policy.clause);
            return false;
        };
        let is_newest = |entry| file.default_for(entry) == Some(id);
        let is_held_to = types.names().any(is_newest);
        if !types.names().all(is_newest) {
            self.add(SUPERSEDED, if is_held_to { &types.clause } else { &policy.clause });
        }
        is_held_to
    }

    fn add_policy(&mut self, policy: &Policy, is_checked: impl Fn(&Obligation) -> bool) {
        let Policy {
            name: _,
            clause: table,
            types: _,
            from,
            forbidden: _,
            holders: _,
            declare: _,
            collect,
            usage,
            forward,
            store,
            requests,
            delete,
            derive: Derivation { forbidden: _, into: _, with: _, frees: _, min_group },
            obligations,
        } = policy;
        self.add_stated(FROM, from);
        self.add_stated(GROUPS, min_group);
        for Terms { forbidden: _, purposes: _, parties: _, optional_parties: _, contexts, consent, minimal: _ } in
            [collect, usage, forward]
        {
            if let Some(consent) = consent {
                self.add_consent(consent);
            }
            if let Some(contexts) = contexts.as_ref().filter(|contexts| contexts.is_limiting()) {
                self.add(CONTEXTS, &contexts.clause);
            }
        }
        let Storage {
            forbidden: _,
            places: _,
            hidden: _,
            review: None | Some(Review { every: _, within: _, clause: _ }),
        } = store;
        let Requests { within, extension, pause, calendar } = requests;
        if let Some(within) = within {
            self.add(ACCESS, &within.clause);
        }
        self.add_stated(LONGER, extension);
        self.add_stated(LONGER, pause);
        if *calendar != Counting::Exact {
            let beside = within.as_ref().map_or(table, |within| &within.clause);
            self.add(
                LONGER,
                &Clause::new(format!("{table} requests.calendar"), beside.line(), beside.text().to_owned()),
            );
        }
        let Deletion {
            retention,
            after_unregister,
            keep: Keep { places: _, purposes: _, lasts: _ },
            notify_within,
            orders: _,
            after_hold,
            after_inactivity,
            not_before,
            by: _,
        } = delete;
        for delay in [within, retention, after_unregister].into_iter().flatten() {
            match delay.value {
                Delay::Manual(_) => self.add(MANUAL, &delay.clause),
                Delay::Fixed(_) => {}
            }
        }
        self.add_stated(ORDER_DELAY, notify_within);
        self.add_stated(HOLDS, after_hold);
        self.add_stated(INACTIVITY, after_inactivity);
        self.add_stated(EARLIEST, not_before);
        for obligation in obligations {
            if !is_checked(obligation) {
                self.add(OBLIGATION, &obligation.clause);
            }
        }
    }

    fn add_consent(&mut self, terms: &ConsentTerms) {
        let ConsentTerms { clause: _, bases, lasts, since, grace, opt_out: _ } = terms;
        // A `consents` statement stands for the basis of that name.
        if let Some(bases) = bases.as_ref().filter(|bases| !bases.covers("consent")) {
            self.add(BASES, &bases.clause);
        }
        self.add_stated(CONSENT_AGE, lasts);
        self.add_stated(CONSENT_AGE, since);
        self.add_stated(WITHDRAWALS, grace);
    }

    fn add_stated<T>(&mut self, reason: &'static str, stated: &Option<Stated<T>>) {
        if let Some(stated) = stated {
            self.add(reason, &stated.clause);
        }
    }

    pub fn finish(self) -> Vec<Unchecked> {
        self.0
            .into_iter()
            .map(|(reason, clauses)| Unchecked { reason, clauses: clauses.into_iter().collect() })
            .collect()
    }
}
