//! `unrealisable`: runs the design from what is owned, and reports the statements that never can run.

use foldhash::{HashMap, HashSet};
use probity_model::{Rule, RuleDoc, Verdict};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::deduction::{Grant, Knowledge, Means};
use crate::design::{Activity, Deed, Fact, Verb};
use crate::ids::{ActivityId, EntityId, NameId};
use crate::manual_entry::Entry;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Unrealisable,
        summary: "In a design, all data comes from somewhere",
        checks: "Always for review: an outermost entity computes from, sends, stores or uses a name that it would not \
            have if each statement gave data only once its inputs, or its sender's copy, were there.",
        why: "A flow is missing from the design, or a name is misspelt. What is missing was not checked.",
        policy: "[policy.contact]\ntypes = [\"email\"]",
        log: "",
        papers: "",
        gdpr: "Art. 30(1)",
    },
    design: "controller shop
subject user
user owns email
shop uses email for newsletter",
};

const ADVICE: &str = "Add the statement by which it gets this data, or correct the name.";

/// Who must have which names before the activity can happen, and what it does with them.
fn needs(activity: &Activity) -> (EntityId, &[NameId], &'static str) {
    match &activity.deed {
        Deed::Computes(it) => (activity.actor, &it.inputs, "computes from"),
        Deed::Uses { name, .. } => (activity.actor, std::slice::from_ref(name), "uses"),
        Deed::Transfers(it) => {
            (it.from, std::slice::from_ref(&it.name), if it.verb == Verb::Stores { "stores" } else { "sends" })
        }
        _ => (activity.actor, &[], ""),
    }
}

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, knowledge, mut seen) = (case.design, run(case), HashSet::default());
    for (id, activity) in design.activities() {
        let (entity, names, verb) = needs(activity);
        let whole = design.entities.outermost(entity);
        for &name in names {
            if !knowledge[&whole].knows(Fact::Has(design.term_of[name])) && seen.insert((whole, name)) {
                let (data_type, name, whole) =
                    (&design.types[design.type_of[name]], &design.names[name], case.entity(whole));
                let message = format!("{whole} {verb} {name}, but nothing in the design brings {name} to it");
                let flag = Flag::new(Rule::Unrealisable, Verdict::Review, message, ADVICE);
                flaws.add(data_type, Some(whole), flag.at(id).concerning(name.to_owned()));
            }
        }
    }
}

/// What each outermost entity ends up with.
fn run<'a>(case: &Case<'a>) -> HashMap<EntityId, Knowledge<'a>> {
    let (design, entities) = (case.design, &case.design.entities);
    let mut knowledge: HashMap<_, _> = entities.roots().map(|it| (it, Knowledge::blank(&case.grants, it))).collect();
    let attackers: Vec<_> =
        entities.roots().filter(|&it| entities.is_attacker(it)).map(|it| (it, entities.members(it))).collect();
    let (mut lacking, mut waiting) = (Vec::new(), HashMap::<_, Vec<ActivityId>>::default());
    let mut runnable = Vec::new();
    for (id, activity) in design.activities() {
        let (entity, names, _) = needs(activity);
        for &name in names {
            waiting.entry((entities.outermost(entity), design.term_of[name])).or_default().push(id);
        }
        lacking.push(names.len());
        if names.is_empty() {
            runnable.push(id);
        }
    }
    while let Some(activity) = runnable.pop() {
        let Activity { actor, deed, .. } = &design.activities[activity];
        let (holder, name, means, is_overheard) = match deed {
            Deed::Owns(name) => (*actor, *name, Means::Owned, false),
            Deed::Computes(it) => (*actor, it.name, Means::Computed, false),
            Deed::Transfers(it) => (it.to, it.name, Means::of_arrival(it.verb), it.is_overheard()),
            _ => continue,
        };
        let listeners =
            attackers.iter().filter(|(_, members)| is_overheard || members.contains(&holder)).map(|(it, _)| *it);
        for whole in listeners.chain([entities.outermost(holder)]) {
            let Some(learner) = knowledge.get_mut(&whole) else { continue };
            learner.give(Grant { means, activity, holder, name });
            while let Some(term) = learner.learn() {
                for waiter in waiting.remove(&(whole, term)).unwrap_or_default() {
                    lacking[waiter] -= 1;
                    if lacking[waiter] == 0 {
                        runnable.push(waiter);
                    }
                }
            }
        }
    }
    knowledge
}
