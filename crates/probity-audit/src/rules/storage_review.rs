use probity_model::policy::Review;
use probity_model::{Calendar, PolicyFile, Rule, RuleDoc, Time};

use crate::findings::Flag;
use crate::state::{Datum, Reviews};

pub const MISSED: RuleDoc = RuleDoc {
    rule: Rule::StorageReview,
    summary: "The need to store data is reviewed on schedule",
    checks: "Window n opens at n × `store.review.every` after the datum came to be held, and lasts `within`. None may \
        close without a `review` while the datum is held. There is one finding for each holding, for the first window \
        missed, and it is never pending.",
    why: "Data with no fixed retention period stays for ever unless someone asks whether it is still needed.",
    policy: r#"[policy.contact]
types = ["email"]
store = { review = { every = "1y", within = "1mo" } }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2027-06-01T09:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "Ta, C1",
    gdpr: "Art. 5(1)(e), Recital 39",
};

pub const UNTIMELY: RuleDoc = RuleDoc {
    rule: Rule::ReviewWindow,
    summary: "Storage reviews happen inside their windows",
    checks: "A `review` must fall inside one of the windows of `storage-review`. If extra reviews are welcome, switch \
        this rule off under `[rules]`.",
    why: "A review outside its window does not count, which is better learnt before the window closes.",
    policy: MISSED.policy,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-12-20T09:00:00Z","event":"review","subject":"u1","type":"email"}"#,
    papers: "Ta, C1",
    gdpr: "Art. 5(1)(e), Recital 39",
};

/// The review windows of one holding.
struct Schedule<'a> {
    calendar: &'a Calendar,
    review: &'a Review,
    start: Time,
}

impl<'a> Schedule<'a> {
    #[inline]
    fn of(file: &'a PolicyFile, datum: &Datum) -> Option<Schedule<'a>> {
        let review = file[datum.first_policy?].store.review.as_ref()?;
        Some(Schedule { calendar: &file.calendar, review, start: datum.began.mark.time })
    }

    fn opens(&self, window: u64) -> Time {
        self.calendar.add(self.start, self.review.every.times(window))
    }

    fn closes(&self, window: u64) -> Time {
        self.review.within.map_or(Time::MAX, |within| self.calendar.add(self.opens(window), within))
    }

    /// `reviews`, once the time has come to `now`.
    fn at(&self, reviews: Reviews, now: Time) -> Reviews {
        match reviews {
            Reviews::Due { window } if self.closes(window) < now => {
                Reviews::Missed { window, closed: self.closes(window) }
            }
            _ => reviews,
        }
    }
}

/// Takes a review at `now`: how the reviews then stand, and a finding if it was outside every window.
pub fn record(file: &PolicyFile, datum: &Datum, now: Time) -> (Reviews, Option<Flag>) {
    let Some(schedule) = Schedule::of(file, datum) else { return (datum.reviews, None) };
    let latest = file.calendar.periods_between(schedule.start, schedule.review.every, now);
    let reviews = match schedule.at(datum.reviews, now) {
        Reviews::Due { window } => Reviews::Due { window: window.max(latest + 1) },
        missed => missed,
    };
    let untimely = (latest == 0 || schedule.closes(latest) < now).then(|| {
        let gap = match latest {
            0 => format!("{} before its first review window opened", schedule.opens(1).since(now)),
            _ => format!("{} after its last review window closed", now.since(schedule.closes(latest))),
        };
        Flag::violation(Rule::ReviewWindow, format!("reviewed {gap}"), "Schedule reviews inside their windows.")
            .against(&schedule.review.clause)
            .citing(datum.began.mark, "held since")
            .under(datum.first_policy)
    });
    (reviews, untimely)
}

/// The first window missed by a datum that was held until `now`.
#[inline]
pub fn missed(file: &PolicyFile, datum: &Datum, now: Time) -> Option<Flag> {
    let schedule = Schedule::of(file, datum)?;
    let Reviews::Missed { window, closed } = schedule.at(datum.reviews, now) else { return None };
    let message = format!("review window {window} closed with no review of whether the data is still needed");
    let advice = "Review whether this data is still needed, then log a `review` or delete it.";
    Some(
        Flag::violation(Rule::StorageReview, message, advice)
            .due(closed)
            .under(datum.first_policy)
            .against(&schedule.review.clause),
    )
}

/// When the next window that needs a review closes.
pub fn next_close(file: &PolicyFile, datum: &Datum) -> Option<Time> {
    let Reviews::Due { window } = datum.reviews else { return None };
    Some(Schedule::of(file, datum)?.closes(window)).filter(|&closes| closes < Time::MAX)
}
