//! What the three rules on consent share: whether an act has it, and how to say that it has not.

use probity_model::name::EVERYTHING;
use probity_model::policy::{ConsentTerms, Taxonomy, Terms};
use probity_model::{Field, Rule, Stage, Time};

use super::act::Act;
use crate::findings::Flag;
use crate::state::consents::{Answer, Consents, Exception, Flaw, Leeway, Question, Standard};
use crate::state::{Datum, Subject};

#[inline(always)]
pub fn check(act: &Act<'_>, terms: &Terms, rule: Rule) -> Option<Flag> {
    let terms = terms.consent.as_ref()?;
    let is_allowed = act.stage == Stage::Use
        && terms.is_plain()
        && (act.any_use_allowed && !act.may_have_exceptions()
            || act.bond.is_none()
                && act
                    .subject()
                    .zip(act.datum())
                    .is_some_and(|(subject, datum)| allows_any_use(subject, datum, &act.file.taxonomy)));
    if is_allowed { None } else { check_each_pair(act, terms, rule) }
}

#[inline(always)]
fn allows_any_use(subject: &Subject, datum: &Datum, taxonomy: &Taxonomy) -> bool {
    work_out_any_use(subject, datum, taxonomy);
    !subject.consents.may_have_ended() && datum.any_use_allowed.get()
}

/// Most subjects consent to every use at once, and never withdraw. That is noted on the datum, once.
#[inline(always)]
pub fn work_out_any_use(subject: &Subject, datum: &Datum, taxonomy: &Taxonomy) {
    if !subject.consents.may_have_ended() && !datum.any_use_allowed.get() {
        let any_use = Question {
            data_type: &datum.data_type,
            stage: Stage::Use,
            purpose: EVERYTHING,
            party: EVERYTHING,
            taxonomy,
            standard: None,
        };
        datum.any_use_allowed.set(subject.consents.answer(any_use).is_yes());
    }
}

fn check_each_pair(act: &Act<'_>, terms: &ConsentTerms, rule: Rule) -> Option<Flag> {
    let silence;
    let consents = match act.subject() {
        Some(subject) => &subject.consents,
        None => {
            silence = Consents::default();
            &silence
        }
    };
    let lacking =
        Leeway { purpose: !act.event.has(Field::Purpose), party: act.stage == Stage::Use && !act.event.has(Field::By) };
    let (standard, mut doubt, mut rests_on_opt_out) = (standard(act, terms, consents), None, false);
    let mut unproved = None;
    for question in questions(act, standard.as_ref()) {
        let ruling = consents.rule_on(question, lacking);
        match (ruling.exception, ruling.answer) {
            (Some(exception), answer) => doubt = doubt.or(Some((question, answer, exception))),
            (None, Answer::Yes(_)) => {}
            (None, Answer::NoObjection) => rests_on_opt_out = true,
            (None, answer) => {
                // A withdrawal in its grace has no effect yet, and speaks of an earlier consent.
                let is_unseen =
                    !consents.has_statement() || !consents.has_consent && matches!(answer, Answer::WithdrawnLately);
                if !(act.partial && is_unseen) {
                    return Some(refused(rule, terms, question, answer));
                }
                unproved = unproved.or(Some((question, answer)));
            }
        }
    }
    if let Some((question, answer)) = unproved {
        return Some(refused(rule, terms, question, answer).unless_unseen(true));
    }
    act.rests_on_opt_out.set(rests_on_opt_out && doubt.is_none());
    doubt.map(|(question, answer, exception)| undecided(rule, question, answer, &exception).against(&terms.clause))
}

/// None if neither the policy nor the time can change an answer.
pub fn standard<'a>(act: &Act<'a>, terms: &'a ConsentTerms, consents: &Consents) -> Option<Standard<'a>> {
    (consents.has_until || !terms.is_plain()).then_some(Standard {
        terms,
        calendar: &act.file.calendar,
        now: act.event.mark.time,
    })
}

