//! The four patterns.
//!
//! `needs` looks back, and `then` looks forward. Each also does a little of the other, since an event at the very time
//! of the trigger counts on either side of it.

use probity_model::policy::Promise;
use probity_model::policy::promise::{Pattern, Role};
use probity_model::{Calendar, Mark, Period, Time};
use serde::{Deserialize, Serialize};

use super::duties::Duties;
use super::fields::Fields;
use super::guard::Guards;
use super::join::{ComparedValues, Join, Key, Sighting, Trigger, add_value};
use super::placement::KeyShare;
use super::selector::{Selection, Selectors, TooManyKeys};
use super::shortcut::{self, Passed, Shortcut};
use super::tallies::{Addition, Tallies};
use super::witnesses::Witnesses;
use super::wording::{self, Case, Unmet};
use crate::findings::Findings;
use crate::monitor::Subjects;

/// The place among the joins of that of the whole key.
const WHOLE_KEY: usize = 0;

/// One promise, and what the log has left of it.
pub struct Judge {
    pub promise: Promise,
    joins: Joins,
    keys: KeyShare,
    pub state: State,
}

pub struct Joins {
    all: Vec<Join>,
    /// The places of those through which a waiting trigger can be closed, and of those of `after`.
    closing: Vec<usize>,
    starting: Vec<usize>,
}

/// Each pattern leaves most of these empty.
#[derive(Default, Serialize, Deserialize)]
pub struct State {
    is_triggered: bool,
    has_guard_started: bool,
    guards: Guards,
    /// What `needs` matched, or what `then` matched at this instant.
    answers: Witnesses,
    endings: Witnesses,
    /// The triggers of `needs` that lack their event so far, all at one instant.
    unmet: Duties<(Case, Unmet)>,
    unmet_at: Option<Time>,
    /// Those of `then`, each with its deadline.
    duties: Duties<(Case, Option<Time>)>,
    tallies: Tallies,
}

/// An event, and where its findings go.
pub struct Moment<'a> {
    pub fields: Fields<'a>,
    pub is_home: bool,
    /// The time of the first event, if the log starts in the middle of the system's life.
    pub start: Option<Time>,
    pub calendar: &'a Calendar,
    pub findings: &'a mut Findings,
}

impl Joins {
    pub fn new<'a>(promise: &Promise, all: Vec<Join>, selectors: impl Iterator<Item = &'a Selectors> + Clone) -> Joins {
        let of = |roles: &[Role]| {
            let mut places =
                Vec::from_iter(roles.iter().flat_map(|&role| selectors.clone().flat_map(move |it| it.joins_of(role))));
            places.sort_unstable();
            places.dedup();
            places
        };
        let mut closing = of(&[Role::Needs, Role::EndedBy, Role::Then, Role::CancelledBy]);
        if matches!(promise.pattern.value, Pattern::Then { restarts: true, .. }) && !closing.contains(&WHOLE_KEY) {
            closing.push(WHOLE_KEY);
        }
        Joins { all, closing, starting: of(&[Role::After]) }
    }
}

impl Moment<'_> {
    #[inline]
    fn mark(&self) -> Mark {
        self.fields.event.mark
    }

    /// `period` after this event.
    #[inline]
    fn after(&self, period: Option<Period>) -> Option<Time> {
        period.map(|period| self.calendar.add(self.mark().time, period))
    }
}

impl Judge {
    pub fn new(promise: Promise, joins: Joins, keys: KeyShare) -> Judge {
        Judge { promise, joins, keys, state: State::default() }
    }

    #[inline(always)]
    pub fn see(&mut self, selectors: &Selectors, moment: &mut Moment<'_>) -> Result<(), TooManyKeys> {
        match shortcut::passed(&selectors.shortcuts, moment.fields) {
            Passed::Nothing => Ok(()),
            Passed::Only(shortcut) => self.see_usual(shortcut, selectors, moment),
            Passed::Unknown => self.see_any(selectors, moment),
        }
    }

    #[inline(never)]
    fn see_usual(
        &mut self,
        only: &Shortcut,
        selectors: &Selectors,
        moment: &mut Moment<'_>,
    ) -> Result<(), TooManyKeys> {
        if let Some(trigger) = only.trigger(moment.fields) {
            self.state.is_triggered = true;
            self.settle_earlier_instant(moment);
            self.judge(&trigger, selectors, moment);
        } else if let Some(sighting) = only.sighting(moment.fields) {
            self.settle_earlier_instant(moment);
            self.close_waiting(&sighting, false, moment);
            self.remember(sighting, false, moment);
        } else {
            return self.see_any(selectors, moment);
        }
        Ok(())
    }

