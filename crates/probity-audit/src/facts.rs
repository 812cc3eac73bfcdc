//! What the log has established so far, for those outside the audit to read.

use probity_model::name::covers;
use probity_model::{Deadline, Event, Field, Kind, Mark, Policy, PolicyFile, Rule, Time};

use crate::rules::deadline::{Clock, Due, Limit};
use crate::rules::{erasure_deadline, inactivity, retention, storage_review};
use crate::state::{Adoption, CopyId, CopyView, Datum, Duty, Location, State};

#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub file: &'a PolicyFile,
    pub(crate) state: &'a State,
}

/// A copy that is held.
pub struct CopyFacts<'a> {
    pub data_type: &'a str,
    pub location: Location,
    /// The event that collected, derived or adopted it.
    pub collected: Mark,
    pub adoption: Option<Adoption>,
    pub bonds: Vec<BondFacts<'a>>,
    /// The event that put it where it is.
    pub made: Mark,
    pub policy: Option<&'a Policy>,
    /// Each rule that says when it must be gone, and what that says.
    pub limits: Vec<(Rule, DeletionLimit<'a>)>,
}

/// Data that a copy was derived from, and whose policy therefore limits it.
pub struct BondFacts<'a> {
    pub data_type: &'a str,
    pub policy: Option<&'a Policy>,
    pub derived: Mark,
}

pub enum DeletionLimit<'a> {
    At(Time),
    /// The deadline fell during a legal hold that is still in force.
    AfterHold,
    /// A condition in words.
    Manual(&'a str),
    /// Erasure was requested, and the policy sets no time for that.
    Unstated,
}

/// A datum that is held.
pub struct DatumFacts<'a> {
    pub hold: Option<Mark>,
    pub restriction: Option<Mark>,
    /// Oldest collection first.
    pub copies: Vec<CopyFacts<'a>>,
}

impl<'a> Facts<'a> {
    /// The subject and type whose data a ref holds.
    pub fn held_at(self, address: &str) -> Option<(&'a str, &'a str)> {
        self.state.find_ref(address).map(|copy| self.state.identity(self.state.datum_of(copy)))
    }

