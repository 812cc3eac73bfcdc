//! Rows of an inventory, and the events that stand for one under `--preexisting`.

use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{Collection, Dating, History, Replica, Step, Surprise};
use super::replay::is_deleted_by;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, covers};

/// What a row says about a copy.
#[derive(Clone, Copy)]
struct Row {
    datum: Datum,
    reference: Option<Name>,
    place: Option<Name>,
}

impl Row {
    fn of(event: &Event) -> Row {
        Row { datum: event.datum().unwrap(), reference: event.reference, place: event.place }
    }

    fn points_at(self, copy: &Replica) -> bool {
        let is_there = match self.reference {
            Some(_) => copy.reference == self.reference,
            None => self.place.is_none_or(|place| copy.is_within(place)),
        };
        copy.collection.datum == self.datum && is_there
    }

    fn points_as(self, other: Row) -> bool {
        self.datum == other.datum
            && self.reference == other.reference
            && (self.reference.is_some() || self.place == other.place)
    }

    /// Whether it may only say more about `copy`.
    fn may_describe(self, copy: &Replica) -> bool {
        let agrees = self.place.zip(copy.place).is_none_or(|(one, other)| covers(one, other) || covers(other, one));
        let is_vaguer =
            if self.reference.is_some() { copy.reference.is_none() && agrees } else { copy.place.is_none() };
        copy.collection.datum == self.datum && !copy.is_snapshot() && is_vaguer
    }
}

impl<'a> History<'a> {
    /// The row that `event` stands for, if it tells of a copy that the log has not shown.
    pub(super) fn implied_row(&self, event: &Event) -> Option<Event> {
        use Kind::*;
        let datum = event.datum().filter(|it| self.preexisting && it.subject != "*" && it.data_type != "*")?;
        let is_narrower = |it: Datum| it != datum && event.covers(it);
        let may_adopt = match event.kind {
            Delete | Anonymize | Update if event.reference.is_none() => {
                !self.holdings.iter().any(|it| is_narrower(it.datum))
            }
            Forward if event.reference.is_none() => !event.third_parties(datum.subject).is_empty(),
            kind => matches!(kind, Use | Forward | Copy | Store | Update | Review | Delete | Anonymize),
        };
        // The place of a `copy` or `store` is where the data goes.
        let place = event.place.filter(|&place| place != "*" && !matches!(event.kind, Copy | Store));
        let row = Row { datum, reference: event.reference, place };
        let is_new = !self.copies.iter().any(|copy| row.points_at(copy)) && self.last_deletion(row).is_none();
        let row_event = Event {
            reference: row.reference,
            place,
            context: event.context,
            ..Event::about(event.time, Present, datum)
        };
        (may_adopt && is_new && !self.is_ref_taken(self.events.len(), row)).then_some(row_event)
    }

    pub(super) fn apply_implied_row(&mut self, step: Step) {
        match self.vaguer_copy(Row::of(self.events[step]), |copy| copy.collection.is_adopted) {
            Some(index) => self.describe(step, index),
            None => self.adopt(step),
        }
    }

    pub(super) fn apply_row(&mut self, step: Step) {
        let row = Row::of(self.events[step]);
        let live = |is_meant: &dyn Fn(&Replica) -> bool| {
            Vec::from_iter(
                (0..self.copies.len()).filter(|&it| self.copies[it].gone.is_none() && is_meant(&self.copies[it])),
            )
        };
        let at_place = Row { reference: None, ..row };
        let snapshots = live(&|copy| copy.is_snapshot() && row.place.is_some() && at_place.points_at(copy));
        let held = live(&|copy| row.points_at(copy));
        if !snapshots.is_empty() {
            for index in snapshots {
                self.date(step, self.copies[index].collection);
            }
        } else if !held.is_empty() {
            for index in held {
                self.describe(step, index);
            }
        } else {
            self.apply_row_of_unheld(step, row);
        }
    }