/// One for each party and purpose of the act.
pub fn questions<'a>(
    act: &Act<'a>,
    standard: Option<&'a Standard<'a>>,
) -> impl Iterator<Item = Question<'a>> + use<'a> {
    let (event, data_type, stage, taxonomy) = (act.event, act.data_type, act.stage, &*act.file.taxonomy);
    let anyone = stage == Stage::Collect || stage == Stage::Use && !event.has(Field::By);
    act.parties().chain(anyone.then_some(EVERYTHING)).flat_map(move |party| {
        event.scope(Field::Purpose).map(move |purpose| Question {
            data_type,
            stage,
            purpose,
            party,
            taxonomy,
            standard,
        })
    })
}

/// `used for "ads" by "crm"`.
fn deed(question: Question<'_>) -> String {
    let part = |word: &str, name: &str| {
        if name == EVERYTHING { String::new() } else { format!(" {word} \"{name}\"") }
    };
    let party_word = question.stage.party_field().map_or("", Field::name);
    format!("{}{}{}", question.stage.participle(), part(party_word, question.party), part("for", question.purpose))
}

#[cold]
fn refused(rule: Rule, terms: &ConsentTerms, question: Question<'_>, answer: Answer) -> Flag {
    let violation = |cause: &str, advice| {
        Flag::violation(rule, format!("{} {cause}", deed(question)), advice).against(&terms.clause)
    };
    let renew = "Stop this processing until the subject consents again, and log that as a new `consent`.";
    match answer {
        Answer::Withdrawn(mark) => {
            let advice = "Stop this processing, and make withdrawals reach the system that did it.";
            let what = if terms.opt_out.is_some() { "the subject opted out" } else { "consent was withdrawn" };
            let grace =
                terms.grace.as_ref().map(|grace| format!(", and after the {} allowed to honour that", grace.value));
            violation(&format!("after {what}{}", grace.unwrap_or_default()), advice).citing(mark, "withdrawn")
        }
        Answer::Flawed(mark, flaw) => {
            let ago = |time: Time| question.standard.map(|standard| standard.now.since(time)).unwrap_or_default();
            let (cause, advice, clause) = match flaw {
                Flaw::Basis => (
                    "under a legal basis that the policy does not accept for this".to_owned(),
                    "Get consent under one of the bases that the policy lists.",
                    terms.bases.as_ref().map(|bases| &bases.clause),
                ),
                Flaw::Ended(until) => (format!("{} after consent ended", ago(until)), renew, None),
                Flaw::Lapsed(last) => {
                    (format!("{} after consent lapsed", ago(last)), renew, terms.lasts.as_ref().map(|it| &it.clause))
                }
                Flaw::Outdated(since) => (
                    format!("{} after the notice changed, with a consent from before that", ago(since)),
                    renew,
                    terms.since.as_ref().map(|it| &it.clause),
                ),
            };
            violation(&cause, advice).against(clause.unwrap_or(&terms.clause)).citing(mark, "consent given")
        }
        _ => {
            let advice = "Get consent first. If another legal basis applies, log it as a `consent` with that `basis`.";
            violation("with no consent or other legal basis on record", advice)
        }
    }
}

#[cold]
fn undecided(rule: Rule, question: Question<'_>, answer: Answer, exception: &Exception) -> Flag {
    let other = Question { purpose: &exception.purpose, party: &exception.party, ..question };
    let (fields, advice) = match (other.purpose != question.purpose, other.party != question.party) {
        (true, false) if question.purpose != EVERYTHING => {
            ("a narrower `purpose`", "Log the exact purpose of these events.")
        }
        (true, false) => ("`purpose`", "Log `purpose` on these events."),
        (false, _) => ("`by`", "Log `by` on each use."),
        (true, true) => ("the exact `purpose` and `by`", "Log the exact purpose and `by` on each use."),
    };
    let side = if exception.answer.is_yes() { "has consent" } else { "has no consent" };
    let message = format!("{}, which {side} if it was {}; log {fields} to decide", deed(question), deed(other));
    let missing = if other.purpose == question.purpose { "by" } else { "purpose" };
    let mut flag = Flag::undecidable(rule, message, advice).lacking(missing);
    for answer in [answer, exception.answer] {
        flag = match answer {
            Answer::Yes(mark) => flag.citing(mark, "consent given"),
            Answer::Withdrawn(mark) => flag.citing(mark, "withdrawn"),
            Answer::Flawed(mark, _) => flag.citing(mark, "consent given, which no longer counts"),
            Answer::NoObjection | Answer::WithdrawnLately | Answer::NeverGiven => flag,
        };
    }
    flag
}
