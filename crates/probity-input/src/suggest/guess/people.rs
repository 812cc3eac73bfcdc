//! Whether a log is a table of people, which says who is held and not what was done.

use super::naming::{Form, Part};
use super::subject::{Subject, namings, paired};
use super::time;
use crate::suggest::column::Column;
use crate::suggest::sample::Sample;
use crate::suggest::verbs::{Phrase, REQUEST, Verb};
use crate::suggest::words::{Vocabulary, is_person};

const SINCE: Vocabulary =
    Vocabulary("create created creation createdate joined registered registration signup signed since added inserted");
const ACTIVITY: Vocabulary = Vocabulary("login logon logged signin sign seen active activity visit order purchase");
const CHANGED: Vocabulary = Vocabulary("updated modified changed");
/// What a row about a person has, and a record of an event seldom does.
const PROFILE: Vocabulary = Vocabulary("first surname firstname lastname phone password birth dob birthday");

pub(in crate::suggest) struct Inventory<'s> {
    pub subject: Subject<'s>,
    /// When each row was made.
    pub since: Option<&'s Column>,
    /// When each person last logged in.
    pub active: Option<&'s Column>,
    /// The columns whose times cannot be later than the export.
    pub past: Vec<&'s Column>,
}

impl<'s> Inventory<'s> {
    pub fn of(sample: &'s Sample) -> Option<Inventory<'s>> {
        let times = Vec::from_iter(time::columns(sample).filter(|column| column.extraction.is_none()));
        let is_latest = |column: &Column| column.words.iter().any(|word| word.starts_with("last") || word == "latest");
        let is_activity =
            |column: &Column| column.words.iter().any(|word| ACTIVITY.has(word.trim_start_matches("last")));
        let active = times.iter().copied().find(|column| is_latest(column) && is_activity(column));
        let since = times.iter().copied().find(|column| SINCE.has_any(&column.words) && !is_latest(column));
        let title = Phrase::new(&sample.title.join(" "));
        let is_about_acts = !matches!(title.verb, None | Some(Verb::Export)) || REQUEST.has_any(&title.rest);
        let last_noun = title
            .rest
            .iter()
            .rfind(|word| word.chars().all(char::is_alphabetic) && !Vocabulary("all list table dump").has(word));
        let is_titled = last_noun.is_some_and(|word| is_person(word) || Vocabulary("account").has(word));
        let has_profile = active.is_some() || sample.common().any(|column| PROFILE.has_any(&column.words));
        if is_about_acts || sample.shape.layout.is_some() || !(is_titled || has_profile || times.is_empty()) {
            return None;
        }
        let subject = subject(sample, is_titled || has_profile && sample.shape.table.is_none())?;
        let changed = times.iter().copied().filter(|column| CHANGED.has_any(&column.words));
        Some(Inventory { subject, since, active, past: since.into_iter().chain(active).chain(changed).collect() })
    }
}

/// The column that has a different person in each row. If `is_own_id`, the rows' own `id` is a person's.
fn subject(sample: &Sample, is_own_id: bool) -> Option<Subject<'_>> {
    let all = namings(sample);
    let people = Vec::from_iter(all.iter().filter(|naming| naming.part <= Part::User && naming.form != Form::Name));
    let is_key = |column: &Column| column.filled == sample.records && column.is_unique();
    let own_id = sample.common().find(|column| is_own_id && (column.words == ["id"] || column.words == ["uuid"]));
    let named = people.iter().map(|naming| naming.column).find(|column| is_key(column));
    // In `users`, an `id` is the person. In `profiles`, it is the `user_id` beside that.
    let foreign_id = people.iter().find(|it| it.form == Form::Id && it.owner == ["user"] && is_key(it.column));
    let best = foreign_id.map(|it| it.column).or(own_id.filter(|column| is_key(column))).or(named)?;
    let is_own = |owner: &[String]| {
        owner.is_empty()
            || best.words.starts_with(owner)
            || sample.title.iter().any(|word| owner == [word.trim_end_matches('s')])
    };
    let addresses = people.iter().filter(|naming| naming.form == Form::Address && is_own(&naming.owner));
    Some(Subject {
        best: Some(best),
        others: people.iter().map(|naming| naming.column).filter(|column| column.name != best.name).collect(),
        names: if best.holds_addresses() { Vec::new() } else { paired(best, addresses.map(|naming| naming.column)) },
        ..Subject::default()
    })
}
