//! The times by which a policy wants a type gone: its delays, and its obligations to delete.

use foldhash::HashSet;
use probity_model::policy::{self, Action, Allowed, Cause, Delay, Obligation, Stated};
use probity_model::spelling::nearly_match;
use probity_model::{Clause, Period, Policy, Rule, Stage, Verdict};

use super::bonds::Bond;
use super::case::Case;
use crate::design::Trigger;
use crate::erasure::{Lifetime, Occasion};
use crate::ids::TypeId;

#[derive(Clone, Copy)]
pub(super) struct Deadline<'a> {
    pub rule: Rule,
    pub clause: &'a Clause,
    pub trigger: Trigger,
    /// `Eventually` for a `manual` delay.
    pub limit: Lifetime,
    /// Undecidable where the design has no words for a deletion that would meet it.
    pub verdict: Verdict,
}

impl Deadline<'_> {
    pub fn occasion(&self) -> Occasion {
        // An expiry says nothing about a condition in words.
        Occasion {
            trigger: self.trigger,
            counts_expiry: self.limit != Lifetime::Eventually || self.verdict != Verdict::Violation,
        }
    }
}

/// The deadlines of each type.
pub(super) struct Limits<'a> {
    case: &'a Case<'a>,
    by_type: Vec<Vec<Deadline<'a>>>,
}

impl<'a> Limits<'a> {
    pub fn new(case: &'a Case<'a>) -> Limits<'a> {
        let fired = fired_obligations(case);
        let of_type = |id: TypeId| case.policies[id].map_or(Vec::new(), |policy| deadlines(case, id, policy, &fired));
        Limits { case, by_type: case.design.types.ids().map(of_type).collect() }
    }

    /// Those that run for the result from the collection of the source, or from a request about it.
    /// A bond passes on no obligation, but a request through it fires those of the result.
    pub fn of(&self, bond: Bond) -> impl Iterator<Item = &Deadline<'a>> {
        let (requests, controller) = (&self.case.erasure.deletions.requests, self.case.design.entities.controller);
        let is_fired = move |trigger| match trigger {
            Trigger::Request => requests.reaches(bond.source, controller),
            Trigger::Collection | Trigger::Unregister => bond.is_own(),
        };
        let delays = self.by_type[bond.source].iter().filter(|it| it.rule != Rule::Obligation);
        let obligations = self.by_type[bond.result].iter().filter(|it| it.rule == Rule::Obligation);
        delays.chain(obligations.filter(move |it| is_fired(it.trigger)))
    }
}

/// The deletion that meets an obligation: its trigger and longest delay. None if no design can show it met.
pub(super) fn deletion_for(obligation: &Obligation) -> Option<(Trigger, Period)> {
    let Obligation { id: _, clause: _, when, each_recipient: _, within, action, liability: _, doc: _ } = obligation;
    let within = within.filter(|_| matches!(action, Action::Delete | Action::Anonymize))?;
    match when {
        policy::Trigger::On { cause, .. } => match cause {
            Cause::Collect | Cause::Use | Cause::Forward | Cause::Access => Some((Trigger::Collection, within)),
            Cause::DeleteRequest => Some((Trigger::Request, within)),
            Cause::Unregister => Some((Trigger::Unregister, within)),
            Cause::Update | Cause::BreakGlass | Cause::Lost | Cause::Delete | Cause::Violation => None,
            Cause::Withdraw | Cause::Restrict => None,
        },
        policy::Trigger::Every { period, from: None, until: None } => Some((Trigger::Collection, period.plus(within))),
        policy::Trigger::Every { .. } | policy::Trigger::At(_) => None,
    }
}

