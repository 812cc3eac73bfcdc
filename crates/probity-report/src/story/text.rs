//! One person's story, for a terminal.

use std::collections::BTreeMap;
use std::io;

use probity_audit::{DutyFacts, Fate};
use probity_model::text::counted;
use probity_model::{Counts, Finding, Mark, Outcome, PolicyFile, Time, Verdict};

use super::parts::{HeldCopy, Holder, Provenance, Story, Until, Whereabouts};
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};
use crate::text::summary::{judged, tally};
use crate::view::{Filter, View};

/// `outcome` is that of the audit which the story was told from.
pub fn write(page: &mut Page<'_>, story: &Story, outcome: &Outcome, policy: &PolicyFile) -> io::Result<()> {
    let everything = Filter::default();
    let view = View::new(outcome, policy, &everything);
    // A finding on a deleted ref names no subject, but its line is part of this story.
    let is_told = |mark: Mark| story.steps.binary_search_by_key(&mark, |step| step.mark).is_ok();
    let is_theirs = |finding: &&Finding| {
        finding.subject.as_ref().map_or_else(|| is_told(finding.mark), |name| *name == story.subject)
    };
    let mut findings = BTreeMap::<Mark, Vec<&Finding>>::new();
    for finding in view.shown().filter(is_theirs) {
        findings.entry(finding.mark).or_default().push(finding);
    }
    page.field("Subject", BOLD, &story.subject)?;
    judged(page, &view)?;
    page.field("Findings", PLAIN, &tally(Counts::of(findings.values().flatten().copied())))?;
    timeline(page, &view, story, &findings)?;
    if !story.duties.is_empty() {
        page.section("Duties")?;
    }
    for one in &story.duties {
        duty(page, &view, one)?;
    }
    section(page, "Still held", story.data.iter().all(|datum| datum.copies.is_empty()).then_some("nothing"))?;
    for datum in story.data.iter().filter(|datum| !datum.copies.is_empty()) {
        held(page, &view, datum)?;
    }
    section(
        page,
        "Who else has it",
        story.data.iter().all(|datum| datum.others.is_empty()).then_some("no one, as far as the log shows"),
    )?;
    for datum in &story.data {
        for holder in &datum.others {
            other(page, &view, datum, holder)?;
        }
    }
    Ok(())
}

fn section(page: &mut Page<'_>, title: &str, empty: Option<&str>) -> io::Result<()> {
    page.section(title)?;
    empty.map_or(Ok(()), |words| page.line(&[(PLAIN, "  "), (PLAIN, words)]))
}

fn timeline(
    page: &mut Page<'_>,
    view: &View<'_>,
    story: &Story,
    findings: &BTreeMap<Mark, Vec<&Finding>>,
) -> io::Result<()> {
    section(page, "What happened", None)?;
    let widest = |width: &dyn Fn(Mark) -> String| {
        story.steps.iter().map(|step| width(step.mark).chars().count()).max().unwrap_or(0)
    };
    let (time_width, cite_width) = (widest(&|mark| view.time(mark.time)), widest(&|mark| view.cite(mark)));
    for step in &story.steps {
        let lead = format!("  {:time_width$}  {:cite_width$}  ", view.time(step.mark.time), view.cite(step.mark));
        page.hanging(&[(DIM, &lead)], PLAIN, &step.text)?;
        for finding in findings.get(&step.mark).into_iter().flatten() {
            let verdict = format!("{:>width$}  ", finding.verdict.name(), width = time_width + cite_width + 4);
            let about = finding.data_type().map(|name| format!(" on {name}")).unwrap_or_default();
            let style = style_of(finding.verdict);
            page.hanging(&[(style, &verdict)], BOLD, &format!("{}{about}: {}", finding.rule, finding.message()))?;
        }
    }
    Ok(())
}

fn duty(page: &mut Page<'_>, view: &View<'_>, duty: &DutyFacts) -> io::Result<()> {
    let until = if duty.closes == Time::MAX { "on".to_owned() } else { format!("to {}", view.time(duty.closes)) };
    let window = format!("{}, on {}, from {} {until}", duty.task, duty.data_type, view.time(duty.opens));
    page.hanging(&[(PLAIN, "  "), (BOLD, &duty.id), (PLAIN, ": ")], PLAIN, &window)?;
    let (verdict, fate) = fate(duty, view);
    page.hanging(&[(PLAIN, "    ")], style_of(verdict), &fate)
}

