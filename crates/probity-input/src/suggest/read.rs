//! Reads a log with no mapping, to take a sample of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use probity_model::Calendar;

use super::document::longest_list;
use super::guess::{Guess, has_times};
use super::layout::Layout;
use super::sample::{Sample, Shape};
use super::words::words;
use crate::containers::{Container, Format, sqlite};
use crate::error::Stop;
use crate::log::Log;
use crate::native::describe;
use crate::partition::Partition;
use crate::record::Record;
use crate::survey::with_encoding;
use crate::{InputError, Logs, Mapping, Settings};

pub(super) const MAX_RECORDS: u64 = 1_000_000;
/// Enough records to tell what kind of log it is.
pub(super) const GLANCE: u64 = 200;
/// How many rows are searched for the header, and how many lines for a layout.
const TOP: usize = 50;
const CHUNK_BYTES: usize = 128 << 10;

/// The tables of a SQLite file. Any other log has none.
pub(super) fn tables_of(path: &Path) -> Result<Vec<String>, InputError> {
    // A pipe can be opened only once.
    if path.is_file() { Ok(sqlite::tables(path)?.unwrap_or_default()) } else { Ok(Vec::new()) }
}

/// A sample of the table that says the most about people.
pub(super) fn likeliest_table(path: &Path, tables: &[String]) -> Result<Sample, InputError> {
    let paths = [path.to_owned()];
    let worth = |table: &&String| {
        let sample = sample_of(&paths, Some(table), GLANCE).ok()?;
        let guess = Guess::new(&sample, None);
        Some((guess.subject.best.is_some(), guess.action.is_some(), guess.inventory.is_some(), has_times(&sample)))
    };
    sample_of(&paths, tables.iter().rev().max_by_key(worth).map(String::as_str), MAX_RECORDS)
}

/// The words of a file's name without its endings and numbers, or else those of its folder's.
pub(super) fn title_of(path: &Path) -> Vec<String> {
    let title = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let words = words(name.split('.').next().unwrap_or_default());
        // `mail2` is `mail`, but `a3f9` is no word.
        let stems = words.iter().map(|word| (word, word.trim_end_matches(char::is_numeric)));
        let stems = stems.filter(|&(word, stem)| !stem.contains(char::is_numeric) && (stem == word || stem.len() > 3));
        Vec::from_iter(stems.map(|(_, stem)| stem.to_owned()))
    };
    path.ancestors().take(2).map(title).find(|words| !words.is_empty()).unwrap_or_default()
}

/// Up to `most` records, shared among files of one shape.
pub(super) fn sample_of(paths: &[PathBuf], table: Option<&str>, most: u64) -> Result<Sample, InputError> {
    let mut sample = Sample::default();
    sample.shape.table = table.map(str::to_owned);
    for (index, path) in paths.iter().enumerate() {
        let share = (most.saturating_sub(sample.records) / (paths.len() - index) as u64).max(GLANCE);
        add_file(&mut sample, path, share)?;
    }
    let first = paths.first().map_or(Path::new(""), PathBuf::as_path);
    if sample.records == 0 {
        return Err(InputError::whole(&first.to_string_lossy(), "has no records to draft a mapping from"));
    }
    sample.title = table.map_or_else(|| title_of(first), words);
    let written = first.metadata().and_then(|about| about.modified()).unwrap_or_else(|_| SystemTime::now());
    sample.written = TimeZone::UTC.to_datetime(Timestamp::try_from(written).unwrap_or_default());
    if let Some(lenient) = sample.shape.layout.as_ref().and_then(Layout::or_any_line).filter(|_| sample.damaged > 0) {
        sample.shape.layout = Some(lenient);
        sample.records += std::mem::take(&mut sample.damaged);
    }
    Ok(sample)
}

fn add_file(sample: &mut Sample, path: &Path, most: u64) -> Result<(), InputError> {
    let name = path.to_string_lossy();
    let mut logs = Logs::default();
    logs.add(path, &Arc::new(mapping_for(&sample.shape, &name)?))?;
    let (Some(mut log), true) = (logs.logs.pop(), logs.logs.is_empty()) else {
        return Err(InputError::whole(
            &name,
            "is a folder; give one of its files, or draft them all with `probity init`",
        ));
    };
    let settings = Settings::new(Calendar::default());
    if sample.records == 0 && log.open(0, &settings, &())?.1.format == Format::Csv {
        let mut as_table = Sample::default();
        let is_table = add_log(&mut as_table, &mut log, GLANCE).map(|()| is_table(&as_table));
        let mut lines = read_as(log, &Shape { layout: Some(Layout::whole_lines()), ..Shape::default() })?;
        let layout = Layout::of(&with_encoding(&mut lines, &settings, first_lines)?);
        sample.shape.layout = match layout {
            Some(layout) => Some(layout),
            None => (!is_table?).then(Layout::whole_lines),
        };
        log = read_as(lines, &sample.shape)?;
    }
    add_log(sample, &mut log, most)
}

