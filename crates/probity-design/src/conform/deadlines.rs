//! `retention`, `erasure-deadline`, `keep-deadline`, `unregister-deadline` and `obligation`: every copy is gone in time.

use foldhash::HashSet;
use probity_model::{Rule, Verdict};

use super::bonds::Bond;
use super::case::{Case, Holding};
use super::delays::{Fit, fit};
use super::flaws::{Flag, Flaws};
use super::limits::{Deadline, Limits};
use super::unchecked::{KEY_UNITS, LATER_RESULT, MONTHS};
use crate::design::Trigger;
use crate::erasure::{Lifetime, Occasion};
use crate::ids::TypeId;

const ADD: &str = "Add a `deletes` statement for this name, place and trigger.";
const ADD_OR_DELETE_KEY: &str = "Add a `deletes` statement for this name, place and trigger. Or delete its key from \
    everyone who owns or stores it, or has had it outside the controller.";
const ADD_OR_FREE: &str = "Add a `deletes` statement for this name, place and trigger. Or, if the result need not go \
    with its source, list its type in the source's `derive.frees`.";
const UNSTORED: &str = "Say where it is kept with `stores`. If it is not kept, say when it goes with `deletes`.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, limits) = (case.design, Limits::new(case));
    let mut seen = HashSet::default();
    for act in case.stores().filter(|act| seen.insert((act.name, act.holder))) {
        let copy = Holding { activity: act.activity, name: act.name, holder: act.holder, is_stored: true };
        let own = case.personal(act.name).map(|(data_type, _)| Bond::own(data_type));
        for bond in own.chain(case.bonds(act.name).iter().copied()) {
            for deadline in limits.of(bond).filter(|it| applies(case, copy, bond, it)) {
                if !meets(case, copy, bond, deadline, flaws) {
                    let flag = fault(case, copy, bond, deadline).concerning(detail(case, copy, deadline));
                    flaws.add(&design.types[bond.source], Some(case.entity(act.holder)), flag);
                }
            }
        }
    }
    for (&data_type, holdings) in case.holdings.iter().filter(|(_, holdings)| !holdings[0].is_stored) {
        check_unstored(case, data_type, holdings, &limits, flaws);
    }
}

/// A copy that an erasure spares has `keep.for` in place of the erasure's delay.
fn applies(case: &Case<'_>, copy: Holding, bond: Bond, deadline: &Deadline<'_>) -> bool {
    match deadline.rule {
        Rule::ErasureDeadline => !case.is_spared(copy, bond.source),
        Rule::KeepDeadline => case.is_spared(copy, bond.source),
        _ => true,
    }
}

fn detail(case: &Case<'_>, copy: Holding, deadline: &Deadline<'_>) -> String {
    match deadline.rule {
        Rule::Obligation => format!("{} {}", &case.design.names[copy.name], deadline.clause),
        _ => case.design.names[copy.name].to_owned(),
    }
}

fn fit_of(case: &Case<'_>, lifetime: Lifetime, deadline: &Deadline<'_>) -> Fit {
    match (lifetime, deadline.limit) {
        (Lifetime::Within(delay), Lifetime::Within(limit)) => fit(delay, limit, &case.file.calendar),
        (_, limit) if lifetime.length() <= limit.length() => Fit::Always,
        _ => Fit::No,
    }
}

/// How long the result can be read with some key, once the deadline's clock has started.
fn by_keys(case: &Case<'_>, copy: Holding, bond: Bond, deadline: &Deadline<'_>) -> Lifetime {
    let is_asked = |deleter| case.erasure.deletions.requests.reaches(bond.source, deleter);
    case.erasure.by_keys(copy.name, bond.result, deadline.occasion(), is_asked)
}

/// Also notes a deadline that is met only on some condition which the design cannot show.
fn meets(case: &Case<'_>, copy: Holding, bond: Bond, deadline: &Deadline<'_>, flaws: &mut Flaws<'_>) -> bool {
    let deletions = &case.erasure.deletions;
    let is_asked = |deleter| deletions.requests.reaches(bond.source, deleter);
    let set_off = deletions.set_off(copy.name, copy.holder, deadline.occasion(), is_asked);
    let deleted = set_off.map(|it| fit_of(case, it.lifetime, deadline)).min().unwrap_or(Fit::No);
    let best = deleted.min(fit_of(case, by_keys(case, copy, bond, deadline), deadline));
    if best == Fit::No {
        return false;
    }
    if best == Fit::Nominally {
        flaws.unchecked.add(MONTHS, deadline.clause);
    }
    if deadline.limit != Lifetime::Eventually {
        if best < deleted && case.erasure.mixes_units {
            flaws.unchecked.add(KEY_UNITS, deadline.clause);
        }
        if deadline.rule == Rule::Retention && !bond.is_own() {
            flaws.unchecked.add(LATER_RESULT, deadline.clause);
        }
    }
    true
}

