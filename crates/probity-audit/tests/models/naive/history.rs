//! Everything that happened in a log.

use std::ops::Range;

use jiff::Timestamp;
use probity_model::Verdict;

use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, covers};
use crate::case::policy::{Policy, PolicyFile};

/// An event's position in the order in which events apply.
pub type Step = usize;

pub struct History<'a> {
    pub file: &'a PolicyFile,
    pub partial: bool,
    pub preexisting: bool,
    pub as_of: Timestamp,
    /// These three are indexed by step. An event that adopts takes two steps on one line: a `present`, and itself.
    pub events: Vec<&'a Event>,
    pub lines: Vec<u64>,
    pub targets: Vec<Option<Collection<'a>>>,
    pub acts: Vec<Act<'a>>,
    pub collections: Vec<Collection<'a>>,
    pub copies: Vec<Replica<'a>>,
    pub holdings: Vec<Holding<'a>>,
    pub duties: Vec<Duty<'a>>,
    pub disclosures: Vec<Disclosure>,
    pub returns: Vec<Return<'a>>,
    pub bonds: Vec<Bond<'a>>,
    pub datings: Vec<Dating>,
    pub surprises: Vec<Surprise>,
    /// Each `cancel` or `refuse` that left a datum barred, and when that was erased.
    pub still_barred: Vec<(Step, Datum, Step)>,
    /// The requests that an adopted collection fell under.
    pub matched_later: Vec<Step>,
}

#[derive(Clone, Copy)]
pub struct Collection<'a> {
    pub step: Step,
    /// It falls under each duty to delete its datum that opens at or after this step.
    pub age: Step,
    pub datum: Datum,
    pub policy: Option<&'a Policy>,
    pub is_adopted: bool,
    /// The collection of the same datum that it overwrote.
    pub replaces: Option<Step>,
}

/// What the specification calls a copy. One that moves is recorded as two.
#[derive(Clone)]
pub struct Replica<'a> {
    pub collection: Collection<'a>,
    pub reference: Option<Name>,
    pub place: Option<Name>,
    pub made: Step,
    pub gone: Option<Step>,
    /// What a snapshot was taken of. An ordinary copy has none.
    pub originals: Vec<Original>,
}

impl Replica<'_> {
    pub fn is_snapshot(&self) -> bool {
        !self.originals.is_empty()
    }

    pub fn is_within(&self, wide: Name) -> bool {
        self.place.is_some_and(|place| covers(wide, place))
    }
}

/// An ordinary copy, as it was when a snapshot was first taken of it.
#[derive(Clone, Copy, PartialEq)]
pub struct Original {
    pub reference: Option<Name>,
    pub place: Name,
    pub from_place: Name,
    pub made: Step,
}

/// One thing that an event does to one datum, held or not.
#[derive(Clone, Copy)]
pub struct Act<'a> {
    pub step: Step,
    /// Not always the event's: a `derive` also uses its sources, and a `present` may store. `Present` adopts.
    pub kind: Kind,
    pub datum: Datum,
    pub target: Option<Collection<'a>>,
    pub place: Option<Name>,
}

pub struct Bond<'a> {
    pub result: Step,
    pub source: Collection<'a>,
}

/// A `since` that gave an adopted collection its age.
pub struct Dating {
    pub collection: Step,
    pub since: Timestamp,
    pub step: Step,
}

/// A `present` of something that was not held.
pub struct Surprise {
    pub step: Step,
    pub was_shown: bool,
}

pub struct Holding<'a> {
    pub datum: Datum,
    /// That of the first collection.
    pub policy: Option<&'a Policy>,
    pub start: Step,
    pub end: Option<Step>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DutyKind {
    Access,
    Erasure,
    Unregister,
    /// To delete what an erasure kept.
    Keep,
    /// To send this recipient a delete order.
    Order(Name),
}

#[derive(Clone)]
pub struct Duty<'a> {
    pub kind: DutyKind,
    pub datum: Datum,
    pub policy: Option<&'a Policy>,
    pub opened: Step,
    /// Later than `opened` if only an adoption showed that there was a duty.
    pub known: Step,
    pub met: Option<Step>,
    /// The `cancel`, `refuse` or `register` that ended it unmet.
    pub closed: Option<Step>,
    /// The collections that it takes, if their age does not tell.
    pub members: Option<Vec<Step>>,
    /// The types by which the request covered it, if not by its own.
    pub binding_types: Vec<Name>,
    /// It gives no finding, since it was opened again or there was never anything to do.
    pub is_silent: bool,
}

