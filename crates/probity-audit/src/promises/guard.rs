//! `after` and `until`: since when a trigger has counted.

use hashbrown::HashMap;
use probity_model::{Mark, Time};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::join::{ComparedValues, Join, Key, Sighting, Trigger};
use super::witnesses::Witnesses;

type Starts = SmallVec<[(Mark, ComparedValues); 1]>;

#[derive(Default, Serialize, Deserialize)]
pub struct Guards {
    /// By join, the `after` events of each key, in order.
    starts: Vec<HashMap<Key, Starts>>,
    /// The `until` events that are tied to triggers in another way than the `after` events, and so cannot simply remove them.
    ends: Witnesses,
    last_end: Option<Mark>,
}

impl Guards {
    /// With a grace the first event counts, and otherwise any does.
    pub fn start(&mut self, Sighting { join, mark, keys, values, .. }: Sighting, has_grace: bool) {
        if self.starts.len() <= join {
            self.starts.resize_with(join + 1, HashMap::default);
        }
        for key in keys {
            let starts = self.starts[join].entry(key).or_default();
            match starts.last_mut().filter(|(_, last)| *last == values) {
                Some((last, _)) if !has_grace => *last = mark,
                Some((last, _)) if Some(*last) >= self.last_end => {}
                _ => starts.push((mark, values.clone())),
            }
        }
    }

    /// `start_joins` are those of every `after`.
    pub fn end(&mut self, sighting: Sighting, joins: &[Join], start_joins: &[usize]) {
        if start_joins != [sighting.join] || !joins[sighting.join].differs.is_empty() {
            self.last_end = Some(sighting.mark);
            return self.ends.add(sighting, None, Time::MAX);
        }
        if let Some(table) = self.starts.get_mut(sighting.join) {
            for key in &sighting.keys {
                table.remove(key);
            }
        }
    }

    /// The `after` event that makes `trigger` count, if there is one.
    #[inline]
    pub fn since(&mut self, joins: &[Join], trigger: &Trigger<'_>, now: Time) -> Option<Mark> {
        let (mut first, mut last_end) = (None, None);
        for (table, join) in self.starts.iter().zip(joins).filter(|(table, _)| !table.is_empty()) {
            join.for_each_key(trigger, |key| {
                let Some(starts) = table.get(key) else { return };
                let floor = *last_end.get_or_insert_with(|| self.ends.latest(joins, trigger, now, None));
                let (standing, excluded) =
                    (&starts[starts.partition_point(|(mark, _)| Some(*mark) < floor)..], join.excluded(trigger));
                let found = standing.iter().find(|(_, values)| values.differ_from(&excluded));
                first = first.into_iter().chain(found.map(|(mark, _)| *mark)).min();
            });
        }
        first
    }
}
