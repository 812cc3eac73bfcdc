use probity_model::name::{EVERYTHING, ancestors};
use probity_model::policy::{Cause, ConsentTerms, Taxonomy, Terms};
use probity_model::spelling::{folded_forms, is_plain, nearly_match};
use probity_model::{Event, Field, Kind, Policy, Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::consent;
use crate::findings::Flag;
use crate::state::consents::{Answer, Question};
use crate::state::{COMPARED_FIELDS, Names, PolicyNames, State, Subject, trigger_limits};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::NearMiss,
    summary: "A name is spelt in one way",
    checks: "Two names nearly match if they differ only in letter case, surrounding space or Unicode form, or if one \
        is a part of the other between commas. A `withdraw`, `restrict`, `hold`, `unregister` or request is undecidable \
        if its subject has no data or consent and nearly matches one who has, or if its type, purpose, basis, `by` or \
        `to` only nearly matches one in the policy or in the subject's data and consents. (An `access_request` \
        for such a subject is only an `unmatched-request`, which names the other.) So is a `collect` or `derive` \
        whose type only nearly matches a narrower policy's. So is a `use` or `forward` that escapes a withdrawal, an \
        obligation or `use-actor` only by its spelling, and a `delete` that misses data which has no open duty to \
        delete. Each event still has its usual effect.",
    why: "Names are compared exactly, so a withdrawal by `U1` would leave the consent of `u1` standing.",
    policy: r#"[policy.contact]
types = ["email"]
use = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"withdraw","subject":"U1"}
{"time":"2026-02-02T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"marketing"}"#,
    papers: "",
    gdpr: "Art. 5(2), Art. 12(2)",
};

pub struct NearMiss;

impl Check for NearMiss {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        match act.stage {
            Stage::Collect => check_collection(act.data_type, &act.state.policy_names),
            Stage::Use => {
                let policy = act.policy_at(Stage::Use)?;
                check_act(act, policy, &policy.usage)
            }
            Stage::Forward => {
                let policy = act.policy_at(Stage::Forward)?;
                check_act(act, policy, &policy.forward)
            }
            _ => None,
        }
    }
}

#[cold]
fn flag(field: Field, given: &str, known: &str, whose: &str) -> Flag {
    let remedy = if given.contains(',') { "give several names as a list" } else { "spell it in one way" };
    let message = format!("the {} \"{given}\" is not \"{known}\", {whose}; {remedy}", field.name());
    let advice =
        "Make every source spell this name in one way. If the two are different, clear this with `probity review`.";
    Flag::undecidable(Rule::NearMiss, message, advice).lacking("names that are spelt in one way")
}

/// Whether the event is one whose subject is compared with the known ones.
pub fn may_miss_its_subject(event: &Event<'_>) -> bool {
    match event.kind {
        Kind::Withdraw | Kind::Restrict | Kind::Hold | Kind::Unregister | Kind::DeleteRequest | Kind::AccessRequest => {
            true
        }
        Kind::Delete | Kind::Anonymize => !event.has(Field::Ref) && !event.is_void() && !event.is_on_whole_place(),
        _ => false,
    }
}

/// The known subject whose name the event's unknown subject nearly matches.
pub fn subject_meant<'a>(event: &Event<'a>, state: &'a State) -> Option<&'a Subject> {
    let name = event.required(Field::Subject);
    if state.find_subject(name).is_some_and(|id| state.subjects[id].is_known()) {
        return None;
    }
    state.subjects_near(name).filter(|subject| subject.is_known()).min_by_key(|subject| &subject.name)
}

/// For a `withdraw`, `restrict`, `hold`, `unregister` or request, before it has its effect.
pub fn check_request(event: &Event<'_>, state: &State) -> Option<Flag> {
    let name = event.required(Field::Subject);
    if let Some(meant) = subject_meant(event, state) {
        return Some(flag(Field::Subject, name, &meant.name, "who has data or consents, so this did not reach them"));
    }
    let subject = state.find_subject(name).map(|id| &state.subjects[id]);
    for (field, in_policy) in COMPARED_FIELDS.into_iter().zip(&state.policy_names.by_field) {
        let is_known =
            |name: &str| in_policy.mentions(name) || subject.is_some_and(|it| has_name(state, it, field, name));
        let implied = (field == Field::Basis && event.kind == Kind::Withdraw && !event.has(field)).then_some("consent");
        for given in event.all(field).chain(implied) {
            if let Some(known) = state.names.near_matches(given).into_iter().find(|near| is_known(near))
                && !is_known(given)
            {
                return Some(flag(field, given, &known, "which the policy or this subject's records have"));
            }
        }
    }
    None
}

