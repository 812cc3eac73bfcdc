//! TOML to [`Mapping`].

use std::collections::BTreeSet;
use std::sync::Arc;

use probity_model::policy::time_zone;
use probity_model::text::{nearest, suggestion};
use probity_model::toml_reader::{Document, Node, Result, optional};
use probity_model::{CustomEvents, Field, Kind};

use super::conditions::{path_of, template, tested, when_of};
use super::definition::{BLANK, Derived, Emit, Mapping, Match, TAKEN};
use super::layout::{self};
use super::lookup::LookupFile;
use super::template::{Names, Part, Placeholder, Template};
use super::times;
use super::values::values_of;
use crate::dates::UNITS;
use crate::{DateOrder, preset};

const KEYS: [&str; 11] = [
    "version",
    "unmatched",
    "timezone",
    "time_unit",
    "time_format",
    "year",
    "date_order",
    "values",
    "fields",
    "document",
    "match",
];

/// What a mapping needs from outside its own text.
#[derive(Default)]
pub(crate) struct Given<'a> {
    /// The time that `{taken}` stands for.
    pub taken: Option<&'a str>,
    pub lookups: &'a [LookupFile],
    /// Those of the policy.
    pub events: Arc<CustomEvents>,
}

impl Mapping {
    /// Reads `source`. `file` is its name in errors.
    pub fn parse(file: &str, source: &str) -> Result<Mapping> {
        Mapping::parse_with(file, source, Given::default())
    }

    pub(crate) fn parse_with(
        file: &str,
        source: &str,
        Given { taken, lookups, events: custom }: Given<'_>,
    ) -> Result<Mapping> {
        let document = Document::parse(file, source)?;
        let root = document.root();
        let entries = root.entries_among(&[&KEYS[..], &layout::KEYS].concat())?;
        let [
            version,
            unmatched,
            timezone,
            time_unit,
            time_format,
            year,
            date_order,
            values,
            fields,
            documents,
            matches,
        ] = KEYS.map(|key| entries.iter().find(|entry| entry.key() == key).cloned());
        root.require_version(version)?;
        // A draft runs while it only refuses or skips records, since its blanks cannot yet reach an event.
        let events = Vec::from_iter(matches.iter().flat_map(Node::one_or_more).flat_map(|rule| events_of(&rule)));
        let settings = [&time_unit, &time_format, &year, &values, &fields].into_iter().flatten();
        let blank = settings.chain(&events).find_map(first_blank).filter(|_| matches.is_none() || !events.is_empty());
        let time_unit = time_unit.filter(|unit| first_blank(unit).is_none());
        if let Some(blank) = blank {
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
        let values = values_of(given.into_iter().collect(), &definitions, &names, lookups)?;
        let names = Names { values: &names, has_item: false };
        let shared = optional(fields.clone(), Node::entries)?.unwrap_or_default();
        let rules = match matches {
            Some(list) => {
                list.items()?.iter().map(|table| rule(table, &shared, names, &custom)).collect::<Result<_>>()?
            }
            None => vec![Match {
                emit: vec![emit(&root.require(fields, "fields")?, &[], names, &custom)?],
                ..Match::default()
            }],
        };
        let layout = layout::parse(&root)?;
        let mut document_rules = Vec::new();
        for table in optional(documents, Node::items)?.unwrap_or_default() {
            if layout.records.is_empty() {
                return Err(table.error("a `[[document]]` needs `records`, to say where in it the records are"));
            }
            document_rules.push(document_rule(&table, names)?);
        }
        let (time_format, first_year) = times::parse(time_format, year)?;
        let mut mapping = Mapping {
            events: custom,
            time_format,
            first_year,
            taken: taken.map(str::to_owned),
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
        // A mapping that reads no column takes any header.
        self.key_columns.retain(|choices| !choices.is_empty());
    }
}

fn events_of<'a>(rule: &Node<'a>) -> Vec<Node<'a>> {
    rule.entries()
        .into_iter()
        .flatten()
        .filter(|entry| entry.key() == "emit")
        .flat_map(|emit| emit.one_or_more())
        .collect()
}

