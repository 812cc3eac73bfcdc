use probity_model::name::EVERYTHING;
use probity_model::policy::{Taxonomy, Terms};
use probity_model::{Clause, Field, Rule, RuleDoc, Stage};

use super::Act;
use crate::findings::Flag;
use crate::state::consents::{Answer, Consents, Exception, Leeway, Question};
use crate::state::{Datum, Subject};

pub const COLLECT: RuleDoc = RuleDoc {
    rule: Rule::CollectConsent,
    summary: "Collecting has consent or another legal basis",
    checks: "With `collect.consent`, each purpose of a `collect` needs consent, judged as for `use-consent`.",
    why: "Consent asked for after collection comes too late.",
    policy: r#"[policy.contact]
types = ["email"]
collect = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-05T09:05:00Z","event":"consent","subject":"u1"}"#,
    papers: "Ta, C3",
    gdpr: "Art. 6(1), Art. 7",
};

pub const USE: RuleDoc = RuleDoc {
    rule: Rule::UseConsent,
    summary: "Using has consent or another legal basis",
    checks: "With `use.consent`, each purpose and `by` of a `use` needs some `basis` under which the latest statement \
        that covers it is a `consent`, not a `withdraw` of that basis or a wider one. The event is undecidable if the answer depends on a field that \
        it lacks, or if a narrower purpose than it states was withdrawn.",
    why: "Processing needs a legal basis at the moment it happens, and a withdrawal takes effect at once.",
    policy: r#"[policy.contact]
types = ["email"]
use = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"withdraw","subject":"u1","purpose":"marketing"}
{"time":"2026-02-02T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"marketing"}"#,
    papers: "Ta, C4",
    gdpr: "Art. 6(1), Art. 7(3), Art. 21",
};

pub const FORWARD: RuleDoc = RuleDoc {
    rule: Rule::ForwardConsent,
    summary: "Forwarding has consent or another legal basis",
    checks: "With `forward.consent`, each purpose and third party of a `forward` needs consent, judged as for \
        `use-consent`.",
    why: "Consent to one recipient is not consent to another.",
    policy: r#"[policy.contact]
types = ["email"]
forward = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1","to":"psp"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"mailer"}"#,
    papers: "Ta, C9",
    gdpr: "Art. 6(1), Art. 7",
};

#[inline(always)]
pub fn check(act: &Act<'_>, terms: &Terms, rule: Rule) -> Option<Flag> {
    let clause = terms.consent.as_ref()?;
    let is_allowed = act.stage == Stage::Use
        && (act.any_use_allowed && !act.is_unusual()
            || act
                .subject()
                .zip(act.datum())
                .is_some_and(|(subject, datum)| allows_any_use(subject, datum, &act.file.taxonomy)));
    if is_allowed { None } else { check_each_pair(act, clause, rule) }
}

/// Most subjects consent to every use at once, and never withdraw. That is worked out only once.
#[inline(always)]
pub fn allows_any_use(subject: &Subject, datum: &Datum, taxonomy: &Taxonomy) -> bool {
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
    !subject.consents.has_withdrawal && datum.any_use_allowed.get()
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
    [answer, exception.answer].into_iter().fold(
        Flag::undecidable(rule, message, advice).lacking(if other.purpose == question.purpose {
            "by"
        } else {
            "purpose"
        }),
        |flag, answer| match answer {
            Answer::Yes(mark) => flag.citing(mark, "consent given"),
            Answer::Withdrawn(mark) => flag.citing(mark, "withdrawn"),
            Answer::NeverGiven => flag,
        },
    )
}
