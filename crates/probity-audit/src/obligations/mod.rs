//! Obligations: duties that a trigger opens and an action meets.
//!
//! Which notice met which duty can depend on events far apart, so the [`Ledger`] only records as
//! the log goes by. At the end, `schedule` adds the timed duties, `settle` matches actions to
//! duties datum by datum, and `rules::obligation` words what is left.

mod matching;
mod pool;
mod schedule;
mod settle;

use std::collections::BTreeMap;

use compact_str::CompactString;
use hashbrown::HashMap;
use probity_model::name::EVERYTHING;
use probity_model::policy::{Cause, Obligation, Trigger};
use probity_model::{Event, Field, Kind, Mark, PolicyFile, PolicyId, Time};
pub use settle::{Settled, Standing};

use crate::state::{Datum, NameMap, Names, Origin};

/// Names an obligation: its policy, and its place in that policy's list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObligationId(pub PolicyId, pub usize);

impl ObligationId {
    pub fn of(self, file: &PolicyFile) -> &Obligation {
        &file[self.0].obligations[self.1]
    }
}

/// One firing of an obligation, for one datum.
pub struct Duty {
    pub obligation: ObligationId,
    /// The event that it is reported at.
    pub origin: Origin,
    /// An action counts from this mark on.
    pub opens: Mark,
    pub closes: Time,
    /// False if the trigger was a use with no purpose, which may not have fired it.
    pub is_certain: bool,
    pub trigger_id: Option<CompactString>,
    pub reason: Option<Box<str>>,
}

/// A `notify` or a `done`.
pub struct Deed {
    pub mark: Mark,
    kind: Kind,
    /// Its channel, or its name.
    label: Option<CompactString>,
    id: Option<CompactString>,
    target: Option<CompactString>,
}

struct Holding {
    began: Origin,
    policy: Option<PolicyId>,
    ended: Option<Mark>,
}

#[derive(Default)]
struct DatumRecord {
    duties: Vec<Duty>,
    holdings: Vec<Holding>,
}

#[derive(Default)]
struct SubjectRecord {
    data: BTreeMap<CompactString, DatumRecord>,
    /// By the type that they cover, in order.
    deeds: NameMap<Vec<Deed>>,
    /// By a notice's id: when it was delivered, or none if the latest attempt failed.
    deliveries: HashMap<CompactString, Option<Time>>,
}

#[derive(Default)]
pub struct Ledger {
    subjects: HashMap<CompactString, SubjectRecord>,
    names: Names,
}

/// What fires an obligation.
#[derive(Clone, Copy)]
pub struct Firing<'a> {
    pub cause: Cause,
    pub origin: Origin,
    /// The event itself, unless the firing is at a missed deadline.
    pub event: Option<&'a Event<'a>>,
    pub opens: Mark,
}

impl<'a> Firing<'a> {
    pub fn at(event: &'a Event<'a>, cause: Cause) -> Firing<'a> {
        Firing { cause, origin: Origin::of(event), event: Some(event), opens: event.mark.next() }
    }
}

impl Ledger {
    fn datum(&mut self, (subject, data_type): (&str, &str)) -> &mut DatumRecord {
        self.subjects.entry(subject.into()).or_default().data.entry(data_type.into()).or_default()
    }

    /// Opens a duty for each obligation of `policy` that `firing` fires.
    pub fn fire(&mut self, file: &PolicyFile, policy: Option<PolicyId>, identity: (&str, &str), firing: Firing<'_>) {
        let Some(policy) = policy else { return };
        let stated = |field| firing.event.into_iter().flat_map(move |event| event.all(field));
        for (index, obligation) in file[policy].obligations.iter().enumerate() {
            let is_certain = match &obligation.when {
                Trigger::On { cause, only } if *cause == firing.cause => {
                    match (only.as_ref().filter(|only| only.is_limiting()), cause) {
                        (None, _) => true,
                        (Some(_), Cause::Use) if stated(Field::Purpose).next().is_none() => false,
                        (Some(only), Cause::Use) if stated(Field::Purpose).any(|purpose| only.covers(purpose)) => true,
                        (Some(only), Cause::Forward)
                            if stated(Field::To).any(|to| to != identity.0 && only.covers(to)) =>
                        {
                            true
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            self.datum(identity).duties.push(Duty {
                obligation: ObligationId(policy, index),
                origin: firing.origin,
                opens: firing.opens,
                closes: obligation.within.map_or(Time::MAX, |within| file.calendar.add(firing.opens.time, within)),
                is_certain,
                trigger_id: stated(Field::Id).next().map(Into::into),
                reason: stated(Field::Reason).next().map(Into::into),
            });
        }
    }

    /// Notes a holding, when it ends or when the log does.
    pub fn record_holding(&mut self, subject: &str, datum: &Datum, ended: Option<Mark>) {
        let holding = Holding { began: datum.began, policy: datum.first_policy, ended };
        self.datum((subject, &datum.data_type)).holdings.push(holding);
    }

    /// Notes a `notify`, `done` or `delivery`.
    pub fn record_action(&mut self, event: &Event<'_>) {
        let record = self.subjects.entry(event.required(Field::Subject).into()).or_default();
        let text = |field| event.get(field).map(CompactString::from);
        if event.kind != Kind::Delivery {
            let label = text(Field::Channel).or_else(|| text(Field::Name));
            let deed =
                Deed { mark: event.mark, kind: event.kind, label, id: text(Field::Id), target: text(Field::For) };
            record.deeds.entry(event.get(Field::Type).unwrap_or(EVERYTHING), &mut self.names).push(deed);
        } else if let Some((notice, status)) = text(Field::For).zip(event.get(Field::Status)) {
            record.deliveries.insert(notice, (status == "delivered").then_some(event.mark.time));
        }
    }
}
