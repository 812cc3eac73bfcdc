//! Counts what each column of a log holds.

use std::collections::HashMap;

use serde_json::Value;

use super::column::{Column, Extraction, is_time};
use super::layout::Layout;
use super::message::{self, MESSAGES};
use super::words::{has_identifier, is_kind_of_person, words};
use crate::mapping::Node;
use crate::names::folded;
use crate::record::Record;

const MAX_COLUMNS: usize = 500;
const MAX_GISTS: usize = 200;
/// How many messages are searched for names and actions, which is slow.
const MAX_MESSAGES: u64 = 20_000;
/// How many keys deep a column may lie.
const MAX_PATH_KEYS: usize = 12;

/// What a mapping must say to get at a log's records.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Shape {
    pub is_monpoly: bool,
    /// The path of the records inside a document.
    pub list: Option<String>,
    /// The width of a table that has no header.
    pub bare_width: Option<usize>,
    pub layout: Option<Layout>,
    /// The table of a database.
    pub table: Option<String>,
}

impl Shape {
    /// Whether one mapping can read both.
    pub fn is_like(&self, other: &Shape) -> bool {
        let plain = |shape: &Shape| Shape { layout: shape.layout.as_ref().map(Layout::strict), ..shape.clone() };
        plain(self) == plain(other)
    }
}

#[derive(Default)]
pub(super) struct Sample {
    pub shape: Shape,
    /// The words in the name of its table, or of its file and folder.
    pub title: Vec<String>,
    pub records: u64,
    /// How many records could not be read.
    pub damaged: u64,
    /// Says which sheets of a workbook were not read, if any were not.
    pub unread_sheets: Option<String>,
    /// Whether the log has more records than were looked at.
    pub is_partial: bool,
    /// Of a MonPoly log, each argument of each predicate is a column, such as `use.0`.
    pub columns: Vec<Column>,
    /// When the log was last written.
    pub written: jiff::civil::DateTime,
    positions: HashMap<String, usize>,
}

impl Sample {
    pub fn column(&self, name: &str) -> Option<&Column> {
        let name = folded(name);
        self.columns.iter().find(|column| folded(&column.name) == name)
    }

    /// The columns that a draft can name: a placeholder can spell them, and their names are not themselves data.
    pub fn nameable(&self) -> impl Iterator<Item = &Column> + Clone {
        let is_data = |name: &str| has_identifier(&name.trim_start_matches('@').replace(".@", "."));
        self.columns.iter().filter(move |column| !column.name.contains(['{', '}', '|']) && !is_data(&column.name))
    }

    /// Those that most records have. A key that few have may be data, as in a table of users by name.
    pub fn common(&self) -> impl Iterator<Item = &Column> {
        self.nameable().filter(|column| self.is_filled(column, 2))
    }

    /// Removes a table's header and titles from `top`, and gives the names of its columns.
    pub fn take_header(&mut self, top: &mut Vec<Record>) -> Vec<String> {
        let rows: Vec<_> =
            top.iter().filter_map(|record| if let Record::Row(row) = record { Some(row) } else { None }).collect();
        // Parquet and SQLite name their columns themselves.
        if let Some(row) = rows.first().filter(|row| !row.columns.is_empty()) {
            return row.columns.to_vec();
        }
        let rows = Vec::from_iter(rows.iter().map(|row| &row.cells));
        let width = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let widest = rows.iter().map(|cells| width(cells)).max().unwrap_or(0);
        // Taking a row of data for the header would copy its values into the draft.
        let is_data =
            |cells: &[String]| cells.iter().any(|cell| is_time(cell) || cell.trim_start_matches('@').contains('@'));
        let first_data = rows.iter().position(|cells| width(cells) > 2.min(widest.saturating_sub(1)) && is_data(cells));
        let above = rows[..first_data.unwrap_or(rows.len().min(1))].iter().enumerate().rev();
        let header = above
            .filter(|(_, cells)| width(cells) * 2 > widest && !is_data(cells))
            .max_by_key(|(_, cells)| width(cells));
        if let Some((index, names)) = header.map(|(index, cells)| (index, (*cells).clone())) {
            top.drain(..=index);
            return names;
        }
        self.shape.bare_width = rows.iter().map(|cells| cells.len().min(MAX_COLUMNS)).max();
        (1..=self.shape.bare_width.unwrap_or(0)).map(|number| format!("column{number}")).collect()
    }

