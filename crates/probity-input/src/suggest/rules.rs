//! The `[[match]]` tables of a draft. Each refuses its records until the user says what they mean.

use std::cmp::Reverse;

use probity_model::text::{grouped, listed, toml_string};

use super::column::{Column, MAX_DISTINCT};
use super::guess::{Action, Guess, Inventory, seems_personal};
use super::page::list;
use super::proposal::{Event, Setting};
use super::sample::Sample;
use super::verbs::FAILURE;
use super::{desk, message};

#[derive(Clone, Default)]
pub(super) struct Rule {
    pub tests: Vec<String>,
    /// How many records of the sample it takes. None if they were not counted, or it is there for later exports.
    pub count: Option<u64>,
    pub note: Option<String>,
    pub refusal: String,
    pub proposal: Option<Vec<Event>>,
}

impl Rule {
    fn refusing(refusal: &str) -> Rule {
        Rule { refusal: refusal.to_owned(), ..Rule::default() }
    }

    fn for_action(test: String, action: &str, count: u64, proposal: Option<Vec<Event>>) -> Rule {
        let refusal = match proposal {
            Some(_) => format!("'{action}' is not yet confirmed in the mapping"),
            None => format!("the mapping does not yet name the action '{action}'"),
        };
        Rule { tests: vec![test], count: Some(count), note: None, refusal, proposal }
    }
}

pub(super) fn equals(column: &Column, value: &str) -> String {
    format!("{} = {}", toml_string(&column.name), toml_string(value))
}

pub(super) fn has_value(column: &Column) -> String {
    format!("{}.present = true", toml_string(&column.name))
}

pub(super) fn rules(sample: &Sample, guess: &Guess<'_>, setting: &Setting<'_>) -> Vec<Rule> {
    let mut rules = Vec::new();
    if let Some(kind) = &guess.subject.kind {
        let count = kind.column.values.values().filter(|(value, _)| kind.values.contains(&value.as_str()));
        rules.push(Rule {
            tests: vec![format!("{}.not = {}", toml_string(&kind.column.name), list(&kind.values))],
            count: Some(sample.records.saturating_sub(count.map(|(_, count)| count).sum())).filter(|&count| count > 0),
            ..Rule::refusing("the mapping does not yet say whose data a record of this kind is")
        });
    }
    rules.extend(match (guess.action, &guess.inventory) {
        (Some(Action::Values(column)), _) => by_value(column, sample, guess, setting),
        (Some(Action::Messages(column)), _) => by_gist(column, sample, setting),
        (None, Some(inventory)) => for_inventory(inventory, sample),
        (None, None) => vec![Rule {
            count: Some(sample.records),
            note: Some("No column seems to hold actions. If one does, draft again with --action COLUMN.".to_owned()),
            proposal: by_title(sample, setting),
            ..Rule::refusing("the mapping does not yet say what these records mean")
        }],
    });
    rules
}

/// Each record of `unsubscribes.csv` is one. A table of consents may hold refusals too, and any file is an "export".
fn by_title(sample: &Sample, setting: &Setting<'_>) -> Option<Vec<Event>> {
    let events = setting.propose(sample.title.last()?)?;
    events.iter().any(|event| ["withdraw", "active", "collect"].contains(&event.kind)).then_some(events)
}

fn by_value(action: &Column, sample: &Sample, guess: &Guess<'_>, setting: &Setting<'_>) -> Vec<Rule> {
    let is_personal = seems_personal(action, sample);
    let values = action.values.values().filter(|(value, _)| !is_personal(value));
    let mut values = Vec::from_iter(values.map(|(value, count)| (value.as_str(), *count)));
    let withheld = action.filled.saturating_sub(values.iter().map(|(_, count)| count).sum());
    let is_any_withheld = withheld > 0 || values.len() < action.values.len();
    if sample.records > action.filled {
        values.push(("", sample.records - action.filled));
    }
    values.sort_by_key(|&(_, count)| Reverse(count));
    let (mut rules, mut is_split) = (Vec::new(), false);
    for (value, count) in values {
        let proposal = setting.propose(value).filter(|_| !sample.shape.is_monpoly);
        let rule =
            Rule { note: arguments(sample, value), ..Rule::for_action(equals(action, value), value, count, proposal) };
        let by_ending = desk::by_ending(&rule, (action, value), sample, guess, setting);
        is_split |= by_ending.is_some();
        rules.extend(by_ending.unwrap_or(vec![rule]));
    }
    if is_any_withheld {
        rules.push(Rule {
            count: Some(withheld).filter(|&count| count > 0),
            note: Some(
                "These actions may hold personal values, so they are not listed. Match them by `pattern`.".to_owned(),
            ),
            ..Rule::refusing("the mapping does not yet name this action")
        });
    } else if sample.is_partial || is_split {
        rules.push(Rule::refusing("the mapping does not yet name this action"));
    }
    rules
}

