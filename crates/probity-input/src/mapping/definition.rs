//! What a mapping file says.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use encoding_rs::Encoding;
use probity_model::event::{FieldSet, is_slip_on_some_kind};
use probity_model::{Calendar, CustomEvents, Field, Kind};
use regex_lite::Regex;

use super::lookup::Lookup;
use super::path::leads_into;
use super::template::{Placeholder, Template};
use crate::DateOrder;
use crate::dates::TimeFormat;
use crate::names::{folded, meaning};

/// Marks what only the user can fill in. A mapping that still has it cannot be used.
pub(crate) const BLANK: &str = "EDIT_ME";

/// The placeholder for the time that a project gives to an inventory.
pub(crate) const TAKEN: &str = "taken";
pub(crate) const TAKEN_HINT: &str = "to give `{taken}` a value, set `taken` in this log's [[source]] in probity.toml, as in taken = 2026-12-20T00:00:00Z";

#[derive(Clone, Debug, Default)]
pub struct Mapping {
    pub(super) is_native: bool,
    /// Those of the policy.
    pub(crate) events: Arc<CustomEvents>,
    /// Paths to the records inside a document, of which the first that is there is used.
    pub(crate) records: Vec<Vec<String>>,
    pub(crate) calendar: Option<Calendar>,
    pub(crate) time_unit: Option<i128>,
    pub(crate) time_format: Option<Arc<TimeFormat>>,
    /// The year of each log's first record, if its times have none.
    pub(crate) first_year: Option<i16>,
    pub(crate) taken: Option<String>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) sheet: Option<String>,
    pub(crate) selection: Option<Selection>,
    pub(crate) line: Option<LineFormat>,
    /// The names of the columns of a table that has no header.
    pub(crate) columns: Option<Arc<[String]>>,
    /// The columns that the mapping reads.
    pub(crate) wanted_columns: Vec<String>,
    /// A header has one column of each of these sets.
    pub(crate) key_columns: Vec<Vec<String>>,
    /// Every key on a path that the mapping reads, folded. `*` is among them if a path takes all that is below.
    pub(super) read_keys: BTreeSet<String>,
    pub(super) skips_unmatched: bool,
    pub(super) values: Vec<Derived>,
    pub(super) document_rules: Vec<Match>,
    pub(super) rules: Vec<Match>,
}

/// What to read from a database.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Selection {
    Table(String),
    Query(String),
}

/// How a line of plain text becomes a record.
#[derive(Clone, Debug)]
pub(crate) enum LineFormat {
    Logfmt,
    /// Its named groups are the record's keys. Unlike `regex_lite`, it is quick, and its `\w` does not stop at `é`.
    Pattern(regex::Regex),
}

/// A named value in `[values]`, made by these steps in this order.
#[derive(Clone, Debug, Default)]
pub(super) struct Derived {
    pub name: String,
    pub when: Vec<Condition>,
    pub from: Template,
    pub pattern: Option<Regex>,
    /// Takes the cells at these positions of the text, read as a row of CSV.
    pub cell: Option<Template>,
    pub is_lowercase: bool,
    pub lookup: Option<Lookup>,
    pub default: Option<Template>,
    pub is_default_empty_list: bool,
    /// Applies the steps to other records that have this key, and takes the nearest result.
    pub neighbour: Option<(Side, Template)>,
    /// Counts what is at this path, in place of `from`.
    pub count: Option<Placeholder>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Earlier,
    Later,
}

pub(super) type Condition = (Placeholder, Test);

#[derive(Clone, Debug, Default)]
pub(super) struct Match {
    pub when: Vec<Condition>,
    pub emit: Vec<Emit>,
    /// Why such a record cannot be turned into events, or what those in `emit` leave in doubt.
    pub refusal: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    OneOf(Vec<String>),
    NoneOf(Vec<String>),
    Present(bool),
    Pattern(Regex),
    /// Some value is not among the template's.
    NotIn(Template),
    /// Some value is a greater number than one of the template's.
    Above(Template),
}

/// One event, with `[fields]` already merged in.
#[derive(Clone, Debug, Default)]
pub(super) struct Emit {
    pub each: Option<Placeholder>,
    pub time: Template,
    pub kind: Template,
    /// None if the kind is worked out from the record.
    pub named_kind: Option<Kind>,
    /// A field is custom here only if no built-in one has its name. The kind decides what it is kept as.
    pub fields: Vec<(Field, Template)>,
    /// The fields that the mapping gives as `[]`.
    pub empty_lists: FieldSet,
    /// The record's keys, if they are meant to be the names of probity's own fields.
    pub native_keys: Option<Template>,
}

