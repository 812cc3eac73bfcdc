//! Keeps events apart that differed only in what was taken out of them.
//!
//! The reader counts two events with the same time, id and content as one, which could lose a finding.

use std::borrow::Cow;

use foldhash::HashMap;
use probity_model::{Batch, Event, Field, Kind, Mark, Time};

pub type Values<'a> = Vec<(Field, Cow<'a, str>)>;

/// How often each content has been seen at each time.
#[derive(Default)]
pub struct Distinct(HashMap<(Time, u64), u64>);

impl Distinct {
    /// Notes an event, and says how many like it there now are.
    pub fn count(&mut self, event: &Event<'_>) -> u64 {
        if !event.has(Field::Id) {
            return 1;
        }
        *self.0.entry((event.mark.time, event.content_digest())).and_modify(|count| *count += 1).or_insert(1)
    }

    /// For events that come in order of time.
    pub fn forget_before(&mut self, time: Time) {
        if self.0.keys().next().is_some_and(|&(seen, _)| seen < time) {
            self.0 = HashMap::default();
        }
    }

    /// Adds an event to `batch`, with a `reason` that sets it apart if need be.
    pub fn push(&mut self, batch: &mut Batch, kind: Kind, mark: Mark, mut values: Values<'_>) {
        let before = batch.len();
        loop {
            batch.push(kind, mark, values.iter().map(|(field, value)| (*field, &**value)));
            let Some(count @ 2..) = batch.get(before).map(|event| self.count(&event)) else { return };
            batch.truncate(before);
            let reason = values.extract_if(.., |(field, _)| *field == Field::Reason).map(|(_, text)| text + " ");
            let reason = format!("{}(distinct event {count})", reason.collect::<String>());
            values.push((Field::Reason, reason.into()));
        }
    }
}
