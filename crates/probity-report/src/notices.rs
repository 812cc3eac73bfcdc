//! What `watch` prints as it goes.

use std::io::{self, Write};

use probity_model::text::shortened;
use probity_model::{Counts, News, Notice, Outcome, PolicyFile, Verdict};

use crate::json::write_finding;
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};
use crate::text::findings::datum;
use crate::text::summary;
use crate::view::{Filter, View, file_name, local_time};

/// A line for each. `logs` names the logs.
pub fn write_json<'a>(
    out: &mut dyn Write,
    notices: impl Iterator<Item = &'a Notice>,
    policy: &PolicyFile,
    logs: &[String],
) -> io::Result<()> {
    for Notice { seq, news, as_of, finding } in notices {
        write!(out, r#"{{"seq":{seq},"change":"{}","as_of":"{as_of}","finding":"#, news.name())?;
        write_finding(out, finding, policy, logs)?;
        writeln!(out, "}}")?;
    }
    Ok(())
}

pub fn write_text<'a>(
    page: &mut Page<'_>,
    notices: impl Iterator<Item = &'a Notice>,
    policy: &PolicyFile,
    logs: &[String],
) -> io::Result<()> {
    for notice in notices {
        write_one(page, notice, policy, logs)?;
    }
    Ok(())
}

fn write_one(page: &mut Page<'_>, notice: &Notice, policy: &PolicyFile, logs: &[String]) -> io::Result<()> {
    let Notice { news, as_of, finding, .. } = notice;
    let about = format!("  {}:{}  {}", file_name(finding.file(logs)), finding.mark.line, datum(finding));
    let (time, rule) = (format!("{}  ", local_time(policy, *as_of)), format!("  {}", finding.rule));
    let verdict = match news {
        News::Opened | News::Changed => (style_of(finding.verdict), finding.verdict.name().to_owned()),
        News::Closed => (DIM, format!("was {}", finding.verdict.name())),
        News::Due => (style_of(Verdict::Pending), format!("in {}", finding.deadline().unwrap_or(*as_of).since(*as_of))),
    };
    let what = format!("{:8} ", news.name());
    page.line(&[
        (DIM, time.trim_start()),
        (BOLD, &what),
        (verdict.0, &verdict.1),
        (BOLD, &rule),
        (PLAIN, about.trim_end()),
    ])?;
    if *news == News::Closed || finding.verdict == Verdict::Cleared {
        return Ok(());
    }
    let deadline = finding.deadline().map(|deadline| format!(" (due {})", local_time(policy, deadline)));
    let message = format!("{}{}", shortened(&finding.message(), 600), deadline.unwrap_or_default());
    page.hanging(&[(PLAIN, "    ")], PLAIN, &message)?;
    // There is nothing to do yet about a duty that has only just begun.
    if finding.verdict == Verdict::Pending && *news != News::Due {
        return Ok(());
    }
    page.hanging(&[(DIM, "    To do  ")], PLAIN, finding.advice())
}

/// How things stand at the end of a run. `counts` decide its verdict.
pub fn write_end(page: &mut Page<'_>, outcome: &Outcome, policy: &PolicyFile, counts: Counts) -> io::Result<()> {
    summary::verdict(page, counts)?;
    summary::judged(page, &View::new(outcome, policy, &Filter::default()))
}
