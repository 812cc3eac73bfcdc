//! Which column says when something happened.

use crate::suggest::column::Column;
use crate::suggest::sample::Sample;
use crate::suggest::words::Vocabulary;

/// Best first.
const WHEN: Vocabulary = Vocabulary(
    "timestamp occurred published time datetime ts when created creation date received requested submitted opened \
     logged sent at on",
);
const CLOSED: Vocabulary = Vocabulary("closed completed resolved solved answered responded finished fulfilled");
/// Times that are about something else than the record, or about its copying.
const OTHER: Vocabulary = Vocabulary(
    "synced loaded ingested extracted exported batched expires expiry expiration due deadline until next last end \
     updated modified deleted",
);
const BIRTH: Vocabulary = Vocabulary("birth born dob birthdate birthday");

pub(in crate::suggest) struct Time<'s> {
    /// The template, if it is sure.
    pub best: Option<String>,
    pub others: Vec<&'s Column>,
    /// When a request was closed.
    pub closed: Option<&'s Column>,
}

/// The columns whose values are times. Many an identifier would pass for one, so a number must be named as a time.
pub(super) fn columns(sample: &Sample) -> impl Iterator<Item = &Column> {
    let has_format = sample.shape.layout.as_ref().is_some_and(|layout| layout.time_format.is_some());
    sample.nameable().filter(move |column| {
        let is_named = || [WHEN, CLOSED, OTHER].iter().any(|names| names.has_any(&column.words));
        let is_id = column.words.last().is_some_and(|word| word == "id");
        has_format && column.name == "time"
            || (!column.holds_numbers() || is_named() && !is_id)
                && !BIRTH.has_any(&column.words)
                && column.holds_times()
    })
}

pub(in crate::suggest) fn has_times(sample: &Sample) -> bool {
    columns(sample).next().is_some()
}

impl<'s> Time<'s> {
    pub fn of(sample: &'s Sample) -> Time<'s> {
        let closed = columns(sample).find(|column| CLOSED.has_any(&column.words) && !column.name.contains('.'));
        let mut found = Vec::from_iter(columns(sample).filter(|column| sample.is_filled(column, 2)));
        let rank = |column: &Column| column.words.iter().filter_map(|word| WHEN.position(word)).min();
        found.sort_by_key(|column| {
            let other_words = column.words.iter().filter(|word| !WHEN.has(word) && *word != "event").count();
            (is_doubtful(column), column.filled < sample.records, other_words, rank(column).unwrap_or(usize::MAX))
        });
        // Of several times with names that say nothing, any may be the one.
        let is_sure =
            found.first().is_some_and(|first| !is_doubtful(first) && (rank(first).is_some() || found.len() == 1));
        let best = match by_kind_of_record(sample) {
            Some(choices) if found.first().is_none_or(|first| first.filled < sample.records) => {
                found.clear();
                Some(choices)
            }
            _ => is_sure.then(|| with_clock(found.remove(0), sample)),
        };
        Time { best, others: found, closed }
    }
}

fn is_doubtful(column: &Column) -> bool {
    OTHER.has_any(&column.words) || CLOSED.has_any(&column.words)
}

/// Some systems give each kind of record a key of its own for its time, such as `DeliveredAt` and `BouncedAt`.
fn by_kind_of_record(sample: &Sample) -> Option<String> {
    let is_own = |column: &&Column| WHEN.has_any(&column.words) && !is_doubtful(column) && !column.name.contains('.');
    let own = Vec::from_iter(columns(sample).filter(is_own));
    let is_one_each = own.len() > 1 && own.iter().map(|column| column.filled).sum::<u64>() == sample.records;
    is_one_each.then(|| format!("{{{}}}", Vec::from_iter(own.iter().map(|column| column.name.as_str())).join("|")))
}

/// A date, and its time of day if another column has that.
fn with_clock(date: &Column, sample: &Sample) -> String {
    let is_clock = |value: &str| {
        value
            .split_once(':')
            .is_some_and(|(hour, rest)| hour.len() <= 2 && hour.parse::<u8>().is_ok() && rest.len() >= 2)
    };
    let is_bare_date = date.is_mostly(|value| !value.contains(':')) && !date.holds_numbers();
    let clock = sample.common().find(|column| {
        column.words.iter().any(|word| word == "time") && WHEN.has_all(&column.words) && column.is_mostly(is_clock)
    });
    match clock.filter(|clock| is_bare_date && clock.filled == date.filled) {
        Some(clock) => format!("{} {}", date.placeholder(), clock.placeholder()),
        None => date.placeholder(),
    }
}
