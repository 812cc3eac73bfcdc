//! TOML to [`Mapping`].

use std::collections::BTreeSet;

use probity_model::policy::time_zone;
use probity_model::text::suggestion;
use probity_model::toml_reader::{Document, Node, Result, optional};
use probity_model::{Field, Kind};
use regex_lite::Regex;

use super::definition::{BLANK, Condition, Derived, Emit, Mapping, Match, Side, TAKEN, Test};
use super::layout::{self, one_or_more, scalars};
use super::template::{Names, Part, Placeholder, Template};
use crate::dates::UNITS;
use crate::{DateOrder, preset};

/// How many entries of `[values]` may each be made from the next. They are worked out by recursion.
const MAX_CHAIN: usize = 100;

const KEYS: [&str; 9] =
    ["version", "unmatched", "timezone", "time_unit", "date_order", "values", "fields", "document", "match"];

impl Mapping {
    /// Reads `source`. `file` is its name in errors.
    pub fn parse(file: &str, source: &str) -> Result<Mapping> {
        Mapping::parse_with(file, source, None)
    }

    /// The same, with the time that `{taken}` stands for.
    pub(crate) fn parse_with(file: &str, source: &str, taken: Option<&str>) -> Result<Mapping> {
        let document = Document::parse(file, source)?;
        let root = document.root();
        let entries = root.entries_among(&[&KEYS[..], &layout::KEYS].concat())?;
        let [version, unmatched, timezone, time_unit, date_order, values, fields, documents, matches] =
            KEYS.map(|key| entries.iter().find(|entry| entry.key() == key).cloned());
        root.require_version(version)?;
        if let Some(blank) = [&time_unit, &values, &fields].into_iter().flatten().find_map(first_blank) {
            let error = blank.error(format!("this mapping is not finished: replace {BLANK}"));
            return Err(if preset(file).is_some() {
                error.help(format!("run `probity map show {file} > {file}.toml`, edit this line, and pass that file"))
            } else {
                error
            });
        }
        let definitions = optional(values, Node::entries)?.unwrap_or_default();
        let names: Vec<_> = taken.map(|_| TAKEN).into_iter().chain(definitions.iter().map(Node::key)).collect();
        let given =
            taken.map(|time| Derived { name: TAKEN.to_owned(), from: Template::literal(time), ..Derived::default() });
        let values = values_of(given.into_iter().collect(), &definitions, &names)?;
        let names = Names { values: &names, has_item: false };
        let shared = optional(fields.clone(), Node::entries)?.unwrap_or_default();
        let rules = match matches {
            Some(list) => list.items()?.iter().map(|table| rule(table, &shared, names)).collect::<Result<_>>()?,
            None => vec![Match { emit: vec![emit(&root.require(fields, "fields")?, &[], names)?], ..Match::default() }],
        };
        let layout = layout::parse(&root)?;
        let mut document_rules = Vec::new();
        for table in optional(documents, Node::items)?.unwrap_or_default() {
            if layout.records.is_empty() {
                return Err(table.error("a `[[document]]` needs `records`, to say where in it the records are"));
            }
            document_rules.push(document_rule(&table, names)?);
        }
        let mut mapping = Mapping {
            skips_unmatched: optional(unmatched, |node| node.choice(["error", "skip"]))? == Some(1),
            calendar: optional(timezone, time_zone)?,
            time_unit: optional(time_unit, |node| node.choice(UNITS.map(|(name, _)| name)))?
                .map(|index| UNITS[index].1),
            date_order: optional(date_order, |node| node.choice(["dmy", "mdy"]))?
                .map(|index| [DateOrder::DayFirst, DateOrder::MonthFirst][index]),
            values,
            document_rules,
            rules,
            ..layout
        };
        mapping.list_columns();
        Ok(mapping)
    }

    fn list_columns(&mut self) {
        let emits = || self.rules.iter().flat_map(|rule| &rule.emit);
        let templates = emits().flat_map(|emit| {
            let fields = emit.fields.iter().map(|(_, template)| template);
            [&emit.time, &emit.kind].into_iter().chain(fields).chain(&emit.native_keys)
        });
        let all = templates
            .flat_map(Template::placeholders)
            .chain(self.values.iter().flat_map(Derived::placeholders))
            .chain(self.rules.iter().flat_map(|rule| tested(&rule.when)))
            .chain(emits().filter_map(|emit| emit.each.as_ref()));
        let times = emits().flat_map(|emit| emit.time.placeholders()).flat_map(Placeholder::columns).cloned().collect();
        self.note_columns(&Vec::from_iter(all.cloned()), times);
    }

