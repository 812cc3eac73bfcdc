//! The record of triggers, actions and holdings, by subject and type.

use std::collections::{BTreeMap, BTreeSet};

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
#[derive(Clone, Serialize, Deserialize)]
pub struct Duty {
    pub obligation: ObligationId,
    /// The event that it is reported at.
    pub origin: Origin,
    /// An action counts from this mark on.
    pub opens: Mark,
    pub closes: Time,
    pub doubts: Doubts,
    /// Under `each = "recipient"`, once the firing has been made a duty for each.
    pub recipient: Option<CompactString>,
    pub trigger_id: Option<CompactString>,
    pub reason: Option<Box<str>>,
}

/// What a trigger is limited to and its event does not state. With any of these, it may not have fired.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Doubts {
    pub purpose: bool,
    pub context: bool,
}

impl Duty {
    pub fn is_certain(&self) -> bool {
        self.doubts == Doubts::default()
    }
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
    /// An event with several `to` is one action for each. This is set only if some obligation has `each`.
    pub to: Option<CompactString>,
    /// Whether it can meet a duty that is not towards a recipient.
    pub is_for_subject: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Holding {
    pub began: Origin,
    /// Before `began` if the data is older than the log, and its age is known.
    pub collected: Time,
    pub policy: Option<PolicyId>,
    pub ended: Option<Mark>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct DatumRecord {
    pub duties: Vec<Duty>,
    pub holdings: Vec<Holding>,
    /// Kept only if some obligation has `each`. Oldest first.
    pub recipients: Vec<Recipients>,
}

/// A datum's recipients, from the first forward until they were forgotten.
#[derive(Default, Serialize, Deserialize)]
pub struct Recipients {
    /// Each with the first forward to it.
    pub since: BTreeMap<CompactString, Mark>,
    pub forgotten: Option<Mark>,
}

impl DatumRecord {
    /// Those that the datum had at the trigger of a duty that `opens` then. An event that forgets them still has them.
    pub fn recipients_at(&self, opens: Mark) -> impl Iterator<Item = &CompactString> {
        let current = self.recipients.partition_point(|all| all.forgotten.is_some_and(|mark| mark.next() < opens));
        let all = self.recipients.get(current).into_iter().flat_map(|all| &all.since);
        all.filter(move |&(_, &since)| since < opens).map(|(recipient, _)| recipient)
    }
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
    /// Whether some obligation has `each`.
    pub follows_recipients: bool,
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
    pub context: Option<&'a str>,
}

impl<'a> Firing<'a> {
    /// `current` is the context for all subjects.
    pub fn at(event: &'a Event<'a>, cause: Cause, current: Option<&'a str>) -> Firing<'a> {
        let context = event.get(Field::Context).or(current);
        Firing { cause, origin: Origin::of(event), event: Some(event), opens: event.mark.next(), context }
    }

    fn stated(self, field: Field) -> impl Iterator<Item = &'a str> {
        self.event.into_iter().flat_map(move |event| event.all(field))
    }

    /// None if it surely does not fire `trigger`.
    fn doubts(self, trigger: &Trigger, subject: &str) -> Option<Doubts> {
        let Trigger::On { cause, only, contexts } = trigger else { return None };
        let mut doubts = Doubts::default();
        match only.as_ref().filter(|only| only.is_limiting()) {
            _ if *cause != self.cause => return None,
            None => {}
            Some(_) if *cause == Cause::Use && self.stated(Field::Purpose).next().is_none() => doubts.purpose = true,
            Some(only) if *cause == Cause::Use && self.stated(Field::Purpose).any(|purpose| only.covers(purpose)) => {}
            Some(only)
                if *cause == Cause::Forward && self.stated(Field::To).any(|to| to != subject && only.covers(to)) => {}
            Some(_) => return None,
        }
        match (contexts.as_ref().filter(|contexts| contexts.is_limiting()), self.context) {
            (Some(contexts), Some(context)) if !contexts.covers(context) => return None,
            (Some(_), None) => doubts.context = true,
            _ => {}
        }
        Some(doubts)
    }
}

impl Ledger {
    fn datum(&mut self, (subject, data_type): (&str, &str)) -> &mut DatumRecord {
        self.subjects.entry(subject.into()).or_default().data.entry(data_type.into()).or_default()
    }

    /// Opens a duty for each obligation of `policy` that `firing` fires.
    pub fn fire(&mut self, file: &PolicyFile, policy: Option<PolicyId>, identity: (&str, &str), firing: Firing<'_>) {
        let Some(policy) = policy else { return };
        for (index, obligation) in file[policy].obligations.iter().enumerate() {
            let Some(doubts) = firing.doubts(&obligation.when, identity.0) else { continue };
            self.datum(identity).duties.push(Duty {
                obligation: ObligationId(policy, index),
                origin: firing.origin,
                opens: firing.opens,
                closes: obligation.within.map_or(Time::MAX, |within| file.calendar.add(firing.opens.time, within)),
                doubts,
                recipient: None,
                trigger_id: firing.stated(Field::Id).next().map(Into::into),
                reason: firing.stated(Field::Reason).next().map(Into::into),
            });
        }
    }

    /// Fires the obligations on a violation. `current` is the firing of the event being judged, if one is.
    pub fn fire_on_violation(&mut self, file: &PolicyFile, violation: &Violation, current: Option<Firing<'_>>) {
        let Violation { origin, subject, data_type, policy, deadline, .. } = violation;
        let opens = deadline.map_or(origin.mark.next(), Mark::first_at);
        let firing = match current.filter(|current| current.origin.mark == origin.mark) {
            Some(current) => Firing { opens, ..current },
            None => Firing { cause: Cause::Violation, origin: *origin, event: None, opens, context: None },
        };
        self.fire(file, Some(*policy), (subject, data_type), firing);
    }

    pub fn add_recipient(&mut self, identity: (&str, &str), recipient: &str, forwarded: Mark) {
        let all = &mut self.datum(identity).recipients;
        if all.last().is_none_or(|last| last.forgotten.is_some()) {
            all.push(Recipients::default());
        }
        if let Some(last) = all.last_mut() {
            last.since.entry(recipient.into()).or_insert(forwarded);
        }
    }

    pub fn forget_recipients(&mut self, identity: (&str, &str), forgotten: Mark) {
        if let Some(last) = self.datum(identity).recipients.last_mut() {
            last.forgotten.get_or_insert(forgotten);
        }
    }

    pub fn begin_holding(&mut self, identity: (&str, &str), began: Origin, collected: Time, policy: Option<PolicyId>) {
        self.datum(identity).holdings.push(Holding { began, collected, policy, ended: None });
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
            let (subject, is_notice) = (event.required(Field::Subject), event.kind == Kind::Notify);
            let named: BTreeSet<_> = event.all(Field::To).filter(|_| self.follows_recipients).collect();
            let actions = record.actions.entry(event.get(Field::Type).unwrap_or(EVERYTHING), &mut self.names);
            for (position, to) in named.iter().copied().map(Some).chain(named.is_empty().then_some(None)).enumerate() {
                actions.push(LoggedAction {
                    mark: event.mark,
                    is_notice,
                    label: text(Field::Channel).or_else(|| text(Field::Name)),
                    id: text(Field::Id),
                    target: text(Field::For),
                    to: to.map(Into::into),
                    // A notice to a third party tells the subject nothing.
                    is_for_subject: if is_notice { to.is_none_or(|to| to == subject) } else { position == 0 },
                });
            }
        } else if let Some((notice, status)) = text(Field::For).zip(event.get(Field::Status)) {
            record.deliveries.insert(notice, (status == "delivered").then_some(event.mark.time));
        }
    }
}