fn by_gist(messages: &Column, sample: &Sample, setting: &Setting<'_>) -> Vec<Rule> {
    let matching = |pattern: &str| format!("{}.pattern = '{pattern}'", toml_string(&messages.name));
    let failure = format!(r"(?i)\b({})\b", Vec::from_iter(FAILURE.0.split_whitespace()).join("|"));
    let mut rules = vec![Rule {
        tests: vec![matching(&failure)],
        ..Rule::refusing("this message may tell of a failure, and the mapping does not yet say what it means")
    }];
    // A pattern also takes the messages that have more words, so those go first.
    let mut gists = Vec::from_iter(&messages.gists);
    gists.sort_by_key(|&(gist, &count)| (Reverse(gist.split(' ').count()), Reverse(count)));
    for (gist, &count) in gists {
        rules.push(Rule::for_action(matching(&message::pattern_of(gist)), gist, count, setting.propose(gist)));
    }
    rules.push(Rule {
        count: Some(sample.records - messages.gists.values().sum::<u64>().min(sample.records))
            .filter(|&count| count > 0),
        note: Some(
            "Other messages may hold personal values, so they are not listed. Match them by `pattern`.".to_owned(),
        ),
        ..Rule::refusing("the mapping does not yet say what this message means")
    });
    rules
}

fn for_inventory(inventory: &Inventory<'_>, sample: &Sample) -> Vec<Rule> {
    let present = Event::new("present").with("time", "{taken}").with_column("since", inventory.since);
    let rule = |tests, events| Rule {
        tests,
        count: Some(sample.records),
        note: Some(
            "An inventory: each row shows that a person's data was there at `taken`, which probity.toml gives."
                .to_owned(),
        ),
        refusal: "this inventory is not yet confirmed in the mapping".to_owned(),
        proposal: Some(events),
    };
    let active = |time: String| vec![present.clone(), Event::new("active").with("time", time)];
    match (inventory.active, inventory.since.filter(|since| since.filled == sample.records)) {
        (None, _) => vec![rule(Vec::new(), vec![present.clone()])],
        // Someone who has never logged in was last active on joining.
        (Some(last), Some(since)) => vec![rule(Vec::new(), active(format!("{{{}|{}}}", last.name, since.name)))],
        (Some(last), None) => vec![
            Rule { count: Some(last.filled), ..rule(vec![has_value(last)], active(last.placeholder())) },
            Rule { count: Some(sample.records - last.filled), note: None, ..rule(Vec::new(), vec![present.clone()]) },
        ],
    }
}

/// For a MonPoly predicate, a comment on its arguments. The most varied is likely to be the subject.
fn arguments(sample: &Sample, predicate: &str) -> Option<String> {
    let own = sample.columns.iter().filter(|_| sample.shape.is_monpoly).filter_map(|column| {
        let position = column.name.strip_prefix(predicate)?.strip_prefix('.')?.parse::<usize>().ok()?;
        Some((position, column.values.len()))
    });
    let (subject, _) = own.clone().max_by_key(|&(_, distinct)| distinct)?;
    let counts = own.map(|(position, distinct)| {
        format!("{{{position}}} has {}{}", grouped(distinct as u64), if distinct == MAX_DISTINCT { "+" } else { "" })
    });
    Some(format!("Likely subject = \"{{{subject}}}\". Different values: {}.", listed(counts, "and")))
}