    #[inline(never)]
    fn see_any(&mut self, selectors: &Selectors, moment: &mut Moment<'_>) -> Result<(), TooManyKeys> {
        let mut selection = Selection::default();
        selectors.select(moment.fields, &mut selection)?;
        if selection.may_trigger || !selection.sightings.is_empty() || selection.lack.is_some() {
            self.follow(&mut selection, selectors, moment);
        }
        Ok(())
    }

    fn follow(&mut self, selection: &mut Selection<'_>, selectors: &Selectors, moment: &mut Moment<'_>) {
        self.state.is_triggered |= selection.may_trigger;
        if (selection.lack.is_some() || selection.is_unsure)
            && self.keys.reports(selectors, moment.fields, moment.is_home)
        {
            let case = Case::new(moment.fields, selectors, &self.promise, None, None);
            match &selection.lack {
                Some((role, lack)) => wording::lacking(&self.promise, &case, *role, lack, moment.findings),
                None => wording::unsure(&self.promise, &case, moment.fields, moment.findings),
            }
        }
        if selection.lack.is_some() {
            return;
        }
        self.settle_earlier_instant(moment);
        // It comes after the triggers that wait, and neither before nor after its own. A promise's matches are in the
        // order in which they apply here.
        for sighting in &selection.sightings {
            self.close_waiting(sighting, selection.may_trigger, moment);
        }
        for trigger in &selection.triggers {
            self.judge(trigger, selectors, moment);
        }
        // Backwards, so that an event which both ends and starts a guard leaves it started.
        while let Some(sighting) = selection.sightings.pop() {
            self.remember(sighting, selection.may_trigger, moment);
        }
    }

    #[inline]
    fn settle_earlier_instant(&mut self, moment: &mut Moment<'_>) {
        if self.state.unmet_at.is_some_and(|instant| instant < moment.mark().time) {
            self.settle_unmet(moment.findings);
        }
    }

    #[cold]
    fn settle_unmet(&mut self, findings: &mut Findings) {
        self.state.unmet_at = None;
        for (case, unmet) in std::mem::take(&mut self.state.unmet).iter() {
            case.touch(findings);
            wording::unmet(&self.promise, case, unmet, findings);
        }
    }

    fn close_waiting(&mut self, sighting: &Sighting, may_trigger: bool, moment: &mut Moment<'_>) {
        let (promise, state, mark) = (&self.promise, &mut self.state, moment.mark());
        let may_tie = !may_trigger && matches!(promise.pattern.value, Pattern::Needs { min_age: None, .. });
        match sighting.role {
            Role::Needs if may_tie => state.unmet.close(sighting, |(case, _)| case.touch(moment.findings)),
            Role::EndedBy => state.unmet.close(sighting, |(case, unmet)| {
                case.touch(moment.findings);
                wording::unmet(promise, &case, &unmet, moment.findings);
            }),
            Role::Then | Role::CancelledBy => {
                state.duties.close(sighting, |duty| close_duty(promise, duty, sighting.role, mark, moment.findings));
            }
            _ => {}
        }
    }