/// Whether the subject's data, consents or registration give `field` this name, or one below it.
fn has_name(state: &State, subject: &Subject, field: Field, name: &str) -> bool {
    let registration = subject.details().and_then(|details| details.registration.as_ref());
    subject.consents.mention(field, name)
        || match field {
            Field::Type => subject.held.mentions(name) || registration.is_some_and(|it| it.types.mentions(name)),
            Field::Purpose => registration.is_some_and(|it| it.services.mentions(name)),
            Field::To => subject.held.iter().any(|(_, &datum)| state.data[datum].recipients.mentions(name)),
            _ => false,
        }
}

/// For a `delete` or `anonymize` that has no ref and removed nothing.
///
/// Data that it missed stays held, which hides a deletion during a hold or with no delete order. If the
/// data has an open duty to delete, that duty's own finding tells of it.
pub fn check_deletion(event: &Event<'_>, state: &State, taxonomy: &Taxonomy) -> Option<Flag> {
    let would_remove = |subject: &Subject, scope: &str, place: Option<&str>| {
        let covered = taxonomy.spread(scope).flat_map(|scope| subject.held.covered_by(scope));
        covered.map(|(_, &id)| &state.data[id]).any(|datum| {
            let has_duty = datum.erasures.as_ref().is_some_and(|erasures| erasures.has_any_open());
            !has_duty && datum.copies_at(place).next().is_some()
        })
    };
    let (name, place) = (event.required(Field::Subject), event.get(Field::Place));
    let scope = event.get(Field::Type).unwrap_or(EVERYTHING);
    let whose = "under which data is held, so this removed nothing";
    if let Some(meant) = subject_meant(event, state).filter(|meant| would_remove(meant, scope, place)) {
        return Some(flag(Field::Subject, name, &meant.name, whose));
    }
    let subject = &state.subjects[state.find_subject(name)?];
    if let Some(meant) = state.names.near_matches(scope).iter().find(|near| would_remove(subject, near, place)) {
        return Some(flag(Field::Type, scope, meant, whose));
    }
    let meant = state.names.near_matches(place?).into_iter().find(|near| would_remove(subject, scope, Some(near)))?;
    Some(flag(Field::Place, place?, &meant, whose))
}

/// For a subject whose data is about to be adopted. A withdrawal, restriction or hold that missed them
/// came when they were not known, so it could not be doubted then.
pub fn check_adoption(name: &str, state: &State) -> Option<Flag> {
    if state.find_subject(name).is_some_and(|id| state.subjects[id].is_known()) {
        return None;
    }
    let missed = state.subjects_near(name).filter(|it| !it.is_known() && (it.consents.has_withdrawal || it.has_switch));
    let other = missed.min_by_key(|subject| &subject.name)?;
    Some(
        flag(
            Field::Subject,
            name,
            &other.name,
            "whose earlier withdrawal, restriction or hold does not reach this data",
        )
        .concerning(name),
    )
}

/// For the type of a `collect` or `derive`.
#[inline]
fn check_collection(data_type: &str, names: &PolicyNames) -> Option<Flag> {
    if names.are_entries_plain && is_plain(data_type) {
        return None;
    }
    for wider in ancestors(data_type).take_while(|&wider| !names.entries.contains(wider)) {
        let mut alike = folded_forms(wider).filter_map(|form| names.folded_entries.get(&*form)).flatten();
        if let Some(entry) = alike.find(|entry| nearly_match(wider, entry)) {
            return Some(flag(Field::Type, wider, entry, "so the policy for that did not apply"));
        }
    }
    None
}

