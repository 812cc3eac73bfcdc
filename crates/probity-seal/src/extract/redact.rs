//! Takes other people out of one person's events.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use probity_model::name::ancestors;
use probity_model::{Batch, Event, Field, Kind};
use serde_json::Value;
use serde_json::value::RawValue;

use super::select::Selection;
use crate::hiding::distinct::{Distinct, Values};
use crate::hiding::identifiers::{Identifiers, is_number};
use crate::hiding::mask::{Mask, PolicyNames};
use crate::hiding::role::{Role, SOME_DOUBT, SOME_REASON};
use crate::personal::likeness;

/// What would give someone else away.
struct Others {
    person: String,
    people: Identifiers,
    refs: Identifiers,
}

impl Others {
    /// "ann" inside the person's own name "ann-marie" is nobody else.
    fn is_own(&self, text: &str, part: &Range<usize>) -> bool {
        let mut starts = part.end.saturating_sub(self.person.len())..=part.start;
        starts.any(|start| text.as_bytes()[start..].starts_with(self.person.as_bytes()))
    }

    fn are_in_name(&self, name: &str) -> bool {
        self.people.occur_in(name, |part| !self.is_own(name, &part) && !is_number(name, part))
    }

    fn are_party(&self, name: &str) -> bool {
        name != self.person && ancestors(name).any(|wider| self.people.contains(wider)) || self.are_in_name(name)
    }

    fn are_in_text(&self, text: &str) -> bool {
        let counts = |part| !self.is_own(text, &part);
        let words = text.split_whitespace().map(|word| word.trim_matches(['"', '\'', '(', ')', '.', ',', ';', '!']));
        self.people.occur_in(text, counts)
            || self.refs.occur_in(text, counts)
            || words.chain([text]).any(|word| word != self.person && likeness(word).is_some())
    }

    fn are_in_json(&self, value: &Value) -> bool {
        match value {
            Value::String(text) => self.are_in_text(text),
            Value::Array(items) => items.iter().any(|item| self.are_in_json(item)),
            Value::Object(fields) => fields.iter().any(|(key, item)| self.are_in_text(key) || self.are_in_json(item)),
            other => self.are_in_text(&other.to_string()),
        }
    }
}

/// Gives each hidden name a number that means nothing outside this extract.
struct Aliases {
    stem: String,
    numbers: HashMap<String, usize>,
}

impl Aliases {
    fn new(policy: &PolicyNames, events: &Batch) -> Aliases {
        let mut stem = "other-".to_owned();
        while events.text().contains(&stem) || policy.iter().any(|name| name.contains(&stem)) {
            stem.push('x');
        }
        Aliases { stem, numbers: HashMap::default() }
    }

