//! How findings name and cite copies, and where their data came from.

use crate::findings::Flag;
use crate::state::{Bond, Collection, CopyView};

/// How many of a datum's copies a finding cites.
const COPIES_CITED: usize = 3;

/// What a collection's own event did. The log does not show adopted data being collected.
pub fn arrival(collection: &Collection) -> &'static str {
    match (collection.adoption(), collection.bonds()) {
        (Some(_), _) => "first seen",
        (None, []) => "collected",
        (None, _) => "derived",
    }
}

/// `the copy at a and 2 more were still held`.
pub fn still_held(copies: &[CopyView<'_>]) -> String {
    match copies {
        [only] => format!("{} was still held", only.location()),
        [first, rest @ ..] => format!("{} and {} more were still held", first.location(), rest.len()),
        [] => "the data was still held".to_owned(),
    }
}

/// Cites how the first few of `copies` came to be.
pub fn citing_copies(mut flag: Flag, copies: &[CopyView<'_>]) -> Flag {
    for copy in copies.iter().take(COPIES_CITED) {
        let is_first = copy.made == copy.collection.origin.mark;
        let note = match (copy.address, copy.place) {
            (None, None) => arrival(copy.collection).to_owned(),
            _ if is_first && copy.collection.adoption().is_some() => format!("{} was first seen", copy.location()),
            _ => format!("{} was made", copy.location()),
        };
        flag = flag.citing(copy.made, note);
    }
    flag
}

/// Cites the `derive` that made a bond. That of `result` is cited already.
pub fn citing_bond(flag: Flag, bond: &Bond, result: Option<&Collection>) -> Flag {
    if result.is_some_and(|result| result.origin.mark == bond.derived) {
        return flag;
    }
    flag.citing(bond.derived, format!("derived from \"{}\"", bond.data_type))
}
