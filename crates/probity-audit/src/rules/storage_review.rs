use probity_model::policy::Review;
use probity_model::{Calendar, Event, PolicyFile, PolicyId, Rule, RuleDoc, Time};

use super::check::Check;
use super::deadline::Clock;
use crate::findings::{Findings, Flag};
use crate::state::{Adoption, Datum, Reviews};

pub const DOC: RuleDoc = RuleDoc {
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

/// The review windows of one holding.
pub struct Schedule<'a> {
    calendar: &'a Calendar,
    pub review: &'a Review,
    start: Time,
}

impl<'a> Schedule<'a> {
    #[inline]
    pub fn of(file: &'a PolicyFile, datum: &Datum) -> Option<Schedule<'a>> {
        let review = file[datum.first_policy?].store.review.as_ref()?;
        let start = match datum.details().and_then(|details| details.adoption) {
            Some(Adoption::Dated { since, .. }) => since,
            _ => datum.began.mark.time,
        };
        Some(Schedule { calendar: &file.calendar, review, start })
    }

    pub fn opens(&self, window: u64) -> Time {
        self.calendar.add(self.start, self.review.every.times(window))
    }

    pub fn closes(&self, window: u64) -> Time {
        self.review.within.map_or(Time::MAX, |within| self.calendar.add(self.opens(window), within))
    }

    /// The latest window that has opened by `now`, or 0.
    pub fn latest(&self, now: Time) -> u64 {
        self.calendar.periods_between(self.start, self.review.every, now)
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

pub struct StorageReview;

impl Check for StorageReview {
    #[inline]
    fn on_holding_end(
        clock: &Clock<'_>,
        datum: &Datum,
        _: Option<PolicyId>,
        event: &Event<'_>,
        findings: &mut Findings,
    ) {
        findings.add(clock.anchor(datum.began), missed(clock.file, datum, event.mark.time));
    }

    #[inline]
    fn while_datum_held(clock: &Clock<'_>, datum: &Datum, now: Time, findings: &mut Findings) {
        findings.add(clock.anchor(datum.began), missed(clock.file, datum, now));
        if let Some(deadline) = next_close(clock.file, datum).filter(|&closes| closes >= now) {
            findings.expect(clock.anchor(datum.began), Rule::StorageReview, deadline);
        }
    }
}

/// How the reviews of a holding stand when it is adopted. A window that has opened may have had its review.
pub fn at_adoption(file: &PolicyFile, datum: &Datum) -> Reviews {
    Reviews::Due { window: Schedule::of(file, datum).map_or(0, |schedule| schedule.latest(datum.began.mark.time)) + 1 }
}

/// Whether a holding began before the log, at an unknown time. Its true windows may then be others.
pub fn has_unknown_windows(datum: &Datum) -> bool {
    datum.details().is_some_and(|details| matches!(details.adoption, Some(Adoption::Undated)))
}

/// How a datum's reviews stand after one more at `now`.
pub fn after_review(file: &PolicyFile, datum: &Datum, now: Time) -> Reviews {
    let Some(schedule) = Schedule::of(file, datum) else { return datum.reviews };
    match schedule.at(datum.reviews, now) {
        Reviews::Due { window } => Reviews::Due { window: window.max(schedule.latest(now) + 1) },
        missed => missed,
    }
}

/// The first window missed by a datum that was held until `now`.
#[inline]
fn missed(file: &PolicyFile, datum: &Datum, now: Time) -> Option<Flag> {
    let schedule = Schedule::of(file, datum)?;
    let Reviews::Missed { window, closed } = schedule.at(datum.reviews, now) else { return None };
    let message = format!("review window {window} closed with no review of whether the data is still needed");
    let advice = "Review whether this data is still needed, then log a `review` or delete it.";
    Some(
        Flag::violation(Rule::StorageReview, message, advice)
            .unless_unseen(has_unknown_windows(datum) && datum.details().is_some_and(|details| details.was_reviewed))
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
