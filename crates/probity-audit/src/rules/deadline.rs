//! What the rules with a deadline share: when it falls, and what it means to miss it.

use probity_model::policy::{Counting, Delay, Stated};
use probity_model::text::shortened;
use probity_model::{Clause, Mark, Period, Policy, PolicyFile, Rule, Time, Verdict};

use crate::findings::{Anchor, Flag};
use crate::state::{Closing, DatumId, Duty, History, Name, Origin, Reply, Request, Run, State, Subject, Term};

/// Counts deadlines for one datum, which need not be held.
#[derive(Clone, Copy)]
pub struct Clock<'a> {
    pub file: &'a PolicyFile,
    pub subject: &'a Subject,
    pub data_type: &'a str,
    /// For a duty that a request opened through the datum's bonds, the binding types that it covered.
    pub bound_by: &'a [Name],
}

/// When a duty falls due, and the clause that says so.
pub struct Due<'a> {
    pub limit: Limit<'a>,
    clause: &'a Clause,
    extended: Option<Mark>,
    /// The pause that moved it, and its end.
    pause: Option<(Mark, Option<Mark>)>,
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
    let delay = match kind {
        Request::Access | Request::Erasure => &policy.requests.within,
        Request::Unregister => &policy.delete.after_unregister,
        Request::KeptCopies => return policy.delete.keep.lasts.as_ref().map(|lasts| (lasts.value, &lasts.clause)),
    };
    match delay {
        Some(Stated { value: Delay::Fixed(period), clause }) => Some((*period, clause)),
        _ => None,
    }
}

impl<'a> Clock<'a> {
    #[inline]
    pub fn new(file: &'a PolicyFile, subject: &'a Subject, data_type: &'a str) -> Clock<'a> {
        Clock { file, subject, data_type, bound_by: &[] }
    }

    pub fn of_datum(file: &'a PolicyFile, state: &'a State, id: DatumId) -> Clock<'a> {
        let datum = &state.data[id];
        Clock::new(file, &state.subjects[datum.subject], &datum.data_type)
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

    /// The duties of a run that can have a finding when `reply` closes them. Even a refusal in time has one.
    pub fn duties_to_judge_at(&self, kind: Request, run: Run, reply: &Reply) -> impl Iterator<Item = Duty> + use<'a> {
        let is_refusal = matches!(reply.closing, Closing::Refused { .. });
        let all = self.duties(kind, run).take_while(move |_| is_refusal);
        all.chain(self.duties_that_may_be_late(kind, run, reply.mark.time).take_while(move |_| !is_refusal))
    }

