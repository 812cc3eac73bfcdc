//! The duties that a clock opens.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use probity_model::policy::{Obligation, Trigger};
use probity_model::{Calendar, Mark, Period, PolicyFile, Time};

use super::ledger::{DatumRecord, Doubts, Duty, Holding, ObligationId};

/// Window `n` of a timed obligation opens at `start + n × period`.
struct Windows<'a> {
    id: ObligationId,
    calendar: &'a Calendar,
    start: Time,
    period: Period,
    within: Option<Period>,
    in_whole_days: bool,
    /// The windows that have opened, and in which the datum was held.
    due: Range<u64>,
    /// No window opens after this.
    until: Time,
    /// Whether the windows are counted from the holding's start, not from a fixed time.
    is_relative: bool,
}

impl<'a> Windows<'a> {
    fn new(
        id: ObligationId,
        obligation: &Obligation,
        calendar: &'a Calendar,
        holding: &Holding,
        as_of: Time,
    ) -> Option<Windows<'a>> {
        let (from, period, until) = match obligation.when {
            Trigger::At(at) => (Some(at), Period::days(1), at.time),
            Trigger::Every { period, from, until } => {
                (from, period, until.map_or(Time::MAX, |until| until.last_instant(calendar)))
            }
            Trigger::On { .. } => return None,
        };
        let began = holding.began.mark.time;
        let (start, last) = (
            from.map_or(holding.collected, |from| from.time),
            until.min(holding.ended.map_or(as_of, |ended| ended.time)),
        );
        let end = if last < start { 0 } else { calendar.periods_between(start, period, last) + 1 };
        let in_whole_days = from.is_some_and(|from| from.is_date);
        // What was done in a window that opened before the log first saw the data may not be in it.
        let first = if from.is_none() { calendar.periods_between(start, period, began) + 1 } else { 0 };
        let due = first.min(end)..end;
        let mut windows = Windows {
            id,
            calendar,
            start,
            period,
            within: obligation.within,
            in_whole_days,
            due,
            until,
            is_relative: from.is_none(),
        };
        let mut high = end;
        while windows.due.start < high {
            let middle = windows.due.start.midpoint(high);
            if windows.closes(middle) < began { windows.due.start = middle + 1 } else { high = middle }
        }
        Some(windows)
    }

    fn opens(&self, window: u64) -> Time {
        self.calendar.add(self.start, self.period.times(window))
    }

    fn closes(&self, window: u64) -> Time {
        let reached = self.within.map_or(Time::MAX, |within| self.calendar.add(self.opens(window), within));
        if self.in_whole_days { self.calendar.end_of_day(reached) } else { reached }
    }
}

impl DatumRecord {
    fn windows<'a>(&'a self, file: &'a PolicyFile, as_of: Time) -> impl Iterator<Item = (&'a Holding, Windows<'a>)> {
        // A window that two holdings share opens one duty, under the first.
        let mut opened = HashMap::<ObligationId, u64>::new();
        let all = self.holdings.iter().filter_map(|holding| Some((holding, holding.policy?))).flat_map(
            move |(holding, policy)| {
                let obligations = file[policy].obligations.iter().enumerate();
                obligations.filter_map(move |(index, obligation)| {
                    Some((
                        holding,
                        Windows::new(ObligationId(policy, index), obligation, &file.calendar, holding, as_of)?,
                    ))
                })
            },
        );
        all.map(move |(holding, mut windows)| {
            if !windows.is_relative {
                let shared = opened.insert(windows.id, windows.due.end).unwrap_or(0);
                windows.due.start = windows.due.start.max(shared).min(windows.due.end);
            }
            (holding, windows)
        })
    }

    /// The duties that a clock has opened by `as_of`.
    pub fn timed_duties(&self, file: &PolicyFile, as_of: Time) -> Vec<Duty> {
        let mut timed = Vec::new();
        for (holding, windows) in self.windows(file, as_of) {
            timed.extend(windows.due.clone().map(|window| Duty {
                obligation: windows.id,
                origin: holding.began,
                opens: Mark::first_at(windows.opens(window)),
                closes: windows.closes(window),
                doubts: Doubts::default(),
                recipient: None,
                trigger_id: None,
                reason: None,
            }));
        }
        timed
    }

    /// When a clock next opens a duty, if the datum is still held then.
    pub fn next_window(&self, file: &PolicyFile, as_of: Time) -> Option<Time> {
        let running = self.windows(file, as_of).filter(|(holding, _)| holding.ended.is_none());
        running.filter_map(|(_, it)| Some(it.opens(it.due.end)).filter(|&opens| opens <= it.until)).min()
    }

    /// Adds to `counts` how many duties each obligation with a clock or an `each` would open, without opening them.
    pub fn count_windows(&self, file: &PolicyFile, as_of: Time, counts: &mut BTreeMap<ObligationId, u64>) {
        let recipients = self.recipients.iter().map(|all| all.since.len() as u64).max().unwrap_or(0);
        let timed = self.windows(file, as_of).map(|(_, windows)| (windows.id, windows.due.end - windows.due.start));
        let for_each = self.duties.iter().map(|duty| duty.obligation).filter(|id| id.of(file).each_recipient.is_some());
        for (id, firings) in timed.chain(for_each.map(|id| (id, 1))) {
            let count = counts.entry(id).or_default();
            *count = count.saturating_add(firings.saturating_mul(if id.of(file).each_recipient.is_some() {
                recipients
            } else {
                1
            }));
        }
    }
}
