//! Counts what each column of a log holds.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use crate::DateOrder;
use crate::dates::Dates;
use crate::mapping::Node;
use crate::names::{folded, trimmed};
use crate::record::Record;

const MAX_COLUMNS: usize = 500;
/// The most values that are remembered of one column, and the most bytes in each.
pub(super) const MAX_DISTINCT: usize = 1000;
const MAX_VALUE_BYTES: usize = 120;
/// How many rows are searched for the header, and how many values of a column are tried as times.
pub(super) const TOP: usize = 50;

#[derive(Default)]
pub(super) struct Sample {
    pub records: u64,
    pub is_monpoly: bool,
    /// The path of the records inside a document.
    pub list: Option<String>,
    /// The width of a table that has no header.
    pub bare_width: Option<usize>,
    /// Of a MonPoly log, each argument of each predicate is a column, such as `use.0`.
    pub columns: Vec<Column>,
    positions: HashMap<String, usize>,
}

#[derive(Default)]
pub(super) struct Column {
    pub name: String,
    /// How many records have a value here.
    pub filled: u64,
    /// By folded value: its first spelling, and its count.
    pub values: BTreeMap<String, (String, u64)>,
    times: u64,
}

impl Column {
    pub fn holds_times(&self) -> bool {
        self.times * 2 > self.filled.min(TOP as u64)
    }
}

fn is_time(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .any(|order| Dates { order: Some(order), is_table: true, ..Dates::default() }.parse(text).is_ok())
}

impl Sample {
    pub fn new(is_monpoly: bool) -> Sample {
        Sample { is_monpoly, ..Sample::default() }
    }

    /// Removes a table's header and titles from `top`, and gives the names of its columns.
    pub fn take_header(&mut self, top: &mut Vec<Record>) -> Vec<String> {
        // Parquet names its columns itself.
        if let Some(Record::Row(row)) = top.first()
            && !row.columns.is_empty()
        {
            return row.columns.to_vec();
        }
        let rows: Vec<_> = top
            .iter()
            .filter_map(|record| if let Record::Row(row) = record { Some(&row.cells) } else { None })
            .collect();
        let width = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let widest = rows.iter().map(|cells| width(cells)).max().unwrap_or(0);
        // Taking a row of data for the header would copy its values into the draft.
        let is_data = |cells: &[String]| cells.iter().any(|cell| is_time(cell) || cell.contains('@'));
        let first_data = rows.iter().position(|cells| width(cells) > 2.min(widest.saturating_sub(1)) && is_data(cells));
        let above = rows[..first_data.unwrap_or(rows.len().min(1))].iter().enumerate().rev();
        let header = above
            .filter(|(_, cells)| width(cells) * 2 > widest && !is_data(cells))
            .max_by_key(|(_, cells)| width(cells));
        if let Some((index, names)) = header.map(|(index, cells)| (index, (*cells).clone())) {
            top.drain(..=index);
            return names;
        }
        self.bare_width = rows.iter().map(|cells| cells.len().min(MAX_COLUMNS)).max();
        (1..=self.bare_width.unwrap_or(0)).map(|number| format!("column{number}")).collect()
    }

    pub fn add_tree(&mut self, record: &Value) {
        self.records += 1;
        let predicate = record["name"].as_str().filter(|_| self.is_monpoly);
        for (key, value) in record.as_object().into_iter().flatten() {
            match predicate.filter(|_| !matches!(key.as_str(), "time" | "name")) {
                Some(name) => self.add_value(&format!("{name}.{key}"), value),
                None => self.add_value(key, value),
            }
        }
    }

    fn add_value(&mut self, path: &str, value: &Value) {
        match value.as_object() {
            Some(members) => {
                for (key, inner) in members {
                    self.add_value(&format!("{path}.{key}"), inner);
                }
            }
            None => self.add(path, Node::Tree(value)),
        }
    }

    pub fn add(&mut self, name: &str, node: Node<'_>) {
        let Some(text) = node.text().filter(|_| !node.is_blank() && !name.is_empty()) else { return };
        let position = match self.positions.get(name) {
            Some(&position) => position,
            None if self.columns.len() == MAX_COLUMNS => return,
            None => {
                self.positions.insert(name.to_owned(), self.columns.len());
                self.columns.push(Column { name: name.to_owned(), ..Column::default() });
                self.columns.len() - 1
            }
        };
        let column = &mut self.columns[position];
        column.filled += 1;
        if column.filled <= TOP as u64 && is_time(&text) {
            column.times += 1;
        }
        let key = folded(&text);
        if column.values.contains_key(&key) || column.values.len() < MAX_DISTINCT && key.len() <= MAX_VALUE_BYTES {
            column.values.entry(key).or_insert_with(|| (trimmed(&text).to_owned(), 0)).1 += 1;
        }
    }
}
