//! The rules about what is stored: that it is reviewed, and deleted in time.

use foldhash::{HashMap, HashSet};
use probity_model::policy::{Delay, Stated};
use probity_model::{Period, Policy, Rule};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use super::statements::Statements;
use crate::acts::Act;
use crate::design::{Activity, Deed, Trigger};
use crate::ids::TypeId;

/// One type in a name that a place stores.
struct Stored<'a> {
    case: &'a Case<'a>,
    statements: &'a Statements<'a>,
    act: &'a Act,
    data_type: TypeId,
    policy: &'a Policy,
    /// The reviews and deletions of that name at that place.
    upkeep: &'a [&'a Activity],
}

pub(super) fn check(case: &Case<'_>, statements: &Statements<'_>, flaws: &mut Flaws<'_>) {
    let design = case.design;
    let mut by_copy = HashMap::<_, Vec<_>>::default();
    for activity in &design.activities {
        if let Deed::Reviews { name, place, .. } | Deed::Deletes { name, place, .. } = activity.deed {
            by_copy.entry((name, place)).or_default().push(activity);
        }
    }
    let mut seen = HashSet::default();
    for act in case.stores().filter(|act| seen.insert((act.name, act.holder))) {
        let around = design.entities.upwards(act.holder).filter_map(|place| by_copy.get(&(act.name, place)));
        let upkeep: Vec<_> = around.flatten().copied().collect();
        for (data_type, policy) in case.personal(act.name) {
            let stored = Stored { case, statements, act, data_type, policy, upkeep: &upkeep };
            for flag in
                Trigger::ALL.map(|trigger| stored.deletion(trigger)).into_iter().chain([stored.review()]).flatten()
            {
                let flag = flag.at(act.activity).concerning(design.names[act.name].to_owned());
                flaws.add(&design.types[data_type], Some(case.entity(act.holder)), flag);
            }
        }
    }
}

impl Stored<'_> {
    fn deed(&self) -> String {
        format!("{} is stored in {}", self.case.datum(self.act.name, self.data_type), self.case.entity(self.act.holder))
    }

    fn review(&self) -> Option<Flag> {
        let review = self.policy.store.review.as_ref()?;
        let is_due = |every: Period| every == review.every || every.nominal_length() == review.every.nominal_length();
        if self.upkeep.iter().any(|it| matches!(it.deed, Deed::Reviews { every, .. } if is_due(every))) {
            return None;
        }
        let message = format!("{}, and nothing reviews it there every {}", self.deed(), review.every);
        let advice = "Add a `reviews` statement for this name and place, with the policy's period.";
        Some(Flag::violation(Rule::StorageReview, &review.clause, message, advice))
    }

    /// The delay that the policy sets for this trigger at this place, and its rule.
    fn duty(&self, trigger: Trigger) -> Option<(Rule, &Stated<Delay>)> {
        let Policy { delete, requests, .. } = self.policy;
        let is_kept = |places| self.case.design.entities.is_listed(self.act.holder, places);
        match trigger {
            Trigger::Collection => Some((Rule::Retention, delete.retention.as_ref()?)),
            Trigger::Unregister => Some((Rule::UnregisterDeadline, delete.after_unregister.as_ref()?)),
            Trigger::Request if delete.keep.places.as_ref().is_some_and(is_kept) => None,
            Trigger::Request => Some((Rule::ErasureDeadline, requests.within.as_ref()?)),
        }
    }

    fn deletion(&self, wanted: Trigger) -> Option<Flag> {
        let (rule, Stated { value: delay, clause }) = self.duty(wanted)?;
        let deletions = self.upkeep.iter().filter_map(|activity| match activity.deed {
            Deed::Deletes { within, trigger, .. } if trigger == wanted => Some((*activity, within)),
            _ => None,
        });
        let is_timely = |within: Option<Period>| match delay {
            Delay::Fixed(limit) => within.is_some_and(|within| within.nominal_length() <= limit.nominal_length()),
            Delay::Manual(_) => true,
        };
        let mut timely = deletions.clone().filter(|&(_, within)| is_timely(within)).map(|(it, _)| it.actor).peekable();
        let (fault, advice) = match (deletions.clone().next(), timely.peek().copied(), wanted) {
            (None, ..) => (
                format!("nothing deletes it from there on {}", wanted.name()),
                "Add a `deletes` statement for this name, place and trigger.",
            ),
            (Some((activity, within)), None, _) => {
                let when = within.map_or("only eventually".to_owned(), |within| format!("within {within}"));
                let line = activity.site.cite(&self.case.design.sources);
                (
                    format!("{line} deletes it {when}, which is later than {clause} allows"),
                    "Shorten the delay of the deletion.",
                )
            }
            (_, Some(deleter), Trigger::Request)
                if !timely.any(|it| self.statements.request_reaches(self.data_type, it)) =>
            {
                (
                    format!("no request from the subject reaches {}, which deletes it", self.case.entity(deleter)),
                    "Add `requests deletion of` statements that lead from the subject to whoever deletes.",
                )
            }
            (.., Trigger::Unregister) if !self.statements.can_unregister => {
                ("the subject has no way to unregister".to_owned(), "Add an `unregisters` statement for the subject.")
            }
            _ => return None,
        };
        Some(Flag::violation(rule, clause, format!("{}, and {fault}", self.deed()), advice))
    }
}
