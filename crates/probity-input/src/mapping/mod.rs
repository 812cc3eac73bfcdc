//! Mapping files: how the records of some other system become events.

mod apply;
mod choose;
pub(crate) mod document;
mod doubts;
mod neighbours;
mod parse;
mod path;
mod queue;
mod suggest;
mod template;
mod tree;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

pub(crate) use apply::{Fault, Output};
pub(crate) use path::Node;
use probity_model::event::FieldSet;
use probity_model::{Calendar, Field};
use queue::Input;
pub(crate) use queue::{Item, Queue};
use regex_lite::Regex;
pub use suggest::suggest_mapping;
use template::{Placeholder, Template};

use crate::{DateOrder, Encoding};

/// The mapping files that are built in, by name.
pub const PRESETS: &[(&str, &str)] = &[
    ("debezium", include_str!("../../presets/debezium.toml")),
    ("fhir", include_str!("../../presets/fhir.toml")),
    ("otlp", include_str!("../../presets/otlp.toml")),
    ("pgaudit", include_str!("../../presets/pgaudit.toml")),
];

/// Marks what only the user can fill in. A mapping that still has it cannot be used.
const BLANK: &str = "EDIT_ME";

#[derive(Clone, Debug, Default)]
pub struct Mapping {
    is_native: bool,
    /// Paths to the records inside a document, of which the first that is there is used.
    pub(crate) records: Vec<Vec<String>>,
    pub(crate) calendar: Option<Calendar>,
    pub(crate) time_unit: Option<i128>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) sheet: Option<String>,
    /// The names of the columns of a table that has no header.
    pub(crate) columns: Option<Arc<[String]>>,
    /// The columns that the mapping reads.
    pub(crate) wanted_columns: Vec<String>,
    /// A header has one column of each of these sets.
    pub(crate) key_columns: Vec<Vec<String>>,
    /// Every key on a path that the mapping reads, folded. `*` is among them if a path takes all that is below.
    read_keys: BTreeSet<String>,
    skips_unmatched: bool,
    values: Vec<Derived>,
    document_rules: Vec<Match>,
    rules: Vec<Match>,
}

/// A named value in `[values]`, made by these steps in this order.
#[derive(Clone, Debug, Default)]
struct Derived {
    name: String,
    when: Vec<Condition>,
    from: Template,
    pattern: Option<Regex>,
    /// Takes the cells at these positions of the text, read as a row of CSV.
    cell: Option<Template>,
    lookup: Option<BTreeMap<String, Vec<String>>>,
    default: Option<Template>,
    is_default_empty_list: bool,
    /// Applies the steps to other records that have this key, and takes the nearest result.
    neighbour: Option<(Side, Template)>,
    /// Counts what is at this path, in place of `from`.
    count: Option<Placeholder>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Earlier,
    Later,
}

type Condition = (Placeholder, Test);

#[derive(Clone, Debug, Default)]
struct Match {
    when: Vec<Condition>,
    emit: Vec<Emit>,
    /// Why such a record cannot be turned into events, or what those in `emit` leave in doubt.
    refusal: Option<String>,
}

#[derive(Clone, Debug)]
enum Test {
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
struct Emit {
    each: Option<Placeholder>,
    time: Template,
    kind: Template,
    fields: Vec<(Field, Template)>,
    /// The fields that the mapping gives as `[]`.
    empty_lists: FieldSet,
    /// The record's keys, if they are meant to be the names of probity's own fields.
    native_keys: Option<Template>,
}

impl Mapping {
    /// Reads each of probity's own fields from the column or key of that name.
    pub fn native() -> Arc<Mapping> {
        static NATIVE: LazyLock<Arc<Mapping>> = LazyLock::new(|| {
            let spellings = |field: &Field| [field.name()].into_iter().chain(field.other_spellings().iter().copied());
            let column = |field: &Field| (*field, Template::column(&Vec::from_iter(spellings(field)).join("|")));
            let fields = Field::ALL.iter().map(column).collect();
            let emit =
                Emit { time: Template::column("time"), kind: Template::column("event"), fields, ..Emit::default() };
            Arc::new(Mapping {
                is_native: true,
                wanted_columns: Field::ALL
                    .iter()
                    .flat_map(spellings)
                    .chain(["time", "event"])
                    .map(str::to_owned)
                    .collect(),
                key_columns: vec![vec!["time".to_owned()], vec!["event".to_owned()]],
                rules: vec![Match { emit: vec![emit], ..Match::default() }],
                ..Mapping::default()
            })
        });
        NATIVE.clone()
    }

    /// Whether a record's events can depend on other records, so that a log must be read in one piece.
    pub fn needs_neighbours(&self) -> bool {
        self.values.iter().any(|value| value.neighbour.is_some())
    }

    pub(crate) fn is_native(&self) -> bool {
        self.is_native
    }
}