    fn of(&mut self, name: &str) -> String {
        let next = self.numbers.len() + 1;
        format!("{}{}", self.stem, self.numbers.entry(name.to_owned()).or_insert(next))
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub event: Event<'a>,
    pub is_rewritten: bool,
}

/// The person's events, with nobody else in them.
pub struct Redaction {
    unchanged: Batch,
    rewritten: Batch,
    others: Others,
}

impl Redaction {
    pub fn new(selection: Selection, policy: &PolicyNames) -> Redaction {
        let Selection { person, events, overwritings, own_refs, other_people, mut other_refs, .. } = selection;
        for address in own_refs.keys() {
            other_refs.remove(address);
        }
        let others = Others { person, people: other_people, refs: other_refs };
        let types: HashSet<_> = events.iter().flat_map(|event| event.all(Field::Type)).collect();
        let role_of = |field: Field, value: &str| match policy.fields.role_of(field) {
            // It is compared with subjects, and so may name anyone.
            Role::Subject if field.is_custom() => Role::Party,
            Role::Source if types.contains(value) => Role::Label,
            Role::Source => Role::Ref,
            role => role,
        };
        let mask = |role, reveals: &dyn Fn(&str) -> bool| {
            let values = events.iter().flat_map(|event| event.values());
            let names: HashSet<_> =
                values.filter(|&(field, name)| role_of(field, name) == role).map(|(_, name)| name).collect();
            Mask::new(policy, names.into_iter(), reveals)
        };
        let parties = mask(Role::Party, &|name| others.are_party(name));
        let refs = mask(Role::Ref, &|name| others.refs.contains(name) || others.are_in_name(name));
        let keys = mask(Role::Key, &|name| others.are_in_text(name));
        let [ids, labels] = [Role::Id, Role::Label].map(|role| mask(role, &|name| others.are_in_name(name)));
        let answered: HashSet<_> = events.iter().filter_map(|event| event.get(Field::For)).collect();
        let mut aliases = Aliases::new(policy, &events);
        let (mut unchanged, mut changed, mut distinct) = (Batch::default(), Vec::new(), Distinct::default());
        for event in events.iter() {
            let is_overwriting = overwritings.contains(&event.mark);
            let is_about_no_one = event.kind.is_custom() && !event.has(Field::Subject) && !event.has(Field::Ref);
            let is_shared =
                is_overwriting || is_about_no_one || event.all(Field::Subject).any(|name| name != others.person);
            let redact = |(field, value)| {
                let alias = |name: &str| aliases.of(name);
                let shown: Cow<'_, str> = match role_of(field, value) {
                    Role::Subject if value != others.person && !event.is_on_whole_place() => return None,
                    Role::FreeText
                        if field == Field::Reason && event.kind == Kind::Refuse && others.are_in_text(value) =>
                    {
                        Cow::Borrowed(SOME_REASON)
                    }
                    Role::FreeText if is_shared || others.are_in_text(value) => return None,
                    Role::Id if is_overwriting && !answered.contains(value) => return None,
                    Role::Doubt if is_shared || others.are_in_text(value) => Cow::Borrowed(SOME_DOUBT),
                    Role::Subject | Role::FreeText | Role::Doubt | Role::Choice => Cow::Borrowed(value),
                    Role::Party => parties.apply(value, alias),
                    Role::Ref | Role::Source => refs.apply(value, alias),
                    Role::Key if is_shared && !field.is_custom() => Cow::Owned(aliases.of(value)),
                    Role::Key => keys.apply(value, alias),
                    Role::Id => ids.apply(value, alias),
                    Role::Label => labels.apply(value, alias),
                };
                Some((field, shown))
            };
            let values: Values<'_> = event.values().filter_map(redact).collect();
            if !is_overwriting && values.iter().map(|(field, value)| (*field, &**value)).eq(event.values()) {
                distinct.count(&event);
                unchanged.push(event.kind, event.mark, event.values());
            } else {
                changed.push((event.kind, event.mark, values));
            }
        }
        // These come last, since it is they that must give way if two events are now alike.
        let mut rewritten = Batch::default();
        for (kind, mark, values) in changed {
            distinct.push(&mut rewritten, kind, mark, values);
        }
        Redaction { unchanged, rewritten, others }
    }

    /// In the order of the logs and their lines, which is what decides between events of the same time.
    pub fn entries(&self) -> Vec<Entry<'_>> {
        let unchanged = self.unchanged.iter().map(|event| Entry { event, is_rewritten: false });
        let rewritten = self.rewritten.iter().map(|event| Entry { event, is_rewritten: true });
        let mut entries: Vec<_> = unchanged.chain(rewritten).collect();
        entries.sort_by_key(|Entry { event, .. }| (event.mark.source, event.mark.line, event.mark.part));
        entries
    }

    /// Whether the JSON that gave an unchanged `event` can be shown whole, with the fields that the audit ignores.
    pub fn may_show(&self, json: &str, event: &Event<'_>) -> bool {
        let Ok(fields) = serde_json::from_str::<BTreeMap<String, &RawValue>>(json.trim_start_matches('\u{feff}'))
        else {
            return false;
        };
        let is_judged =
            |key: &str| matches!(key, "time" | "event") || Field::from_name(key).is_some_and(|it| event.has(it));
        fields.iter().filter(|(key, _)| !is_judged(key)).all(|(key, raw)| {
            // Escapes hide a name from the raw text, and a repeated key hides one from the parsed value.
            let is_harmless = serde_json::from_str(raw.get()).is_ok_and(|value| !self.others.are_in_json(&value));
            key != super::format::KEY
                && is_harmless
                && !self.others.are_in_text(key)
                && !self.others.are_in_text(raw.get())
        })
    }
}