fn first_blank<'a>(node: &Node<'a>) -> Option<Node<'a>> {
    match node.as_text() {
        Some(text) => text.contains(BLANK).then(|| node.clone()),
        None if node.is_table() => node.entries().ok()?.iter().find_map(first_blank),
        None => node.items().ok()?.iter().find_map(first_blank),
    }
}

fn document_rule(table: &Node<'_>, names: Names<'_>) -> Result<Match> {
    let [when, events, refuse] = table.fields(["when", "emit", "refuse"])?;
    let is_skipped = events.as_ref().is_some_and(|events| events.one_or_more().is_empty());
    if is_skipped == refuse.is_some() || events.is_some() && !is_skipped {
        return Err(table.error("a `[[document]]` needs either `refuse` or `emit = []`"));
    }
    let refusal = optional(refuse, Node::text)?.map(str::to_owned);
    Ok(Match { when: when_of(when, names)?, emit: Vec::new(), refusal })
}

fn rule(table: &Node<'_>, shared: &[Node<'_>], names: Names<'_>, custom: &CustomEvents) -> Result<Match> {
    let [when, events, refuse] = table.fields(["when", "emit", "refuse"])?;
    let tests = when_of(when, names)?;
    let emit = match (events, &refuse) {
        (Some(events), _) => {
            events.one_or_more().iter().map(|event| emit(event, shared, names, custom)).collect::<Result<_>>()?
        }
        (None, Some(_)) => Vec::new(),
        (None, None) => {
            return Err(table.error("a match needs `emit` or `refuse`").help("`emit = []` passes over its records"));
        }
    };
    Ok(Match { when: tests, emit, refusal: optional(refuse, Node::text)?.map(str::to_owned) })
}

fn emit(table: &Node<'_>, shared: &[Node<'_>], names: Names<'_>, custom: &CustomEvents) -> Result<Emit> {
    let all_fields =
        Vec::from_iter(Field::ALL.iter().copied().chain(custom.custom_fields().into_iter().map(Field::Custom)));
    let field_named = |name: &str| all_fields.iter().copied().find(|field| field.name() == name);
    let own = table.entries()?;
    let entries: Vec<_> =
        own.iter().chain(shared.iter().filter(|field| own.iter().all(|other| other.key() != field.key()))).collect();
    let each = entries.iter().find(|entry| entry.key() == "each").map(|each| path_of(each, names)).transpose()?;
    let (mut kind, has_item) = (None, each.is_some());
    let mut emit = Emit { each, ..Emit::default() };
    for entry in entries.into_iter().filter(|entry| entry.key() != "each") {
        let template = template(entry, Names { has_item, ..names })?;
        match (entry.key(), field_named(entry.key())) {
            ("time", _) => emit.time = template,
            ("native_keys", _) => emit.native_keys = Some(template),
            ("event", _) => {
                if matches!(template.0.first().map(Vec::as_slice), Some([Part::Literal(_)])) {
                    kind = custom.kinds().nth(entry.choice(custom.kind_names())?);
                }
                emit.kind = template;
            }
            (_, Some(Field::Custom(_))) if entry.one_or_more().is_empty() => {}
            (_, Some(field)) if entry.one_or_more().is_empty() => emit.empty_lists.insert(field),
            (_, Some(field)) => emit.fields.push((field, template)),
            (key, None) => {
                let known =
                    ["time", "event", "each", "native_keys"].into_iter().chain(all_fields.iter().map(|it| it.name()));
                let help = match nearest(key, known) {
                    Some(field) => format!("did you mean `{field}`?"),
                    None => "`probity schema event` lists the fields; declare one of your own in the policy, under [event.NAME]".to_owned(),
                };
                return Err(entry.key_error(format!("an event has no field `{key}`")).help(help));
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
        if let Some((kind, field)) = kind.zip(field_named(entry.key()))
            && custom.field(kind, field.name()).is_none()
        {
            let known: Vec<_> = custom.fields_of(kind).into_iter().map(Field::name).collect();
            let error = entry.key_error(format!("a `{}` has no field `{}`", kind.name(), field.name()));
            return Err(error.help(suggestion(field.name(), known)));
        }
    }
    Ok(Emit { named_kind: kind, ..emit })
}
