//! Slips, and names that only nearly match.

use probity_model::Rule;
use probity_model::Verdict::Undecidable;

use super::consent::{self, Answer, Question};
use super::history::{DutyKind, History, Step};
use super::replay::reaches;
use super::{Finding, statements};
use crate::case::event::{Datum, Event, Kind, Quirk};
use crate::case::name::{Name, TAXONOMY, any_covers, covers, distinct, in_scope, nearly_match, with_parents};
use crate::case::obligation::{Cause, Trigger};
use crate::case::policy::{Policy, Terms};

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (step, event) in history.events.iter().enumerate() {
        let rules = [
            (Rule::DoubtfulEvent, event.quirk == Some(Quirk::Plural)),
            (
                Rule::NearMiss,
                is_missed_request(history, step)
                    || is_missed_collection(history, step)
                    || is_missed_adoption(history, step)
                    || is_missed_deletion(history, step),
            ),
        ];
        for (rule, _) in rules.into_iter().filter(|&(_, is_broken)| is_broken) {
            let subject = event.subjects.iter().copied().min();
            findings.push(history.finding_on(step, rule, Undecidable, subject, event.data_type()));
        }
    }
    findings
}

fn terms(history: &History) -> Vec<Name> {
    TAXONOMY.iter().map(|&(term, _)| term).filter(|_| history.file.has_taxonomy).collect()
}

fn trigger_limits(policy: &Policy, wanted: Cause) -> Vec<&Vec<Name>> {
    let limits = policy.obligations.iter().filter_map(|obligation| match &obligation.when {
        Trigger::On(cause, only) if *cause == wanted => only.as_ref(),
        _ => None,
    });
    limits.collect()
}

fn is_missed_collection(history: &History, step: Step) -> bool {
    let Some(new) = history.targets[step].filter(|it| it.step == step) else { return false };
    let data_type = new.datum.data_type;
    let mut entries = Vec::from_iter(history.file.policies.iter().flat_map(|policy| policy.types.clone()));
    entries.extend(terms(history).into_iter().filter(|term| history.default_policy(step, term).is_some()));
    let mut unlisted = with_parents(data_type).into_iter().take_while(|wider| !entries.contains(wider));
    unlisted.any(|wider| entries.iter().any(|entry| nearly_match(wider, entry)))
}

fn known_subjects(history: &History, step: Step) -> Vec<Name> {
    let holders = history.copies_before(step).map(|copy| copy.collection.datum.subject);
    holders.chain(history.scan(0..step, &[Kind::Consent]).iter().map(|it| it.subjects[0])).collect()
}

/// The known subject that an unknown one nearly matches.
fn subject_meant(history: &History, step: Step) -> Option<Name> {
    let subject = history.events[step].subjects[0];
    let known = known_subjects(history, step);
    known.iter().copied().filter(|other| !known.contains(&subject) && nearly_match(subject, other)).min()
}

/// Whether data is adopted for an unknown subject, while another spelling of them has limited its use.
fn is_missed_adoption(history: &History, step: Step) -> bool {
    let Some(adopted) = history.targets[step].filter(|it| it.is_adopted && it.step == step) else { return false };
    let known = known_subjects(history, step);
    let limits = history.scan(0..step, &[Kind::Withdraw, Kind::Restrict, Kind::Hold]);
    let mut others = limits.iter().map(|it| it.subjects[0]).filter(|other| !known.contains(other));
    !known.contains(&adopted.datum.subject) && others.any(|other| nearly_match(adopted.datum.subject, other))
}

fn is_missed_deletion(history: &History, step: Step) -> bool {
    let event = history.events[step];
    let has_removed = history.copies.iter().any(|copy| copy.gone == Some(step));
    if !matches!(event.kind, Kind::Delete | Kind::Anonymize) || event.reference.is_some() || has_removed {
        return false;
    }
    let has_duty = |datum: Datum| {
        let mut duties = history
            .duties
            .iter()
            .filter(|it| it.is_to_delete() || it.kind == DutyKind::Keep && it.binding_types.is_empty());
        duties.any(|duty| duty.datum == datum && duty.known < step && duty.end().is_none_or(|end| step < end))
    };
    history.copies_before(step).filter(|copy| !copy.is_snapshot() && !has_duty(copy.collection.datum)).any(|copy| {
        let datum = copy.collection.datum;
        let terms = TAXONOMY.iter().flat_map(|(_, parents)| parents.iter().copied());
        let mut wider = with_parents(datum.data_type).into_iter().chain(terms).filter(|it| covers(it, datum.data_type));
        let misses_subject =
            subject_meant(history, step) == Some(datum.subject) && in_scope(&event.types, datum.data_type);
        let misses_type = event.subjects == [datum.subject]
            && wider.any(|it| event.types.iter().any(|given| nearly_match(given, it)));
        reaches(event, copy) && (misses_subject || misses_type)
    })
}

fn is_missed_request(history: &History, step: Step) -> bool {
    use Kind::*;
    let event = history.events[step];
    if !matches!(event.kind, Withdraw | Restrict | Hold | Unregister | DeleteRequest | AccessRequest) {
        return false;
    }
    let subject = event.subjects[0];
    if subject_meant(history, step).is_some() {
        return event.kind != AccessRequest || history.file.rules_off.contains(&Rule::UnmatchedRequest);
    }
    let basis = Vec::from_iter(event.basis.or((event.kind == Withdraw).then_some("consent")));
    let given = [&event.types, &event.purposes, &basis, &event.by, &event.to];
    given.into_iter().zip(known_names(history, step, subject)).any(|(given, known)| {
        let known = Vec::from_iter(known.into_iter().flat_map(with_parents));
        given.iter().any(|name| !known.contains(name) && known.iter().any(|other| nearly_match(name, other)))
    })
}

