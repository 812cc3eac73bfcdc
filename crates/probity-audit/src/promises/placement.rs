//! Where each promise is judged, when a log is split among audits.
//!
//! A promise whose every event is keyed by subject is judged with those subjects, and so is one that needs no other
//! event. Each of the others goes to a *promise group*, which has no subjects and holds no data.

use probity_model::policy::Promise;
use probity_model::policy::promise::Pattern;
use probity_model::spelling::Spellings;
use probity_model::{CustomName, Event, Field, PolicyFile, Rule};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::fields::Fields;
use super::join::Trigger;
use super::selector::Selectors;

/// The promises, and the keys of them, that one audit judges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum PromiseShare {
    #[default]
    All,
    /// It is one of so many groups of subjects.
    Subjects { index: u32, groups: u32 },
    /// It is one of so many promise groups. Unless they split keys, each has whole promises.
    Promises { index: u32, groups: u32, splits_keys: bool },
}

enum Home {
    /// With each event.
    Event,
    /// With the subject at this place in `per`.
    Subject(usize),
    /// In promise groups, which may split it by the `per` field at this place.
    Apart(Option<usize>),
}

fn home_of(promise: &Promise, file: &PolicyFile) -> Home {
    if matches!(promise.pattern.value, Pattern::Never) && promise.guard.is_none() {
        return Home::Event;
    }
    let kinds = promise.kinds();
    let is_on_all = |name: &CustomName| kinds.iter().all(|&kind| file.events.field(kind, name.as_str()).is_some());
    match promise.per.iter().position(|name| name.as_str() == "subject" && is_on_all(name)) {
        Some(place) => Home::Subject(place),
        None => Home::Apart(promise.per.iter().position(is_on_all)),
    }
}

/// Those that go to promise groups, each with its number among them and the place of the field that may split it.
fn apart(file: &PolicyFile) -> impl Iterator<Item = (&Promise, u32, Option<usize>)> {
    let splits = file.promises_on().filter_map(|promise| match home_of(promise, file) {
        Home::Apart(place) => Some((promise, place)),
        Home::Event | Home::Subject(_) => None,
    });
    splits.zip(0..).map(|((promise, place), number)| (promise, number, place))
}

/// The one of `groups` that has `value`. With `number` 0, that is the group of such a subject.
#[inline]
fn group_of(value: Option<&str>, number: u32, groups: u32) -> u32 {
    value.map_or(0, |value| Spellings::of(value.as_bytes()).hash).wrapping_add(number) % groups
}

/// Which keys of one promise an audit judges.
#[derive(Clone, Copy)]
pub enum KeyShare {
    All,
    OfOwnEvents,
    OfSubjects { place: usize, index: u32, groups: u32 },
    OfValues { place: usize, number: u32, index: u32, groups: u32 },
}

pub fn promises_of(file: &PolicyFile, share: PromiseShare) -> Vec<(&Promise, KeyShare)> {
    match share {
        PromiseShare::All => file.promises_on().map(|promise| (promise, KeyShare::All)).collect(),
        PromiseShare::Subjects { index, groups } => {
            let keys = |promise| match home_of(promise, file) {
                Home::Event => Some(KeyShare::OfOwnEvents),
                Home::Subject(place) => Some(KeyShare::OfSubjects { place, index, groups }),
                Home::Apart(_) => None,
            };
            file.promises_on().filter_map(|promise| Some((promise, keys(promise)?))).collect()
        }
        PromiseShare::Promises { index, groups, splits_keys } => {
            let keys = |number, place: Option<usize>| match place.filter(|_| splits_keys) {
                Some(place) => Some(KeyShare::OfValues { place, number, index, groups }),
                None => (group_of(None, number, groups) == index).then_some(KeyShare::All),
            };
            apart(file).filter_map(|(promise, number, place)| Some((promise, keys(number, place)?))).collect()
        }
    }
}

impl KeyShare {
    #[inline]
    pub fn has(self, trigger: &Trigger<'_>, fields: Fields<'_>, is_home: bool) -> bool {
        match self {
            KeyShare::All => true,
            KeyShare::OfOwnEvents => is_home,
            KeyShare::OfSubjects { .. } if !may_name_several(fields.event) => is_home,
            KeyShare::OfSubjects { place, index, groups } => group_of(Some(trigger.key[place]), 0, groups) == index,
            KeyShare::OfValues { place, number, index, groups } => {
                group_of(Some(trigger.key[place]), number, groups) == index
            }
        }
    }

