//! Which column says what was done. Its values are copied into the draft, so they must not be about anyone.

use super::naming::Naming;
use crate::suggest::column::Column;
use crate::suggest::message::MESSAGES;
use crate::suggest::sample::Sample;
use crate::suggest::verbs::Phrase;
use crate::suggest::words::{Vocabulary, has_identifier, is_person, words};

/// Best first.
const SURE: Vocabulary = Vocabulary("action activity operation op event eventtype eventname verb command topic");
/// These are also the names of much else, such as a person's title.
const LIKELY: Vocabulary = Vocabulary("request task step title type kind method");
const SUFFIXES: Vocabulary = Vocabulary("name type code kind flag of record log audit");
const MAX_ACTIONS: usize = 300;

#[derive(Clone, Copy)]
pub(in crate::suggest) enum Action<'s> {
    /// Each value is one action.
    Values(&'s Column),
    /// Free text, in which actions are told by their words.
    Messages(&'s Column),
}

impl<'s> Action<'s> {
    pub fn column(self) -> &'s Column {
        let (Action::Values(column) | Action::Messages(column)) = self;
        column
    }
}

/// `event.type` names actions, but `event.user`, `user.type` and `job_title` do not.
fn rank(column: &Column) -> Option<usize> {
    let own = words(column.name.rsplit('.').next()?);
    if !own.iter().all(|word| SURE.has(word) || LIKELY.has(word) || SUFFIXES.has(word)) {
        return None;
    }
    let is_whole_name = column.words.len() == own.len() || column.extraction.is_some();
    let telling = if SURE.has_any(&own) || column.words.len() > 2 { &own } else { &column.words };
    let sure = telling.iter().filter_map(|word| SURE.position(word)).min();
    sure.or_else(|| own.iter().filter_map(|word| Some(100 + LIKELY.position(word)?)).min().filter(|_| is_whole_name))
}

pub(super) fn is_surely_named(column: &Column) -> bool {
    rank(column).is_some_and(|rank| rank < 100)
}

/// Whether most of its values are verbs that are known, whatever the column is called.
fn holds_verbs(column: &Column) -> bool {
    let is_verb =
        |value: &&str| Some(Phrase::new(value)).is_some_and(|phrase| phrase.verb.is_some() && phrase.is_known());
    column.values.len() <= 30 && column.spellings().filter(is_verb).count() * 2 > column.values.len()
}

/// Best first. A column of few values may as well be a diagnosis, so that alone does not count.
pub(super) fn columns(sample: &Sample) -> Vec<&Column> {
    let is_fit = |column: &&Column| {
        let repeats = column.values.len() as u64 * 2 <= column.filled;
        let is_request_line = sample.shape.layout.is_some() && column.name == "request";
        let is_few = match rank(column) {
            _ if is_request_line || column.values.is_empty() || column.values.len() > MAX_ACTIONS => false,
            Some(_) if is_surely_named(column) => repeats || column.values.len() <= 10 || !column.has_spaces(),
            Some(_) if column.words == ["title"] => repeats && column.values.len() > 10,
            Some(_) => repeats || column.values.len() <= 10 || column.is_mostly(|value| value.contains(['.', '_'])),
            None => !column.words.iter().any(|word| MESSAGES.has(word)) && holds_verbs(column),
        };
        is_few && !column.holds_times() && !column.holds_addresses()
    };
    let mut columns = Vec::from_iter(sample.common().filter(is_fit));
    // Words are easier to name than codes.
    let is_coded = |column: &Column| {
        column.values.keys().filter(|value| value.contains(char::is_numeric)).count() * 4 > column.values.len()
    };
    columns.sort_by_key(|column| {
        let is_type = column.words.last().is_some_and(|word| word == "type");
        let is_constant = column.values.len() < 2 && sample.records > 1;
        let depth = column.name.matches('.').count();
        (is_constant, is_coded(column), rank(column).unwrap_or(usize::MAX), depth, is_type)
    });
    columns
}

/// The column of free text in which the most records say what was done.
pub(super) fn messages(sample: &Sample) -> Option<&Column> {
    let columns = sample.nameable().filter(|column| sample.shape.layout.is_some() || sample.is_filled(column, 2));
    columns.filter(|column| !column.gists.is_empty()).max_by_key(|column| column.gists.values().sum::<u64>())
}

/// Tells whether a value of the column `of` seems to have a person in it, as "Viewed Ann Lee" has.
pub(in crate::suggest) fn seems_personal(of: &Column, sample: &Sample) -> impl Fn(&str) -> bool + use<> {
    let spaced = |text: &str| format!(" {} ", words(text).join(" "));
    let is_about_people = |column: &&Column| {
        let is_name =
            column.words.last().is_some_and(|word| Vocabulary("name surname firstname lastname id").has(word));
        let repeats_actions = column.values.keys().all(|value| of.values.contains_key(value));
        !repeats_actions && rank(column).is_none() && (is_name || Naming::of(column, sample).is_some())
    };
    let columns = sample.columns.iter().filter(|_| !sample.shape.is_monpoly).filter(is_about_people);
    // An account that is called "user" does not make "user.session.start" personal.
    let names = columns.flat_map(Column::spellings).filter(|name| name.len() > 1 && !is_person(&name.to_lowercase()));
    let names = Vec::from_iter(names.map(spaced).filter(|name| !name.trim().is_empty()));
    move |value| {
        let phrase = spaced(value);
        has_identifier(value) || !Phrase::new(value).is_known() && names.iter().any(|name| phrase.contains(name))
    }
}
