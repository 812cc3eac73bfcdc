//! Everything that happened in a log.

use std::ops::Range;

use jiff::Timestamp;
use probity_model::Verdict;

use crate::case::event::{Datum, Event, Kind};
use crate::case::name::Name;
use crate::case::policy::{Policy, PolicyFile};

/// An event's position in the order in which events apply.
pub type Step = usize;

pub struct History<'a> {
    pub file: &'a PolicyFile,
    pub partial: bool,
    pub as_of: Timestamp,
    /// These three are indexed by step.
    pub events: Vec<&'a Event>,
    pub lines: Vec<u64>,
    pub targets: Vec<Option<Collection<'a>>>,
    pub collections: Vec<Collection<'a>>,
    pub copies: Vec<Replica<'a>>,
    pub holdings: Vec<Holding<'a>>,
    pub duties: Vec<Duty<'a>>,
    pub disclosures: Vec<Disclosure>,
    pub returns: Vec<Return<'a>>,
}

#[derive(Clone, Copy)]
pub struct Collection<'a> {
    pub step: Step,
    /// It falls under each duty to delete that opens at or after this step.
    pub age: Step,
    pub datum: Datum,
    pub policy: Option<&'a Policy>,
}

/// What the specification calls a copy. One that moves is recorded as two.
#[derive(Clone, Copy)]
pub struct Replica<'a> {
    pub collection: Collection<'a>,
    pub reference: Option<Name>,
    pub place: Option<Name>,
    pub made: Step,
    pub gone: Option<Step>,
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
    /// To send this recipient a delete order.
    Order(Name),
}

#[derive(Clone, Copy)]
pub struct Duty<'a> {
    pub kind: DutyKind,
    pub datum: Datum,
    pub policy: Option<&'a Policy>,
    pub opened: Step,
    pub met: Option<Step>,
}

/// The duty to delete what was collected while its type was barred.
pub struct Return<'a> {
    /// The first gives the duty its line and its policy.
    pub collections: Vec<Collection<'a>>,
    pub barred: Step,
    pub met: Option<Step>,
    /// Whether it was met by the subject's coming back.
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
        self.disclosures.iter().any(|it| {
            it.datum == datum && it.recipient == party && it.step < step && it.forgotten.is_none_or(|at| step < at)
        })
    }

    /// The verdict on something missing, given whether the log has shown anything of its kind.
    pub fn missing(&self, seen_before: bool) -> Verdict {
        if self.partial && !seen_before { Verdict::Undecidable } else { Verdict::Violation }
    }
}
