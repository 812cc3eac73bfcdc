//! `[taxonomy.NAME]`.

use super::reader::{Entry, Key, key, value};
use super::spec::Shape;
use super::values::dotted_name;
use crate::policy::Taxonomy;
use crate::toml_reader::Result;

pub const TAXONOMY: Key<Taxonomy> = key("taxonomy", value(Shape::Hierarchies, taxonomy))
    .about("Named hierarchies of purposes or types.")
    .example("{ purposes = { newsletter = ['marketing'] } }");

fn taxonomy(hierarchies: &Entry<'_>) -> Result<Taxonomy> {
    let mut nodes = Vec::new();
    let mut terms = Vec::new();
    for hierarchy in hierarchies.entries()? {
        let help = "give the hierarchy a name, as in [taxonomy.purposes]";
        for term in hierarchy.entries().map_err(|error| error.help(help))? {
            let help = "list its parents, and put a term with dots in quotes";
            let parents = term.items().map_err(|error| error.help(help))?;
            terms.push((term.key(), parents.iter().map(dotted_name).collect::<Result<_>>()?));
            nodes.push(term);
        }
    }
    Taxonomy::new(&terms).map_err(|(position, cause)| {
        let term = &nodes[position];
        term.key_error(format!("\"{}\" {cause}", term.key()))
    })
}
