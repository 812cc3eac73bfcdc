//! How a report compares with its baseline, in words and in JSON.

use std::io::{self, Write};

use probity_model::baseline::Comparison;
use probity_model::text::grouped;
use probity_model::{FindingId, Verdict};
use serde_json::json;

use crate::content::Entry;
use crate::json::{counts_json, write_report, write_value};
use crate::page::{BOLD, PLAIN, Page, style_of};
use crate::text::summary::tally;
use crate::view::View;

pub(crate) fn summary(comparison: &Comparison) -> String {
    let new = comparison.counts();
    let new = if new.total() == 0 { "nothing new".to_owned() } else { format!("new: {}", tally(new)) };
    format!("{new}; {} known, {} gone", grouped(comparison.known.len() as u64), grouped(comparison.gone() as u64))
}

/// Closes a text report, and names those of `entries` that are new.
pub fn write_text<'a>(
    page: &mut Page<'_>,
    comparison: &Comparison,
    entries: impl Iterator<Item = Entry<'a>>,
) -> io::Result<()> {
    page.blank()?;
    page.field("Baseline", BOLD, &format!("{}: {}", comparison.file, summary(comparison)))?;
    for entry in entries.filter(|entry| !comparison.known.contains(&entry.id)) {
        let at = entry.at.map(|at| format!("{at}  ")).unwrap_or_default();
        let lead = [(PLAIN, "  new "), (style_of(entry.verdict), entry.verdict.name()), (PLAIN, "  ")];
        page.hanging(&lead, PLAIN, &format!("{at}{}: {}", entry.rule, entry.message))?;
    }
    page.field("", PLAIN, "The exit status counts only new findings. The verdict counts them all.")
}

/// Writes the JSON report that `write` makes, with the comparison, if any, at its end.
/// `ids` include all that are new.
pub fn write_json(
    out: &mut dyn Write,
    comparison: Option<&Comparison>,
    ids: impl Iterator<Item = FindingId>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let Some(comparison) = comparison else { return write(out) };
    let mut report = Vec::new();
    write(&mut report)?;
    let open = report.trim_ascii_end().strip_suffix(b"}").ok_or_else(|| io::Error::other("not an object"))?;
    out.write_all(open.trim_ascii_end())?;
    write!(out, ",\n  \"baseline\": ")?;
    let new: Vec<_> = ids.filter(|id| !comparison.known.contains(id)).map(|id| id.to_string()).collect();
    let counts = counts_json(comparison.counts(), comparison.counts().get(Verdict::Cleared) > 0);
    let (file, known, gone) = (&comparison.file, comparison.known.len(), comparison.gone());
    write_value(out, &json!({"file": file, "known": known, "gone": gone, "counts": counts, "new": new}))?;
    writeln!(out, "\n}}")
}

/// The JSON report of an audit, with the comparison if there is one.
pub fn write_audit_json(out: &mut dyn Write, view: &View<'_>, comparison: Option<&Comparison>) -> io::Result<()> {
    let ids = view.outcome.findings.iter().map(|finding| finding.id);
    write_json(out, comparison, ids, |out| write_report(out, view))
}
