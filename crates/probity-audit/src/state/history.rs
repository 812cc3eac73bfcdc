//! When events of one kind happened to a subject, by the types that they covered.

use probity_model::{Mark, Time};

use super::name_map::NameMap;
use super::names::Names;

#[derive(Default)]
pub struct History(NameMap<Vec<Mark>>);

impl History {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn record(&mut self, scope: &str, mark: Mark, names: &mut Names) {
        self.0.entry(scope, names).push(mark);
    }

    /// The last event that covered `data_type` at or before `time`.
    fn last_until(&self, data_type: &str, time: Time) -> Option<Mark> {
        let last = |marks: &Vec<Mark>| marks[..marks.partition_point(|mark| mark.time <= time)].last().copied();
        self.0.covering(data_type).filter_map(|(_, marks)| last(marks)).max()
    }

    /// The first event that covered `data_type` after `after`.
    pub fn first_after(&self, data_type: &str, after: Mark) -> Option<Mark> {
        let first = |marks: &Vec<Mark>| marks.get(marks.partition_point(|&mark| mark <= after)).copied();
        self.0.covering(data_type).filter_map(|(_, marks)| first(marks)).min()
    }
}

/// Something that is switched on and off, such as a legal hold. The latest covering event decides.
#[derive(Default)]
pub struct Switch {
    pub on: History,
    pub off: History,
}

impl Switch {
    /// The event that has it on for `data_type` at `time`, if it is on.
    pub fn on_at(&self, data_type: &str, time: Time) -> Option<Mark> {
        self.on.last_until(data_type, time).filter(|&on| self.off.last_until(data_type, time) < Some(on))
    }
}
