//! The decisions file: JSON Lines, only ever appended to.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use probity_model::decision::{Decision, Ruling};
use probity_model::{Calendar, Rule};
use serde::{Deserialize, Serialize};

use crate::{InputError, MAX_LINE_BYTES};

#[derive(Serialize, Deserialize)]
struct Line {
    version: u32,
    finding: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rule: Option<String>,
    decision: String,
    by: String,
    time: String,
    #[serde(default)]
    note: String,
}

pub fn read(path: &Path) -> Result<Vec<Decision>, InputError> {
    let name = path.to_string_lossy();
    let failed = |error: io::Error| InputError::io(&name, &error);
    let mut file = BufReader::new(File::open(path).map_err(failed)?);
    let (mut decisions, mut bytes) = (Vec::new(), Vec::new());
    for number in 1.. {
        bytes.clear();
        if file.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut bytes).map_err(failed)? == 0 {
            break;
        }
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii();
        if !text.is_empty() {
            decisions
                .push(parse(text).map_err(|cause| InputError::at(&name, number, format!("not a decision: {cause}")))?);
        }
    }
    Ok(decisions)
}

fn parse(text: &[u8]) -> Result<Decision, String> {
    let line: Line = serde_json::from_slice(text).map_err(crate::native::describe)?;
    if line.version != 1 {
        return Err(format!("it is version {}, and this probity reads only version 1", line.version));
    }
    let ruling = [Ruling::Upheld, Ruling::Cleared].into_iter().find(|ruling| ruling.name() == line.decision);
    Ok(Decision {
        finding: line.finding.parse()?,
        rule: line.rule.as_deref().and_then(Rule::from_name),
        ruling: ruling.ok_or("\"decision\" must be \"upheld\" or \"cleared\"")?,
        by: Some(line.by).filter(|by| !by.trim().is_empty()).ok_or("\"by\" must name who decided")?,
        time: Calendar::default().parse(&line.time)?,
        note: line.note,
    })
}

/// Adds a decision in one write, and returns only once it is on disk.
pub fn append(path: &Path, decision: &Decision) -> io::Result<()> {
    let Decision { finding, rule, ruling, by, time, note } = decision.clone();
    let (finding, rule, decision) = (finding.to_string(), rule.map(|rule| rule.to_string()), ruling.name().to_owned());
    let mut line =
        serde_json::to_string(&Line { version: 1, finding, rule, decision, by, time: time.to_string(), note })? + "\n";
    if line.len() >= MAX_LINE_BYTES {
        return Err(io::Error::other("the note is over the limit of 1 MiB"));
    }
    let mut file = File::options().read(true).append(true).create(true).open(path)?;
    file.lock()?;
    let (length, mut last) = (file.metadata()?.len(), [b'\n']);
    if length > 0 {
        file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last))?;
    }
    // An editor may have left the last line open.
    if last != [b'\n'] {
        line.insert(0, '\n');
    }
    // A full disk must not leave half a line.
    file.write_all(line.as_bytes()).inspect_err(|_| drop(file.set_len(length)))?;
    file.sync_all()
}
