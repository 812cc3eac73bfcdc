//! The decisions file: JSON Lines, only ever appended to.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use probity_model::decision::{Basis, Decision, Ruling, UpheldFinding};
use probity_model::{Calendar, Rule, Time, Verdict};
use serde::{Deserialize, Serialize};

use crate::{InputError, MAX_LINE_BYTES};

/// A release that does not know `until` and `on` passes over them, so they need no new version.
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    until: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    on: Option<BasisJson>,
}

#[derive(Serialize, Deserialize)]
struct BasisJson {
    as_of: String,
    deadline: Option<String>,
    evidence: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    finding: Option<FindingJson>,
}

#[derive(Serialize, Deserialize)]
struct FindingJson {
    verdict: String,
    file: String,
    line: u64,
    time: Option<String>,
    subject: Option<String>,
    #[serde(rename = "type")]
    data_type: Option<String>,
    message: String,
}

impl BasisJson {
    fn of(basis: Basis) -> BasisJson {
        let finding = basis.upheld.map(|upheld| FindingJson {
            verdict: upheld.verdict.name().to_owned(),
            file: upheld.file,
            line: upheld.line,
            time: (upheld.time > Time::MIN).then(|| upheld.time.to_string()),
            subject: upheld.subject,
            data_type: upheld.data_type,
            message: upheld.message,
        });
        BasisJson {
            as_of: basis.as_of.to_string(),
            deadline: basis.deadline.map(|deadline| deadline.to_string()),
            evidence: basis.evidence.iter().map(Time::to_string).collect(),
            finding,
        }
    }

    fn parse(self) -> Result<Basis, String> {
        let mut evidence = self.evidence.iter().map(|text| time(text)).collect::<Result<Vec<_>, _>>()?;
        evidence.sort_unstable();
        Ok(Basis {
            as_of: time(&self.as_of)?,
            deadline: self.deadline.as_deref().map(time).transpose()?,
            evidence,
            upheld: self.finding.map(FindingJson::parse).transpose()?,
        })
    }
}

impl FindingJson {
    fn parse(self) -> Result<UpheldFinding, String> {
        let verdict = Verdict::ALL.into_iter().find(|verdict| verdict.name() == self.verdict);
        Ok(UpheldFinding {
            verdict: verdict.ok_or("its finding's \"verdict\" is not a verdict")?,
            file: self.file,
            line: self.line,
            time: self.time.as_deref().map_or(Ok(Time::MIN), time)?,
            subject: self.subject,
            data_type: self.data_type,
            message: self.message,
        })
    }
}

/// Whatever time probity wrote must read back exactly, even one that no log may have.
fn time(text: &str) -> Result<Time, String> {
    match text.parse::<jiff::Timestamp>() {
        Ok(exact) => Ok(Time::from_nanos(exact.as_nanosecond())),
        Err(_) => Calendar::default().parse(text),
    }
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
    let decision = Decision {
        finding: line.finding.parse()?,
        rule: line.rule.as_deref().and_then(Rule::from_name),
        ruling: ruling.ok_or("\"decision\" must be \"upheld\" or \"cleared\"")?,
        by: Some(line.by).filter(|by| !by.trim().is_empty()).ok_or("\"by\" must name who decided")?,
        time: Calendar::default().parse(&line.time)?,
        note: line.note,
        until: line.until.as_deref().map(time).transpose()?,
        basis: line.on.map(BasisJson::parse).transpose()?,
    };
    // Passing over it would drop a violation.
    if decision.upheld().is_some() && decision.rule.is_none() {
        return Err("it upholds a finding, but \"rule\" names no rule that this probity has".to_owned());
    }
    Ok(decision)
}

/// Adds a decision in one write, and returns only once it is on disk.
pub fn append(path: &Path, decision: &Decision) -> io::Result<()> {
    let Decision { finding, rule, ruling, by, time, note, until, basis } = decision.clone();
    let line = Line {
        version: 1,
        finding: finding.to_string(),
        rule: rule.map(|rule| rule.to_string()),
        decision: ruling.name().to_owned(),
        by,
        time: time.to_string(),
        note,
        until: until.map(|until| until.to_string()),
        on: basis.map(BasisJson::of),
    };
    let mut line = serde_json::to_string(&line)? + "\n";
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
    if let Err(error) = file.write_all(line.as_bytes()) {
        let _ = file.set_len(length);
        return Err(error);
    }
    file.sync_all()
}