    /// Notes what `placeholders` read. A table's header is known by one of the `keys`, or with none by any column.
    pub(super) fn note_columns(&mut self, placeholders: &[Placeholder], keys: Vec<String>) {
        for path in placeholders.iter().flat_map(Placeholder::paths) {
            path.list_keys(&mut self.read_keys);
        }
        let wanted: BTreeSet<_> = placeholders.iter().flat_map(Placeholder::columns).cloned().collect();
        self.wanted_columns = wanted.into_iter().collect();
        self.key_columns = vec![if keys.is_empty() { self.wanted_columns.clone() } else { keys }];
    }
}

impl Derived {
    fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        let key = self.neighbour.iter().map(|(_, key)| key);
        let templates = [&self.from].into_iter().chain(&self.cell).chain(&self.default).chain(key);
        templates.flat_map(Template::placeholders).chain(tested(&self.when)).chain(&self.count)
    }
}

pub(super) fn tested(conditions: &[Condition]) -> impl Iterator<Item = &Placeholder> {
    conditions.iter().flat_map(|(key, test)| {
        let other = if let Test::NotIn(other) | Test::Above(other) = test { Some(other) } else { None };
        [key].into_iter().chain(other.into_iter().flat_map(Template::placeholders))
    })
}

fn first_blank<'a>(node: &Node<'a>) -> Option<Node<'a>> {
    match node.as_text() {
        Some(text) => text.contains(BLANK).then(|| node.clone()),
        None if node.is_table() => node.entries().ok()?.iter().find_map(first_blank),
        None => node.items().ok()?.iter().find_map(first_blank),
    }
}

pub(super) fn template(node: &Node<'_>, names: Names<'_>) -> Result<Template> {
    let text = |item: &Node<'_>| Template::parse_text(&item.scalar()?, names).map_err(|cause| item.error(cause));
    let texts = one_or_more(node).iter().map(text).collect::<Result<Vec<_>>>()?;
    Ok(Template(texts.into_iter().filter(|parts| !parts.is_empty()).collect()))
}

fn pattern(node: &Node<'_>) -> Result<Regex> {
    Regex::new(node.text()?).map_err(|error| node.error(format!("not a regular expression: {error}")))
}

