//! Which column says whose data a record is about.

use super::naming::{Form, KindOfPerson, Naming, Part};
use crate::suggest::column::Column;
use crate::suggest::sample::Sample;
use crate::suggest::words::Vocabulary;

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
    demote_the_company(&mut all, sample);
    all.sort_by_key(|naming| {
        let is_gappy = naming.column.filled * 10 < sample.records * 9;
        let standing = (naming.part, is_rare(naming), naming.kind.is_none(), is_gappy);
        (standing, naming.form, !naming.has_suffix, naming.column.words.len())
    });
    all
}

/// In a vendor's export, a "customer" or "recipient" that never changes is the company itself.
fn demote_the_company(all: &mut [Naming<'_>], sample: &Sample) {
    let has_actor = all.iter().any(|naming| naming.part == Part::Actor);
    let is_someone_else = |naming: &Naming<'_>| {
        naming.column.values.len() > 1 && (naming.part <= Part::Served || naming.part == Part::User && has_actor)
    };
    if !all.iter().any(is_someone_else) {
        return;
    }
    for naming in all {
        let is_constant = naming.column.values.len() == 1 && naming.column.filled == sample.records;
        if is_constant && Vocabulary("customer client recipient to").has_any(&naming.owner) {
            naming.part = naming.part.max(Part::Doubtful);
        }
    }
}

impl<'s> Subject<'s> {
    pub fn of(sample: &'s Sample) -> Subject<'s> {
        let all = namings(sample);
        let Some(best) = choose(&all, sample) else {
            let mut others = all;
            others.sort_by_key(|naming| naming.part > Part::Served && naming.part != Part::UnknownTarget);
            return Subject { others: others.iter().map(|naming| naming.column).collect(), ..Subject::default() };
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
    let (first, rest) = all.split_first()?;
    let column = first.column;
    match first.part {
        Part::ActedOn | Part::Served | Part::User => {
            let is_sure = sample.is_filled(column, 20) && !rest.iter().any(|other| is_rival(other, first));
            is_sure.then(|| rest.iter().find(|other| is_better_name(other, first)).unwrap_or(first))
        }
        // In any language, a table's one column of addresses is its people.
        Part::Doubtful if rest.is_empty() && first.form == Form::Address && column.values.len() > 1 => {
            let is_own_column = column.extraction.is_none() && !column.name.contains('.');
            Some(first).filter(|_| is_own_column && sample.is_filled(column, 2))
        }
        _ => None,
    }
}

/// Whether `other` may be someone else, and as well be the subject.
fn is_rival(other: &Naming<'_>, first: &Naming<'_>) -> bool {
    match other.part {
        // Beside something that was acted on, a user is the one who acted.
        Part::UnknownTarget => first.part == Part::User,
        // A "client" may be a program, and with one "customer" throughout, the users may be its staff or ours.
        Part::User if first.part == Part::Served => {
            let is_bare_client = first.owner == ["client"] && !first.has_suffix && first.form != Form::Address;
            let is_constant = first.column.values.len() == 1 && other.column.values.len() > 1;
            (is_bare_client || is_constant) && !other.is_of_same_person(first)
        }
        part if part != first.part || other.column.agrees_with(first.column) => false,
        _ if other.is_of_same_person(first) => {
            other.owner != first.owner && !is_paired(first.column, other.column) && first.kind.is_none()
        }
        _ => other.column.filled * 2 > first.column.filled && other.kind.is_some() >= first.kind.is_some(),
    }
}

/// Whether `other` names the same person more surely, or in more records.
fn is_better_name(other: &Naming<'_>, first: &Naming<'_>) -> bool {
    let (own, others) = (first.column, other.column);
    match first.form {
        // Two people may have one name.
        Form::Name => other.form != Form::Name && other.is_of_same_person(first) && others.filled >= own.filled,
        Form::Address if first.kind.is_none() => {
            other.part <= Part::Served && others.filled > own.filled && others.agrees_with(own)
        }
        Form::Address | Form::Id => false,
    }
}

/// Whether the values of two columns go together, or never meet in a record.
fn is_paired(one: &Column, other: &Column) -> bool {
    one.is_nearly_one_to_one_with(other) || other.is_nearly_one_to_one_with(one) || one.pairs_with(other).is_empty()
}
