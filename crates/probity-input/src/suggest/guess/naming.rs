//! Whether a column names a person, and in which part.

use crate::suggest::column::Column;
use crate::suggest::sample::Sample;
use crate::suggest::words::{ACTORS, SERVED, TARGETS, Vocabulary, is_kind_of_person, is_person};

/// The words after those that say whose name a column holds, as in `customer_email_address`.
const IDS: Vocabulary = Vocabulary("id uid uuid guid sub number no nr ref reference key identifier value arn");
const ADDRESSES: Vocabulary = Vocabulary("email e mail address primary alternate upn principal");
const NAMES: Vocabulary = Vocabulary("name username login full display");
/// The parts of a record that hold its row, before or after a change.
const ROW: Vocabulary = Vocabulary("object before after old new changes audited");
/// The last word in the name of a column that says what kind of thing another names.
const KINDS: Vocabulary = Vocabulary("type object");
/// Keys that only wrap others.
const WRAPPERS: Vocabulary =
    Vocabulary("data detail property properties context trait attribute payload request parameter event type log");
/// These may stand for a person, but as often for a company, an app or a browser.
const DOUBTFUL: Vocabulary = Vocabulary("account case client anonymous distinct external");

/// How likely the person in a column is to be the one whose data it is. Most likely first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    ActedOn,
    Served,
    User,
    /// Whatever was acted on, which may be no person.
    UnknownTarget,
    Doubtful,
    Actor,
}

/// Best first, since an id outlasts an address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Id,
    Address,
    Name,
}

/// A column that says what kind of thing another names, such as `item_type`, and those of its values that are people.
#[derive(Clone)]
pub(in crate::suggest) struct KindOfPerson<'s> {
    pub column: &'s Column,
    pub values: Vec<&'s str>,
}

/// A column that may name a person.
#[derive(Clone)]
pub(super) struct Naming<'s> {
    pub column: &'s Column,
    pub part: Part,
    pub form: Form,
    /// Whether its name says which kind of name it holds, as `user_id` does and `user` does not.
    pub has_suffix: bool,
    /// Whose name it is: `customer` for `customer.id` and `customer_email`, and nothing for `email`.
    pub owner: Vec<String>,
    pub kind: Option<KindOfPerson<'s>>,
}

impl<'s> Naming<'s> {
    pub fn of(column: &'s Column, sample: &'s Sample) -> Option<Naming<'s>> {
        let words = split_compounds(&column.words);
        let is_browser = words.windows(2).any(|pair| pair == ["user", "agent"]);
        if is_browser || words.last().is_some_and(|word| KINDS.has(word)) && !column.holds_addresses() {
            return None;
        }
        let is_suffix = |word: &String| IDS.has(word) || ADDRESSES.has(word) || NAMES.has(word);
        let (owner, suffix) =
            words.split_at(words.iter().rposition(|word| !is_suffix(word)).map_or(0, |last| last + 1));
        // A file or a link is nobody, but it shows that the record's user did something to it.
        let is_thing = owner.last().is_some_and(|word| TARGETS.has(word)) && suffix == ["id"];
        let form = form(column, suffix).or(is_thing.then_some(Form::Id))?;
        let kinds = kinds_beside(column, owner, sample).filter(|_| !owner.last().is_some_and(|word| is_person(word)));
        let kind = kinds.map(|column| KindOfPerson {
            column,
            values: column.spellings().filter(|value| is_kind_of_person(value)).collect(),
        });
        let kind = kind.filter(|kind| !kind.values.is_empty());
        let mut owner = Vec::from_iter(owner.iter().filter(|word| !WRAPPERS.has(word)).cloned());
        owner.dedup();
        let part = part(column, &owner, suffix, form, kind.is_some())?;
        Some(Naming { column, part, form, has_suffix: !suffix.is_empty(), owner, kind })
    }

    /// Whether the names of the two columns say that they are about one person.
    pub fn is_of_same_person(&self, other: &Naming<'_>) -> bool {
        // Beside someone who was acted on, a plain `email` may be that of whoever acted.
        let is_bare_address = |one: &Naming<'_>| {
            one.owner.is_empty() && one.form == Form::Address && self.part.min(other.part) != Part::ActedOn
        };
        let is_row_of = |row: &Naming<'_>, id: &Naming<'_>| id.kind.is_some() && ROW.has_all(&row.owner);
        let is_beside = |one: &Naming<'_>, other: &Naming<'_>| is_bare_address(one) || is_row_of(one, other);
        self.part.max(other.part) <= Part::User
            && (self.owner == other.owner || is_beside(self, other) || is_beside(other, self))
    }

    /// Whether every word of its name is known, so that the name cannot itself be someone's.
    pub fn is_plainly_named(&self) -> bool {
        self.kind.is_some()
            || self.owner.iter().all(|word| {
                is_person(word) || TARGETS.has(word) || ROW.has(word) || NAMES.has(word) || ACTORS.has(word)
            })
    }
}

