//! A `[[policy.NAME.obligation]]` table.

use jiff::Timestamp;
use jiff::civil::Date;

use super::calendar::{Calendar, Period};
use super::name::Name;
use super::policy::Limit;

#[derive(Clone)]
pub struct Obligation {
    pub id: Name,
    pub when: Trigger,
    /// Only a manual action may have none.
    pub within: Option<Period>,
    pub action: Action,
    pub is_for_each_recipient: bool,
    /// Only a trigger on an event may have them.
    pub contexts: Limit,
}

#[derive(Clone)]
pub enum Trigger {
    At(Moment),
    Every {
        period: Period,
        from: Option<Moment>,
        until: Option<Moment>,
    },
    /// The limit is on the purposes of a use, or the recipients of a forward.
    On(Cause, Limit),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Collect,
    Update,
    BreakGlass,
    Lost,
    Use,
    Forward,
    Access,
    Delete,
    Violation,
    Withdraw,
    Unregister,
    Restrict,
    DeleteRequest,
}

impl Cause {
    pub const ALL: [Cause; 13] = {
        use Cause::*;
        [
            Collect,
            Update,
            BreakGlass,
            Lost,
            Use,
            Forward,
            Access,
            Delete,
            Violation,
            Withdraw,
            Unregister,
            Restrict,
            DeleteRequest,
        ]
    };

    pub fn name(self) -> Name {
        [
            "collect",
            "update",
            "break_glass",
            "lost",
            "use",
            "forward",
            "access",
            "delete",
            "violation",
            "withdraw",
            "unregister",
            "restrict",
            "delete_request",
        ][self as usize]
    }
}

#[derive(Clone, Copy)]
pub enum Action {
    /// It must arrive if the liability is `performance`.
    Notify {
        channel: Option<Name>,
        must_arrive: bool,
    },
    Done(Name),
    Delete,
    Anonymize,
    Manual,
}

#[derive(Clone, Copy)]
pub enum Moment {
    Instant(Timestamp),
    Day(Date),
}

impl Moment {
    pub fn first(self, calendar: &Calendar) -> Timestamp {
        match self {
            Moment::Instant(time) => time,
            Moment::Day(day) => day.to_zoned_datetime(calendar.zone.clone()).unwrap().timestamp(),
        }
    }

    pub fn last(self, calendar: &Calendar) -> Timestamp {
        match self {
            Moment::Instant(time) => time,
            Moment::Day(day) => calendar.end_of(day),
        }
    }
}

impl Obligation {
    /// When a timed trigger fires, for a holding that began at `collected`. It may never end.
    pub fn firings(&self, calendar: &Calendar, collected: Timestamp) -> impl Iterator<Item = Timestamp> {
        (0..).map_while(move |n| match self.when {
            Trigger::At(moment) => (n == 0).then(|| moment.first(calendar)),
            Trigger::Every { period, from, until } => {
                let time = match from {
                    Some(from) => calendar.add(from.first(calendar), period.times(n)),
                    None => calendar.add(collected, period.times(n + 1)),
                };
                until.is_none_or(|until| time <= until.last(calendar)).then_some(time)
            }
            Trigger::On(..) => None,
        })
    }

    pub fn deadline(&self, calendar: &Calendar, fired: Timestamp) -> Option<Timestamp> {
        let reached = calendar.add(fired, self.within?);
        let is_in_days =
            matches!(self.when, Trigger::At(Moment::Day(_)) | Trigger::Every { from: Some(Moment::Day(_)), .. });
        Some(if is_in_days { calendar.end_of(calendar.date(reached)) } else { reached })
    }
}
