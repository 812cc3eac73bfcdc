//! Which columns are likely to be the time, the subject and the action, best first.

use std::cmp::Reverse;

use super::sample::{Column, Sample};

const TIME_WORDS: &[&str] = &["timestamp", "time", "datetime", "ts", "when", "occurred", "date", "created", "at"];
const SUBJECT_WORDS: &[&str] = &[
    "subject",
    "patient",
    "customer",
    "client",
    "person",
    "member",
    "citizen",
    "applicant",
    "student",
    "employee",
    "account",
    "case",
    "user",
    "username",
    "uid",
    "email",
];
const ACTION_WORDS: &[&str] =
    &["action", "activity", "operation", "op", "event", "verb", "command", "method", "task", "step", "title"];
const MAX_ACTIONS: usize = 200;

/// `userId`, `user_id` and `user.id` are all `user` and `id`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// The place in `hints` of the first that is a word of the column's name, alone or before `id`.
fn rank(column: &Column, hints: &[&str]) -> Option<usize> {
    let words = words(&column.name);
    hints.iter().position(|hint| words.iter().any(|word| word == hint || word.strip_suffix("id") == Some(hint)))
}

fn is_named_id(column: &Column) -> bool {
    words(&column.name).last().is_some_and(|word| word == "id")
}

/// A key that few records have may itself be data, as in a table of users by address.
fn candidates(sample: &Sample) -> impl Iterator<Item = &Column> {
    sample.columns.iter().filter(|column| {
        column.filled * 2 >= sample.records
            && !column.name.contains(['{', '}', '|'])
            && !has_identifier(column.name.trim_start_matches('@'))
    })
}

/// Whether there is an address in this, or a number too long to be a code.
pub(super) fn has_identifier(text: &str) -> bool {
    text.contains('@') || text.split(char::is_alphabetic).any(|run| run.bytes().filter(u8::is_ascii_digit).count() > 4)
}

pub(super) fn times(sample: &Sample) -> Vec<&Column> {
    let is_number = |column: &Column| column.values.keys().all(|value| value.parse::<f64>().is_ok());
    // Many an identifier would pass for a Unix time.
    let mut columns: Vec<_> = candidates(sample)
        .filter(|column| column.holds_times() && (rank(column, TIME_WORDS).is_some() || !is_number(column)))
        .filter(|column| rank(column, &["birth", "born", "dob", "birthdate"]).is_none())
        .collect();
    columns.sort_by_key(|column| rank(column, TIME_WORDS).unwrap_or(usize::MAX));
    columns
}

pub(super) fn subjects(sample: &Sample) -> Vec<&Column> {
    let times = times(sample);
    // An `id` that never repeats is the record's own.
    let is_repeated_id = |column: &Column| is_named_id(column) && column.values.values().any(|(_, count)| *count > 1);
    let mut columns: Vec<_> = candidates(sample)
        .filter(|column| times.iter().all(|time| time.name != column.name) && rank(column, ACTION_WORDS).is_none())
        .filter(|column| rank(column, SUBJECT_WORDS).is_some() || is_repeated_id(column))
        .collect();
    columns.sort_by_key(|column| (rank(column, SUBJECT_WORDS).unwrap_or(usize::MAX), !is_named_id(column)));
    columns
}

/// Only by name: a column of few values may as well be a diagnosis, and its values are copied.
pub(super) fn actions(sample: &Sample) -> Vec<&Column> {
    // `event.type` names actions, but `event.user` and `job_title` do not.
    let is_bare = |column: &Column| {
        let own = words(column.name.rsplit('.').next().unwrap_or_default());
        own.iter().all(|word| ACTION_WORDS.iter().chain(&["name", "type", "code", "kind"]).any(|hint| hint == word))
            && (own != ["name"] || words(&column.name).len() == 2)
    };
    let is_few = |column: &Column| column.values.len() <= MAX_ACTIONS.min(10.max(column.filled as usize / 2));
    let mut columns: Vec<_> = candidates(sample)
        .filter(|column| rank(column, ACTION_WORDS).is_some() && is_bare(column))
        .filter(|column| !column.holds_times() && is_few(column))
        .collect();
    // Words are easier to name than codes.
    let is_wordy = |column: &Column| {
        column.values.keys().filter(|value| value.contains(char::is_numeric)).count() * 4 <= column.values.len()
    };
    columns.sort_by_key(|column| (column.values.len() < 2, Reverse(is_wordy(column)), rank(column, ACTION_WORDS)));
    columns
}

/// Whether an action's name seems to have a person in it, as in "Viewed Ann Lee".
pub(super) fn seems_personal(action: &str, of: &Column, sample: &Sample) -> bool {
    let spaced = |text: &str| format!(" {} ", words(text).join(" "));
    let is_about_people = |column: &&Column| {
        column.name != of.name
            && rank(column, ACTION_WORDS).is_none()
            && (rank(column, SUBJECT_WORDS).or(rank(column, &["name", "surname", "actor"])).is_some()
                || is_named_id(column))
    };
    let mut people = sample.columns.iter().filter(is_about_people).flat_map(|column| column.values.values());
    let phrase = spaced(action);
    has_identifier(action)
        || !sample.is_monpoly && people.any(|(person, _)| person.len() > 1 && phrase.contains(&spaced(person)))
}
