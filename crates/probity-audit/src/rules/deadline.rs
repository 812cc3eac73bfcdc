//! What the rules with a deadline share: when it falls, and what it means to miss it.

use probity_model::policy::{Delay, Stated};
use probity_model::{Clause, Mark, Period, Policy, PolicyFile, Rule, Time, Verdict};

use crate::findings::{Anchor, Flag};
use crate::state::{Collection, DatumId, Duty, HeldCopy, Origin, Request, Run, State, Subject, Term};

/// How many of a datum's copies a finding cites.
const COPIES_CITED: usize = 3;

/// Counts deadlines for one datum, which need not be held.
#[derive(Clone, Copy)]
pub struct Clock<'a> {
    pub file: &'a PolicyFile,
    pub subject: &'a Subject,
    pub data_type: &'a str,
}

/// When a duty falls due, and the clause that says so.
pub struct Due<'a> {
    pub limit: Limit<'a>,
    clause: &'a Clause,
    extended: Option<Mark>,
    /// The last hold that caught the deadline, and its release.
    hold: Option<(Mark, Option<Mark>)>,
}

#[derive(Clone, Copy)]
pub enum Limit<'a> {
    At(Time),
    Manual(&'a str),
    /// The policy sets no time for requests.
    Unstated,
}

/// The moment at which a duty is judged.
#[derive(Clone, Copy)]
pub enum Moment {
    Met(Mark),
    /// The duty is still open at this instant.
    Open(Time),
}

/// How a rule words its findings.
pub struct Wording {
    pub late: &'static str,
    pub overdue: &'static str,
    pub pending: &'static str,
}

/// The time that `policy` allows for a request of this kind, if it fixes one.
pub fn period_for(kind: Request, policy: &Policy) -> Option<(Period, &Clause)> {
    let delay = if kind == Request::Unregister { &policy.delete.after_unregister } else { &policy.requests.within };
    match delay {
        Some(Stated { value: Delay::Fixed(period), clause }) => Some((*period, clause)),
        _ => None,
    }
}