/// Why a stored copy misses the deadline.
fn fault(case: &Case<'_>, copy: Holding, bond: Bond, deadline: &Deadline<'_>) -> Flag {
    let (Deadline { rule, clause, trigger, verdict, .. }, erasure) = (*deadline, &case.erasure);
    let deletions = || erasure.deletions.of_copy(copy.name, copy.holder);
    let first = deletions().find(|it| it.trigger == trigger);
    let timely = deletions().find(|it| it.trigger == trigger && fit_of(case, it.lifetime, deadline) != Fit::No);
    let by_keys = by_keys(case, copy, bond, deadline);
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
            let may_be_sealed = erasure.deletes_keys() && case.design.type_of[copy.name] != bond.result;
            let advice = match (bond.is_own(), may_be_sealed) {
                (false, _) => ADD_OR_FREE,
                (true, true) => ADD_OR_DELETE_KEY,
                (true, false) => ADD,
            };
            (format!("nothing deletes it from there on {}", trigger.name()), advice)
        }
        (Some(slow), None) if has_business_days(slow.lifetime) != has_business_days(deadline.limit) => (
            format!(
                "{} deletes it {}, which can be later than {clause} allows",
                case.design.line(slow.activity),
                when(slow.lifetime)
            ),
            "Shorten the delay of the deletion, or count business days in both the design and the policy.",
        ),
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
        format!("{} is stored in {}, and {fault}", case.datum(copy.name, bond.source), case.entity(copy.holder));
    let slow = first.filter(|_| timely.is_none()).map(|it| it.activity);
    Flag::new(rule, verdict, message, advice).against(clause).at(copy.activity).also_at(slow)
}

fn has_business_days(lifetime: Lifetime) -> bool {
    matches!(lifetime, Lifetime::Within(period) if period.business_days() > 0)
}

/// One finding for a type that the controller has under a deadline, and neither stores nor deletes in time.
fn check_unstored(
    case: &Case<'_>,
    data_type: TypeId,
    holdings: &[Holding],
    limits: &Limits<'_>,
    flaws: &mut Flaws<'_>,
) {
    let Some(policy) = case.policies[data_type] else { return };
    let mut open = None;
    'holdings: for &holding in holdings {
        let bonds = case.bonds(holding.name).iter().copied().filter(|bond| bond.result == data_type);
        for bond in [Bond::own(data_type)].into_iter().chain(bonds) {
            let mut deadlines = limits.of(bond).filter(|it| applies(case, holding, bond, it));
            if let Some(deadline) = deadlines.find(|it| !meets(case, holding, bond, it, flaws)) {
                open = Some((holding, deadline.rule, deadline.clause));
                break 'holdings;
            }
        }
    }
    // It may also be kept until a review falls due.
    if let (None, Some(review)) = (open, &policy.store.review) {
        let on_collection = Occasion { trigger: Trigger::Collection, counts_expiry: true };
        let lasts = |it: &&Holding| match case.erasure.lifetime(it.name, it.holder, data_type, on_collection) {
            Lifetime::Within(delay) => {
                delay.nominal_length() >= review.every.nominal_length()
                    || fit(delay, review.every, &case.file.calendar) == Fit::No
            }
            Lifetime::Eventually | Lifetime::Forever => true,
        };
        open = holdings.iter().find(lasts).map(|&holding| (holding, Rule::StorageReview, &review.clause));
    }
    let Some((holding, rule, clause)) = open else { return };
    let (holder, datum) = (case.entity(holding.holder), case.datum(holding.name, data_type));
    let message = format!("{holder} gets {datum}, but no place stores it, so nothing shows that {clause} is kept");
    let flag = Flag::new(rule, Verdict::Review, message, UNSTORED).against(clause).at(holding.activity);
    flaws.add(&case.design.types[data_type], Some(holder), flag.concerning("not stored".to_owned()));
}
