//! The body of the report. A rule's findings are grouped by cause, so that a rare cause is not
//! buried under a common one.

use std::collections::HashSet;
use std::io;

use probity_model::Finding;
use probity_model::decision::Force;
use probity_model::text::{counted, grouped, listed, shortened};

use super::Section;
use super::overview::{Group, ROOM};
use super::summary::tally;
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};
use crate::triage::Agenda;
use crate::view::{View, file_name};
use crate::{project_keys, ruling};

/// The most findings of one rule that are shown when there is no room for all.
const PER_RULE: usize = 3;

/// Writes each section, and returns how many findings it showed.
pub(super) fn write(page: &mut Page<'_>, view: &View<'_>, sections: &[Section<'_>], all: bool) -> io::Result<usize> {
    let total: usize = sections.iter().flat_map(|section| &section.causes).map(|(group, _)| group.count).sum();
    let shows_all = all || total <= ROOM;
    let share = ROOM / sections.len().max(1);
    let mut shown = 0;
    for Section { rule, counts, causes, folded, .. } in sections {
        page.blank()?;
        page.line(&[(BOLD, rule.name()), (PLAIN, &format!(": {}", tally(*counts)))])?;
        let quota = if shows_all {
            usize::MAX
        } else if sections.len() == 1 {
            ROOM / 2
        } else {
            share.clamp(1, PER_RULE)
        };
        let causes_shown = causes.len().min(if share > 1 { quota.max(PER_RULE) } else { quota });
        for (group, found) in &causes[..causes_shown] {
            let sample = sample(found, (quota / causes_shown).max(1));
            write_cause(page, view, &sample, group)?;
            shown += sample.len();
        }
        let others: usize = causes[causes_shown..].iter().map(|(group, _)| group.count).sum();
        if others > 0 {
            page.line(&[(
                DIM,
                &format!("  … and {} with other causes", counted(others as u64, "finding", "findings")),
            )])?;
        }
        if *folded > 0 {
            let folded = counted(*folded as u64, "finding", "findings");
            page.line(&[(DIM, &format!("  … and {folded} counted under \"{}\"", Agenda::FOLDS_TITLE))])?;
        }
    }
    Ok(shown)
}

/// Up to `most` findings, about different people if there is a choice.
fn sample<'a>(cause: &[&'a Finding], most: usize) -> Vec<&'a Finding> {
    let mut seen = HashSet::new();
    let is_worth_showing = |finding: &&Finding| {
        cause.len() <= most || finding.subject.as_ref().is_none_or(|name| seen.insert(name.clone()))
    };
    cause.iter().copied().filter(is_worth_showing).take(most).collect()
}

fn write_cause(page: &mut Page<'_>, view: &View<'_>, sample: &[&Finding], group: &Group) -> io::Result<()> {
    for finding in sample {
        write_finding(page, view, finding)?;
    }
    if group.count > sample.len() {
        let on = group.few_types().map(|types| format!(", on {}", listed(types, "and"))).unwrap_or_default();
        let more = format!("… and {} more of this kind{on}", grouped((group.count - sample.len()) as u64));
        page.hanging(&[(PLAIN, "    ")], DIM, &more)?;
    }
    let Some(first) = sample.first() else { return Ok(()) };
    if let Some(clause) = first.clause() {
        let place = format!("{}:{}  ", file_name(&view.policy.file), clause.line());
        page.hanging(&[(DIM, "    Policy  "), (PLAIN, &place)], PLAIN, clause.text())?;
    }
    match first.decided() {
        Some(decided) if decided.force == Force::Applies => Ok(()),
        _ => page.hanging(&[(DIM, "    To do   ")], PLAIN, &project_keys::advice(first.advice(), view.outcome)),
    }
}

/// One finding of the review `queue`, with all that bears on it.
pub fn write_for_review(page: &mut Page<'_>, view: &View<'_>, queue: &[&Finding], index: usize) -> io::Result<()> {
    let Some(finding) = queue.get(index) else { return Ok(()) };
    let place = format!("Finding {} of {}: ", index + 1, queue.len());
    page.line(&[(PLAIN, &place), (BOLD, finding.rule.name()), (DIM, &format!("  id {}", finding.id))])?;
    write_cause(page, view, &[finding], &Group::default())
}

/// `subject u1, email`, as far as the finding names those.
pub(crate) fn datum(finding: &Finding) -> String {
    let subject = finding.subject.as_ref().map(|name| format!("subject {}", shortened(name, 80)));
    Vec::from_iter(subject.into_iter().chain(finding.data_type().map(|name| shortened(name, 80).into()))).join(", ")
}

fn write_finding(page: &mut Page<'_>, view: &View<'_>, finding: &Finding) -> io::Result<()> {
    let place = format!("  {}  {}  {}", view.place_of(finding), view.time(finding.mark.time), datum(finding));
    page.line(&[(PLAIN, "  "), (style_of(finding.verdict), finding.verdict.name()), (PLAIN, place.trim_end())])?;
    let deadline = finding.deadline().map(|deadline| format!(" (due {})", view.time(deadline))).unwrap_or_default();
    let message = project_keys::message(finding, view.outcome);
    page.hanging(&[(PLAIN, "    ")], BOLD, &format!("{}{deadline}", shortened(&message, 600)))?;
    for evidence in finding.evidence() {
        let lead = format!("      {}  {}  ", view.cite(evidence.mark), view.time(evidence.mark.time));
        page.hanging(&[(DIM, &lead)], DIM, &shortened(evidence.note, 200))?;
    }
    if let Some(reason) = finding.reason().filter(|reason| !finding.message().contains(*reason)) {
        page.hanging(&[(DIM, "    Reason  ")], PLAIN, reason)?;
    }
    if let Some(doc) = finding.doc() {
        page.hanging(&[(DIM, "    See     ")], PLAIN, doc)?;
    }
    if let Some(decided) = finding.decided() {
        let decision = &decided.decision;
        let note = if decision.note.is_empty() { String::new() } else { format!(": {}", decision.note) };
        let force = ruling::standing(decided, view.policy);
        let text =
            format!("{} by {} on {}{force}{note}", decision.ruling.name(), decision.by, view.time(decision.time));
        page.hanging(&[(DIM, "    Ruling  ")], PLAIN, &text)?;
    }
    Ok(())
}
