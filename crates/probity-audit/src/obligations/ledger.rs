//! The record of triggers, actions and holdings, by subject and type.

use std::collections::BTreeMap;

use compact_str::CompactString;
use hashbrown::HashMap;
use probity_model::name::EVERYTHING;
use probity_model::policy::{Cause, Obligation, Trigger};
use probity_model::{Event, Field, Kind, Mark, PolicyFile, PolicyId, Time};
use serde::{Deserialize, Serialize};

use crate::findings::Violation;
use crate::monitor::Subjects;
use crate::state::{NameMap, Names, Origin};

/// Names an obligation: its policy, and its place in that policy's list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ObligationId(pub PolicyId, pub usize);

impl ObligationId {
    pub fn of(self, file: &PolicyFile) -> &Obligation {
        &file[self.0].obligations[self.1]
    }
}

/// One firing of an obligation, for one datum.
#[derive(Serialize, Deserialize)]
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
#[derive(Serialize, Deserialize)]
pub struct LoggedAction {
    pub mark: Mark,
    pub is_notice: bool,
    /// Its channel, or its name.
    pub label: Option<CompactString>,
    pub id: Option<CompactString>,
    pub target: Option<CompactString>,
}

#[derive(Serialize, Deserialize)]
pub struct Holding {
    pub began: Origin,
    pub policy: Option<PolicyId>,
    pub ended: Option<Mark>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct DatumRecord {
    pub duties: Vec<Duty>,
    pub holdings: Vec<Holding>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct SubjectRecord {
    pub data: BTreeMap<CompactString, DatumRecord>,
    /// By the type that they cover, in order.
    pub actions: NameMap<Vec<LoggedAction>>,
    /// By a notice's id: when it was delivered, or none if the latest attempt failed.
    pub deliveries: HashMap<CompactString, Option<Time>>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    pub subjects: HashMap<CompactString, SubjectRecord>,
    #[serde(skip)]
    pub names: Names,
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

    /// Fires the obligations on a violation. `current` is the event being judged, if one is.
    pub fn fire_on_violation(&mut self, file: &PolicyFile, violation: &Violation, current: Option<&Event<'_>>) {
        let Violation { origin, subject, data_type, policy, deadline } = violation;
        let event = current.filter(|event| event.mark == origin.mark);
        let opens = deadline.map_or(origin.mark.next(), Mark::first_at);
        self.fire(
            file,
            Some(*policy),
            (subject, data_type),
            Firing { cause: Cause::Violation, origin: *origin, event, opens },
        );
    }

    pub fn begin_holding(&mut self, identity: (&str, &str), began: Origin, policy: Option<PolicyId>) {
        self.datum(identity).holdings.push(Holding { began, policy, ended: None });
    }

    pub fn end_holding(&mut self, identity: (&str, &str), ended: Mark) {
        if let Some(holding) = self.datum(identity).holdings.last_mut() {
            holding.ended = Some(ended);
        }
    }

    pub fn records_of(&self, subjects: &Subjects) -> Vec<(&CompactString, &SubjectRecord)> {
        match subjects {
            Subjects::All => self.subjects.iter().collect(),
            Subjects::Only(names) => {
                names.iter().filter_map(|name| self.subjects.get_key_value(name.as_str())).collect()
            }
        }
    }

    /// Notes a `notify`, `done` or `delivery`.
    pub fn record_action(&mut self, event: &Event<'_>) {
        let record = self.subjects.entry(event.required(Field::Subject).into()).or_default();
        let text = |field| event.get(field).map(CompactString::from);
        if event.kind != Kind::Delivery {
            let label = text(Field::Channel).or_else(|| text(Field::Name));
            let action = LoggedAction {
                mark: event.mark,
                is_notice: event.kind == Kind::Notify,
                label,
                id: text(Field::Id),
                target: text(Field::For),
            };
            record.actions.entry(event.get(Field::Type).unwrap_or(EVERYTHING), &mut self.names).push(action);
        } else if let Some((notice, status)) = text(Field::For).zip(event.get(Field::Status)) {
            record.deliveries.insert(notice, (status == "delivered").then_some(event.mark.time));
        }
    }
}
