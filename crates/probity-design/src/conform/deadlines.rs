//! `retention`, `erasure-deadline`, `unregister-deadline` and `obligation`: every copy is gone in time.

use foldhash::HashSet;
use probity_model::policy::{self, Action, Allowed, Cause, Delay, Obligation, Stated};
use probity_model::spelling::nearly_match;
use probity_model::{Clause, Period, Policy, Rule, Stage, Verdict};

use super::case::{Case, Holding};
use super::flaws::{Flag, Flaws};
use super::unchecked::MONTHS;
use crate::design::Trigger;
use crate::erasure::{Lifetime, Occasion};
use crate::ids::TypeId;

const ADD: &str = "Add a `deletes` statement for this name, place and trigger.";
const ADD_OR_DELETE_KEY: &str = "Add a `deletes` statement for this name, place and trigger. Or delete its key from \
    everyone who owns or stores it, or has had it outside the controller.";
const UNSTORED: &str = "Say where it is kept with `stores`. If it is not kept, say when it goes with `deletes`.";

/// A time by which a policy wants a type gone.
#[derive(Clone, Copy)]
struct Deadline<'a> {
    rule: Rule,
    clause: &'a Clause,
    trigger: Trigger,
    /// `Eventually` for a `manual` delay.
    limit: Lifetime,
    /// Undecidable where the design has no words for a deletion that would meet it.
    verdict: Verdict,
}

impl Deadline<'_> {
    fn occasion(&self) -> Occasion {
        // An expiry says nothing about a condition in words.
        Occasion {
            trigger: self.trigger,
            counts_expiry: self.limit != Lifetime::Eventually || self.verdict != Verdict::Violation,
        }
    }

    fn allows(&self, lifetime: Lifetime) -> bool {
        lifetime.length() <= self.limit.length()
    }
}

/// The time after collection by which a design must delete to meet an obligation. None if no design can show it met.
pub(super) fn delay_of(Obligation { when, within, action, .. }: &Obligation) -> Option<Period> {
    let within = within.filter(|_| matches!(action, Action::Delete | Action::Anonymize))?;
    match when {
        policy::Trigger::On {
            cause: Cause::Collect | Cause::Use | Cause::Forward | Cause::Access,
            only: _,
            contexts: _,
        } => Some(within),
        policy::Trigger::Every { period, from: None, until: None } => Some(period.plus(within)),
        policy::Trigger::On { .. } | policy::Trigger::Every { .. } | policy::Trigger::At(_) => None,
    }
}

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, fired) = (case.design, fired_obligations(case));
    let of_type = |id: TypeId| case.policies[id].map_or(Vec::new(), |policy| deadlines(case, id, policy, &fired));
    let deadlines: Vec<_> = design.types.ids().map(of_type).collect();
    let mut seen = HashSet::default();
    for act in case.stores().filter(|act| seen.insert((act.name, act.holder))) {
        let copy = Holding { activity: act.activity, name: act.name, holder: act.holder, is_stored: true };
        for (data_type, policy) in case.personal(act.name) {
            let is_spared =
                policy.delete.keep.places.as_ref().is_some_and(|it| design.entities.is_listed(act.holder, it));
            for deadline in deadlines[data_type].iter().filter(|it| !is_spared || it.trigger != Trigger::Request) {
                if !meets(case, copy, data_type, deadline, flaws) {
                    let flag = fault(case, copy, data_type, deadline).concerning(detail(case, copy, deadline));
                    flaws.add(&design.types[data_type], Some(case.entity(act.holder)), flag);
                }
            }
        }
    }
    for (&data_type, holdings) in case.holdings.iter().filter(|(_, holdings)| !holdings[0].is_stored) {
        check_unstored(case, data_type, holdings, &deadlines[data_type], flaws);
    }
}

