//! What the three rules on consent share: whether an act has it, and how to say that it has not.

use probity_model::name::EVERYTHING;
use probity_model::policy::{Taxonomy, Terms};
use probity_model::{Clause, Field, Rule, Stage};

use super::act::Act;
use crate::findings::Flag;
use crate::state::consents::{Answer, Consents, Exception, Leeway, Question};
use crate::state::{Datum, Subject};

#[inline(always)]
pub fn check(act: &Act<'_>, terms: &Terms, rule: Rule) -> Option<Flag> {
    let clause = terms.consent.as_ref()?;
    let is_allowed = act.stage == Stage::Use
        && (act.any_use_allowed && !act.may_have_exceptions()
            || act
                .subject()
                .zip(act.datum())
                .is_some_and(|(subject, datum)| allows_any_use(subject, datum, &act.file.taxonomy)));
    if is_allowed { None } else { check_each_pair(act, clause, rule) }
}

#[inline(always)]
fn allows_any_use(subject: &Subject, datum: &Datum, taxonomy: &Taxonomy) -> bool {
    work_out_any_use(subject, datum, taxonomy);
    !subject.consents.has_withdrawal && datum.any_use_allowed.get()
}

/// Most subjects consent to every use at once, and never withdraw. That is noted on the datum, once.
#[inline(always)]
pub fn work_out_any_use(subject: &Subject, datum: &Datum, taxonomy: &Taxonomy) {
    if !subject.consents.has_withdrawal && !datum.any_use_allowed.get() {
        let any_use = Question {
            data_type: &datum.data_type,
            stage: Stage::Use,
            purpose: EVERYTHING,
            party: EVERYTHING,
            taxonomy,
        };
        datum.any_use_allowed.set(subject.consents.answer(any_use).is_yes());
    }
}

fn check_each_pair(act: &Act<'_>, clause: &Clause, rule: Rule) -> Option<Flag> {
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
    let mut doubt = None;
    for question in questions(act) {
        let ruling = consents.rule_on(question, lacking);
        match ruling.exception {
            Some(exception) => doubt = doubt.or(Some((question, ruling.answer, exception))),
            None if ruling.answer.is_yes() => {}
            None => {
                let flag = refused(rule, question, ruling.answer);
                return Some(flag.unless_unseen(act.partial && !consents.has_statement()).against(clause));
            }
        }
    }
    doubt.map(|(question, answer, exception)| undecided(rule, question, answer, &exception).against(clause))
}

/// One for each party and purpose of the act.
pub fn questions<'a>(act: &Act<'a>) -> impl Iterator<Item = Question<'a>> + use<'a> {
    let (event, data_type, stage, taxonomy) = (act.event, act.data_type, act.stage, &*act.file.taxonomy);
    let anyone = stage == Stage::Collect || stage == Stage::Use && !event.has(Field::By);
    act.parties().chain(anyone.then_some(EVERYTHING)).flat_map(move |party| {
        event.scope(Field::Purpose).map(move |purpose| Question { data_type, stage, purpose, party, taxonomy })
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
fn refused(rule: Rule, question: Question<'_>, answer: Answer) -> Flag {
    match answer {
        Answer::Withdrawn(mark) => {
            let advice = "Stop this processing, and make withdrawals reach the system that did it.";
            Flag::violation(rule, format!("{} after consent was withdrawn", deed(question)), advice)
                .citing(mark, "withdrawn")
        }
        _ => {
            let advice = "Get consent first. If another legal basis applies, log it as a `consent` with that `basis`.";
            Flag::violation(rule, format!("{} with no consent or other legal basis on record", deed(question)), advice)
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
            Answer::NeverGiven => flag,
        };
    }
    flag
}
