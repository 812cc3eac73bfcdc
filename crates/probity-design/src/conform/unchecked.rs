//! The clauses that a design cannot show to be kept.
//!
//! The policy's structs are taken apart with no `..`, so a new key does not compile until it is classed here:
//! as `_`, if a rule holds designs to it, or with the reason why none does.

use std::collections::BTreeSet;

use probity_model::policy::{
    BreakGlass, Delay, Deletion, Keep, Obligation, Requests, Review, Stated, Storage, Terms, Unlinkable,
};
use probity_model::{Clause, Period, Policy, PolicyFile};

use crate::ids::IndexMap;

pub(super) const MONTHS: &str = "the design meets it if a month has 30 days and a year 365, which not all have";
const NO_TYPES: &str = "it lists no `types`, so only an event can choose it";
const CONTEXTS: &str = "a design does not say in which context anything happens";
const ACCESS: &str = "a design shows how soon data is erased, but not how soon an access request is answered";
const LONGER: &str = "it only moves a deadline later, and the design was held to the plain one";
const MANUAL: &str = "only a person can judge whether a deletion comes soon enough";
const ORDER_DELAY: &str = "a design does not say how soon a recipient is told to delete";
const HOLDS: &str = "a design has no legal holds";
const OBLIGATION: &str = "no statement of a design stands for its trigger or its action";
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
        for policy in &file.policies {
            list.add_policy(policy, &is_checked);
        }
        for BreakGlass { kind: _, clause, window: _, excuses: _, contexts: _, basis: _ } in &file.break_glass {
            list.add(BREAK_GLASS, clause);
        }
        for Unlinkable { entity: _, types: _, any_field: _, entity_clause: _, clause: _ } in &file.unlinkable {}
        list
    }

    pub fn add(&mut self, reason: &'static str, clause: &Clause) {
        self.0.entry(reason).or_default().insert(clause.clone());
    }

    fn add_policy(&mut self, policy: &Policy, is_checked: impl Fn(&Obligation) -> bool) {
        let Policy {
            name: _,
            clause: table,
            types,
            forbidden: _,
            holders: _,
            declare: _,
            collect,
            usage,
            forward,
            store,
            requests,
            delete,
            obligations,
            from: _,
            derive: _,
        } = policy;
        if types.as_ref().is_none_or(|types| types.is_empty()) {
            return self.add(NO_TYPES, table);
        }
        for Terms { forbidden: _, purposes: _, parties: _, optional_parties: _, contexts, consent: _, minimal: _ } in
            [collect, usage, forward]
        {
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
        let Requests { within, extension, pause: _, calendar } = requests;
        if let Some(within) = within {
            self.add(ACCESS, &within.clause);
        }
        self.add_period(LONGER, extension);
        if *calendar == probity_model::policy::Counting::Eu {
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
            after_inactivity: _,
            not_before: _,
            by: _,
        } = delete;
        for delay in [within, retention, after_unregister].into_iter().flatten() {
            match delay.value {
                Delay::Manual(_) => self.add(MANUAL, &delay.clause),
                Delay::Fixed(_) => {}
            }
        }
        self.add_period(ORDER_DELAY, notify_within);
        self.add_period(HOLDS, after_hold);
        for obligation in obligations {
            let Obligation { id: _, clause, when: _, within: _, action: _, liability: _, doc: _, each_recipient: _ } =
                obligation;
            if !is_checked(obligation) {
                self.add(OBLIGATION, clause);
            }
        }
    }

    fn add_period(&mut self, reason: &'static str, period: &Option<Stated<Period>>) {
        if let Some(period) = period {
            self.add(reason, &period.clause);
        }
    }

    pub fn finish(self) -> Vec<Unchecked> {
        self.0
            .into_iter()
            .map(|(reason, clauses)| Unchecked { reason, clauses: clauses.into_iter().collect() })
            .collect()
    }
}
