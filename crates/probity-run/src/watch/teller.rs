//! Decides when the findings are looked at again, and how closely.
//!
//! Only the whole audit shows every finding, and judging it takes time in proportion to all that is held. So it has
//! a small share of the time. In between, the audit tells of the subjects whose findings may have changed.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use probity_audit::Change;
use probity_model::{Finding, Notice, Period, Rule, Time};

use super::ledger::{Ledger, falling_due};
use super::progress::Progress;
use crate::conclusion::Conclusion;
use crate::error::Result;
use crate::pipeline::Pipeline;

/// The whole audit takes no more than one part in so many of the time.
const WHOLE_SHARE: u32 = 100;
/// One that is quicker than this is judged at every change.
const QUICK: Duration = Duration::from_millis(20);
/// A clearance may run out, which no timer shows.
const AT_LEAST_EVERY: Duration = Duration::from_secs(600);

pub struct Teller {
    pub ledger: Ledger,
    warning: Period,
    /// When the whole audit was last judged, and how long that took.
    last_whole: Option<(Instant, Duration)>,
    /// Whether anything has happened since.
    is_stale: bool,
    /// What it showed of the time ahead.
    next_change: Option<Time>,
    first_not_due: Option<Time>,
}

impl Teller {
    pub fn new(ledger: Ledger, warning: Period) -> Teller {
        Teller { ledger, warning, last_whole: None, is_stale: true, next_change: None, first_not_due: None }
    }

    /// `has_news` says whether the round has read or judged anything.
    pub fn notices(&mut self, pipeline: &mut Pipeline, progress: &Progress, has_news: bool) -> Result<Vec<Notice>> {
        let (now, until) = (progress.judged, self.until(pipeline, progress));
        let has_timer_run_out =
            [pipeline.audit().next_timer(), self.next_change].into_iter().flatten().any(|time| time <= now);
        self.is_stale |= has_news || has_timer_run_out || self.first_not_due.is_some_and(|time| time <= until);
        let is_time_for_whole = self.last_whole.is_none_or(|(when, took)| match self.is_stale {
            true => took < QUICK || when.elapsed() > took * WHOLE_SHARE,
            false => when.elapsed() > AT_LEAST_EVERY.max(took * WHOLE_SHARE),
        });
        if is_time_for_whole {
            let (notices, conclusion) = self.judge_whole(pipeline, progress);
            // With no event there is nothing to judge yet.
            return if progress.events > 0 { conclusion.map(|_| notices) } else { Ok(notices) };
        }
        if has_news || has_timer_run_out { self.judge_changes(pipeline, progress) } else { Ok(Vec::new()) }
    }

    fn until(&self, pipeline: &Pipeline, progress: &Progress) -> Time {
        pipeline.plan().policy.parsed.calendar.add(progress.judged, self.warning)
    }

    /// There are no notices if there is no conclusion.
    pub fn judge_whole(&mut self, pipeline: &mut Pipeline, progress: &Progress) -> (Vec<Notice>, Result<Conclusion>) {
        let (started, now, until, mut notices) =
            (Instant::now(), progress.judged, self.until(pipeline, progress), Vec::new());
        let conclusion = progress.conclude(pipeline, until).map(|(conclusion, outlook)| {
            let findings = &conclusion.outcome.findings;
            notices = self.ledger.note_all(findings, now);
            notices.extend(self.ledger.note_due(falling_due(findings, outlook.unreported, until), now));
            (self.next_change, self.first_not_due) = (outlook.next_change, outlook.first_beyond);
            conclusion
        });
        (self.last_whole, self.is_stale) = (Some((Instant::now(), started.elapsed())), false);
        // The audit's own timers are as old as the last time that it told of changes.
        if pipeline.audit().next_timer().is_some_and(|time| time <= now) {
            return (notices, pipeline.advance(now, &progress.known.intake(), &mut |_, _| ()).and(conclusion));
        }
        (notices, conclusion)
    }

    fn judge_changes(&mut self, pipeline: &mut Pipeline, progress: &Progress) -> Result<Vec<Notice>> {
        let (now, plan, mut notices) = (progress.judged, pipeline.plan().clone(), Vec::new());
        let decided = HashSet::<_>::from_iter(plan.decisions.iter().flatten().map(|decision| decision.finding));
        let mut note = |change: Change, finding: Finding| {
            // Decisions and the draw of spot checks are applied to the whole.
            if !decided.contains(&finding.id) && finding.rule != Rule::SpotCheck {
                notices.extend(self.ledger.note_change(change, &finding, now));
            }
        };
        pipeline.advance(now, &progress.known.intake(), &mut note)?;
        self.next_change = None;
        Ok(notices)
    }
}
