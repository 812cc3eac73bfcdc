//! The report for a terminal: a verdict, what to do today, what was read, a table of rules, and a few findings of each cause.

mod agenda;
pub(crate) mod findings;
mod overview;
mod sources;
pub(crate) mod summary;

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::io;

pub use findings::write_for_review;
use overview::{Group, Grouped};
pub use overview::{Overview, keep_examples};
use probity_model::text::counted;
use probity_model::{Counts, Finding, PolicyFile, Rule, Time};

use crate::manual;
use crate::page::{DIM, Page};
use crate::triage::{Agenda, PEOPLE_NAMED};
use crate::view::View;

#[derive(Clone, Copy)]
pub struct Options {
    /// Show every finding and every person affected, rather than a few.
    pub all: bool,
    /// The present, to warn of a deadline that has passed since the log ended.
    pub now: Time,
}

/// The findings of one rule.
struct Section<'a> {
    rule: Rule,
    summary: &'a str,
    counts: Counts,
    subjects: u64,
    /// Each with its findings, or at least its examples. The gravest come first, and of those the commonest.
    causes: Vec<(&'a Group, Vec<&'a Finding>)>,
    /// How many more findings it has, which are folded.
    folded: usize,
}

/// `overview` is needed if the view has only examples of its findings.
pub fn write(page: &mut Page<'_>, view: &View<'_>, overview: Option<&Overview>, options: Options) -> io::Result<()> {
    let (examples, own) = (overview::grouped(view.shown(), view.policy), OnceCell::new());
    let named = if options.all { usize::MAX } else { PEOPLE_NAMED };
    let overview = overview
        .unwrap_or_else(|| own.get_or_init(|| Overview::of_groups(&examples, view.policy, view.outcome.as_of, named)));
    let agenda = Agenda::new(&overview.tally, view.outcome);
    let sections = sections(overview, examples, view.policy, &agenda, options.all || !view.filter.rules.is_empty());
    let counts = overview.counts();

    summary::heading(page, view, counts.total())?;
    sources::write_naming_gaps(page, view)?;
    if !agenda.tasks.is_empty() {
        agenda::write_tasks(page, view, &agenda)?;
        page.blank()?;
    }
    sources::write(page, view)?;
    summary::scope(page, view, options.now)?;
    agenda::write_folds(page, view, &agenda)?;
    summary::table(page, &sections)?;
    let hidden = counts.total() - findings::write(page, view, &sections, options.all)? as u64;
    if hidden > 0 {
        page.blank()?;
        let count = counted(hidden, "more finding is", "more findings are");
        let hint = format!("{count} not shown: add --all, or narrow with --rule, --verdict, --subject or --type.");
        page.hanging(&[], DIM, &hint)?;
        page.hanging(
            &[],
            DIM,
            "`probity explain --subject S` tells one person's story; `probity rules NAME` explains a rule.",
        )?;
    }
    Ok(())
}

/// The gravest first. Unless it `unfolds`, a rule that has only folded findings has no section.
fn sections<'a>(
    overview: &'a Overview,
    mut examples: Grouped<'a>,
    policy: &'a PolicyFile,
    agenda: &Agenda,
    unfolds: bool,
) -> Vec<Section<'a>> {
    let mut ranked = Vec::new();
    for (rule, section) in &overview.rules {
        let (mut causes, mut folded) = (Vec::new(), 0);
        for ((cause, group), found) in
            section.causes.iter().zip(examples.remove(rule).unwrap_or_default().into_values())
        {
            if agenda.is_folded(cause.triage) && !unfolds {
                folded += group.count;
            } else {
                causes.push((agenda.rank(cause.triage, cause.verdict), group, found));
            }
        }
        causes.sort_by_key(|&(rank, group, _)| (rank, Reverse(group.count)));
        let Some(&(rank, ..)) = causes.first() else { continue };
        let causes = causes.into_iter().map(|(_, group, found)| (group, found)).collect();
        let (summary, counts, subjects) = (manual::summary(*rule, policy), section.counts(), section.subjects);
        ranked.push((rank, Section { rule: *rule, summary, counts, subjects, causes, folded }));
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, section)| section).collect()
}
