//! The top of the report: what was judged, the verdict, and the counts.

use std::io;

use probity_model::intake::Provenance;
use probity_model::text::{counted, grouped, listed};
use probity_model::{Counts, Overall, Time, Verdict};

use super::Section;
use crate::assumptions::{self, Assumed};
use crate::page::{BOLD, DIM, GOOD, PLAIN, Page, style_of};
use crate::sources;
use crate::view::View;

/// How many unexercised clauses the heading names.
const IDLE_NAMED: usize = 3;

/// `3 violations, 1 pending`.
pub(crate) fn tally(counts: Counts) -> String {
    let words = |verdict| match (verdict, counts.get(verdict)) {
        (_, 0) => None,
        (Verdict::Violation, count) => Some(counted(count, "violation", "violations")),
        (Verdict::Review, count) => Some(format!("{} for review", grouped(count))),
        (_, count) => Some(format!("{} {}", grouped(count), verdict.name())),
    };
    let parts: Vec<_> = Verdict::ALL.into_iter().filter_map(words).collect();
    if parts.is_empty() { "no findings".to_owned() } else { parts.join(", ") }
}

pub(crate) fn judged(page: &mut Page<'_>, view: &View<'_>) -> io::Result<()> {
    let outcome = view.outcome;
    if outcome.events == 0 {
        return page.field("Judged", PLAIN, "nothing, since no record gave an event");
    }
    let why = match outcome.ignored_events {
        _ if !outcome.as_of_given => ", the time of the last event".to_owned(),
        0 => String::new(),
        later => format!(", ignoring {}", counted(later, "later event", "later events")),
    };
    page.field(
        "Judged",
        PLAIN,
        &format!("as of {} {}{why}", view.time(outcome.as_of), view.policy.calendar.zone_name()),
    )
}

pub(crate) fn verdict(page: &mut Page<'_>, counts: Counts) -> io::Result<()> {
    let style = match counts.overall() {
        Overall::Compliant => GOOD,
        Overall::Violation => style_of(Verdict::Violation),
        Overall::Inconclusive => style_of(Verdict::Undecidable),
    };
    let verdict = counts.overall().name().to_uppercase();
    page.line(&[(DIM, "Verdict   "), (style, &verdict), (BOLD, &format!(": {}", tally(counts)))])
}

/// The verdict, and what a reader must know before relying on it or on the findings `shown`.
pub(super) fn heading(page: &mut Page<'_>, view: &View<'_>, shown: u64) -> io::Result<()> {
    let counts = view.outcome.counts();
    verdict(page, counts)?;
    judged(page, view)?;
    if view.policy.all_off().next().is_some() {
        page.field("Rules off", BOLD, &listed(view.policy.all_off(), "and"))?;
    }
    if !view.filter.is_empty() {
        let all = counted(counts.total(), "finding", "findings");
        page.field("Shown", BOLD, &format!("{} of {all}; the verdict is on all of them", grouped(shown)))?;
    }
    Ok(())
}

/// What the verdict rests on, other than the logs.
pub(super) fn scope(page: &mut Page<'_>, view: &View<'_>, now: Time) -> io::Result<()> {
    let (outcome, policy) = (view.outcome, view.policy);
    // Where sources are listed, each has its own count.
    let skipped = if sources::are_listed(outcome) { 0 } else { outcome.skipped_records };
    let left_out = [
        (skipped, "record that the mapping passes over", "records that the mapping passes over"),
        (outcome.repeated_events, "repeat of an event", "repeats of events"),
    ];
    let left_out: Vec<_> = left_out
        .into_iter()
        .filter(|&(count, ..)| count > 0)
        .map(|(count, one, many)| counted(count, one, many))
        .collect();
    if !left_out.is_empty() {
        page.field("Skipped", PLAIN, &listed(left_out, "and"))?;
    }
    let controller = policy.controller.as_ref().map(|name| format!(", of {name}")).unwrap_or_default();
    page.field("Policy", PLAIN, &format!("{}{controller}", policy.file))?;
    if let Some(provenance) = &outcome.provenance {
        sealed(page, provenance)?;
    }
    assumptions::write_fields(page, &Assumed::of_audit(view))?;
    next_deadline(page, view, now)?;
    let idle: Vec<_> = outcome.unexercised().collect();
    if !idle.is_empty() {
        let more = (idle.len() > IDLE_NAMED)
            .then(|| format!("{} more (`probity checklist` lists them)", idle.len() - IDLE_NAMED));
        let names = idle.iter().take(IDLE_NAMED).map(|clause| clause.to_string()).chain(more);
        page.line(&[(DIM, "Untested  "), (PLAIN, &format!("the log never exercises {}", listed(names, "and")))])?;
    }
    if let Some(unmatched @ 1..) = outcome.unmatched_decisions {
        page.field(
            "Decisions",
            PLAIN,
            &format!("{} no finding of this audit", counted(unmatched as u64, "names", "name")),
        )?;
    }
    Ok(())
}

