//! Lists of purposes, as authorizations and triggers have them.

use std::collections::BTreeSet;

use roxmltree::Node;

use super::reader::Reader;
use super::target::Names;
use super::xml::Result;

const ANY_PURPOSE: &str = "http://www.primelife.eu/purposes/any";

/// The purposes that `lists` name between them.
pub fn read(reader: &mut Reader<'_>, lists: &[Node<'_, '_>]) -> Result<Names> {
    let mut names = BTreeSet::new();
    for &list in lists {
        for purpose in reader.all(list, "Purpose") {
            let text = reader.value(purpose)?;
            names.insert(reader.literal(purpose, &text));
        }
    }
    Ok(Some(names).filter(|names| !names.contains(ANY_PURPOSE)))
}
