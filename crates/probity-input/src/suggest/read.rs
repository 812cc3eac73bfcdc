//! Reads a log with no mapping, to take a sample of it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use probity_model::Calendar;
use serde_json::Value;

use super::guess;
use super::sample::{Sample, TOP};
use crate::containers::{Container, Format};
use crate::error::Stop;
use crate::log::Log;
use crate::mapping::Node;
use crate::native::describe;
use crate::record::Record;
use crate::{InputError, Logs, Mapping, Settings, survey};

const MAX_RECORDS: u64 = 1_000_000;

pub(super) fn sample_of(path: &Path) -> Result<Sample, InputError> {
    let name = path.to_string_lossy();
    let (mut logs, settings) = (Logs::default(), Settings::new(Calendar::default()));
    logs.add(path, &Arc::new(Mapping::for_sampling()))?;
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
    let mut sample = Sample::new(opened.format == Format::MonPoly);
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
    if !top.is_empty()
        && top.iter().all(Result::is_err)
        && let Err(error) = top.remove(0)
    {
        return Err(error.into());
    }
    // A few bad records do not spoil a draft. The audit will name them.
    let mut top: Vec<_> = top.into_iter().flatten().collect();
    if let [Record::Tree(document)] = &top[..]
        && let Some((path, items)) = longest_list(document)
    {
        sample.list = Some(path);
        for item in items.iter().take(MAX_RECORDS as usize) {
            sample.add_tree(item);
        }
        return Ok(sample);
    }
    let header = sample.take_header(&mut top);
    for record in top.into_iter().map(|record| Ok(Ok(record))).chain(records) {
        match record? {
            _ if sample.records == MAX_RECORDS => break,
            Ok(Record::Tree(tree)) => sample.add_tree(&tree),
            Ok(Record::Row(row)) if row.cells != header => {
                sample.records += 1;
                for (name, cell) in header.iter().zip(&row.cells) {
                    sample.add(name, Node::Cell(cell));
                }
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