    pub fn add_row(&mut self, header: &[String], cells: &[String]) {
        self.records += 1;
        for (name, cell) in header.iter().zip(cells) {
            self.add(name, Node::Cell(cell));
        }
    }

    pub fn add_tree(&mut self, record: &Value) {
        self.records += 1;
        let predicate = record["name"].as_str().filter(|_| self.shape.is_monpoly);
        for (key, value) in record.as_object().into_iter().flatten() {
            match predicate.filter(|_| !matches!(key.as_str(), "time" | "name")) {
                Some(name) => self.add_value(&format!("{name}.{key}"), value),
                None => self.add_value(key, value),
            }
        }
    }

    fn add_value(&mut self, path: &str, value: &Value) {
        match value {
            Value::Object(_) if path.matches('.').count() >= MAX_PATH_KEYS => {}
            Value::Object(members) => {
                for (key, inner) in members {
                    self.add_value(&format!("{path}.{key}"), inner);
                }
            }
            Value::Array(items) => {
                for item in items {
                    self.add_value(&format!("{path}{}", filter_for(item).unwrap_or_default()), item);
                }
            }
            _ => self.add(path, Node::Tree(value)),
        }
    }

    fn add(&mut self, name: &str, node: Node<'_>) {
        let Some(text) = node.text().filter(|_| !node.is_blank() && !name.is_empty()) else { return };
        if text.starts_with('{')
            && let Ok(inner) = serde_json::from_str::<Value>(&text)
        {
            return self.add_value(name, &inner);
        }
        let record = self.records;
        let Some(column) = self.column_for(name, || Column::new(name)) else { return };
        column.add(record, &text);
        if column.filled <= MAX_MESSAGES && column.words.last().is_some_and(|word| MESSAGES.has(word)) {
            if let Some(gist) = message::gist(&text).filter(|_| column.gists.len() < MAX_GISTS) {
                *column.gists.entry(gist).or_default() += 1;
            }
            self.add_parts(name, &text);
        }
    }

    fn add_parts(&mut self, from: &str, message: &str) {
        let record = self.records;
        for part in message::parts(message).into_iter().filter(|part| !part.value.is_empty()) {
            let name = format!("{}_{}", words(from).join("_"), part.key);
            let new = || {
                let mut column = Column::new(&name);
                column.words = words(&part.key);
                column.extraction = Some(Extraction { from: format!("{{{from}}}"), pattern: part.pattern() });
                column
            };
            if let Some(column) = self.column_for(&name, new).filter(|column| column.extraction.is_some()) {
                column.add(record, part.value);
            }
        }
    }

    /// Whether a column is filled in at least one of so many of the records in which it was looked for.
    pub fn is_filled(&self, column: &Column, one_in: u64) -> bool {
        let searched = if column.extraction.is_some() { self.records.min(MAX_MESSAGES) } else { self.records };
        column.filled * one_in >= searched
    }

    fn column_for(&mut self, name: &str, new: impl FnOnce() -> Column) -> Option<&mut Column> {
        let position = match self.positions.get(name) {
            Some(&position) => position,
            None if self.columns.len() == MAX_COLUMNS => return None,
            None => {
                self.positions.insert(name.to_owned(), self.columns.len());
                self.columns.push(new());
                self.columns.len() - 1
            }
        };
        Some(&mut self.columns[position])
    }
}

/// The filter that picks an item of a list out from the others: a person among things, or a value by its name.
fn filter_for(item: &Value) -> Option<String> {
    let members = item.as_object()?;
    let has_value = members.keys().any(|key| key.eq_ignore_ascii_case("value"));
    members.iter().find_map(|(key, label)| {
        let label = label.as_str().filter(|label| label.chars().all(|c| c.is_ascii_alphabetic() || c == '_'))?;
        let picks = match key.to_lowercase().as_str() {
            "type" => is_kind_of_person(label),
            "name" | "key" => has_value,
            _ => false,
        };
        picks.then(|| format!("[{key}={label}]"))
    })
}
