//! A promise of the policy's own: its words, and then exactly what is checked.

use probity_model::event::EventTable;
use probity_model::policy::promise::{Guard, Measure, Pattern};
use probity_model::policy::{Alternative, FieldTest, Literal, Match, Promise};
use probity_model::text::{counted, listed};
use probity_model::{CustomName, Period, Verdict};

use super::chapter::Chapter;
use super::words::period;

pub fn event(EventTable { kind, fields, clause: _ }: &EventTable) -> String {
    let fields = listed(fields.iter().map(|field| field.as_str()), "and");
    match (kind.is_custom(), fields.is_empty()) {
        (true, true) => format!("A log may have the event {}.", kind.name()),
        (true, false) => format!("A log may have the event {}, with {fields}.", kind.name()),
        (false, true) => format!("The event {} has its usual fields.", kind.name()),
        (false, false) => format!("The event {} may also have {fields}.", kind.name()),
    }
}

pub fn chapter(promise: &Promise) -> Chapter {
    let Promise { rule: _, clause, says, when, per, pattern, guard, verdict, is_off: _, examples, written: _ } =
        promise;
    let mut chapter = Chapter { title: format!("The promise {}", promise.name()), ..Chapter::default() };
    chapter.say(clause, format!("{}.", says.trim_end_matches('.')));
    chapter
        .say(&pattern.clause, format!("It is broken by {}.", breach(&events_beside(when, "its own"), &pattern.value)));
    if !per.is_empty() {
        let fields = listed(per.iter().map(|field| field.as_str()), "and");
        chapter.say(None, format!("It holds for each {fields} separately, and those are compared exactly."));
    }
    if let Some(Guard { after, until, grace }) = guard {
        let start = grace.map_or("after".to_owned(), |grace| format!("from {} after", period(grace)));
        let end = until.as_ref().map(|until| format!(", and until {}", events(until))).unwrap_or_default();
        chapter.say(&after.clause, format!("It applies only {start} {}{end}.", events(&after.value)));
    }
    if *verdict == Verdict::Review {
        chapter.say(None, "A person decides whether each such event is a violation.");
    }
    if !examples.is_empty() {
        chapter.say(None, format!("It is tested on {}.", counted(examples.len() as u64, "example", "examples")));
    }
    chapter
}

fn breach(trigger: &str, pattern: &Pattern) -> String {
    let part =
        |start: &str, length: &Option<Period>| length.map(|it| format!(" {start} {}", period(it))).unwrap_or_default();
    let unless = |start: &str, stated: &Option<Match>| {
        stated.as_ref().map(|it| format!("{start} {}", events(it))).unwrap_or_default()
    };
    match pattern {
        Pattern::Never => trigger.to_owned(),
        Pattern::Needs { earlier, within, min_age, ended_by } => format!(
            "{trigger}, unless before it{}{} came {}{}",
            part("by at least", min_age),
            part(if min_age.is_some() { "and at most" } else { "by at most" }, within),
            events(earlier),
            unless(", and since then there has not been", ended_by),
        ),
        Pattern::Then { later, within, cancelled_by, restarts } => format!(
            "{trigger}, unless after it{} comes {}{}{}",
            part("within", within),
            events(later),
            unless(", or else", cancelled_by),
            if *restarts { ", or another such event, which starts the time again" } else { "" },
        ),
        Pattern::Limit { measure, at_most, within } => {
            let total = match measure {
                Measure::Triggers => "the number of such events".to_owned(),
                Measure::Distinct(field) => format!("the number of different values of {}", field.as_str()),
                Measure::Sum(field) => format!("the sum of {}", field.as_str()),
            };
            format!("{trigger} that takes {total}{} above {at_most}", part("in the last", within))
        }
    }
}

fn events(stated: &Match) -> String {
    events_beside(stated, "the first event's")
}

/// `triggers` is the possessive for the trigger, whose fields a test may name.
fn events_beside(stated: &Match, triggers: &str) -> String {
    let alternative = |Alternative { kinds, tests }: &Alternative| {
        let event = format!("an event {}", listed(kinds.iter().map(|kind| kind.name()), "or"));
        let demands = listed(tests.iter().map(|it| test(it, triggers)), "and");
        if tests.is_empty() { event } else { format!("{event} {demands}") }
    };
    Vec::from_iter(stated.alternatives.iter().map(alternative)).join(", or ")
}

fn test(
    FieldTest { field, is_dotted: _, present, one_of, none_of, above, below, equals, differs }: &FieldTest,
    triggers: &str,
) -> String {
    let values = |start: &str, literals: &[Literal]| {
        (!literals.is_empty()).then(|| format!("{start}{}", listed(literals.iter().map(literal), "or")))
    };
    let of_trigger =
        |start: &str, name: &Option<CustomName>| name.map(|name| format!("{start} {triggers} {}", name.as_str()));
    let demands = [
        (*present == Some(true)).then(|| "given".to_owned()),
        (*present == Some(false)).then(|| "left out".to_owned()),
        values("", one_of),
        values("not ", none_of),
        above.map(|least| format!("above {least}")),
        below.map(|most| format!("below {most}")),
        of_trigger("the same as", equals),
        of_trigger("other than", differs),
    ];
    format!("whose {} is {}", field.as_str(), listed(demands.into_iter().flatten(), "and"))
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Text(text) => format!("\"{text}\""),
        Literal::Number(number) => number.to_string(),
        Literal::Flag(flag) => flag.to_string(),
    }
}
