//! The types that may not be held again, because their subject asked for erasure or left.

use probity_model::name::EVERYTHING;
use probity_model::{Event, Field, Mark};
use serde::{Deserialize, Serialize};

use super::name_map::{NameMap, Term};
use super::names::Names;
use super::requests::Request;

#[derive(Default, Serialize, Deserialize)]
pub struct Bars {
    erasure: Barring,
    unregister: Barring,
    /// By type, the latest event with which the subject came back.
    comebacks: NameMap<Mark>,
    /// The types that have an open duty for data that returned.
    pub returned: NameMap<()>,
}

/// The latest barring events of one kind.
#[derive(Default, Serialize, Deserialize)]
struct Barring {
    by_type: NameMap<Mark>,
    /// One that named no type. Any comeback lifts it.
    of_everything: Option<Mark>,
}

impl Bars {
    pub fn bar(&mut self, kind: Request, event: &Event<'_>, names: &mut Names) {
        let barring = if kind == Request::Erasure { &mut self.erasure } else { &mut self.unregister };
        if !event.has(Field::Type) {
            barring.of_everything = Some(event.mark);
        }
        for scope in event.all(Field::Type) {
            barring.by_type.insert(scope, names, event.mark);
        }
    }

    /// Notes that the subject came back with `event`. Returns the scopes in which that may have lifted a bar.
    pub fn lift<'e>(&mut self, event: &Event<'e>, names: &mut Names) -> Vec<&'e str> {
        for scope in event.scope(Field::Type) {
            self.comebacks.insert(scope, names, event.mark);
        }
        match [self.erasure.of_everything.take(), self.unregister.of_everything.take()] {
            [None, None] => event.scope(Field::Type).collect(),
            _ => vec![EVERYTHING],
        }
    }

    /// The latest event that still bars `data_type`. An `unregister` counts only if `by_unregister`.
    pub fn on(&self, data_type: Term<'_>, by_unregister: bool) -> Option<(Mark, Request)> {
        let latest = |marks: &NameMap<Mark>| marks.covering_term(data_type).map(|(_, &mark)| mark).max();
        let came_back = latest(&self.comebacks);
        let standing = |barring: &Barring| {
            latest(&barring.by_type).filter(|&mark| Some(mark) > came_back).max(barring.of_everything)
        };
        let erasure = standing(&self.erasure).map(|mark| (mark, Request::Erasure));
        let unregister = standing(&self.unregister).filter(|_| by_unregister).map(|mark| (mark, Request::Unregister));
        erasure.into_iter().chain(unregister).max_by_key(|&(mark, _)| mark)
    }
}