/// For a use or a forward, whose `terms` these are.
#[inline(always)]
fn check_act(act: &Act<'_>, policy: &Policy, terms: &Terms) -> Option<Flag> {
    let may_escape = act.may_be_by_third_party
        || !policy.obligations.is_empty()
        || terms.consent.is_some() && act.may_have_exceptions();
    if may_escape { escape(act, policy, terms) } else { None }
}

#[inline(never)]
fn escape(act: &Act<'_>, policy: &Policy, terms: &Terms) -> Option<Flag> {
    let withdrawal =
        || terms.consent.as_ref().and_then(|terms| Some(escaped_withdrawal(act, terms)?.against(&terms.clause)));
    withdrawal().or_else(|| escaped_obligation(act, policy)).or_else(|| escaped_third_party(act, policy))
}

/// The act has consent as it is spelt, and a later withdrawal covers another spelling.
fn escaped_withdrawal(act: &Act<'_>, terms: &ConsentTerms) -> Option<Flag> {
    let consents = act.subject().map(|subject| &subject.consents).filter(|consents| consents.has_withdrawal)?;
    let party_field = act.stage.party_field()?;
    let standard = consent::standard(act, terms, consents);
    for question in consent::questions(act, standard.as_ref()) {
        let names =
            [(Field::Type, question.data_type), (Field::Purpose, question.purpose), (party_field, question.party)];
        for (field, name) in names {
            for (given, near) in respellings(name, &act.state.names) {
                let whole = format!("{near}{}", &name[given.len()..]);
                let respelt = match field {
                    Field::Type => Question { data_type: &whole, ..question },
                    Field::Purpose => Question { purpose: &whole, ..question },
                    _ => Question { party: &whole, ..question },
                };
                if let Answer::Withdrawn(withdrawal) = consents.decisive(respelt)
                    && consents.decisive(question).is_ended_by(withdrawal, question.standard)
                    && !withdrawal.is_doubted
                {
                    let flag = flag(field, given, &near, "for which consent was withdrawn");
                    return Some(flag.citing(withdrawal.mark, "withdrawn"));
                }
            }
        }
    }
    None
}

/// `name` or one of its dotted parents, with each other spelling of that.
fn respellings<'a>(name: &'a str, names: &'a Names) -> impl Iterator<Item = (&'a str, String)> {
    let parts = ancestors(name).take_while(|&part| part != EVERYTHING);
    parts.flat_map(|part| names.near_matches(part).into_iter().map(move |near| (part, near)))
}

/// The act would fire an obligation, were its purpose or recipient spelt as the policy spells it.
fn escaped_obligation(act: &Act<'_>, policy: &Policy) -> Option<Flag> {
    let (cause, field, stated): (_, _, Vec<_>) = match act.stage {
        Stage::Use => (Cause::Use, Field::Purpose, act.purposes().collect()),
        _ => (Cause::Forward, Field::To, act.parties().collect()),
    };
    for limit in trigger_limits(policy, cause).filter(|limit| !stated.iter().any(|name| limit.covers(name))) {
        for given in stated.iter().flat_map(|name| ancestors(name)) {
            if let Some(listed) = limit.names().find(|listed| nearly_match(given, listed)) {
                return Some(flag(field, given, listed, "which would have opened a duty").against(&limit.clause));
            }
        }
    }
    None
}

/// The actor nearly matches a third party who was never sent the data, and `use.by` does not name it.
fn escaped_third_party(act: &Act<'_>, policy: &Policy) -> Option<Flag> {
    let third_parties = policy.forward.parties.as_ref().filter(|_| policy.usage.parties.is_none())?;
    let is_stranger = |name: &str| act.datum().is_some_and(|datum| datum.recipients.get(name).is_none());
    for by in act.event.all(Field::By).filter(|by| !third_parties.lists(by)) {
        if let Some(listed) = third_parties.names().find(|listed| nearly_match(by, listed) && is_stranger(listed))
            && is_stranger(by)
        {
            let flag = flag(Field::By, by, listed, "a third party that was not sent this data");
            return Some(flag.against(&third_parties.clause));
        }
    }
    None
}
