//! `hidden-storage`: the controller can read what is stored, although the policy hides it.

use foldhash::HashSet;
use probity_model::{Rule, RuleDoc};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::deduction::{Knowledge, Proof};
use crate::design::Fact;
use crate::ids::{IndexMap, TypeId};
use crate::manual_entry::Entry;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::HiddenStorage,
        summary: "In a design, the controller cannot read hidden storage",
        checks: "With `store.hidden`, the controller cannot bring the type out of anything that is stored. Only strict \
            DPR conformance asks for this.",
        why: "\"Even we cannot read it\" is a promise about keys, which no log can show.",
        policy: "[policy.notes]\ntypes = [\"note\"]\nstore = { hidden = true }",
        log: "",
        papers: "Ta, Definitions 17 and 18",
        gdpr: "Art. 32(1)(a)",
    },
    design: "controller cloud
subject user
cloud includes db
user owns note
cloud owns key
cloud receives note from user
cloud computes box = enc(note, key)
cloud stores box in db",
};

pub(super) fn check(case: &Case<'_>, controller: &Knowledge<'_>, flaws: &mut Flaws<'_>) {
    let (design, mut seen) = (case.design, HashSet::default());
    let hidden = |data_type: TypeId| case.policies[data_type]?.store.hidden.as_ref();
    for act in case.stores().filter(|act| seen.insert(act.name)) {
        let stored = design.term_of[act.name];
        if design.concerns[act.name].iter().all(|&it| hidden(it).is_none()) || !controller.knows(Fact::Has(stored)) {
            continue;
        }
        let mut contents = controller.contents(stored);
        contents.sort_by_cached_key(|_, &(cost, _)| cost);
        let mut readable = IndexMap::default();
        for (data_type, term) in contents.keys().flat_map(|&term| design.types_of(term).map(move |it| (it, term))) {
            readable.entry(data_type).or_insert(term);
        }
        for (data_type, term) in readable {
            let Some(clause) = hidden(data_type) else { continue };
            let (entity, place) = (case.entity(controller.entity), case.entity(act.holder));
            let mut proof = Proof::new(controller);
            let found = proof.extraction(stored, &contents, term);
            let claim = format!("reads {} in {place}", design.show(term));
            proof.rest_on(act.activity, &claim, proof.quote(act.activity), "storage", vec![found]);
            let datum = case.datum(act.name, data_type);
            let message = format!("{datum} is stored in {place}, and {entity} can read it, which {clause} rules out");
            let advice = "Store it under a key that no part of the controller has.";
            let flag = Flag::violation(Rule::HiddenStorage, clause, message, advice).proved(proof);
            flaws.add(&design.types[data_type], Some(entity), flag.concerning(design.names[act.name].to_owned()));
        }
    }
}