    fn apply_row_of_unheld(&mut self, step: Step, row: Row) {
        let left = self.copies.iter().filter(|copy| row.points_at(copy)).filter_map(|copy| copy.gone).max();
        let deleted = left.max(self.last_deletion(row));
        let is_taken = self.is_ref_taken(step, row);
        if !is_taken && let Some(index) = self.vaguer_copy(row, |copy| Some(copy.made) > deleted) {
            return self.describe(step, index);
        }
        self.surprises.push(Surprise { step, was_shown: deleted.is_some() });
        if !is_taken && deleted.is_none() {
            self.adopt(step);
        }
    }

    /// The latest event that would have removed what `row` describes.
    fn last_deletion(&self, row: Row) -> Option<Step> {
        let Row { datum, reference, place } = row;
        let collection = Collection { step: 0, age: 0, datum, policy: None, is_adopted: true, replaces: None };
        let supposed = Replica { collection, reference, place, made: 0, gone: None, originals: Vec::new() };
        self.steps().rfind(|&step| {
            let event = self.events[step];
            let is_others =
                |it: &Replica| it.reference == event.reference && it.collection.datum != datum && it.gone == Some(step);
            let meant_other_data = event.reference.is_some() && self.copies.iter().any(is_others);
            matches!(event.kind, Kind::Delete | Kind::Anonymize) && is_deleted_by(event, &supposed) && !meant_other_data
        })
    }

    fn is_ref_taken(&self, step: Step, row: Row) -> bool {
        row.reference.is_some() && self.copies_before(step).any(|copy| copy.reference == row.reference)
    }

    fn vaguer_copy(&self, row: Row, may_gain: impl Fn(&Replica) -> bool) -> Option<usize> {
        let vaguer =
            self.copies.iter().enumerate().filter(|(_, it)| it.gone.is_none() && row.may_describe(it) && may_gain(it));
        vaguer.max_by_key(|(_, copy)| copy.collection.step).map(|(index, _)| index)
    }

    /// Gives a copy what the row at `step` says about it.
    fn describe(&mut self, step: Step, index: usize) {
        let (row, copy) = (Row::of(self.events[step]), self.copies[index].clone());
        let moves_to = row.place.filter(|&place| !copy.is_within(place));
        let reference = row.reference.or(copy.reference);
        self.date(step, copy.collection);
        if moves_to.is_some() {
            self.act(step, Kind::Store, copy.collection, moves_to);
        }
        if moves_to.is_some() || reference != copy.reference {
            self.copies[index].gone = Some(step);
            self.put(step, copy.collection, reference, moves_to.or(copy.place));
        }
    }

    pub(super) fn date(&mut self, step: Step, collection: Collection) {
        if let Some(since) = self.events[step].since
            && self.collected(collection, step).is_none()
        {
            let since = since.first(&self.file.calendar).min(self.time(collection.step));
            self.datings.push(Dating { collection: collection.step, since, step });
        }
    }
}

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &Surprise { step, was_shown } in &history.surprises {
        let row = Row::of(history.events[step]);
        let is_repeat = history.surprises.iter().any(|earlier| {
            let was_held_again =
                history.copies.iter().any(|it| row.points_at(it) && (earlier.step..step).contains(&it.made));
            earlier.step < step
                && earlier.was_shown
                && row.points_as(Row::of(history.events[earlier.step]))
                && !was_held_again
        });
        let (rule, verdict) = match was_shown {
            true if is_repeat => continue,
            true => (Rule::StillPresent, Verdict::Violation),
            false if history.is_ref_taken(step, row) => (Rule::UntrackedData, Verdict::Violation),
            false if history.preexisting => continue,
            false => (Rule::UntrackedData, history.missing(false)),
        };
        let policy = history.default_policy(step, row.datum.data_type);
        findings.push(history.finding(step, rule, verdict, row.datum).under(policy));
    }
    findings
}