fn deadlines<'a>(
    case: &Case<'_>,
    data_type: TypeId,
    policy: &'a Policy,
    fired: &HashSet<(TypeId, usize)>,
) -> Vec<Deadline<'a>> {
    let mut deadlines = Vec::new();
    for (rule, trigger, delay) in [
        (Rule::Retention, Trigger::Collection, &policy.delete.retention),
        (Rule::ErasureDeadline, Trigger::Request, &policy.requests.within),
        (Rule::UnregisterDeadline, Trigger::Unregister, &policy.delete.after_unregister),
    ] {
        if let Some(Stated { value, clause }) = delay {
            let limit = match value {
                Delay::Fixed(period) => Lifetime::Within(*period),
                Delay::Manual(_) => Lifetime::Eventually,
            };
            deadlines.push(Deadline { rule, clause, trigger, limit, verdict: Verdict::Violation });
        }
    }
    // As in a log, a request that is never met is undecidable where the policy sets no delay.
    if policy.requests.within.is_none()
        && case.erasure.deletions.requests.reaches(data_type, case.design.entities.controller)
    {
        let (rule, trigger, limit) = (Rule::ErasureDeadline, Trigger::Request, Lifetime::Eventually);
        deadlines.push(Deadline { rule, clause: &policy.clause, trigger, limit, verdict: Verdict::Undecidable });
    }
    if let Some(Stated { value, clause }) = &policy.delete.keep.lasts {
        let (rule, trigger, limit) = (Rule::KeepDeadline, Trigger::Request, Lifetime::Within(*value));
        deadlines.push(Deadline { rule, clause, trigger, limit, verdict: Verdict::Violation });
    }
    for (index, obligation) in policy.obligations.iter().enumerate() {
        let Some((trigger, delay)) = deletion_for(obligation) else { continue };
        let verdict = match &obligation.when {
            policy::Trigger::On { cause: Cause::Use | Cause::Forward | Cause::Access, .. } => {
                if !fired.contains(&(data_type, index)) {
                    continue;
                }
                Verdict::Undecidable
            }
            policy::Trigger::On { cause: Cause::Unregister, .. } if !case.erasure.deletions.can_unregister => continue,
            // A design does not say in which context anything happens, so it may never fire.
            policy::Trigger::On { contexts: Some(contexts), .. } if contexts.is_limiting() => Verdict::Undecidable,
            _ => Verdict::Violation,
        };
        let (rule, limit) = (Rule::Obligation, Lifetime::Within(delay));
        deadlines.push(Deadline { rule, clause: &obligation.clause, trigger, limit, verdict });
    }
    deadlines.retain(|deadline| !case.file.rules_off.contains(deadline.rule));
    deadlines
}

/// Each type and position of an obligation that some use, forward or answer to the subject may fire.
fn fired_obligations(case: &Case<'_>) -> HashSet<(TypeId, usize)> {
    let entities = &case.design.entities;
    let mut fired = HashSet::default();
    let mut fire = |data_type, policy: &Policy, happening, is_meant: &dyn Fn(&Allowed) -> bool| {
        for (index, obligation) in policy.obligations.iter().enumerate() {
            if let policy::Trigger::On { cause, only, .. } = &obligation.when
                && *cause == happening
                && only.as_ref().is_none_or(is_meant)
            {
                fired.insert((data_type, index));
            }
        }
    };
    let may_cover = |list: &Allowed, name: &str| list.covers(name) || list.names().any(|it| nearly_match(it, name));
    for act in &case.acts {
        if act.stage == Stage::Use {
            let is_meant = |only: &Allowed| match &*act.purposes {
                [] => !act.makes.is_some_and(|product| product.is_packaging),
                stated => stated.iter().any(|purpose| may_cover(only, purpose)),
            };
            for (data_type, policy) in case.governing(act) {
                fire(data_type, policy, Cause::Use, &is_meant);
            }
        } else if act.stage == Stage::Forward {
            let is_meant = |only: &Allowed| entities.upwards(act.holder).any(|id| may_cover(only, case.entity(id)));
            for (data_type, policy) in case.governing(act) {
                fire(data_type, policy, Cause::Forward, &is_meant);
            }
        }
    }
    for (_, answer) in
        case.design.transfers().filter(|(_, it)| entities.is_subject(it.to) && !entities.is_subject(it.from))
    {
        for (data_type, policy) in case.personal(answer.name) {
            fire(data_type, policy, Cause::Access, &|_| true);
        }
    }
    fired
}
