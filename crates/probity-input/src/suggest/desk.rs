//! A help desk's sheet, in which one row has both a request and how it ended.

use std::collections::BTreeMap;

use super::column::{COMPARED, Column, digest};
use super::guess::Guess;
use super::proposal::{Event, Setting};
use super::rules::{Rule, equals, has_value};
use super::sample::Sample;
use super::verbs::Phrase;
use super::words::{Vocabulary, words};

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Refused,
    Withdrawn,
    Done,
    Open,
}

const ENDINGS: [(Ending, Vocabulary); 4] = [
    (Ending::Refused, Vocabulary("refused rejected denied declined")),
    (Ending::Withdrawn, Vocabulary("withdrawn cancelled canceled retracted")),
    (
        Ending::Done,
        Vocabulary("done complete completed fulfilled answered sent provided erased deleted solved resolved closed"),
    ),
    (Ending::Open, Vocabulary("open new pending received waiting in progress ongoing")),
];

/// None for an outcome with any other word, which may be "not", or a name.
fn ending(outcome: &str) -> Option<Ending> {
    match &words(outcome)[..] {
        [] if outcome.is_empty() => Some(Ending::Open),
        [] => None,
        words => ENDINGS.iter().find(|(_, known)| known.has_all(words)).map(|(ending, _)| *ending),
    }
}

/// The rule for one kind of request, split by how those requests ended. None if it is not for a request at a desk.
pub(super) fn by_ending(
    rule: &Rule,
    (action, value): (&Column, &str),
    sample: &Sample,
    guess: &Guess<'_>,
    setting: &Setting<'_>,
) -> Option<Vec<Rule>> {
    let request = setting.request(&Phrase::new(value)).filter(|_| setting.is_desk)?;
    let (outcomes, closed) = (guess.outcome, guess.time.closed);
    let spellings = BTreeMap::from_iter(outcomes.iter().flat_map(|it| it.spellings()).map(|text| (digest(text), text)));
    let mut counts = BTreeMap::<(&str, bool), u64>::new();
    for record in (1..=sample.records.min(COMPARED)).filter(|&record| action.cell(record) == Some(digest(value))) {
        let outcome =
            outcomes.and_then(|column| column.cell(record)).map_or("", |cell| spellings.get(&cell).unwrap_or(&"?"));
        let is_open = closed.is_none_or(|column| column.cell(record).is_none());
        *counts.entry((outcome, is_open)).or_default() += 1;
    }
    let mut rules = Vec::new();
    for (&(outcome, is_open), &count) in &counts {
        let Some(stated) = ending(outcome) else { continue };
        let closed = closed.filter(|_| !is_open);
        let ending = if outcomes.is_none() && !is_open { Ending::Done } else { stated };
        let last = last_event(request, ending, sample, setting);
        let mut tests = rule.tests.clone();
        tests.extend(outcomes.map(|column| equals(column, outcome)));
        tests.extend(closed.filter(|_| last.is_some() || counts.contains_key(&(outcome, true))).map(has_value));
        let note = match last {
            Some(_) if closed.is_none() => {
                Some("These rows do not say when the request ended, so it will seem to be open.")
            }
            None if ending == Ending::Done => {
                Some("The desk's word erases nothing. The systems' own logs must show the deletion.")
            }
            _ => None,
        };
        let last = last.zip(closed).map(|(event, closed)| event.with("time", closed.placeholder()));
        let proposal = Some([Event::new(request)].into_iter().chain(last).collect());
        rules.push(Rule {
            tests,
            count: Some(count),
            note: note.map(str::to_owned),
            refusal: rule.refusal.clone(),
            proposal,
        });
    }
    let unknown: u64 =
        counts.iter().filter(|((outcome, _), _)| ending(outcome).is_none()).map(|(_, count)| count).sum();
    if unknown > 0 {
        let refusal = format!("the mapping does not yet say what this outcome of '{value}' means");
        rules.push(Rule { tests: rule.tests.clone(), count: Some(unknown), note: None, refusal, proposal: None });
    }
    Some(rules)
}

/// The event with which a request ends, where the desk's word is enough.
fn last_event(request: &str, ending: Ending, sample: &Sample, setting: &Setting<'_>) -> Option<Event> {
    let right = if request == "delete_request" { "erasure" } else { "access" };
    let reason = sample.nameable().find(|column| Vocabulary("reason ground justification").has_any(&column.words));
    match ending {
        Ending::Refused => Some(Event::new("refuse").with("request", right).with_column("reason", reason)),
        Ending::Withdrawn => Some(Event::new("cancel").with("request", right)),
        Ending::Done if right == "access" => Some(Event::new("forward").with("to", &setting.subject)),
        Ending::Done | Ending::Open => None,
    }
}
