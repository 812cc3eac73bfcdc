//! Reads a log with no mapping, and counts what each of its columns holds.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use probity_model::Calendar;
use serde_json::Value;

use super::guess;
use crate::containers::{Container, Format};
use crate::dates::Dates;
use crate::error::Stop;
use crate::logs::Log;
use crate::mapping::Node;
use crate::native::describe;
use crate::record::{Record, folded, trimmed};
use crate::{DateOrder, InputError, Logs, Mapping, Settings, survey};

const MAX_RECORDS: u64 = 1_000_000;
const MAX_COLUMNS: usize = 500;
/// The most values that are remembered of one column, and the most bytes in each.
pub(super) const MAX_DISTINCT: usize = 1000;
const MAX_VALUE_BYTES: usize = 120;
/// How many rows are searched for the header, and how many values of a column are tried as times.
const TOP: usize = 50;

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

pub(super) fn read(path: &Path) -> Result<Sample, InputError> {
    let name = path.to_string_lossy();
    // With `columns` set, a table's titles and header arrive as rows like any other.
    let raw =
        Mapping { records: vec![Vec::new()], columns: Some(Arc::new([])), skips_unmatched: true, ..Mapping::default() };
    let (mut logs, settings) = (Logs::default(), Settings::new(Calendar::default()));
    logs.add(path, &Arc::new(raw))?;
    let [log] = &mut logs.logs[..] else {
        return Err(InputError::whole(&name, "is a folder; give one of its files"));
    };
    let mut sample = read_once(log, &settings);
    if matches!(sample, Err(Stop::NeedsSurvey(_))) {
        survey::survey(log, 0, true, &settings)?;
        sample = read_once(log, &settings);
    }
    match sample {
        Ok(sample) if sample.records > 0 => Ok(sample),
        Ok(_) => Err(InputError::whole(&name, "has no records to draft a mapping from")),
        Err(Stop::Failed(error)) => Err(error),
        Err(_) => Err(InputError::whole(&name, "is in an unknown encoding; save it as UTF-8")),
    }
}

fn read_once(log: &mut Log, settings: &Settings) -> Result<Sample, Stop> {
    let (context, opened) = log.open(0, settings, &())?;
    let mut sample = Sample { is_monpoly: opened.format == Format::MonPoly, ..Sample::default() };
    let Container::Records(records) = opened.container(&context, 128 << 10)? else { return Ok(sample) };
    let mut records = records.map(|entry| {
        let (line, record) = entry?;
        let parsed = record.map_err(|damage| damage.cause).and_then(|record| match record {
            Record::Raw(bytes) => serde_json::from_slice(&bytes).map(Record::Tree).map_err(describe),
            other => Ok(other),
        });
        Ok::<_, Stop>(parsed.map_err(|cause| InputError::at(&context.name, line, cause)))
    });
    let mut top = records.by_ref().take(TOP).collect::<Result<Vec<_>, _>>()?;
    if let Some(Err(error)) = top.iter().all(Result::is_err).then(|| top.drain(..).next()).flatten() {
        return Err(error.into());
    }
    // A few bad records do not spoil a draft. The audit will name them.
    let mut top: Vec<_> = top.into_iter().flatten().collect();
    if let [Record::Tree(document)] = &top[..]
        && let Some((path, items)) = longest_list(document)
    {
        sample.list = Some(path);
        items.iter().take(MAX_RECORDS as usize).for_each(|item| sample.add_tree(item));
        return Ok(sample);
    }
    let header = sample.take_header(&mut top);
    for record in top.into_iter().map(|record| Ok(Ok(record))).chain(records) {
        match record? {
            _ if sample.records == MAX_RECORDS => break,
            Ok(Record::Tree(tree)) => sample.add_tree(&tree),
            Ok(Record::Row(row)) if row.cells != header => {
                sample.records += 1;
                header.iter().zip(&row.cells).for_each(|(name, cell)| sample.add(name, Node::Cell(cell)));
            }
            _ => {}
        }
    }
    Ok(sample)
}

/// The longest list of objects with times in a document, and its path, which may lead through other lists.
fn longest_list(document: &Value) -> Option<(String, Vec<&Value>)> {
    let mut lists = BTreeMap::new();
    gather(document, "", &mut lists);
    let has_time = |item: &Value| {
        let mut alone = Sample::default();
        alone.add_tree(item);
        !guess::times(&alone).is_empty()
    };
    lists.into_iter().filter(|(_, items)| has_time(items[0])).max_by_key(|(_, items)| items.len())
}

fn gather<'v>(object: &'v Value, path: &str, lists: &mut BTreeMap<String, Vec<&'v Value>>) {
    let members = object.as_object().into_iter().flatten();
    for (key, value) in members.filter(|(key, _)| !key.contains('.') && !guess::has_identifier(key)) {
        let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
        for item in value.as_array().into_iter().flatten() {
            lists.entry(path.clone()).or_default().push(item);
            gather(item, &path, lists);
        }
        gather(value, &path, lists);
    }
}

fn is_time(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .any(|order| Dates { order: Some(order), is_table: true, ..Dates::default() }.parse(text).is_ok())
}

impl Sample {
    /// Removes a table's header and titles from `top`, and gives the names of its columns.
    fn take_header(&mut self, top: &mut Vec<Record>) -> Vec<String> {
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

    fn add_tree(&mut self, record: &Value) {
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
            Some(members) => members.iter().for_each(|(key, inner)| self.add_value(&format!("{path}.{key}"), inner)),
            None => self.add(path, Node::Tree(value)),
        }
    }

    fn add(&mut self, name: &str, node: Node<'_>) {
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
        column.times += u64::from(column.filled <= TOP as u64 && is_time(&text));
        let key = folded(&text);
        if column.values.contains_key(&key) || column.values.len() < MAX_DISTINCT && key.len() <= MAX_VALUE_BYTES {
            column.values.entry(key).or_insert_with(|| (trimmed(&text).to_owned(), 0)).1 += 1;
        }
    }
}
