//! TOML to [`Mapping`].

use std::collections::BTreeSet;

use probity_model::policy::time_zone;
use probity_model::text::suggestion;
use probity_model::toml_reader::{Document, Node, Result, optional};
use probity_model::{Field, Kind};
use regex_lite::Regex;

use super::template::{Names, Part, Placeholder, Template};
use super::{BLANK, Derived, Emit, Mapping, Match, PRESETS, Test};
use crate::dates::UNITS;
use crate::record::folded;
use crate::{DateOrder, Encoding};

impl Mapping {
    /// Reads `source`. `file` is its name in errors.
    pub fn parse(file: &str, source: &str) -> Result<Mapping> {
        let document = Document::parse(file, source)?;
        let root = document.root();
        #[rustfmt::skip]
        let [version, records, unmatched, timezone, time_unit, date_order, encoding, sheet, columns, values, fields, matches] = root.fields([
            "version", "records", "unmatched", "timezone", "time_unit", "date_order", "encoding", "sheet", "columns", "values", "fields", "match",
        ])?;
        root.require_version(version)?;
        if let Some(blank) = [&time_unit, &values, &fields].into_iter().flatten().find_map(first_blank) {
            let error = blank.error(format!("this mapping is not finished: replace {BLANK}"));
            return Err(if PRESETS.iter().any(|(name, _)| *name == file) {
                error.help(format!("run `probity map show {file} > {file}.toml`, edit this line, and pass that file"))
            } else {
                error
            });
        }
        let definitions = optional(values, Node::entries)?.unwrap_or_default();
        let names: Vec<_> = definitions.iter().map(Node::key).collect();
        // A value may use those above it, so none can depend on itself.
        let values = definitions
            .iter()
            .enumerate()
            .map(|(index, node)| derived(node, Names { values: &names[..index], has_item: false }));
        let names = Names { values: &names, has_item: false };
        let shared = optional(fields.clone(), Node::entries)?.unwrap_or_default();
        let rules = match matches {
            Some(list) => list.items()?.iter().map(|table| rule(table, &shared, names)).collect::<Result<_>>()?,
            None => vec![Match { emit: vec![emit(&root.require(fields, "fields")?, &[], names)?], ..Match::default() }],
        };
        let path = |text: String| text.split('.').filter(|key| !key.is_empty()).map(str::to_owned).collect();
        let mut mapping = Mapping {
            records: optional(records, scalars)?.unwrap_or_default().into_iter().map(path).collect(),
            skips_unmatched: optional(unmatched, |node| node.choice(["error", "skip"]))? == Some(1),
            calendar: optional(timezone, time_zone)?,
            time_unit: optional(time_unit, |node| node.choice(UNITS.map(|(name, _)| name)))?
                .map(|index| UNITS[index].1),
            date_order: optional(date_order, |node| node.choice(["dmy", "mdy"]))?
                .map(|index| [DateOrder::DayFirst, DateOrder::MonthFirst][index]),
            encoding: optional(encoding, code_page)?,
            sheet: optional(sheet, Node::text)?.map(str::to_owned),
            columns: optional(columns, scalars)?.map(|names| names.iter().map(|name| folded(name)).collect()),
            values: values.collect::<Result<_>>()?,
            rules,
            ..Mapping::default()
        };
        mapping.list_columns();
        Ok(mapping)
    }

    fn list_columns(&mut self) {
        let emits = || self.rules.iter().flat_map(|rule| &rule.emit);
        let templates = emits().flat_map(|emit| {
            [&emit.time, &emit.kind].into_iter().chain(emit.fields.iter().map(|(_, template)| template))
        });
        let templates =
            templates.chain(self.values.iter().flat_map(|value| [&value.from].into_iter().chain(&value.default)));
        let tested = self.rules.iter().flat_map(|rule| &rule.when).map(|(placeholder, _)| placeholder);
        let all = templates
            .flat_map(Template::placeholders)
            .chain(tested)
            .chain(emits().filter_map(|emit| emit.each.as_ref()));
        let wanted: BTreeSet<_> = all.flat_map(Placeholder::columns).cloned().collect();
        let times: Vec<_> =
            emits().flat_map(|emit| emit.time.placeholders()).flat_map(Placeholder::columns).cloned().collect();
        self.wanted_columns = wanted.into_iter().collect();
        self.key_columns = vec![if times.is_empty() { self.wanted_columns.clone() } else { times }];
    }
}

fn first_blank<'a>(node: &Node<'a>) -> Option<Node<'a>> {
    match node.as_text() {
        Some(text) => text.contains(BLANK).then(|| node.clone()),
        None if node.is_table() => node.entries().ok()?.iter().find_map(first_blank),
        None => node.items().ok()?.iter().find_map(first_blank),
    }
}

fn code_page(node: &Node<'_>) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(node.text()?.as_bytes())
        .ok_or_else(|| node.error("unknown encoding").help("use a label like \"windows-1252\""))
}

fn one_or_more<'a>(node: &Node<'a>) -> Vec<Node<'a>> {
    node.items().unwrap_or_else(|_| vec![node.clone()])
}

fn scalars(node: &Node<'_>) -> Result<Vec<String>> {
    one_or_more(node).iter().map(Node::scalar).collect()
}

fn template(node: &Node<'_>, names: Names<'_>) -> Result<Template> {
    let text = |item: &Node<'_>| Template::parse_text(&item.scalar()?, names).map_err(|cause| item.error(cause));
    let texts = one_or_more(node).iter().map(text).collect::<Result<Vec<_>>>()?;
    Ok(Template(texts.into_iter().filter(|parts| !parts.is_empty()).collect()))
}

