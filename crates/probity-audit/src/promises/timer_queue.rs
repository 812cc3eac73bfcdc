//! Things that fall due in nearly the order in which they were added.
//!
//! Not quite in that order: a month after 30 January at noon is later than a month after 31 January at dawn. Business
//! days and changes of the clocks do the same. So there is a queue for each run of rising times, and there are few.

use std::collections::VecDeque;

use probity_model::Time;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

#[derive(Serialize, Deserialize)]
pub struct TimerQueue<T> {
    runs: SmallVec<[VecDeque<(Time, T)>; 1]>,
}

impl<T> Default for TimerQueue<T> {
    fn default() -> TimerQueue<T> {
        TimerQueue { runs: SmallVec::new() }
    }
}

impl<T> TimerQueue<T> {
    #[inline]
    pub fn push(&mut self, due: Time, item: T) {
        match self.runs.iter_mut().find(|run| run.back().is_none_or(|(last, _)| *last <= due)) {
            Some(run) => run.push_back((due, item)),
            None => self.runs.push(VecDeque::from([(due, item)])),
        }
    }

    /// One that is due by `now`.
    #[inline]
    pub fn pop(&mut self, now: Time) -> Option<T> {
        let run = self.runs.iter_mut().find(|run| run.front().is_some_and(|(due, _)| *due <= now))?;
        run.pop_front().map(|(_, item)| item)
    }

    /// Some of the items. The one that was added first is among them.
    #[inline]
    pub fn oldest(&self) -> impl Iterator<Item = &T> {
        self.runs.iter().filter_map(|run| run.front()).map(|(_, item)| item)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.runs.iter().all(VecDeque::is_empty)
    }
}
