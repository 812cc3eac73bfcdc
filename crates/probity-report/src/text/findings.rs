//! The body of the report. A rule's findings are grouped by cause, so that a rare cause is not
//! buried under a common one.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io;

use probity_model::decision::Decided;
use probity_model::text::{counted, grouped, listed, shortened};
use probity_model::{Counts, Finding};

use super::Section;
use super::summary::tally;
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};
use crate::view::{View, file_name};

/// About how many findings fit on two screens.
const ROOM: usize = 14;
/// The most findings of one rule that are shown when there is no room for all.
const PER_RULE: usize = 3;

/// Writes each section, and returns how many findings it left out.
pub(super) fn write(page: &mut Page<'_>, view: &View<'_>, sections: &[Section<'_>], all: bool) -> io::Result<usize> {
    let total: usize = sections.iter().map(|(_, found)| found.len()).sum();
    let shows_all = all || total <= ROOM;
    let share = ROOM / sections.len().max(1);
    let mut shown = 0;
    for (doc, found) in sections {
        page.blank()?;
        page.line(&[(BOLD, doc.rule.name()), (PLAIN, &format!(": {}", tally(Counts::of(found.iter().copied()))))])?;
        let causes = by_cause(found);
        let quota = if shows_all {
            usize::MAX
        } else if sections.len() == 1 {
            ROOM / 2
        } else {
            share.clamp(1, PER_RULE)
        };
        let causes_shown = causes.len().min(if share > 1 { quota.max(PER_RULE) } else { quota });
        for cause in &causes[..causes_shown] {
            let sample = sample(cause, (quota / causes_shown).max(1));
            write_cause(page, view, &sample, cause)?;
            shown += sample.len();
        }
        let others: usize = causes[causes_shown..].iter().map(Vec::len).sum();
        if others > 0 {
            page.line(&[(
                DIM,
                &format!("  … and {} with other causes", counted(others as u64, "finding", "findings")),
            )])?;
        }
    }
    Ok(total - shown)
}

/// The gravest causes first, and of those the commonest.
fn by_cause<'a>(found: &[&'a Finding]) -> Vec<Vec<&'a Finding>> {
    let mut causes = BTreeMap::<_, Vec<_>>::new();
    for &finding in found {
        causes
            .entry((finding.verdict, finding.decided.is_some(), finding.advice, &finding.clause))
            .or_default()
            .push(finding);
    }
    let mut causes: Vec<_> = causes.into_values().collect();
    causes.sort_by_key(|cause| (cause[0].verdict, std::cmp::Reverse(cause.len())));
    causes
}

/// Up to `most` findings, about different people if there is a choice.
fn sample<'a>(cause: &[&'a Finding], most: usize) -> Vec<&'a Finding> {
    let mut seen = HashSet::new();
    let is_worth_showing = |finding: &&Finding| {
        cause.len() <= most || finding.subject.as_ref().is_none_or(|name| seen.insert(name.clone()))
    };
    cause.iter().copied().filter(is_worth_showing).take(most).collect()
}

fn write_cause(page: &mut Page<'_>, view: &View<'_>, sample: &[&Finding], cause: &[&Finding]) -> io::Result<()> {
    for finding in sample {
        write_finding(page, view, finding)?;
    }
    if cause.len() > sample.len() {
        let types: BTreeSet<_> = cause.iter().map(|finding| finding.data_type.as_deref()).collect();
        let few_types = types.iter().copied().collect::<Option<Vec<_>>>().filter(|types| types.len() <= 3);
        let on = few_types.map(|types| format!(", on {}", listed(types, "and"))).unwrap_or_default();
        let more = format!("… and {} more of this kind{on}", grouped((cause.len() - sample.len()) as u64));
        page.hanging(&[(PLAIN, "    ")], DIM, &more)?;
    }
    let Some(first) = sample.first() else { return Ok(()) };
    if let Some(clause) = &first.clause {
        let place = format!("{}:{}  ", file_name(&view.policy.file), clause.line());
        page.hanging(&[(DIM, "    Policy  "), (PLAIN, &place)], PLAIN, clause.text())?;
    }
    match &first.decided {
        Some(decided) if decided.was.awaits_decision() => Ok(()),
        _ => page.hanging(&[(DIM, "    To do   ")], PLAIN, first.advice),
    }
}

/// One finding of the review `queue`, with all that bears on it.
pub fn write_for_review(page: &mut Page<'_>, view: &View<'_>, queue: &[&Finding], index: usize) -> io::Result<()> {
    let Some(finding) = queue.get(index) else { return Ok(()) };
    let place = format!("Finding {} of {}: ", index + 1, queue.len());
    page.line(&[(PLAIN, &place), (BOLD, finding.rule.name()), (DIM, &format!("  id {}", finding.id))])?;
    write_cause(page, view, &[finding], &[finding])
}

fn write_finding(page: &mut Page<'_>, view: &View<'_>, finding: &Finding) -> io::Result<()> {
    let subject = finding.subject.as_ref().map(|name| format!("subject {}", shortened(name, 80)));
    let datum: Vec<_> =
        subject.into_iter().chain(finding.data_type.as_ref().map(|name| shortened(name, 80).into())).collect();
    let place = format!("  {}  {}  {}", view.cite(finding.mark), view.time(finding.mark.time), datum.join(", "));
    page.line(&[(PLAIN, "  "), (style_of(finding.verdict), finding.verdict.name()), (PLAIN, place.trim_end())])?;
    let deadline = finding.deadline.map(|deadline| format!(" (due {})", view.time(deadline))).unwrap_or_default();
    page.hanging(&[(PLAIN, "    ")], BOLD, &format!("{}{deadline}", shortened(&finding.message, 600)))?;
    for evidence in &finding.evidence {
        let lead = format!("      {}  {}  ", view.cite(evidence.mark), view.time(evidence.mark.time));
        page.hanging(&[(DIM, &lead)], DIM, &shortened(&evidence.note, 200))?;
    }
    if let Some(reason) = finding.reason.as_ref().filter(|reason| !finding.message.contains(*reason)) {
        page.hanging(&[(DIM, "    Reason  ")], PLAIN, reason)?;
    }
    if let Some(doc) = &finding.doc {
        page.hanging(&[(DIM, "    See     ")], PLAIN, doc)?;
    }
    if let Some(Decided { decision, was }) = finding.decided.as_deref() {
        let note = if decision.note.is_empty() { String::new() } else { format!(": {}", decision.note) };
        let force = if was.awaits_decision() { "" } else { ", which has no effect now that the log decides it" };
        let text =
            format!("{} by {} on {}{force}{note}", decision.ruling.name(), decision.by, view.time(decision.time));
        page.hanging(&[(DIM, "    Ruling  ")], PLAIN, &text)?;
    }
    Ok(())
}