    fn judge(&mut self, trigger: &Trigger<'_>, selectors: &Selectors, moment: &mut Moment<'_>) {
        if !self.keys.has(trigger, moment.fields, moment.is_home) {
            return;
        }
        let (promise, state, joins) = (&self.promise, &mut self.state, &self.joins.all[..]);
        let (mark, now) = (moment.mark(), moment.mark().time);
        let mut since = None;
        if let Some(guard) = &promise.guard {
            let is_past_grace =
                |start: &Mark| guard.grace.is_none_or(|grace| now > moment.calendar.add(start.time, grace));
            since = state.guards.since(joins, trigger, now).filter(is_past_grace);
            if since.is_none() {
                return;
            }
        }
        let fields = moment.fields;
        let case = || Case::new(fields, selectors, promise, Some(trigger), since);
        match promise.pattern.value {
            Pattern::Never => wording::forbidden(promise, &case(), moment.findings),
            Pattern::Needs { within, .. } => {
                let ended = state.endings.latest(joins, trigger, now, None);
                if state.answers.latest(joins, trigger, now, ended).is_some() {
                    return;
                }
                let reaches_back = |start| within.is_none_or(|within| moment.calendar.add(start, within) > now);
                let may_be_unseen = ended.is_none() && moment.start.is_some_and(reaches_back);
                let (case, too_recent) = (case(), state.answers.too_recent(joins, trigger, ended));
                case.touch(moment.findings);
                state.unmet.open(
                    (case, Unmet { ended, too_recent, may_be_unseen }),
                    trigger,
                    joins,
                    &self.joins.closing,
                );
                state.unmet_at = Some(now);
            }
            Pattern::Then { within, restarts, .. } => {
                if restarts && trigger.lack.is_none() {
                    let closed = |duty| close_duty(promise, duty, Role::When, mark, moment.findings);
                    state.duties.close_under(
                        WHOLE_KEY,
                        &joins[WHOLE_KEY].keys(trigger),
                        &ComparedValues::default(),
                        closed,
                    );
                }
                if state.answers.latest(joins, trigger, now, None).is_none() {
                    let case = case();
                    case.touch(moment.findings);
                    state.duties.open((case, moment.after(within)), trigger, joins, &self.joins.closing);
                }
            }
            Pattern::Limit { .. } if trigger.lack.is_some() => wording::uncounted(promise, &case(), moment.findings),
            Pattern::Limit { measure, at_most, within } => {
                let addition = Addition { mark, expires: moment.after(within), measure, values: &trigger.counted };
                let mut key = Key::new();
                for value in &trigger.key {
                    add_value(&mut key, value);
                }
                if let Some(excess) = state.tallies.add(key, addition, at_most) {
                    wording::excess(promise, &case(), &excess, moment.calendar, moment.findings);
                }
            }
        }
    }

    fn remember(&mut self, sighting: Sighting, may_trigger: bool, moment: &Moment<'_>) {
        let (state, now) = (&mut self.state, moment.mark().time);
        let (within, min_age) = match self.promise.pattern.value {
            Pattern::Needs { within, min_age, .. } => (within, min_age),
            _ => (None, None),
        };
        match sighting.role {
            Role::Needs => {
                state.answers.add(sighting, moment.after(min_age), moment.after(within).unwrap_or(Time::MAX))
            }
            Role::Then if !may_trigger => state.answers.add(sighting, None, now),
            Role::EndedBy => {
                // It must outlast each event that it ends, and in a calendar an earlier one may expire later.
                let slack = |within: Period| if within.is_in_hours() { Period::default() } else { Period::days(2) };
                let expires =
                    moment.after(within).zip(within).map(|(end, within)| moment.calendar.add(end, slack(within)));
                state.endings.add(sighting, None, expires.unwrap_or(Time::MAX));
            }
            Role::After => {
                state.has_guard_started = true;
                state.guards.start(sighting, self.promise.guard.as_ref().is_some_and(|guard| guard.grace.is_some()));
            }
            Role::Until => state.guards.end(sighting, &self.joins.all, &self.joins.starting),
            Role::When | Role::Then | Role::CancelledBy => {}
        }
    }

    pub fn judge_open(&self, subjects: &Subjects, now: Time, findings: &mut Findings) {
        let (promise, state) = (&self.promise, &self.state);
        if state.is_triggered {
            findings.note_exercised(&promise.clause);
        }
        if let Some(guard) = promise.guard.as_ref().filter(|_| state.has_guard_started) {
            findings.note_exercised(&guard.after.clause);
        }
        for (case, unmet) in state.unmet.iter().filter(|(case, _)| subjects.includes(case.subject())) {
            wording::unmet(promise, case, unmet, findings);
        }
        for (case, deadline) in state.duties.iter().filter(|(case, _)| subjects.includes(case.subject())) {
            wording::open_duty(promise, case, *deadline, now, findings);
        }
    }
}

/// The event at `mark` has the `role` by which it closes the duty.
#[inline]
fn close_duty(
    promise: &Promise,
    (case, deadline): (Case, Option<Time>),
    role: Role,
    mark: Mark,
    findings: &mut Findings,
) {
    case.touch(findings);
    if let Some(deadline) = deadline.filter(|&deadline| deadline < mark.time) {
        wording::late(promise, &case, deadline, (role, mark), findings);
    }
}
