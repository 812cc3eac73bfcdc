//! The logs that were read, and what each covers.

use std::io;

use probity_model::source::SourceSummary;
use probity_model::text::{counted, grouped, listed};
use probity_model::{Time, Verdict};

use crate::page::{DIM, LABEL_WIDTH, PLAIN, Page, style_of};
use crate::sources;
use crate::view::View;

pub(super) fn write(page: &mut Page<'_>, view: &View<'_>) -> io::Result<()> {
    let outcome = view.outcome;
    let (label, logs, dashes) = match (&outcome.project, outcome.sources.as_slice()) {
        (Some(project), _) => ("Project", project.clone(), ""),
        (None, files @ [first, _, _, .., last]) => {
            ("Log", format!("{} files, {first} to {last}", grouped(files.len() as u64)), "--")
        }
        (None, few) => {
            ("Log", listed(few.iter().map(|name| if name == "-" { "standard input" } else { name }), "and"), "--")
        }
    };
    let partial = match (outcome.preexisting, outcome.partial) {
        (true, _) => format!(", with data older than the log ({dashes}preexisting)"),
        (false, true) => format!(", taken as starting mid-life ({dashes}partial)"),
        (false, false) => String::new(),
    };
    let (events, span) =
        (counted(outcome.events, "event", "events"), span(view, outcome.first_event, outcome.last_event));
    let span = if outcome.events == 0 { String::new() } else { format!(", {span}") };
    page.field(label, PLAIN, &format!("{logs}: {events}{span}{partial}"))?;

    if let Some(only) = sources::only_source(outcome) {
        return write_events(page, only);
    }
    for source in &outcome.summaries {
        write_source(page, view, source)?;
    }
    Ok(())
}

/// A line never ends between a count and its kind.
fn write_events(page: &mut Page<'_>, source: &SourceSummary) -> io::Result<()> {
    let (room, mut line) = (page.width().saturating_sub(LABEL_WIDTH), String::new());
    for kind in sources::events(source).split_inclusive(", ") {
        if !line.is_empty() && line.len() + kind.trim_end().len() > room {
            page.field("", DIM, std::mem::take(&mut line).trim_end())?;
        }
        line += kind;
    }
    page.field("", DIM, &line)
}

fn span(view: &View<'_>, first: Time, last: Time) -> String {
    format!("{} to {}", view.date(first), view.date(last))
}

fn write_source(page: &mut Page<'_>, view: &View<'_>, source: &SourceSummary) -> io::Result<()> {
    let warning = style_of(Verdict::Undecidable);
    let files = (source.logs.len() > 1).then(|| format!("{} files", grouped(source.logs.len() as u64)));
    let covered = source.span.map_or("no event".to_owned(), |(first, last)| span(view, first, last));
    let skipped =
        (source.skipped_records > 0).then(|| counted(source.skipped_records, "record skipped", "records skipped"));
    let facts: Vec<_> = [files, Some(covered), sources::people(source), skipped].into_iter().flatten().collect();
    let text = format!("{}: {}", sources::name(source), facts.join(", "));
    if source.span.is_none() {
        return page.field("Source", warning, &text);
    }
    page.field("Source", PLAIN, &text)?;
    write_events(page, source)?;
    let gaps = sources::gaps(source, view.outcome);
    if !gaps.is_empty() {
        page.field("", warning, &gaps.join(" "))?;
    }
    Ok(())
}

/// They stand above all findings, because they put each in doubt.
pub(super) fn write_naming_gaps(page: &mut Page<'_>, view: &View<'_>) -> io::Result<()> {
    for gap in &view.outcome.naming_gaps {
        page.field("Warning", style_of(Verdict::Undecidable), &gap.message)?;
        page.field("", PLAIN, &gap.advice)?;
    }
    Ok(())
}