impl<'a> Clock<'a> {
    pub fn of_datum(file: &'a PolicyFile, state: &'a State, id: DatumId) -> Clock<'a> {
        let datum = &state.data[id];
        Clock { file, subject: &state.subjects[datum.subject], data_type: &datum.data_type }
    }

    pub fn anchor(&self, origin: Origin) -> Anchor<'a> {
        Anchor::datum(origin, self.identity())
    }

    pub fn identity(&self) -> (&'a str, &'a str) {
        (&self.subject.name, self.data_type)
    }

    #[inline]
    pub fn term(&self) -> Term<'a> {
        Term::new(self.file, self.data_type)
    }

    /// The duties of a run, oldest first. One with no policy has none that could be missed.
    pub fn duties(&self, kind: Request, run: Run) -> impl Iterator<Item = Duty> + use<'a> {
        let (data_type, logs) = (self.term(), self.subject.requests.as_ref().zip(run.policy));
        logs.into_iter().flat_map(move |(requests, policy)| {
            requests.of(kind).requests_of(data_type, run).map(move |opened| Duty { opened, policy })
        })
    }

    /// As [`Clock::duties`], but it stops at the first whose deadline cannot be before `now`.
    pub fn duties_that_may_be_late(&self, kind: Request, run: Run, now: Time) -> impl Iterator<Item = Duty> + use<'a> {
        let file = self.file;
        let period = run.policy.and_then(|policy| period_for(kind, &file[policy]));
        self.duties(kind, run).take_while(move |duty| {
            let requested = duty.opened.mark.time;
            period.is_some_and(|(period, _)| file.calendar.at_the_earliest(requested, period).max(requested) < now)
        })
    }

    pub fn after_period(&self, start: Time, period: Period, clause: &'a Clause) -> Due<'a> {
        Due { limit: Limit::At(self.file.calendar.add(start, period)), clause, extended: None, hold: None }
    }

    pub fn after(&self, start: Time, delay: &'a Stated<Delay>) -> Due<'a> {
        match &delay.value {
            Delay::Fixed(period) => self.after_period(start, *period, &delay.clause),
            Delay::Manual(words) => {
                Due { limit: Limit::Manual(words), clause: &delay.clause, extended: None, hold: None }
            }
        }
    }

    /// The deadline of an erasure or access request, with its extension.
    pub fn for_request(&self, requested: Mark, policy: &'a Policy) -> Due<'a> {
        let (requests, calendar) = (&policy.requests, &self.file.calendar);
        let (within, clause) = match &requests.within {
            Some(Stated { value: Delay::Fixed(within), clause }) => (*within, clause),
            Some(manual) => return self.after(requested.time, manual),
            None => {
                return Due { limit: Limit::Unstated, clause: &policy.clause, extended: None, hold: None };
            }
        };
        let count = |period| {
            if requests.eu_calendar {
                calendar.eu_deadline(requested.time, period)
            } else {
                calendar.add(requested.time, period)
            }
        };
        let first = count(within);
        let extended =
            self.subject.details().and_then(|details| details.extensions.first_after(self.term(), requested));
        let extension = extended.filter(|extended| extended.time <= first).zip(requests.extension.as_ref());
        let deadline = extension.map_or(first, |(_, extension)| count(within.plus(extension.value)));
        Due { limit: Limit::At(deadline), clause, extended: extension.map(|(mark, _)| mark), hold: None }
    }

    /// Moves a deadline to delete past each legal hold that it falls in.
    pub fn past_holds(&self, mut due: Due<'a>, policy: &Policy) -> Due<'a> {
        let Some(holds) = self.subject.holds() else { return due };
        if let Limit::At(deadline) = due.limit
            && let Some(moved) =
                holds.postpone(self.term(), deadline, policy.delete.grace_after_hold(), &self.file.calendar)
        {
            (due.limit, due.hold) = (Limit::At(moved.deadline), Some((moved.hold, moved.release)));
        }
        due
    }
}

impl Due<'_> {
    /// Whether the deadline falls in a hold that has not been released.
    pub fn is_suspended(&self) -> bool {
        matches!(self.hold, Some((_, None)))
    }

    /// The deadline, if it has not passed at `now`.
    pub fn ahead_of(&self, now: Time) -> Option<Time> {
        if let Limit::At(deadline) = self.limit { Some(deadline).filter(|&deadline| deadline >= now) } else { None }
    }

    /// The finding, if any. `state` says what was done at last, or what is still not done.
    #[inline]
    pub fn judge(&self, rule: Rule, moment: Moment, wording: &Wording, state: impl FnOnce() -> String) -> Option<Flag> {
        let clause = self.clause;
        let (verdict, ending, advice) = match (self.limit, moment) {
            (Limit::At(deadline), Moment::Met(met)) if met.time > deadline && !self.is_suspended() => {
                (Verdict::Violation, format!(" {} after the deadline", met.time.since(deadline)), wording.late)
            }
            (_, Moment::Met(_)) => return None,
            (Limit::At(deadline), Moment::Open(now)) if now <= deadline => {
                (Verdict::Pending, format!(", with {} left", deadline.since(now)), wording.pending)
            }
            (Limit::At(deadline), Moment::Open(now)) if self.is_suspended() => (
                Verdict::Review,
                format!(
                    " {} after the deadline, which fell during a legal hold that has no release",
                    now.since(deadline)
                ),
                "Confirm that the hold is still needed, or log its `release`.",
            ),
            (Limit::At(deadline), Moment::Open(now)) => {
                (Verdict::Violation, format!(" {} after the deadline", now.since(deadline)), wording.overdue)
            }
            (Limit::Manual(words), Moment::Open(_)) => (
                Verdict::Review,
                format!(", and {clause} leaves the deadline to a person: \"{words}\""),
                "Confirm that the condition in the policy still allows the delay.",
            ),
            (Limit::Unstated, Moment::Open(_)) => (
                Verdict::Undecidable,
                format!(", and {clause} has no requests.within to judge that by; set it, or log the answer"),
                "Set `requests.within` in the policy. GDPR Art. 12(3) allows one month.",
            ),
        };
        let flag = self.explain(Flag::new(rule, verdict, state() + &ending, advice));
        Some(if verdict == Verdict::Undecidable { flag.lacking("requests.within, in the policy") } else { flag })
    }

    fn explain(&self, mut flag: Flag) -> Flag {
        if let Limit::At(deadline) = self.limit {
            flag = flag.due(deadline);
        }
        let hold = self.hold.map(|(hold, _)| hold);
        let release = self.hold.and_then(|(_, release)| release);
        let causes = [
            (self.extended, "the deadline was extended"),
            (hold, "a legal hold began"),
            (release, "the hold was released"),
        ];
        for (mark, note) in causes {
            if let Some(mark) = mark {
                flag = flag.citing(mark, note);
            }
        }
        flag.against(self.clause)
    }
}

/// `the copy at a and 2 more were still held`.
pub fn still_held(copies: &[(&Collection, &HeldCopy)]) -> String {
    match copies {
        [(_, only)] => format!("{} was still held", only.location()),
        [(_, first), rest @ ..] => {
            format!("{} and {} more were still held", first.location(), rest.len())
        }
        [] => "the data was still held".to_owned(),
    }
}

/// Cites how the first few of `copies` came to be.
pub fn citing_copies<'c>(mut flag: Flag, copies: impl IntoIterator<Item = &'c HeldCopy>) -> Flag {
    for copy in copies.into_iter().take(COPIES_CITED) {
        flag = match (&copy.address, &copy.place) {
            (None, None) => flag.citing(copy.made, "collected"),
            _ => flag.citing(copy.made, format!("{} was made", copy.location())),
        };
    }
    flag
}
