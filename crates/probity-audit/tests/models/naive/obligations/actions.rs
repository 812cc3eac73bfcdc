//! Whether an event could meet a duty.

use super::Owed;
use crate::case::event::{Event, Kind};
use crate::case::name::Name;
use crate::case::obligation::Action;
use crate::naive::history::{History, Step};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    /// The log lacks the notice's channel, or its delivery.
    Doubtful,
    Sure,
}

pub fn link(history: &History, duty: &Owed, step: Step) -> Option<Link> {
    let event = history.events[step];
    if !(duty.opens..=duty.deadline?).contains(&event.time) || duty.trigger.is_some_and(|trigger| step <= trigger) {
        return None;
    }
    let trigger_id = duty.trigger.and_then(|trigger| history.events[trigger].id);
    let is_meant = event.answers.is_none_or(|named| named == duty.obligation.id || Some(named) == trigger_id);
    let is =
        |kind| event.kind == kind && event.covers(duty.datum) && is_meant && addressee(history, duty, step).is_some();
    match duty.obligation.action {
        Action::Notify { channel, must_arrive } if is(Kind::Notify) => {
            let arrival = if must_arrive { arrival(history, duty, event)? } else { Link::Sure };
            Some(arrival.min(on_channel(channel, event)?))
        }
        Action::Done(name) => (is(Kind::Done) && event.name == Some(name)).then_some(Link::Sure),
        Action::Delete | Action::Anonymize => {
            history.holdings.iter().any(|it| it.datum == duty.datum && it.end == Some(step)).then_some(Link::Sure)
        }
        Action::Notify { .. } | Action::Manual => None,
    }
}

/// Which of the actions of the event at `step` could meet `duty`: the one for this of its `to`, or its only one.
pub fn addressee(history: &History, duty: &Owed, step: Step) -> Option<Option<Name>> {
    let event = history.events[step];
    let heeds_to = history.file.policies.iter().flat_map(|it| &it.obligations).any(|it| it.is_for_each_recipient);
    let wanted = match duty.recipient {
        Some(recipient) => recipient,
        None if event.to.is_empty() || !heeds_to => return Some(None),
        None if event.kind == Kind::Notify => duty.datum.subject,
        None => event.to.iter().min()?,
    };
    event.to.contains(&wanted).then_some(Some(wanted))
}

fn on_channel(wanted: Option<Name>, notice: &Event) -> Option<Link> {
    match (wanted, notice.channel) {
        (None, _) => Some(Link::Sure),
        (Some(_), None) => Some(Link::Doubtful),
        (Some(wanted), Some(stated)) => (wanted == stated).then_some(Link::Sure),
    }
}

fn arrival(history: &History, duty: &Owed, notice: &Event) -> Option<Link> {
    let deliveries = history.scan(history.steps(), &[Kind::Delivery]);
    let is_of_notice = |it: &&Event| it.subjects == notice.subjects && notice.id.is_some() && it.answers == notice.id;
    match deliveries.into_iter().rfind(is_of_notice) {
        Some(latest) => (latest.status == Some("delivered") && latest.time <= duty.deadline?).then_some(Link::Sure),
        None => Some(Link::Doubtful),
    }
}