/// The types, purposes, bases, actors and recipients in the policy and in the subject's records.
fn known_names(history: &History, step: Step, subject: Name) -> [Vec<Name>; 5] {
    let [mut types, mut purposes, mut bases, mut by, mut to] = [terms(history), terms(history), vec![], vec![], vec![]];
    for policy in &history.file.policies {
        types.extend(&policy.types);
        for terms in [&policy.collect, &policy.usage, &policy.forward].into_iter().flatten() {
            purposes.extend(terms.purposes.iter().flatten());
            bases.extend(terms.consent.iter().filter_map(|it| it.bases.as_ref()).flatten());
            by.extend(terms.by.iter().flatten());
            to.extend(terms.to.iter().flatten());
        }
        purposes.extend(policy.delete.keep.purposes.iter().chain(trigger_limits(policy, Cause::Use)).flatten());
        to.extend(trigger_limits(policy, Cause::Forward).into_iter().flatten());
    }
    for datum in history.copies_before(step).map(|copy| copy.collection.datum).filter(|it| it.subject == subject) {
        types.push(datum.data_type);
        to.extend(history.disclosures.iter().map(|it| it.recipient).filter(|it| history.is_recipient(step, datum, it)));
    }
    for consent in
        history.scan(0..step, &[Kind::Consent]).iter().filter(|it| it.subjects == [subject] && !it.covers_nothing())
    {
        types.extend(&consent.types);
        purposes.extend(&consent.purposes);
        bases.push(consent.basis.unwrap_or("consent"));
        by.extend(consent.by.iter().filter(|_| consent::covers_stage(consent, "use")));
        to.extend(consent.to.iter().filter(|_| consent::covers_stage(consent, "forward")));
    }
    if history.file.policies.iter().any(|policy| matches!(policy.collect, Some(Terms { minimal: true, .. }))) {
        let (services, registered) = statements::registration(history, step, subject);
        purposes.extend(services);
        types.extend(registered);
    }
    [types, purposes, bases, by, to]
}

/// Whether the act has consent as it is spelt, but a later withdrawal covers another spelling.
pub fn escapes_withdrawal(question: Question, parties: &[Name]) -> bool {
    let Question { history, step, datum, .. } = question;
    let withdrawals = history.scan(0..step, &[Kind::Withdraw]);
    let named = withdrawals.iter().flat_map(|it| [&it.types, &it.purposes, &it.by, &it.to]).flatten().copied();
    let spellings = distinct(named.chain(terms(history)).flat_map(with_parents));
    let respelt = |name: Name| {
        let pairs = with_parents(name).into_iter().flat_map(|part| spellings.iter().map(move |&near| (part, near)));
        let near = pairs.filter(|(part, near)| nearly_match(part, near));
        Vec::from_iter(near.map(|(part, near)| &*format!("{near}{}", &name[part.len()..]).leak()))
    };
    let answer = |[data_type, purpose, party]: [Name; 3]| {
        Question { datum: Datum { data_type, ..datum }, ..question }.answer(purpose, party)
    };
    let or_any = |names: &[Name]| if names.is_empty() { vec!["*"] } else { names.to_vec() };
    let escapes = |names: [Name; 3]| {
        let Answer::Yes(given) = answer(names) else { return false };
        (0..3).flat_map(|field| respelt(names[field]).into_iter().map(move |other| (field, other))).any(
            |(field, other)| {
                let mut names = names;
                names[field] = other;
                let Answer::No(Some(withdrawal)) = answer(names) else { return false };
                given.is_none_or(|given| consent::takes_back(history, withdrawal, given))
                    && !is_missed_request(history, withdrawal)
            },
        )
    };
    let purposes = or_any(&history.events[step].purposes);
    or_any(parties).into_iter().any(|party| purposes.iter().any(|purpose| escapes([datum.data_type, purpose, party])))
}

pub fn escapes_obligation(act: Kind, event: &Event, policy: &Policy, parties: &[Name]) -> bool {
    let (cause, stated) = if act == Kind::Use { (Cause::Use, &event.purposes[..]) } else { (Cause::Forward, parties) };
    trigger_limits(policy, cause).into_iter().any(|limit| {
        let mut parts = stated.iter().flat_map(|name| with_parents(name));
        !stated.iter().any(|name| any_covers(limit, name))
            && parts.any(|part| limit.iter().any(|it| nearly_match(part, it)))
    })
}

pub fn escapes_use_actor(history: &History, step: Step, datum: Datum, policy: &Policy) -> bool {
    let third_parties = policy.forward.iter().flat_map(|forward| forward.to.clone()).flatten().collect::<Vec<_>>();
    let is_stranger = |name: Name| history.is_held(step, datum) && !history.is_recipient(step, datum, name);
    let mut unlisted = history.events[step].by.iter().filter(|by| !third_parties.contains(by) && is_stranger(by));
    policy.usage.as_ref().is_some_and(|terms| terms.by.is_none())
        && unlisted.any(|by| third_parties.iter().any(|listed| nearly_match(by, listed) && is_stranger(listed)))
}