    /// Whether this audit is the one to report on the event as a whole.
    pub fn reports(self, selectors: &Selectors, fields: Fields<'_>, is_home: bool) -> bool {
        match self {
            KeyShare::All => true,
            KeyShare::OfOwnEvents | KeyShare::OfSubjects { .. } => is_home,
            KeyShare::OfValues { place, number, index, groups } => {
                group_of(selectors.per[place].and_then(|field| fields.event.get(field)), number, groups) == index
            }
        }
    }
}

#[inline]
fn may_name_several(event: &Event<'_>) -> bool {
    event.kind.shape().lists.contains(Field::Subject)
}

/// Says which promise groups need an event.
pub struct PromiseRouter {
    groups: u32,
    /// By [`probity_model::Kind::code`].
    by_kind: Vec<Vec<Route>>,
}

struct Route {
    rule: Rule,
    /// None if the promise is judged with subjects.
    number: Option<u32>,
    /// The field that splits it.
    field: Option<Field>,
    /// The event's `type`, if the promise reads it.
    type_field: Option<Field>,
}

impl PromiseRouter {
    /// How many promises need a promise group.
    pub fn promises_apart(file: &PolicyFile) -> u32 {
        apart(file).count() as u32
    }

    pub fn new(file: &PolicyFile, groups: u32, splits_keys: bool) -> PromiseRouter {
        let (mut by_kind, apart) = (Vec::<Vec<Route>>::new(), Vec::from_iter(apart(file)));
        for promise in file.promises_on() {
            let own = apart.iter().find(|(other, ..)| other.rule == promise.rule);
            for kind in promise.kinds() {
                let field_named = |name: CustomName| file.events.field(kind, name.as_str());
                let place = own.and_then(|&(_, _, place)| place).filter(|_| splits_keys);
                by_kind.resize_with(by_kind.len().max(kind.code() + 1), Vec::new);
                by_kind[kind.code()].push(Route {
                    rule: promise.rule,
                    number: own.map(|&(_, number, _)| number),
                    field: place.and_then(|place| field_named(promise.per[place])),
                    type_field: field_named(CustomName::TYPE)
                        .filter(|_| promise.fields_read(kind).contains(&CustomName::TYPE)),
                });
            }
        }
        PromiseRouter { groups: groups.max(1), by_kind }
    }

    #[inline]
    fn routes(&self, event: &Event<'_>) -> &[Route] {
        self.by_kind.get(event.kind.code()).map_or(&[], Vec::as_slice)
    }

    /// A promise that needs what the event's ref holds, in an audit that does not have that ref. The log then
    /// cannot be split.
    #[inline]
    pub fn obstacle(&self, event: &Event<'_>) -> Option<Rule> {
        let needs_ref = |route: &&Route| {
            let lacks_some = !event.has(Field::Subject) || route.type_field.is_some_and(|field| !event.has(field));
            lacks_some
                && (route.number.is_some() || may_name_several(event) && event.all(Field::Subject).nth(1).is_some())
        };
        self.routes(event).iter().filter(|_| event.has(Field::Ref)).find(needs_ref).map(|route| route.rule)
    }

    /// Each once.
    #[inline]
    pub fn groups_of(&self, event: &Event<'_>) -> SmallVec<[u32; 4]> {
        let mut groups = SmallVec::new();
        for (route, number) in self.routes(event).iter().filter_map(|route| Some((route, route.number?))) {
            match route.field.filter(|&field| event.has(field)) {
                Some(field) => groups.extend(event.all(field).map(|value| group_of(Some(value), number, self.groups))),
                None => groups.push(group_of(None, number, self.groups)),
            }
        }
        if groups.len() > 1 {
            groups.sort_unstable();
            groups.dedup();
        }
        groups
    }

    /// One of [`PromiseRouter::groups_of`], if there is any. Counting events there shows that none was lost.
    pub fn first_group_of(&self, event: &Event<'_>) -> Option<u32> {
        self.groups_of(event).first().copied()
    }
}