/// `userid` is `user` and `id`, and `username` and `uid` are a user's.
fn split_compounds(words: &[String]) -> Vec<String> {
    let mut split = Vec::new();
    for word in words {
        let halves = ["id", "name", "email"].into_iter().find_map(|end| Some((word.strip_suffix(end)?, end)));
        match halves {
            Some((start, end)) if is_person(start) && !split.iter().any(|word: &String| is_person(word)) => {
                split.extend([start.to_owned(), end.to_owned()]);
            }
            _ => split.push(word.clone()),
        }
    }
    split
}

fn form(column: &Column, suffix: &[String]) -> Option<Form> {
    if column.holds_addresses() {
        return Some(Form::Address);
    }
    // It may be a postal address, or the id of a message.
    let is_other_address = ADDRESSES.has_any(suffix) && !suffix.iter().any(|word| word == "alternate");
    if is_other_address || !column.could_name_people() || !column.holds_numbers() && column.holds_times() {
        return None;
    }
    Some(if NAMES.has_any(suffix) || column.has_spaces() { Form::Name } else { Form::Id })
}

fn kinds_beside<'s>(column: &Column, owner: &[String], sample: &'s Sample) -> Option<&'s Column> {
    sample.nameable().find(|other| {
        other.name != column.name
            && other
                .words
                .split_last()
                .is_some_and(|(last, start)| KINDS.has(last) && start == owner && !start.is_empty())
    })
}

fn part(column: &Column, owner: &[String], suffix: &[String], form: Form, is_typed_person: bool) -> Option<Part> {
    let last = owner.last().map_or("", String::as_str);
    let is_address = form == Form::Address;
    // A lawyer's "Client number" is a person's, but `email_client`, `client_id` and `client.name` are programs'.
    let is_human_client =
        owner == ["client"] && suffix != ["id"] && !NAMES.has_any(suffix) && !column.name.contains('.');
    let is_doubtful = DOUBTFUL.has(last) && !is_human_client && !(last == "client" && is_address);
    let names_a_person = is_person(last) && !is_doubtful;
    // The subject of a message or a ticket is its title.
    if last == "subject" && suffix.is_empty() && form == Form::Name {
        return None;
    }
    if ACTORS.has_any(owner) {
        return (is_address || is_typed_person || is_person(last) || ACTORS.has(last)).then_some(Part::Actor);
    }
    // The id of a message is often written like an address, and `total_users` names nobody.
    if Vocabulary("message smtp").has(last) || Vocabulary("total num count is has").has_any(owner) {
        return None;
    }
    let is_phone = column.is_mostly(|value| value.starts_with('+'));
    if is_typed_person || TARGETS.has_any(owner) && (names_a_person || is_address || is_phone) {
        return Some(Part::ActedOn);
    }
    if names_a_person {
        return Some(if SERVED.has(last) { Part::Served } else { Part::User });
    }
    if owner.is_empty() && (is_address || suffix == ["login"]) {
        return Some(Part::User);
    }
    // An item is as often something that the user bought.
    if TARGETS.has(last) && !Vocabulary("to destination item").has(last) && form == Form::Id {
        return Some(Part::UnknownTarget);
    }
    // An `id` that never repeats is the record's own.
    let is_repeated_id = owner.is_empty() && IDS.has_any(suffix) && !column.is_unique();
    (is_address || is_doubtful || is_repeated_id).then_some(Part::Doubtful)
}
