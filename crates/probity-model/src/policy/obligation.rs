//! Duties that a trigger opens: `[[policy.NAME.obligation]]`.

use super::allowed::Allowed;
use super::clause::Clause;
use crate::{Calendar, Period, Time};

/// "When this happens, do that, within so long."
#[derive(Clone, Debug)]
pub struct Obligation {
    pub id: String,
    pub clause: Clause,
    pub when: Trigger,
    /// The clause `each = "recipient"`, which makes a firing open one duty for each recipient.
    pub each_recipient: Option<Clause>,
    /// Only a manual action may have none.
    pub within: Option<Period>,
    pub action: Action,
    pub liability: Liability,
    /// A link to the document that defines it.
    pub doc: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Trigger {
    At(Moment),
    /// With no `from`, the first firing is one period after collection.
    Every {
        period: Period,
        from: Option<Moment>,
        until: Option<Moment>,
    },
    /// `only` limits a use to some purposes, or a forward to some recipients.
    On {
        cause: Cause,
        only: Option<Allowed>,
        contexts: Option<Allowed>,
    },
}

/// A time in a policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub time: Time,
    /// It was written as a bare date, and `time` is the start of that day.
    pub is_date: bool,
}

/// What can happen to a datum to fire an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    pub const NAMES: [&str; 13] = [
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
    ];

    pub fn name(self) -> &'static str {
        Cause::NAMES[self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Notify {
        channel: Option<String>,
    },
    Done {
        name: String,
    },
    /// This and `Anonymize` are both met by the datum's last copy going.
    Delete,
    Anonymize,
    Manual {
        text: String,
    },
}

/// Whether it is enough to send a notice, or it must arrive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Liability {
    Means,
    Performance,
}

impl Moment {
    /// The moment itself, or the last second of a bare date.
    pub fn last_instant(self, calendar: &Calendar) -> Time {
        if self.is_date { calendar.end_of_day(self.time) } else { self.time }
    }
}
