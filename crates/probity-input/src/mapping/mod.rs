//! Mapping files: how the records of some other system become events.

mod apply;
mod choose;
mod parse;
mod path;
mod suggest;
mod template;
mod values;

use std::sync::{Arc, LazyLock};

pub(crate) use apply::{Fault, Output};
pub(crate) use path::Node;
use probity_model::event::FieldSet;
use probity_model::{Calendar, Field};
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
    skips_unmatched: bool,
    values: Vec<Derived>,
    rules: Vec<Match>,
}

/// A named value in `[values]`, made by these steps in this order.
#[derive(Clone, Debug, Default)]
struct Derived {
    name: String,
    from: Template,
    pattern: Option<Regex>,
    /// Takes this cell of the text, read as a row of CSV.
    cell: Option<usize>,
    lookup: Option<std::collections::BTreeMap<String, Vec<String>>>,
    default: Option<Template>,
}

#[derive(Clone, Debug, Default)]
struct Match {
    when: Vec<(Placeholder, Test)>,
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

    pub(crate) fn is_native(&self) -> bool {
        self.is_native
    }
}