/// Text with no columns to speak of is read line by line.
fn is_table(sample: &Sample) -> bool {
    let has_values = has_times(sample) || sample.columns.iter().any(|column| column.holds_addresses());
    sample.records == 0 || has_values || sample.shape.bare_width.is_none() && sample.columns.len() > 1
}

fn mapping_for(shape: &Shape, name: &str) -> Result<Mapping, InputError> {
    let mapping = Mapping::for_sampling();
    match (&shape.table, &shape.layout) {
        (Some(table), _) => Ok(mapping.with_table(table)),
        (_, Some(layout)) => mapping.with_line(&layout.line).map_err(|cause| InputError::whole(name, cause)),
        (None, None) => Ok(mapping),
    }
}

/// The same log, which may be a pipe, to be read in another way.
fn read_as(log: Log, shape: &Shape) -> Result<Log, InputError> {
    let mapping = Arc::new(mapping_for(shape, &log.source.name)?);
    Ok(Log::new(log.source, &mapping, Partition::default()))
}

fn add_log(sample: &mut Sample, log: &mut Log, most: u64) -> Result<(), InputError> {
    let settings = Settings::new(Calendar::default());
    // The encoding is settled first, so that no record is counted twice.
    with_encoding(log, &settings, |log, settings| {
        let (context, opened) = log.open(0, settings, &())?;
        let Container::Records(records) = opened.container(&context, CHUNK_BYTES)? else { return Ok(()) };
        records.take(most as usize + TOP + 1).find_map(Result::err).map_or(Ok(()), Err)
    })?;
    with_encoding(log, &settings, |log, settings| add_records(sample, log, settings, most))
}

fn first_lines(log: &mut Log, settings: &Settings) -> Result<Vec<String>, Stop> {
    let (context, opened) = log.open(0, settings, &())?;
    let Container::Records(records) = opened.container(&context, CHUNK_BYTES)? else { return Ok(Vec::new()) };
    let mut lines = Vec::new();
    for entry in records.take(TOP) {
        if let (_, Ok(Record::Row(row))) = entry? {
            lines.extend(row.cells);
        }
    }
    Ok(lines)
}

fn add_records(sample: &mut Sample, log: &mut Log, settings: &Settings, most: u64) -> Result<(), Stop> {
    let (context, opened) = log.open(0, settings, &())?;
    sample.shape.is_monpoly = opened.format == Format::MonPoly;
    let Container::Records(records) = opened.container(&context, CHUNK_BYTES)? else { return Ok(()) };
    let warnings = context.warnings.lock().map(|warnings| warnings.clone()).unwrap_or_default();
    let about_sheets = warnings.iter().find_map(|warning| warning.find("only the sheet").map(|at| &warning[at..]));
    sample.unread_sheets = about_sheets.map(|warning| format!("{warning}; save each other sheet as a file of its own"));
    let mut records = records.map(|entry| {
        let (line, record) = entry?;
        let parsed = record.map_err(|damage| damage.cause).and_then(|record| match record {
            Record::Raw(bytes) => serde_json::from_slice(&bytes).map(Record::Tree).map_err(describe),
            other => Ok(other),
        });
        Ok::<_, Stop>(parsed.map_err(|cause| InputError::at(&context.name, line, cause)))
    });
    let mut top = records.by_ref().take(TOP).collect::<Result<Vec<_>, _>>()?;
    if !top.is_empty()
        && top.iter().all(Result::is_err)
        && let Err(error) = top.remove(0)
    {
        return Err(error.into());
    }
    // A few bad records do not spoil a draft. The audit will name them.
    sample.damaged += top.iter().filter(|record| record.is_err()).count() as u64;
    let mut top: Vec<_> = top.into_iter().flatten().collect();
    if let [Record::Tree(document)] = &top[..]
        && let Some((path, items)) = longest_list(document)
    {
        sample.shape.list = Some(path);
        sample.is_partial |= items.len() as u64 > most;
        for item in items.iter().take(most as usize) {
            sample.add_tree(item);
        }
        return Ok(());
    }
    let (header, last) = (sample.take_header(&mut top), sample.records + most);
    for record in top.into_iter().map(|record| Ok(Ok(record))).chain(records) {
        match record? {
            _ if sample.records == last => {
                sample.is_partial = true;
                break;
            }
            Ok(Record::Tree(tree)) => sample.add_tree(&tree),
            Ok(Record::Row(row)) if row.cells != header => sample.add_row(&header, &row.cells),
            Ok(_) => {}
            Err(_) => sample.damaged += 1,
        }
    }
    Ok(())
}
