//! Which column says whose data a record is about.

use super::naming::{Form, KindOfPerson, Naming, Part};
use crate::suggest::column::Column;
use crate::suggest::sample::Sample;

#[derive(Clone, Default)]
pub(in crate::suggest) struct Subject<'s> {
    /// Only if it is sure.
    pub best: Option<&'s Column>,
    /// Best first.
    pub others: Vec<&'s Column>,
    /// Set if `best` is a person only in some records.
    pub kind: Option<KindOfPerson<'s>>,
    /// The id and the addresses that one record gives for that person, the id first. Empty unless there are both.
    pub names: Vec<&'s Column>,
    /// Who acted, named in the same way as `best`.
    pub actor: Option<&'s Column>,
}

/// Best first.
pub(super) fn namings(sample: &Sample) -> Vec<Naming<'_>> {
    let all = sample.nameable().filter_map(|column| Naming::of(column, sample));
    let mut all = Vec::from_iter(all.filter(|naming| sample.is_filled(naming.column, 2) || naming.is_plainly_named()));
    // Many a log has a target in only some of its records, and those are the ones that matter.
    let is_rare =
        |naming: &Naming<'_>| !sample.is_filled(naming.column, if naming.part == Part::ActedOn { 20 } else { 3 });
    for naming in all.iter_mut().filter(|naming| is_rare(naming) && naming.part != Part::ActedOn) {
        naming.part = naming.part.max(Part::Doubtful);
    }
    // One value in every record is the company's own account or mailbox, unless the log is about one person.
    let varies = |naming: &Naming<'_>| naming.column.values.len() > 1;
    let has_actor = all.iter().any(|naming| naming.part == Part::Actor);
    let has_others = all.iter().any(|it| varies(it) && (it.part <= Part::Served || it.part == Part::User && has_actor));
    let is_everywhere = |naming: &Naming<'_>| !varies(naming) && naming.column.filled == sample.records;
    for naming in all.iter_mut().filter(|naming| has_others && is_everywhere(naming)) {
        naming.part = naming.part.max(Part::Doubtful);
    }
    all.sort_by_key(|naming| {
        let column = naming.column;
        let is_gappy = column.filled * 10 < sample.records * 9;
        (
            naming.part,
            is_rare(naming),
            naming.kind.is_none(),
            is_gappy,
            naming.form,
            !naming.has_suffix,
            column.words.len(),
        )
    });
    all
}

impl<'s> Subject<'s> {
    pub fn of(sample: &'s Sample) -> Subject<'s> {
        let all = namings(sample);
        let Some(best) = choose(&all, sample) else {
            return Subject { others: all.iter().map(|naming| naming.column).collect(), ..Subject::default() };
        };
        let is_other = |naming: &&Naming<'_>| naming.column.name != best.column.name;
        let same = Vec::from_iter(all.iter().filter(|other| !is_other(other) || other.is_of_same_person(best)));
        let id = same.iter().find(|naming| naming.form == Form::Id);
        let addresses = same.iter().filter(|naming| naming.form == Form::Address).map(|naming| naming.column);
        Subject {
            best: Some(best.column),
            others: all.iter().filter(is_other).map(|naming| naming.column).collect(),
            kind: best.kind.clone(),
            names: id.map(|id| paired(id.column, addresses)).unwrap_or_default(),
            actor: all.iter().find(|it| it.part == Part::Actor && it.column.overlaps(best.column)).map(|it| it.column),
        }
    }
}

/// The id, and those of the addresses that its values go with. Nothing if there are none.
pub(super) fn paired<'s>(id: &'s Column, addresses: impl Iterator<Item = &'s Column>) -> Vec<&'s Column> {
    let mut names = Vec::from_iter(addresses.filter(|address| id.is_nearly_one_to_one_with(address)));
    if !names.is_empty() {
        names.insert(0, id);
    }
    names
}

/// None unless it is sure: a wrong subject gives wrong verdicts that look right.
fn choose<'a, 's>(all: &'a [Naming<'s>], sample: &Sample) -> Option<&'a Naming<'s>> {
    let first = all.first()?;
    let is_rival = |other: &Naming<'_>| match other.part {
        // Beside something that was acted on, a user is the one who acted.
        Part::UnknownTarget => first.part == Part::User,
        // With one "customer" throughout, the users may be its staff or ours.
        Part::User if first.part == Part::Served => {
            first.column.values.len() == 1 && other.column.values.len() > 1 && !other.is_of_same_person(first)
        }
        part if part != first.part || other.column.agrees_with(first.column) => false,
        _ if other.is_of_same_person(first) => {
            other.owner != first.owner && !is_paired(first.column, other.column) && first.kind.is_none()
        }
        _ => other.column.filled * 2 > first.column.filled && other.kind.is_some() >= first.kind.is_some(),
    };
    match first.part {
        Part::ActedOn if !sample.is_filled(first.column, 20) => None,
        Part::ActedOn | Part::Served | Part::User if all[1..].iter().any(is_rival) => None,
        Part::ActedOn | Part::Served | Part::User => {
            let is_better = |other: &&Naming<'_>| {
                // Two people may have one name, so an address beside it is better.
                let is_surer = first.form == Form::Name && other.form != Form::Name && other.is_of_same_person(first);
                let is_fuller =
                    other.part <= Part::Served && first.kind.is_none() && other.column.filled > first.column.filled;
                is_surer && other.column.filled >= first.column.filled
                    || is_fuller && first.form == Form::Address && other.column.agrees_with(first.column)
            };
            Some(all.iter().find(is_better).unwrap_or(first))
        }
        // In any language, a table's one column of addresses is its people.
        Part::Doubtful if all.len() == 1 && first.form == Form::Address && first.column.values.len() > 1 => {
            Some(first).filter(|first| sample.is_filled(first.column, 2) && first.column.extraction.is_none())
        }
        _ => None,
    }
}

/// Whether the values of two columns go together, or never meet in a record.
fn is_paired(one: &Column, other: &Column) -> bool {
    one.is_nearly_one_to_one_with(other) || other.is_nearly_one_to_one_with(one) || one.pairs_with(other).is_empty()
}