impl Mapping {
    /// Reads each of probity's own fields from the column or key of that name.
    pub fn native() -> Arc<Mapping> {
        static NATIVE: LazyLock<Arc<Mapping>> = LazyLock::new(|| Mapping::native_with(&Arc::default()));
        NATIVE.clone()
    }

    /// The same, and the fields that a policy declares.
    pub fn native_with(events: &Arc<CustomEvents>) -> Arc<Mapping> {
        let custom = events.custom_fields().into_iter().filter(|name| Field::from_name(name.as_str()).is_none());
        let all = Vec::from_iter(Field::ALL.iter().copied().chain(custom.map(Field::Custom)));
        let spellings = |field: &Field| [field.name()].into_iter().chain(field.other_spellings().iter().copied());
        let column = |field: &Field| (*field, Template::column(&Vec::from_iter(spellings(field)).join("|")));
        let fields = all.iter().map(column).collect();
        let emit = Emit { time: Template::column("time"), kind: Template::column("event"), fields, ..Emit::default() };
        Arc::new(Mapping {
            is_native: true,
            events: events.clone(),
            wanted_columns: all.iter().flat_map(spellings).chain(["time", "event"]).map(folded).collect(),
            key_columns: vec![vec!["time".to_owned()], vec!["event".to_owned()]],
            rules: vec![Match { emit: vec![emit], ..Match::default() }],
            ..Mapping::default()
        })
    }

    /// Whether a record's events can depend on other records, so that a log must be read in one piece.
    pub fn needs_neighbours(&self) -> bool {
        self.first_year.is_some() || self.values.iter().any(|value| value.neighbour.is_some())
    }

    /// Whether some `emit` names this kind. One that works its kind out from the record names none.
    pub fn may_emit(&self, kind: Kind) -> bool {
        self.rules.iter().flat_map(|rule| &rule.emit).any(|emit| emit.named_kind == Some(kind))
    }

    pub(crate) fn is_native(&self) -> bool {
        self.is_native
    }

    /// Takes each JSON document whole, and a table's titles and header as rows like any other.
    pub(crate) fn for_sampling() -> Mapping {
        Mapping { records: vec![Vec::new()], columns: Some(Arc::new([])), skips_unmatched: true, ..Mapping::default() }
    }

    /// The same, for this table of a SQLite database.
    pub(crate) fn with_table(self, name: &str) -> Mapping {
        Mapping { selection: Some(Selection::Table(name.to_owned())), ..self }
    }

    /// The same, for plain text. `line` is what a mapping would give under that key.
    pub(crate) fn with_line(self, line: &str) -> Result<Mapping, String> {
        Ok(Mapping { line: Some(LineFormat::parse(line)?), ..self })
    }

    /// Whether it reads a text log, whose lines may look like anything.
    pub(crate) fn reads_whole_lines(&self) -> bool {
        self.line.is_some() || self.columns.as_ref().is_some_and(|columns| columns.len() == 1)
    }

    /// The one spelling of a key or column, among those that this mapping takes for the same.
    pub(crate) fn column_name(&self, name: &str) -> String {
        let name = folded(name);
        meaning(&name).filter(|_| self.is_native).map_or(name, str::to_owned)
    }

    /// Whether a value in this column can change an event, if only by casting doubt on it.
    pub(crate) fn reads_column(&self, column: &str) -> bool {
        self.wanted_columns.iter().any(|wanted| wanted == column) || self.is_native && is_slip_on_some_kind(column)
    }

    /// Whether it reads this column, or JSON inside it.
    pub(crate) fn reads_cells_of(&self, column: &str) -> bool {
        self.reads_column(column) || self.wanted_columns.iter().any(|path| leads_into(path, column))
    }

    /// Whether events are known to take their time from this column.
    pub(crate) fn is_time_column(&self, column: &str) -> bool {
        // A mapping whose time is a worked-out value has all its columns for keys.
        let times = self.key_columns.first().filter(|&keys| *keys != self.wanted_columns);
        times.is_some_and(|times| times.iter().any(|time| time == column))
    }
}