/// How a duty stands, in words, and the verdict that is most like that.
pub fn fate(duty: &DutyFacts, view: &View<'_>) -> (Verdict, String) {
    match duty.fate {
        Fate::MetBy(action) => {
            (Verdict::Cleared, format!("met by {} on {}", view.cite(action), view.time(action.time)))
        }
        Fate::Unproved(action) => {
            (Verdict::Undecidable, format!("met only if the notice at {} counts", view.cite(action)))
        }
        Fate::Contested { rivals, action } => {
            let rivals = counted(rivals as u64, "other duty", "other duties");
            (Verdict::Undecidable, format!("competes with {rivals} for too few actions, from {}", view.cite(action)))
        }
        Fate::Unmet if duty.closes < view.outcome.as_of => (Verdict::Violation, "not met in time".to_owned()),
        Fate::Unmet => (Verdict::Pending, "still open".to_owned()),
        Fate::Manual => (Verdict::Review, "for a person to check".to_owned()),
    }
}

fn held(page: &mut Page<'_>, view: &View<'_>, datum: &Whereabouts) -> io::Result<()> {
    let states = [(datum.hold, "under a legal hold"), (datum.restriction, "restricted")];
    let since = |(mark, state): (Option<Mark>, &str)| Some(format!(", {state} since {}", view.time(mark?.time)));
    page.line(&[
        (PLAIN, "  "),
        (BOLD, &datum.data_type),
        (PLAIN, &states.into_iter().filter_map(since).collect::<String>()),
    ])?;
    for copy in &datum.copies {
        held_copy(page, view, copy)?;
    }
    Ok(())
}

fn held_copy(page: &mut Page<'_>, view: &View<'_>, copy: &HeldCopy) -> io::Result<()> {
    let policy = copy.policy.as_ref().map_or("with no policy".to_owned(), |policy| format!("under {policy}"));
    let hidden = if copy.hidden { ", which promises that the controller cannot read it" } else { "" };
    let when = view.time(copy.collected.time);
    let arrival = match &copy.provenance {
        Provenance::Collected => format!("collected {when}"),
        Provenance::Adopted(None) => format!("of unknown age, first seen {when},"),
        Provenance::Adopted(Some(since)) => format!("dated {}, first seen {when},", view.time(*since)),
        Provenance::Derived(_) => format!("derived {when}"),
    };
    page.hanging(&[(PLAIN, "    ")], PLAIN, &format!("{}, {arrival} {policy}{hidden}", copy.location))?;
    if let Provenance::Derived(bindings) = &copy.provenance {
        for binding in bindings {
            let policy = binding.policy.as_ref().map(|policy| format!(" under {policy}")).unwrap_or_default();
            let bond = format!("bound by {}{policy} ({})", binding.data_type, view.cite(binding.derived));
            page.hanging(&[(PLAIN, "      ")], PLAIN, &bond)?;
        }
    }
    let (style, until) = match &copy.until {
        Until::Deadline(time, reason) if *time < view.outcome.as_of => {
            (style_of(Verdict::Violation), format!("overdue: it should have gone by {} ({reason})", view.time(*time)))
        }
        Until::Deadline(time, reason) => (PLAIN, format!("until {} ({reason})", view.time(*time))),
        Until::Release => (PLAIN, "until after the legal hold is released".to_owned()),
        Until::Manual(words) => (PLAIN, format!("with no fixed deadline: {words}")),
        Until::Unlimited => (PLAIN, "with no deadline".to_owned()),
    };
    page.hanging(&[(PLAIN, "      ")], style, &until)
}

fn other(page: &mut Page<'_>, view: &View<'_>, datum: &Whereabouts, holder: &Holder) -> io::Result<()> {
    let when = |mark: Mark| format!("{} ({})", view.time(mark.time), view.cite(mark));
    let how = if holder.is_origin { "which it supplied on" } else { "last sent on" };
    let told = match (holder.told_to_delete, datum.gone) {
        (Some(order), _) => format!("; told to delete it on {}", when(order)),
        (None, Some(gone)) if !holder.is_origin => {
            format!("; never told to delete it, though the last copy here went on {}", when(gone))
        }
        (None, _) => String::new(),
    };
    let has = if holder.told_to_delete.is_some() { "had" } else { "has" };
    page.hanging(
        &[(PLAIN, "  "), (BOLD, &holder.name), (PLAIN, " ")],
        PLAIN,
        &format!("{has} {}, {how} {}{told}", datum.data_type, when(holder.since)),
    )
}