    pub fn after_period(&self, start: Time, period: Period, clause: &'a Clause) -> Due<'a> {
        Due::new(Limit::At(self.file.calendar.add(start, period)), clause)
    }

    pub fn after(&self, start: Time, delay: &'a Stated<Delay>) -> Due<'a> {
        match &delay.value {
            Delay::Fixed(period) => self.after_period(start, *period, &delay.clause),
            Delay::Manual(words) => Due::new(Limit::Manual(words), &delay.clause),
        }
    }

    /// The first event in `history` after `after` that covers the duty: by its own type, or by all that bind it.
    fn first_after(&self, history: &History, after: Mark) -> Option<Mark> {
        let by_bonds = history.first_for_all(self.bound_by, &self.file.taxonomy, after);
        history.first_after(self.term(), after).into_iter().chain(by_bonds).min()
    }

    /// The deadline of an erasure or access request, with its extension and its pause.
    pub fn for_request(&self, requested: Mark, policy: &'a Policy) -> Due<'a> {
        let (requests, details) = (&policy.requests, self.subject.details());
        let (within, clause) = match &requests.within {
            Some(Stated { value: Delay::Fixed(within), clause }) => (*within, clause),
            Some(manual) => return self.after(requested.time, manual),
            None => return Due::new(Limit::Unstated, &policy.clause),
        };
        let count = |due: &Due<'_>| self.count_request(requested.time, within, policy, due);
        let extended =
            details.filter(|_| requests.extension.is_some()).and_then(|it| self.first_after(&it.extensions, requested));
        let pause = details.filter(|_| requests.pause.is_some()).and_then(|details| {
            let pauses = details.pauses.as_ref()?;
            let paused = self.first_after(&pauses.on, requested)?;
            Some((paused, self.first_after(&pauses.off, paused)))
        });
        // Each counts only if it comes by the deadline, as an earlier one has moved that.
        let mut moves = [extended, pause.map(|(paused, _)| paused)];
        moves.sort();
        let mut due = Due::new(Limit::Unstated, clause);
        for mark in moves.into_iter().flatten() {
            if mark.time > count(&due) {
                break;
            } else if Some(mark) == extended {
                due.extended = extended;
            } else {
                due.pause = pause;
            }
        }
        Due { limit: Limit::At(count(&due)), ..due }
    }

    /// `within` from `start`, then the extension and the pause that `due` has, and last the policy's calendar.
    fn count_request(&self, start: Time, within: Period, policy: &Policy, due: &Due<'_>) -> Time {
        let (requests, calendar) = (&policy.requests, &self.file.calendar);
        let (period, mut reached) = match requests.extension.as_ref().filter(|_| due.extended.is_some()) {
            Some(extension) => (within.plus(extension.value), calendar.add_both(start, within, extension.value)),
            None => (within, calendar.add(start, within)),
        };
        if let Some(((paused, resumed), allowance)) = due.pause.zip(requests.pause.as_ref()) {
            let earned =
                resumed.map(|resumed| Time::from_nanos(reached.nanos() + resumed.time.nanos() - paused.time.nanos()));
            reached = calendar.add(reached, allowance.value).min(earned.unwrap_or(Time::MAX));
        }
        match requests.calendar {
            Counting::Exact => reached,
            Counting::Days => calendar.end_of_day(reached).max(reached),
            Counting::Eu => calendar.eu_end(start, period, reached),
        }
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

impl<'a> Due<'a> {
    fn new(limit: Limit<'a>, clause: &'a Clause) -> Due<'a> {
        Due { limit, clause, extended: None, pause: None, hold: None }
    }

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

    /// The finding, if any, on a duty that `reply` has closed.
    pub fn judge_reply(&self, rule: Rule, reply: &Reply, wording: &Wording) -> Option<Flag> {
        let (state, note, reason) = match &reply.closing {
            Closing::Sent => ("the request was answered", "sent to the subject", None),
            Closing::Cancelled => ("the request was still unmet when it was cancelled,", "cancelled", None),
            Closing::Reopened => {
                ("the data was still held when the subject registered again,", "registered again", None)
            }
            Closing::Refused { reason } => ("the request was refused", "refused", Some(reason.as_deref())),
        };
        let flag = match (self.judge(rule, Moment::Met(reply.mark), wording, || state.to_owned()), reason) {
            (Some(late), _) => late,
            (None, Some(Some(reason))) => {
                let message = format!("{state}, with the reason \"{}\"", shortened(reason, 300));
                let advice = "Confirm that the law allows this refusal, and that the subject was told why.";
                self.explain(Flag::new(rule, Verdict::Review, message, advice))
            }
            (None, Some(None)) => {
                let message = format!("{state}, with no stated reason; log `reason` on it");
                self.explain(Flag::undecidable(rule, message, "Log `reason` on each refusal.").lacking("reason"))
            }
            (None, None) => return None,
        };
        Some(flag.citing(reply.mark, note).stating(reason.flatten()))
    }

    fn explain(&self, mut flag: Flag) -> Flag {
        if let Limit::At(deadline) = self.limit {
            flag = flag.due(deadline);
        }
        let hold = self.hold.map(|(hold, _)| hold);
        let release = self.hold.and_then(|(_, release)| release);
        let causes = [
            (self.extended, "the deadline was extended"),
            (self.pause.map(|(paused, _)| paused), "the clock was paused"),
            (self.pause.and_then(|(_, resumed)| resumed), "the clock was resumed"),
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
