//! The types that may not be held again, because their subject asked for erasure or left.

use probity_model::name::EVERYTHING;
use probity_model::policy::Taxonomy;
use probity_model::{Event, Field, Mark};
use serde::{Deserialize, Serialize};

use super::name_map::{NameMap, Term};
use super::names::{Name, Names};
use super::requests::Request;

#[derive(Default, Serialize, Deserialize)]
pub struct Bars {
    erasure: Barring,
    unregister: Barring,
    /// By type, the latest event with which the subject came back.
    comebacks: NameMap<Mark>,
    /// By type, the latest `cancel` or `refuse` of an erasure.
    cancellations: Option<Box<NameMap<Mark>>>,
    /// The types that have been erased, whose bar outlasts a `cancel` or `refuse`.
    erased: NameMap<Erased>,
    /// The types that have an open duty for data that returned.
    pub returned: NameMap<()>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Erased {
    request: Mark,
    /// What is left of it once a comeback lifts the requests that named no type.
    named_request: Option<Mark>,
}

/// The latest barring events of one kind.
#[derive(Default, Serialize, Deserialize)]
struct Barring {
    by_type: NameMap<Mark>,
    /// The first and the last that named no type, since the latest comeback. Any comeback lifts those.
    of_everything: Option<(Mark, Mark)>,
}

fn latest(marks: &NameMap<Mark>, data_type: Term<'_>) -> Option<Mark> {
    marks.covering_term(data_type).map(|(_, &mark)| mark).max()
}

impl Bars {
    pub fn bar(&mut self, kind: Request, event: &Event<'_>, names: &mut Names) {
        let barring = if kind == Request::Erasure { &mut self.erasure } else { &mut self.unregister };
        if !event.has(Field::Type) {
            barring.of_everything = Some((barring.of_everything.map_or(event.mark, |(first, _)| first), event.mark));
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
        let lifted = [self.erasure.of_everything.take(), self.unregister.of_everything.take()];
        if lifted[0].is_some() {
            for (name, erased) in self.erased.take_covered_by(EVERYTHING) {
                if let Some(request) = erased.named_request {
                    self.erased.insert(&name, names, Erased { request, ..erased });
                }
            }
        }
        if lifted == [None, None] { event.scope(Field::Type).collect() } else { vec![EVERYTHING] }
    }

    /// Notes a `cancel` or `refuse` of an erasure.
    pub fn cancel(&mut self, event: &Event<'_>, names: &mut Names) {
        for scope in event.scope(Field::Type) {
            self.cancellations.get_or_insert_default().insert(scope, names, event.mark);
        }
    }

    pub fn note_erased(&mut self, data_type: &Name, request: Mark, taxonomy: &Taxonomy) {
        let term = Term { name: data_type, taxonomy };
        let Some((barred, _)) = self.on(term, false) else { return };
        let named_request = match latest(&self.erasure.by_type, term) {
            Some(named) if self.is_cancelled(term, named) => self.erased.get(data_type).and_then(|it| it.named_request),
            named => named.map(|named| request.min(named)),
        };
        let erased = Erased { request: request.min(barred), named_request };
        *self.erased.get_or_add(data_type, || data_type.clone(), || erased) = erased;
    }

    /// Lets a `cancel` or `refuse` end the bar on a type, because its erasure kept copies.
    pub fn forget_erased(&mut self, data_type: &str) {
        self.erased.remove(data_type);
    }

    /// The request for which `data_type` was erased, unless the subject has come back since.
    pub fn erased_for(&self, data_type: Term<'_>) -> Option<Mark> {
        self.erased
            .get(data_type.name)
            .map(|erased| erased.request)
            .filter(|&request| Some(request) > latest(&self.comebacks, data_type))
    }

    fn is_cancelled(&self, data_type: Term<'_>, request: Mark) -> bool {
        self.cancellations.as_ref().is_some_and(|all| latest(all, data_type) > Some(request))
    }

    /// Whether the event `request`, which covers `data_type`, still bars it.
    pub fn still_bars(&self, kind: Request, data_type: Term<'_>, request: Mark, is_for_everything: bool) -> bool {
        let barring = if kind == Request::Erasure { &self.erasure } else { &self.unregister };
        let stands = match is_for_everything && barring.by_type.get(EVERYTHING) != Some(&request) {
            true => barring.of_everything.is_some_and(|(first, _)| first <= request),
            false => Some(request) > latest(&self.comebacks, data_type),
        };
        let has_ended = kind == Request::Erasure
            && self.is_cancelled(data_type, request)
            && self.erased_for(data_type) < Some(request);
        stands && !has_ended
    }

    /// The latest event that still bars `data_type`. An `unregister` counts only if `by_unregister`.
    pub fn on(&self, data_type: Term<'_>, by_unregister: bool) -> Option<(Mark, Request)> {
        let came_back = latest(&self.comebacks, data_type);
        let standing = |barring: &Barring| {
            let named = latest(&barring.by_type, data_type).filter(|&mark| Some(mark) > came_back);
            named.max(barring.of_everything.map(|(_, last)| last))
        };
        let erasure = match standing(&self.erasure) {
            Some(request) if self.is_cancelled(data_type, request) => self.erased_for(data_type),
            request => request,
        };
        let erasure = erasure.map(|mark| (mark, Request::Erasure));
        let unregister = standing(&self.unregister).filter(|_| by_unregister).map(|mark| (mark, Request::Unregister));
        erasure.into_iter().chain(unregister).max_by_key(|&(mark, _)| mark)
    }
}