fn detail(case: &Case<'_>, copy: Holding, deadline: &Deadline<'_>) -> String {
    match deadline.rule {
        Rule::Obligation => format!("{} {}", &case.design.names[copy.name], deadline.clause),
        _ => case.design.names[copy.name].to_owned(),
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
    for (index, obligation) in policy.obligations.iter().enumerate() {
        let Some(limit) = delay_of(obligation).map(Lifetime::Within) else { continue };
        let verdict = match obligation.when {
            policy::Trigger::On { cause: Cause::Collect, .. } | policy::Trigger::Every { .. } => Verdict::Violation,
            _ if fired.contains(&(data_type, index)) => Verdict::Undecidable,
            _ => continue,
        };
        let (rule, trigger) = (Rule::Obligation, Trigger::Collection);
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
            if let policy::Trigger::On { cause, only, contexts: _ } = &obligation.when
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
            for (data_type, policy) in case.personal(act.name).chain(case.sources(act.name)) {
                fire(data_type, policy, Cause::Use, &is_meant);
            }
        } else if act.stage == Stage::Forward {
            let is_meant = |only: &Allowed| entities.upwards(act.holder).any(|id| may_cover(only, case.entity(id)));
            for (data_type, policy) in case.personal(act.name) {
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

/// Also notes a deadline that is met only if a month has 30 days.
fn meets(case: &Case<'_>, copy: Holding, data_type: TypeId, deadline: &Deadline<'_>, flaws: &mut Flaws<'_>) -> bool {
    let lifetime = case.erasure.lifetime(copy.name, copy.holder, data_type, deadline.occasion());
    if let (Lifetime::Within(delay), Lifetime::Within(limit)) = (lifetime, deadline.limit)
        && deadline.allows(lifetime)
        && !is_surely_within(delay, limit)
    {
        flaws.unchecked.add(MONTHS, deadline.clause);
    }
    deadline.allows(lifetime)
}

/// Whether `delay` is no longer than `limit`, from whichever date they are counted.
fn is_surely_within(delay: Period, limit: Period) -> bool {
    const DAY: i128 = 86_400_000_000_000;
    let ((months, days, nanos), (limit_months, limit_days, limit_nanos)) = (delay.parts(), limit.parts());
    let most_days = match i128::from(months - limit_months) {
        more @ 0.. => more / 12 * 366 + more % 12 * 31,
        fewer => fewer / 12 * 365 + fewer % 12 * 28,
    };
    (most_days + i128::from(days - limit_days)) * DAY + nanos - limit_nanos <= 0
}

/// Why a stored copy misses the deadline.
fn fault(case: &Case<'_>, copy: Holding, data_type: TypeId, deadline: &Deadline<'_>) -> Flag {
    let (Deadline { rule, clause, trigger, verdict, .. }, erasure) = (*deadline, &case.erasure);
    let deletions = || erasure.deletions.of_copy(copy.name, copy.holder);
    let first = deletions().find(|it| it.trigger == trigger);
    let timely = deletions().find(|it| it.trigger == trigger && deadline.allows(it.lifetime));
    let by_keys = erasure.by_keys(copy.name, data_type, deadline.occasion());
    let when = |lifetime| match lifetime {
        Lifetime::Within(period) => format!("within {period}"),
        _ => "only eventually".to_owned(),
    };
    let (fault, advice) = match (first, timely) {
        _ if rule == Rule::Obligation && verdict == Verdict::Undecidable => (
            format!("nothing shows that it goes as soon as {clause} asks"),
            "Delete it within that delay on collection, or check this obligation in the logs.",
        ),
        (None, _) if by_keys != Lifetime::Forever => (
            format!("the last copy of its key goes {}, which is later than {clause} allows", when(by_keys)),
            "Shorten the delay in which each copy of the key is deleted.",
        ),
        (None, _) => {
            let may_be_sealed = erasure.deletes_keys() && case.design.type_of[copy.name] != data_type;
            (
                format!("nothing deletes it from there on {}", trigger.name()),
                if may_be_sealed { ADD_OR_DELETE_KEY } else { ADD },
            )
        }
        (Some(slow), None) => (
            format!(
                "{} deletes it {}, which is later than {clause} allows",
                case.design.line(slow.activity),
                when(slow.lifetime)
            ),
            "Shorten the delay of the deletion.",
        ),
        (_, Some(deletion)) if trigger == Trigger::Request => (
            format!("no request from the subject reaches {}, which deletes it", case.entity(deletion.actor)),
            "Add `requests deletion of` statements that lead from the subject to whoever deletes.",
        ),
        _ => ("the subject has no way to unregister".to_owned(), "Add an `unregisters` statement for the subject."),
    };
    let message =
        format!("{} is stored in {}, and {fault}", case.datum(copy.name, data_type), case.entity(copy.holder));
    let slow = first.filter(|_| timely.is_none()).map(|it| it.activity);
    Flag::new(rule, verdict, message, advice).against(clause).at(copy.activity).also_at(slow)
}

/// One finding for a type that the controller has under a deadline, and neither stores nor deletes in time.
fn check_unstored(
    case: &Case<'_>,
    data_type: TypeId,
    holdings: &[Holding],
    deadlines: &[Deadline<'_>],
    flaws: &mut Flaws<'_>,
) {
    let Some(policy) = case.policies[data_type] else { return };
    let mut open = None;
    for &holding in holdings {
        if let Some(deadline) = deadlines.iter().find(|it| !meets(case, holding, data_type, it, flaws)) {
            open = Some((holding, deadline.rule, deadline.clause));
            break;
        }
    }
    // It may also be kept until a review falls due.
    if let (None, Some(review)) = (open, &policy.store.review) {
        let first_review = Lifetime::Within(review.every).length();
        let on_collection = Occasion { trigger: Trigger::Collection, counts_expiry: true };
        let lasts = |it: &&Holding| {
            case.erasure.lifetime(it.name, it.holder, data_type, on_collection).length() >= first_review
        };
        open = holdings.iter().find(lasts).map(|&holding| (holding, Rule::StorageReview, &review.clause));
    }
    let Some((holding, rule, clause)) = open else { return };
    let (holder, datum) = (case.entity(holding.holder), case.datum(holding.name, data_type));
    let message = format!("{holder} gets {datum}, but no place stores it, so nothing shows that {clause} is kept");
    let flag = Flag::new(rule, Verdict::Review, message, UNSTORED).against(clause).at(holding.activity);
    flaws.add(&case.design.types[data_type], Some(holder), flag.concerning("not stored".to_owned()));
}
