//! The names in a policy file, kept so that a slip for one of them is quickly found.

use hashbrown::{HashMap, HashSet};
use probity_model::policy::{Allowed, Cause, Trigger};
use probity_model::spelling::{folded_forms, is_plain};
use probity_model::{Field, Policy, PolicyFile};

use super::name_map::NameMap;
use super::names::{Name, Names};

/// The fields of a request or the like whose names are compared.
pub const COMPARED_FIELDS: [Field; 5] = [Field::Type, Field::Purpose, Field::Basis, Field::By, Field::To];

/// The names in a policy file.
#[derive(Default)]
pub struct PolicyNames {
    /// By each of [`COMPARED_FIELDS`].
    pub by_field: [NameMap<()>; COMPARED_FIELDS.len()],
    /// The names that give a type its default policy, and the same by folded form.
    pub entries: HashSet<Name>,
    pub folded_entries: HashMap<String, Vec<Name>>,
    pub are_entries_plain: bool,
}

impl PolicyNames {
    pub fn of(file: &PolicyFile, names: &mut Names) -> PolicyNames {
        let mut all = PolicyNames::default();
        let terms = || file.taxonomy.terms().map(|(term, _)| term);
        let listed = |field| file.policies.iter().flat_map(move |policy| lists(policy, field)).flat_map(Allowed::names);
        for (field, known) in COMPARED_FIELDS.into_iter().zip(&mut all.by_field) {
            for name in listed(field).chain(terms().filter(|_| matches!(field, Field::Type | Field::Purpose))) {
                known.insert(name, names, ());
            }
        }
        for entry in listed(Field::Type).chain(terms().filter(|term| file.default_for(term).is_some())) {
            all.entries.insert(names.intern(entry));
            for form in folded_forms(entry) {
                all.folded_entries.entry(form.into_owned()).or_default().push(names.intern(entry));
            }
        }
        all.are_entries_plain = all.entries.iter().all(|entry| is_plain(entry));
        all
    }
}

/// The lists in `policy` that hold names of `field`.
fn lists(policy: &Policy, field: Field) -> Vec<&Allowed> {
    let Policy { collect, usage, forward, delete, .. } = policy;
    let (own, cause) = match field {
        Field::Type => (vec![&policy.types], None),
        Field::Purpose => {
            (vec![&collect.purposes, &usage.purposes, &forward.purposes, &delete.keep.purposes], Some(Cause::Use))
        }
        Field::By => (vec![&usage.parties], None),
        Field::To => (vec![&forward.parties], Some(Cause::Forward)),
        Field::Basis => {
            return policy
                .terms()
                .into_iter()
                .filter_map(|(_, terms)| terms.consent.as_ref()?.bases.as_ref())
                .collect();
        }
        _ => (Vec::new(), None),
    };
    own.into_iter().flatten().chain(cause.into_iter().flat_map(|cause| trigger_limits(policy, cause))).collect()
}

/// The purposes or recipients that each obligation on `wanted` is limited to.
pub fn trigger_limits(policy: &Policy, wanted: Cause) -> impl Iterator<Item = &Allowed> {
    policy.obligations.iter().filter_map(move |obligation| match &obligation.when {
        Trigger::On { cause, only, contexts: _ } if *cause == wanted => only.as_ref(),
        _ => None,
    })
}
