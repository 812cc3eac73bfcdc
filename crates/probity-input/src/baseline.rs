//! Reads an earlier JSON report as a baseline.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use probity_model::baseline::Baseline;
use probity_model::text::shortened;
use probity_model::{FindingId, Verdict};
use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer};

use crate::InputError;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The part of a JSON report that a baseline needs.
#[derive(Deserialize)]
#[serde(expecting = "a report")]
struct Report {
    version: u32,
    as_of: Option<IgnoredAny>,
    findings: Vec<Earlier>,
}

#[derive(Deserialize)]
#[serde(expecting = "a finding")]
struct Earlier {
    #[serde(deserialize_with = "id")]
    id: FindingId,
    #[serde(deserialize_with = "verdict")]
    verdict: Verdict,
    #[serde(default)]
    message: String,
}

fn id<'de, D: Deserializer<'de>>(json: D) -> Result<FindingId, D::Error> {
    String::deserialize(json)?.parse().map_err(D::Error::custom)
}

fn verdict<'de, D: Deserializer<'de>>(json: D) -> Result<Verdict, D::Error> {
    let name = String::deserialize(json)?;
    let verdict = Verdict::ALL.into_iter().find(|verdict| verdict.name() == name);
    verdict.ok_or_else(|| D::Error::custom(format!("\"{}\" is not a verdict", shortened(&name, 40))))
}

fn open(path: &Path) -> io::Result<BufReader<File>> {
    let mut json = BufReader::new(File::open(path)?);
    if json.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        json.consume(BYTE_ORDER_MARK.len());
    }
    Ok(json)
}

/// Reads the JSON report of `command`, which is `check` or `conform`.
pub fn read(path: &Path, command: &str) -> Result<Baseline, InputError> {
    let file = path.to_string_lossy().into_owned();
    let refuse = |line: Option<u64>, cause: &str| {
        let cause = format!("{}; a baseline is what `probity {command} --format json` writes", shortened(cause, 200));
        InputError { file: file.clone(), line, cause }
    };
    let json = open(path).map_err(|error| InputError::io(&file, &error))?;
    let report: Report = serde_json::from_reader(json).map_err(|error| {
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
        refuse(Some(error.line().max(1) as u64), cause)
    })?;
    if report.version != 1 {
        return Err(refuse(None, &format!("it is version {}, not 1", report.version)));
    }
    if report.as_of.is_some() != (command == "check") {
        return Err(refuse(None, "it is the report of another command"));
    }
    let is_design = report.as_of.is_none();
    let findings = report.findings.into_iter().map(|it| (it.id, (it.verdict, is_design.then_some(it.message))));
    Ok(Baseline { file, findings: findings.collect() })
}