fn pattern(node: &Node<'_>) -> Result<Regex> {
    Regex::new(node.text()?).map_err(|error| node.error(format!("not a regular expression: {error}")))
}

fn derived(node: &Node<'_>, names: Names<'_>) -> Result<Derived> {
    let name = node.key().to_owned();
    if !node.is_table() {
        return Ok(Derived { name, from: template(node, names)?, ..Derived::default() });
    }
    let [from, regex, cell, lookup, default] = node.fields(["from", "pattern", "cell", "lookup", "default"])?;
    let table =
        |node: &Node<'_>| node.entries()?.iter().map(|entry| Ok((entry.key().to_owned(), scalars(entry)?))).collect();
    Ok(Derived {
        name,
        from: template(&node.require(from, "from")?, names)?,
        pattern: optional(regex, pattern)?,
        cell: optional(cell, |node| node.scalar()?.parse().map_err(|_| node.expected("a position, counted from 0")))?,
        lookup: optional(lookup, table)?,
        default: optional(default, |node| template(node, names))?,
    })
}

fn rule(table: &Node<'_>, shared: &[Node<'_>], names: Names<'_>) -> Result<Match> {
    let [when, events, refuse] = table.fields(["when", "emit", "refuse"])?;
    let mut tests = Vec::new();
    optional(when, |when| conditions(when, "", names, &mut tests))?;
    let emit = match (events, &refuse) {
        (Some(events), _) => {
            one_or_more(&events).iter().map(|event| emit(event, shared, names)).collect::<Result<_>>()?
        }
        (None, Some(_)) => Vec::new(),
        (None, None) => {
            return Err(table.error("a match needs `emit` or `refuse`").help("`emit = []` passes over its records"));
        }
    };
    Ok(Match { when: tests, emit, refusal: optional(refuse, Node::text)?.map(str::to_owned) })
}

/// TOML reads `user.role = "x"` as a table inside a table, so the path is put together again.
fn conditions(table: &Node<'_>, prefix: &str, names: Names<'_>, tests: &mut Vec<(Placeholder, Test)>) -> Result<()> {
    let entries = table.entries()?;
    if entries.is_empty() && !prefix.is_empty() {
        return Err(table.error("this tests nothing").help("give a value, or `not`, `present` or `pattern`"));
    }
    for entry in entries {
        let path = if prefix.is_empty() { entry.key().to_owned() } else { format!("{prefix}.{}", entry.key()) };
        let (path, test) = match entry.key() {
            "not" if !prefix.is_empty() => (prefix, Test::NoneOf(scalars(&entry)?)),
            "present" if !prefix.is_empty() => (prefix, Test::Present(entry.flag()?)),
            "pattern" if !prefix.is_empty() => (prefix, Test::Pattern(pattern(&entry)?)),
            _ if entry.is_table() => {
                conditions(&entry, &path, names, tests)?;
                continue;
            }
            _ => (path.as_str(), Test::OneOf(scalars(&entry)?)),
        };
        tests.push((Placeholder::parse(path, names), test));
    }
    Ok(())
}

fn emit(table: &Node<'_>, shared: &[Node<'_>], names: Names<'_>) -> Result<Emit> {
    let own = table.entries()?;
    let entries: Vec<_> =
        own.iter().chain(shared.iter().filter(|field| own.iter().all(|other| other.key() != field.key()))).collect();
    let each = entries.iter().find(|entry| entry.key() == "each").map(|each| each.text()).transpose()?;
    let mut kind = None;
    let mut emit =
        Emit { each: each.map(|path| Placeholder::parse(path.trim_matches(['{', '}']), names)), ..Emit::default() };
    for entry in entries.into_iter().filter(|entry| entry.key() != "each") {
        let template = template(entry, Names { has_item: each.is_some(), ..names })?;
        match (entry.key(), Field::from_name(entry.key())) {
            ("time", _) => emit.time = template,
            ("event", _) => {
                if matches!(template.0.first().map(Vec::as_slice), Some([Part::Literal(_)])) {
                    kind = Some(Kind::ALL[entry.choice(Kind::names())?]);
                }
                emit.kind = template;
            }
            (_, Some(field)) if one_or_more(entry).is_empty() => emit.empty_lists.insert(field),
            (_, Some(field)) => emit.fields.push((field, template)),
            (key, None) => {
                let known = ["time", "event", "each"].into_iter().chain(Field::ALL.iter().map(|field| field.name()));
                return Err(entry.key_error(format!("an event has no field `{key}`")).help(suggestion(key, known)));
            }
        }
    }
    let lacks = |field: &Field| emit.fields.iter().all(|(given, template)| given != field || template.0.is_empty());
    let needed = kind.and_then(|kind| kind.shape().required.iter().find(lacks)).map(Field::name);
    let head = [("time", &emit.time), ("event", &emit.kind)].into_iter().find(|(_, template)| template.0.is_empty());
    if let Some(name) = head.map(|(name, _)| name).or(needed) {
        return Err(table.error(format!("this event has no `{name}`")).help("give it here or under [fields]"));
    }
    // Dropping `context` from a consent, say, would widen it. Only [fields] may hold what some events lack.
    for entry in &own {
        if let Some((kind, field)) = kind.zip(Field::from_name(entry.key()))
            && !kind.shape().known.contains(field)
        {
            let known: Vec<_> = kind.shape().known.iter().map(Field::name).collect();
            let error = entry.key_error(format!("a `{}` has no field `{}`", kind.name(), field.name()));
            return Err(error.help(suggestion(field.name(), known)));
        }
    }
    Ok(emit)
}
