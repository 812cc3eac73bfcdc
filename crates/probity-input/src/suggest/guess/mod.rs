//! Which columns are the time, the subject and the action, judged by their names and their values.

mod action;
mod naming;
mod people;
mod subject;
mod time;

pub(super) use action::{Action, seems_personal};
pub(super) use naming::KindOfPerson;
pub(super) use people::Inventory;
pub(super) use subject::Subject;
pub(super) use time::{Time, has_times};

use super::column::Column;
use super::sample::Sample;
use super::words::{Vocabulary, words};

/// All that is guessed about a log.
pub(super) struct Guess<'s> {
    pub time: Time<'s>,
    pub subject: Subject<'s>,
    pub action: Option<Action<'s>>,
    /// Other columns that may hold the actions.
    pub other_actions: Vec<&'s Column>,
    /// Set if the log is a table of people, with a row for each.
    pub inventory: Option<Inventory<'s>>,
    /// The column that says how an action or a request ended.
    pub outcome: Option<&'s Column>,
}

impl<'s> Guess<'s> {
    /// `chosen` is the column of actions, if the user has named it.
    pub fn new(sample: &'s Sample, chosen: Option<&'s Column>) -> Guess<'s> {
        let mut actions = action::columns(sample);
        let is_log = chosen.is_some() || actions.first().is_some_and(|column| action::is_surely_named(column));
        let inventory = if is_log { None } else { Inventory::of(sample) };
        let action = match chosen.or(actions.first().copied()) {
            _ if inventory.is_some() => None,
            Some(column) => Some(Action::Values(column)),
            None => action::messages(sample).map(Action::Messages),
        };
        let action_column = action.map(Action::column);
        let is_other = |column: &&Column| action_column.is_none_or(|action| action.name != column.name);
        actions.retain(is_other);
        Guess {
            time: Time::of(sample),
            subject: inventory.as_ref().map_or_else(|| Subject::of(sample), |table| table.subject.clone()),
            action,
            other_actions: actions,
            inventory,
            outcome: outcomes(sample).find(is_other),
        }
    }
}

/// Best first.
fn outcomes(sample: &Sample) -> impl Iterator<Item = &Column> {
    const NAMES: Vocabulary = Vocabulary("outcome resolution decision result success status state");
    const QUALIFIERS: Vocabulary = Vocabulary("request ticket case event response code");
    let rank = |column: &Column| {
        let own = words(column.name.rsplit('.').next()?);
        let is_plain = own.iter().all(|word| NAMES.has(word) || QUALIFIERS.has(word));
        own.iter().find_map(|word| NAMES.position(word)).filter(|_| is_plain && column.words.len() <= 2)
    };
    let mut columns =
        Vec::from_iter(sample.nameable().filter(|column| column.values.len() <= 30 && rank(column).is_some()));
    columns.sort_by_key(|column| rank(column));
    columns.into_iter()
}