/// Adds the `definitions` to `values`. A value may use those above it, so none can depend on itself.
fn values_of(mut values: Vec<Derived>, definitions: &[Node<'_>], names: &[&str]) -> Result<Vec<Derived>> {
    let (mut chains, mut looks_around) = (vec![0; values.len()], vec![false; values.len()]);
    for node in definitions {
        let value = derived(node, Names { values: &names[..values.len()], has_item: false })?;
        let used: Vec<usize> = value.placeholders().flat_map(Placeholder::values).collect();
        let chain = used.iter().map(|&other| chains[other] + 1).max().unwrap_or(0);
        if chain > MAX_CHAIN {
            return Err(node.key_error(format!("values are made from values past the limit of {MAX_CHAIN} levels")));
        }
        let uses_neighbour = used.iter().any(|&other| looks_around[other]);
        if uses_neighbour && value.neighbour.is_some() {
            return Err(node.key_error("a value with `earlier` or `later` cannot be made from another such value"));
        }
        chains.push(chain);
        looks_around.push(uses_neighbour || value.neighbour.is_some());
        values.push(value);
    }
    Ok(values)
}

fn derived(node: &Node<'_>, names: Names<'_>) -> Result<Derived> {
    let name = node.key().to_owned();
    if !node.is_table() {
        return Ok(Derived { name, from: template(node, names)?, ..Derived::default() });
    }
    let [when, from, count, regex, cell, lookup, default, earlier, later] =
        node.fields(["when", "from", "count", "pattern", "cell", "lookup", "default", "earlier", "later"])?;
    let neighbour = match (earlier, later) {
        (Some(_), Some(later)) => return Err(later.key_error("give `earlier` or `later`, not both")),
        (Some(key), None) => Some((Side::Earlier, template(&key, names)?)),
        (None, Some(key)) => Some((Side::Later, template(&key, names)?)),
        (None, None) => None,
    };
    let from = match (from, &count) {
        (Some(_), Some(count)) => return Err(count.key_error("give `from` or `count`, not both")),
        (None, Some(_)) => Template::default(),
        (from, None) => template(&node.require(from, "from")?, names)?,
    };
    let table =
        |node: &Node<'_>| node.entries()?.iter().map(|entry| Ok((entry.key().to_owned(), scalars(entry)?))).collect();
    Ok(Derived {
        name,
        when: when_of(when, names)?,
        from,
        count: optional(count, |node| path_of(node, names))?,
        pattern: optional(regex, pattern)?,
        cell: optional(cell, |node| position(node, names))?,
        lookup: optional(lookup, table)?,
        is_default_empty_list: default.as_ref().is_some_and(|node| one_or_more(node).is_empty()),
        default: optional(default, |node| template(node, names))?,
        neighbour,
    })
}

/// A path, with or without its braces.
fn path_of(node: &Node<'_>, names: Names<'_>) -> Result<Placeholder> {
    Ok(Placeholder::parse(node.text()?.trim_matches(['{', '}']), names))
}

fn position(node: &Node<'_>, names: Names<'_>) -> Result<Template> {
    let (text, position) = (node.scalar()?, template(node, names)?);
    if text.parse::<usize>().is_err() && position.placeholders().next().is_none() {
        return Err(node.expected("a position, counted from 0"));
    }
    Ok(position)
}

pub(super) fn when_of(when: Option<Node<'_>>, names: Names<'_>) -> Result<Vec<Condition>> {
    let mut tests = Vec::new();
    if let Some(when) = when {
        conditions(&when, "", names, &mut tests)?;
    }
    Ok(tests)
}

fn document_rule(table: &Node<'_>, names: Names<'_>) -> Result<Match> {
    let [when, events, refuse] = table.fields(["when", "emit", "refuse"])?;
    let is_skipped = events.as_ref().is_some_and(|events| one_or_more(events).is_empty());
    if is_skipped == refuse.is_some() || events.is_some() && !is_skipped {
        return Err(table.error("a `[[document]]` needs either `refuse` or `emit = []`"));
    }
    let refusal = optional(refuse, Node::text)?.map(str::to_owned);
    Ok(Match { when: when_of(when, names)?, emit: Vec::new(), refusal })
}

fn rule(table: &Node<'_>, shared: &[Node<'_>], names: Names<'_>) -> Result<Match> {
    let [when, events, refuse] = table.fields(["when", "emit", "refuse"])?;
    let tests = when_of(when, names)?;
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
fn conditions(table: &Node<'_>, prefix: &str, names: Names<'_>, tests: &mut Vec<Condition>) -> Result<()> {
    let entries = table.entries()?;
    if entries.is_empty() && !prefix.is_empty() {
        return Err(table.error("this tests nothing").help("give a value, or `not`, `present` or `pattern`"));
    }
    for entry in entries {
        let path = if prefix.is_empty() { entry.key().to_owned() } else { format!("{prefix}.{}", entry.key()) };
        // With no placeholder, `above = 5` tests a key of that name.
        let compares = !prefix.is_empty() && entry.as_text().is_some_and(|text| text.contains('{'));
        let (path, test) = match entry.key() {
            "not" if !prefix.is_empty() => (prefix, Test::NoneOf(scalars(&entry)?)),
            "present" if !prefix.is_empty() => (prefix, Test::Present(entry.flag()?)),
            "pattern" if !prefix.is_empty() => (prefix, Test::Pattern(pattern(&entry)?)),
            "not_in" if compares => (prefix, Test::NotIn(template(&entry, names)?)),
            "above" if compares => (prefix, Test::Above(template(&entry, names)?)),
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
    let each = entries.iter().find(|entry| entry.key() == "each").map(|each| path_of(each, names)).transpose()?;
    let (mut kind, has_item) = (None, each.is_some());
    let mut emit = Emit { each, ..Emit::default() };
    for entry in entries.into_iter().filter(|entry| entry.key() != "each") {
        let template = template(entry, Names { has_item, ..names })?;
        match (entry.key(), Field::from_name(entry.key())) {
            ("time", _) => emit.time = template,
            ("native_keys", _) => emit.native_keys = Some(template),
            ("event", _) => {
                if matches!(template.0.first().map(Vec::as_slice), Some([Part::Literal(_)])) {
                    kind = Some(Kind::ALL[entry.choice(Kind::names())?]);
                }
                emit.kind = template;
            }
            (_, Some(field)) if one_or_more(entry).is_empty() => emit.empty_lists.insert(field),
            (_, Some(field)) => emit.fields.push((field, template)),
            (key, None) => {
                let known = ["time", "event", "each", "native_keys"]
                    .into_iter()
                    .chain(Field::ALL.iter().map(|field| field.name()));
                return Err(entry.key_error(format!("an event has no field `{key}`")).help(suggestion(key, known)));
            }
        }
    }
    let lacks = |field: &Field| emit.fields.iter().all(|(given, template)| given != field || template.0.is_empty());
    let is_copy_of_place = kind == Some(Kind::Copy) && !lacks(&Field::FromPlace) && lacks(&Field::ToRef);
    let required =
        |kind: Kind| kind.needs_on_whole_place().filter(|_| is_copy_of_place).unwrap_or(kind.shape().required);
    let needed = kind.and_then(|kind| required(kind).iter().find(lacks)).map(Field::name);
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
    Ok(Emit { named_kind: kind, ..emit })
}