/// The duty to delete what was collected while its type was barred.
pub struct Return<'a> {
    /// The first gives the duty its line.
    pub collections: Vec<Collection<'a>>,
    /// The one that the first was barred under.
    pub policy: &'a Policy,
    pub barred: Step,
    pub deadline: Timestamp,
    pub met: Option<Step>,
    /// Whether it was met by the end of the bar.
    pub is_lifted: bool,
}

/// A forward of a held datum to one third party.
pub struct Disclosure {
    pub datum: Datum,
    pub recipient: Name,
    pub step: Step,
    pub forgotten: Option<Step>,
}

impl<'a> History<'a> {
    pub fn time(&self, step: Step) -> Timestamp {
        self.events[step].time
    }

    /// The time of `step`, or the instant judged if the step never came.
    pub fn time_or_end(&self, step: Option<Step>) -> Timestamp {
        step.map_or(self.as_of, |step| self.time(step))
    }

    pub fn steps(&self) -> Range<Step> {
        0..self.events.len()
    }

    pub fn default_policy(&self, step: Step, data_type: Name) -> Option<&'a Policy> {
        self.file.default_for(data_type, self.time(step))
    }

    pub fn collection(&self, step: Step) -> Collection<'a> {
        *self.collections.iter().find(|it| it.step == step).unwrap()
    }

    /// When `collection` was collected, if the events up to `step` say.
    pub fn collected(&self, collection: Collection, step: Step) -> Option<Timestamp> {
        if !collection.is_adopted {
            return Some(self.time(collection.step));
        }
        self.datings.iter().find(|it| it.collection == collection.step && it.step <= step).map(|it| it.since)
    }

    /// The step that removed the last copy of `collection`.
    pub fn gone(&self, collection: Collection) -> Option<Step> {
        let copies = self.copies.iter().filter(|copy| copy.collection.step == collection.step);
        copies.map(|copy| copy.gone).collect::<Option<Vec<Step>>>()?.into_iter().max()
    }

    /// The events of these kinds among `steps`, oldest first.
    pub fn scan(&self, steps: Range<Step>, kinds: &[Kind]) -> Vec<&'a Event> {
        self.events[steps].iter().copied().filter(|event| kinds.contains(&event.kind)).collect()
    }

    /// Those of `steps` whose event is of one of these kinds and covers `datum`.
    pub fn covering(&self, steps: Range<Step>, kinds: &[Kind], datum: Datum) -> Vec<Step> {
        steps.filter(|&step| kinds.contains(&self.events[step].kind) && self.events[step].covers(datum)).collect()
    }

    /// Of the events before `step` that switch something for `datum`, the latest, if it is `on`.
    pub fn switched_on(&self, step: Step, datum: Datum, on: Kind, off: Kind) -> Option<Step> {
        self.covering(0..step, &[on, off], datum).pop().filter(|&latest| self.events[latest].kind == on)
    }

    /// The copies that are held just before `step`.
    pub fn copies_before(&self, step: Step) -> impl Iterator<Item = &Replica<'a>> {
        self.copies.iter().filter(move |copy| copy.made < step && copy.gone.is_none_or(|gone| step <= gone))
    }

    pub fn context(&self, step: Step) -> Option<Name> {
        self.events[step].context.or_else(|| self.scan(0..step, &[Kind::Context]).last()?.context)
    }

    pub fn is_held(&self, step: Step, datum: Datum) -> bool {
        self.holdings.iter().any(|it| it.datum == datum && it.start < step && it.end.is_none_or(|end| step <= end))
    }

    pub fn is_recipient(&self, step: Step, datum: Datum, party: Name) -> bool {
        // A `derive` uses its sources before it overwrites anything.
        let is_later = |at: Step| step < at || step == at && self.events[step].kind == Kind::Derive;
        self.disclosures
            .iter()
            .any(|it| it.datum == datum && it.recipient == party && it.step < step && it.forgotten.is_none_or(is_later))
    }

    /// The verdict on something missing, given whether the log has shown anything of its kind.
    pub fn missing(&self, seen_before: bool) -> Verdict {
        if self.partial && !seen_before { Verdict::Undecidable } else { Verdict::Violation }
    }
}