    pub fn holder_of(self, address: &str) -> Option<&'a str> {
        self.held_at(address).map(|(subject, _)| subject)
    }

    /// The subject and type of the event's target, if that is held and is what the event says it is.
    pub fn target_of(self, event: &Event<'_>) -> Option<(&'a str, &'a str)> {
        self.state.target(event).map(|target| self.state.identity(target.datum))
    }

    pub fn datum(self, subject: &str, data_type: &str, now: Time) -> Option<DatumFacts<'a>> {
        let id = self.state.find_datum(subject, data_type)?;
        let (datum, clock) = (&self.state.data[id], Clock::of_datum(self.file, self.state, id));
        Some(DatumFacts {
            hold: clock.subject.hold_at(clock.term(), now),
            restriction: clock.subject.restriction_at(clock.term(), now),
            copies: self.state.copies_by_age(datum).into_iter().map(|copy| self.copy(copy)).collect(),
        })
    }

    pub fn copies_of(self, subject: &str) -> Vec<CopyFacts<'a>> {
        let state = self.state;
        let held = state.find_subject(subject).into_iter().flat_map(|id| state.subjects[id].held.iter());
        held.flat_map(|(_, &datum)| state.copies_by_age(&state.data[datum])).map(|copy| self.copy(copy)).collect()
    }

    /// The subject's copies that an event on a whole place acts on.
    pub fn copies_reached(self, event: &Event<'_>, subject: &str) -> Vec<CopyFacts<'a>> {
        let place = event.required(if event.kind == Kind::Copy { Field::FromPlace } else { Field::Place });
        let mut copies = self.copies_of(subject);
        copies.retain(|copy| {
            copy.location.place.as_ref().is_some_and(|own| covers(place, own))
                && self.file.taxonomy.is_in_scope(event, copy.data_type)
        });
        copies
    }

    /// The subject's copies that `event` could remove or move, and perhaps others.
    pub fn copies_at_stake(self, event: &Event<'_>, subject: &str) -> Vec<CopyFacts<'a>> {
        let (state, place) = (self.state, event.get(Field::Place));
        let is_deletion = matches!(event.kind, Kind::Delete | Kind::Anonymize);
        if event.is_on_whole_place()
            || is_deletion && place.is_some_and(|place| state.cohorts().has_snapshot_under(place))
        {
            return self.copies_of(subject);
        }
        let mut copies: Vec<CopyId> = Vec::new();
        match event.kind {
            Kind::Copy => copies.extend(state.find_ref(event.required(Field::ToRef))),
            Kind::Collect | Kind::Derive | Kind::Store | Kind::Delete | Kind::Anonymize if event.has(Field::Ref) => {
                copies.extend(state.find_ref(event.required(Field::Ref)));
            }
            Kind::Collect | Kind::Derive | Kind::Store => {
                let datum = state.find_datum(subject, event.required(Field::Type)).map(|id| &state.data[id]);
                copies.extend([place, None].into_iter().filter_map(|place| datum?.at_place(place)?.refless));
            }
            Kind::Delete | Kind::Anonymize => {
                let covered = |id| state.data_to_delete(id, event, &self.file.taxonomy);
                for datum in state.find_subject(subject).into_iter().flat_map(covered) {
                    copies.extend(state.data[datum].copies_at(place));
                }
            }
            _ => {}
        }
        // An event can say more about a copy that lacks its ref or its place, and a `present` can move one.
        let datum =
            event.get(Field::Type).and_then(|data_type| state.find_datum(subject, data_type)).map(|id| &state.data[id]);
        if let Some(datum) =
            datum.filter(|it| event.kind == Kind::Present || it.details().is_some_and(|details| details.has_adopted))
        {
            copies.extend(datum.copies());
        }
        copies.retain(|&id| state.identity(state.datum_of(id)).0 == subject);
        let views = copies.into_iter().map(|id| state.copies[id].view(&state.collections[state.copies[id].collection]));
        views.map(|copy| self.copy(copy)).collect()
    }

    fn copy(self, copy: CopyView<'a>) -> CopyFacts<'a> {
        let (collection, policy) = (copy.collection, |id: Option<_>| id.map(|id| &self.file[id]));
        let bonds = collection.bonds().iter();
        let clock = Clock::of_datum(self.file, self.state, collection.datum);
        CopyFacts {
            data_type: clock.data_type,
            location: copy.location(),
            collected: collection.origin.mark,
            made: copy.made,
            adoption: collection.adoption(),
            bonds: bonds
                .map(|it| BondFacts { data_type: &it.data_type, policy: policy(it.policy), derived: it.derived })
                .collect(),
            policy: policy(collection.policy),
            limits: limits(&clock, &self.state.data[collection.datum], copy),
        }
    }

    /// The first `most` deadlines from `now` on that are never `pending`: those of retention, inactivity and storage reviews.
    pub fn upcoming(self, now: Time, most: usize) -> Vec<Deadline> {
        let Facts { file, state } = self;
        let retentions = state.collections.values().filter_map(|collection| {
            let clock = Clock::of_datum(file, state, collection.datum);
            let time = retention::due(&clock, collection)?.0.ahead_of(now)?;
            Some((time, collection.origin.mark, Rule::Retention, &state.data[collection.datum]))
        });
        let reviews = state.data.values().filter_map(|datum| {
            let time = storage_review::next_close(file, datum).filter(|&closes| closes >= now)?;
            Some((time, datum.began.mark, Rule::StorageReview, datum))
        });
        let dormancies = state.data.iter().filter_map(|(id, datum)| {
            let time = inactivity::due(&Clock::of_datum(file, state, id), datum)?.ahead_of(now)?;
            Some((time, datum.began.mark, Rule::Inactivity, datum))
        });
        let mut all: Vec<_> =
            retentions.chain(reviews).chain(dormancies).filter(|&(_, _, rule, _)| !file.is_off(rule)).collect();
        all.sort_unstable_by_key(|&(time, mark, rule, _)| (time, mark, rule));
        let deadlines = all.into_iter().take(most).map(|(time, mark, rule, datum)| {
            let (subject, data_type) = (state.subjects[datum.subject].name.to_string(), datum.data_type.to_string());
            Deadline { time, mark, rule, subject, data_type }
        });
        deadlines.collect()
    }
}

/// When a copy must be gone. A hold or an extension can put an older duty's deadline after a newer
/// one's, so every duty counts.
fn limits<'a>(clock: &Clock<'a>, datum: &'a Datum, copy: CopyView<'a>) -> Vec<(Rule, DeletionLimit<'a>)> {
    let collected = copy.collection.origin.mark;
    let mut dues = Vec::from_iter(retention::due(clock, copy.collection).map(|(due, _)| (Rule::Retention, due)));
    dues.extend(inactivity::due(clock, datum).map(|due| (Rule::Inactivity, due)));
    if let Some(erasures) = &datum.erasures {
        for purge in erasures.purges.iter().filter(|purge| !purge.keep.allows_place(copy.place)) {
            let duties = purge.runs_from(erasures.age(collected)).flat_map(|run| clock.duties(purge.kind, run));
            dues.extend(
                duties.filter_map(|duty| Some((purge.kind.rule(), erasure_deadline::due(clock, purge.kind, duty)?))),
            );
        }
        for bound in erasures.bound.iter().filter(|bound| bound.awaits(collected, copy.place)) {
            let (clock, duty) = (
                Clock { bound_by: &bound.types, ..*clock },
                bound.policy.map(|policy| Duty { opened: bound.opened, policy }),
            );
            dues.extend(
                duty.and_then(|duty| Some((bound.kind.rule(), erasure_deadline::due(&clock, bound.kind, duty)?))),
            );
        }
    }
    dues.into_iter().map(|(rule, due)| (rule, limit_of(&due))).collect()
}

fn limit_of<'a>(due: &Due<'a>) -> DeletionLimit<'a> {
    match due.limit {
        Limit::At(_) if due.is_suspended() => DeletionLimit::AfterHold,
        Limit::At(deadline) => DeletionLimit::At(deadline),
        Limit::Manual(words) => DeletionLimit::Manual(words),
        Limit::Unstated => DeletionLimit::Unstated,
    }
}