fn sealed(page: &mut Page<'_>, provenance: &Provenance) -> io::Result<()> {
    page.field("", PLAIN, &format!("SHA-256 {}", provenance.policy_sha256))?;
    for seal in &provenance.seals {
        page.field(
            "Seal",
            PLAIN,
            &format!("{}: {}, root {}", seal.origin, counted(seal.lines, "line", "lines"), seal.root),
        )?;
    }
    page.field("Verified", PLAIN, &format!("by probity {} with the key {}", provenance.version, provenance.public_key))
}

fn next_deadline(page: &mut Page<'_>, view: &View<'_>, now: Time) -> io::Result<()> {
    let Some(next) = &view.outcome.next_deadline else {
        return page.field("Next due", PLAIN, "no deadline lies ahead");
    };
    // A promise may be about no one.
    let datum =
        [("on", &next.data_type), ("of subject", &next.subject)].into_iter().filter(|(_, name)| !name.is_empty());
    let what = format!("{}{}", next.rule, String::from_iter(datum.map(|(words, name)| format!(" {words} {name}"))));
    page.field("Next due", PLAIN, &format!("{}, {what} ({})", view.time(next.time), view.cite(next.mark)))?;
    if next.time < now {
        page.field(
            "",
            style_of(Verdict::Undecidable),
            "That deadline has since passed. To judge the log as of today, add --as-of now.",
        )?;
    }
    Ok(())
}

pub(super) fn table(page: &mut Page<'_>, sections: &[Section<'_>]) -> io::Result<()> {
    let Some(name_width) = sections.iter().map(|section| section.rule.name().len()).max() else {
        return Ok(());
    };
    let is_given = |&verdict: &Verdict| sections.iter().any(|section| section.counts.get(verdict) > 0);
    let verdicts: Vec<_> = Verdict::ALL.into_iter().filter(is_given).collect();
    let titles: String = verdicts.iter().map(|verdict| format!("  {}", verdict.name())).collect();
    let titles = format!("{:name_width$}{titles}  subjects", "rule");
    let has_room = sections.iter().all(|section| titles.len() + 2 + section.summary.len() <= page.width());
    page.blank()?;
    page.line(&[(DIM, &titles), (DIM, if has_room { "  promise" } else { "" })])?;
    for Section { rule, summary, counts, subjects, .. } in sections {
        let mut cells = vec![(BOLD, format!("{rule:name_width$}"))];
        cells.extend(verdicts.iter().map(|&verdict| (style_of(verdict), cell(counts.get(verdict), verdict.name()))));
        cells.push((PLAIN, cell(*subjects, "subjects")));
        cells.extend(has_room.then(|| (PLAIN, format!("  {summary}"))));
        page.line(&cells.iter().map(|(style, text)| (*style, text.as_str())).collect::<Vec<_>>())?;
    }
    Ok(())
}

fn cell(count: u64, title: &str) -> String {
    format!("  {:>width$}", if count == 0 { "-".to_owned() } else { grouped(count) }, width = title.len())
}
