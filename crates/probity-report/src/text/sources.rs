//! The logs that were read, and what each covers.

use std::io;

use probity_model::source::SourceSummary;
use probity_model::text::{counted, grouped, listed};
use probity_model::{Time, Verdict};

use crate::page::{DIM, PLAIN, Page, style_of};
use crate::sources;
use crate::view::View;

/// Without a project or `--all`, the most logs that are listed one by one.
const LOGS_LISTED: usize = 6;

pub(super) fn write(page: &mut Page<'_>, view: &View<'_>, all: bool) -> io::Result<()> {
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
    page.field(label, PLAIN, &format!("{logs}: {events}, {span}{partial}"))?;

    let summaries = outcome.summaries.as_slice();
    if let Some(only) = sources::only_log(outcome) {
        return page.field("", DIM, &sources::events(only));
    }
    let most = if all || outcome.project.is_some() { usize::MAX } else { LOGS_LISTED };
    for source in summaries.iter().take(most) {
        write_source(page, view, source)?;
    }
    if summaries.len() > most {
        page.field("", DIM, &format!("… and {} more, which --all lists", grouped((summaries.len() - most) as u64)))?;
    }
    Ok(())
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
    page.field("", DIM, &sources::events(source))?;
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
