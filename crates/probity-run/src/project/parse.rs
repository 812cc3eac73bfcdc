//! TOML to [`Project`].

use std::path::{Path, PathBuf};

use probity_input::{LogPath, MappingFile, Projection, preset};
use probity_model::toml_reader::{Document, Node, Result, optional};
use probity_model::{Assumption, Calendar, TextFile};

use super::{IdentityTable, Project};
use crate::sources::Source;

/// Every source is compared with every other.
const MAX_SOURCES: usize = 1000;

pub(super) fn project(path: &Path, file: &TextFile) -> Result<Project> {
    let document = Document::parse(&file.file, &file.text)?;
    let (root, folder) = (document.root(), path.parent().unwrap_or(path));
    #[rustfmt::skip]
    let [version, policy, preexisting, partial, skip_invalid, design, decisions, baseline, key, assume, sources, identities] = root.fields([
        "version", "policy", "preexisting", "partial", "skip_invalid", "design", "decisions", "baseline", "key", "assume", "source", "identities",
    ])?;
    root.require_version(version)?;
    let flag = |node| Ok(optional(node, Node::flag)?.unwrap_or(false));
    let beside = |node: &Node<'_>| Ok(folder.join(node.text()?));
    let (sources, mappings) = sources_of(&root, sources, folder)?;
    Ok(Project {
        path: path.to_owned(),
        policy: optional(policy, beside)?.unwrap_or_else(|| folder.join("policy.toml")),
        preexisting: flag(preexisting)?,
        partial: flag(partial)?,
        skip_invalid: flag(skip_invalid)?,
        design: each(design, beside)?,
        decisions: optional(decisions, beside)?,
        baseline: optional(baseline, beside)?,
        key: optional(key, beside)?,
        assume: each(assume, |node| Ok(Assumption::ALL[node.choice(Assumption::ALL.map(Assumption::name))?]))?,
        sources,
        mappings,
        tables: tables(identities)?.iter().map(|table| identity_table(table, folder)).collect::<Result<_>>()?,
    })
}

/// `read` applied to a value, or to each in a list.
fn each<T>(field: Option<Node<'_>>, read: impl Fn(&Node<'_>) -> Result<T>) -> Result<Vec<T>> {
    field.iter().flat_map(Node::one_or_more).map(|item| read(&item)).collect()
}

fn tables(field: Option<Node<'_>>) -> Result<Vec<Node<'_>>> {
    match field {
        Some(table) if table.is_table() => {
            Err(table.key_error(format!("write [[{}]], with two brackets on each side", table.key())))
        }
        field => Ok(optional(field, Node::items)?.unwrap_or_default()),
    }
}

fn sources_of(
    root: &Node<'_>,
    field: Option<Node<'_>>,
    folder: &Path,
) -> Result<(Vec<Source>, Vec<Option<MappingFile>>)> {
    let tables = tables(field)?;
    if tables.is_empty() {
        return Err(root.key_error("the project has no source").help("add [[source]], with logs = [\"FILE\"]"));
    }
    if let Some(extra) = tables.get(MAX_SOURCES) {
        return Err(extra.error(format!("the project is over the limit of {MAX_SOURCES} sources")));
    }
    let (mut sources, mut mappings) = (Vec::<Source>::new(), Vec::new());
    for table in &tables {
        let [name, logs, map, taken] = table.fields(["name", "logs", "map", "taken"])?;
        let paths = paths(table, logs.clone(), folder)?;
        let is_taken = |name: &str| sources.iter().any(|earlier| earlier.name == name);
        let name = match name {
            Some(name) if is_taken(name.text()?) => return Err(name.error("an earlier source has this name")),
            Some(name) => name.text()?.to_owned(),
            None => {
                let first = each(logs, |node| node.text().map(str::to_owned))?.swap_remove(0);
                if is_taken(&first) { format!("{first} (source {})", sources.len() + 1) } else { first }
            }
        };
        sources.push(Source { name, paths, mapping: Some(mappings.len()) });
        mappings.push(mapping(map, taken, folder)?);
    }
    Ok((sources, mappings))
}

fn paths<'a>(table: &Node<'a>, logs: Option<Node<'a>>, folder: &Path) -> Result<Vec<LogPath>> {
    let logs = table.require(logs, "logs")?;
    let paths =
        each(Some(logs.clone()), |node| LogPath::parse(folder, node.text()?).map_err(|cause| node.error(cause)))?;
    if paths.is_empty() { Err(logs.error("`logs` names no file")) } else { Ok(paths) }
}

fn mapping(map: Option<Node<'_>>, taken: Option<Node<'_>>, folder: &Path) -> Result<Option<MappingFile>> {
    let read = |node: &Node<'_>| {
        let name = node.text()?;
        let is_built_in = name == "native" || preset(name).is_some();
        let path = if is_built_in { PathBuf::from(name) } else { folder.join(name) };
        MappingFile::read(&path).map_err(|error| node.error(error.to_string()))
    };
    let Some(mut mapping) = optional(map, read)?.flatten() else {
        return taken.map_or(Ok(None), |taken| Err(taken.key_error("`taken` needs a `map` that uses {taken}")));
    };
    if let Some(taken) = taken {
        let time = taken.moment()?;
        Calendar::default().parse(&time).map_err(|cause| taken.error(cause))?;
        mapping.taken = Some(time);
    }
    Ok(Some(mapping))
}

fn identity_table(table: &Node<'_>, folder: &Path) -> Result<IdentityTable> {
    let entries = table.entries_among(&[&["logs", "names"], Projection::KEYS].concat())?;
    let field = |key| entries.iter().find(|entry| entry.key() == key).cloned();
    let list = table.require(field("names"), "names")?;
    let names = list.items()?;
    if names.len() < 2 {
        return Err(list.error("`names` needs two or more").help("write names = [\"{id}\", \"{email}\"]"));
    }
    for name in &names {
        let text = name.text()?;
        if !text.contains('{') {
            let error = name.error("this would give every record the same name");
            return Err(error.help(format!("for the column, write \"{{{text}}}\"")));
        }
    }
    Ok(IdentityTable {
        logs: paths(table, field("logs"), folder)?,
        names: Projection::parse(table, &names)?,
        first_name: names[0].text()?.to_owned(),
    })
}
