//! The `[[identities]]` tables: where one record gives both a person's id and their address.

use std::collections::{HashMap, HashSet};

use super::exports::Export;
use crate::suggest::column::{Column, Digest};
use crate::suggest::guess::{Guess, KindOfPerson};

pub(super) struct Table<'s> {
    pub export: &'s Export,
    /// The first is what reports call the person.
    pub names: Vec<&'s Column>,
    pub kind: Option<KindOfPerson<'s>>,
}

/// Two systems may give one id to different people. The later one's guess then takes the address for its subject.
pub(super) fn tables<'s>(exports: &'s [Export], guesses: &mut [Guess<'s>]) -> Vec<Table<'s>> {
    let mut order = Vec::from_iter((0..exports.len()).filter(|&index| !guesses[index].subject.names.is_empty()));
    // The ids in a database's table of people are the ones that its owner knows best.
    order.sort_by_key(|&index| (guesses[index].inventory.is_none(), exports[index].sample.shape.table.is_none()));
    let (mut tables, mut earlier) = (Vec::new(), Vec::<(&Column, &Column)>::new());
    for index in order {
        let subject = &mut guesses[index].subject;
        let mut names = subject.names.clone();
        let (id, address) = (names[0], names[1]);
        // Such a table takes no `[values]`, and a record that lists two people would make them one.
        if names.iter().any(|column| column.extraction.is_some() || column.has_several) {
            continue;
        }
        if earlier.iter().any(|&pair| disagree(pair, (id, address))) {
            subject.best = Some(address).filter(|address| address.filled >= id.filled);
            subject.others = if subject.best.is_some() { vec![id] } else { vec![address, id] };
            continue;
        }
        // An address that led to two ids would be two people. So a second kind of id becomes a name of the address.
        let has_known_ids = earlier.iter().any(|(known, _)| known.overlaps(id));
        if !has_known_ids && earlier.iter().any(|(_, known)| known.overlaps(address)) {
            names = vec![address, id];
        } else {
            earlier.push((id, address));
        }
        tables.push(Table { export: &exports[index], names, kind: subject.kind.clone() });
    }
    tables
}

/// Whether nearly all the ids that two tables share have other addresses in each.
fn disagree(one: (&Column, &Column), other: (&Column, &Column)) -> bool {
    let (own, others) = (one.0.pairs_with(one.1), other.0.pairs_with(other.1));
    let ids = HashSet::<Digest>::from_iter(own.iter().map(|(id, _)| *id));
    let mut agreement = HashMap::<Digest, bool>::new();
    for pair in others.iter().filter(|(id, _)| ids.contains(id)) {
        *agreement.entry(pair.0).or_default() |= own.contains(pair);
    }
    // A log of changes has the addresses that people had before, so many may differ.
    agreement.values().filter(|&&agrees| agrees).count() * 5 < agreement.len()
}
