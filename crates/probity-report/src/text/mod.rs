//! The report for a terminal: a verdict, a table of rules, and a few findings of each cause.

mod findings;
mod overview;
pub(crate) mod summary;

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::io;

pub use findings::write_for_review;
use overview::Group;
pub use overview::{Overview, keep_examples};
use probity_model::text::counted;
use probity_model::{Counts, Finding, RuleDoc, Time};

use crate::manual;
use crate::page::{DIM, Page};
use crate::view::View;

#[derive(Clone, Copy)]
pub struct Options {
    /// Show every finding rather than a few of each rule.
    pub all: bool,
    /// The present, to warn of a deadline that has passed since the log ended.
    pub now: Time,
}

/// The findings of one rule.
struct Section<'a> {
    doc: &'static RuleDoc,
    counts: Counts,
    subjects: u64,
    /// Each with its findings, or at least its examples. The gravest come first, and of those the commonest.
    causes: Vec<(&'a Group, Vec<&'a Finding>)>,
}

/// `overview` is needed if the view has only examples of its findings.
pub fn write(page: &mut Page<'_>, view: &View<'_>, overview: Option<&Overview>, options: Options) -> io::Result<()> {
    let (mut examples, own) = (overview::grouped(view.shown()), OnceCell::new());
    let overview = overview.unwrap_or_else(|| own.get_or_init(|| Overview::of_groups(&examples)));
    let mut sections = Vec::new();
    for (rule, section) in &overview.rules {
        let examples = examples.remove(rule).unwrap_or_default().into_values();
        let mut causes: Vec<_> = section.causes.values().zip(examples).collect();
        causes.sort_by_key(|(group, found)| (found[0].verdict, Reverse(group.count)));
        sections.push(Section {
            doc: manual::doc(*rule),
            counts: section.counts(),
            subjects: section.subjects,
            causes,
        });
    }
    sections.sort_by_key(|section| section.causes.first().map(|(_, found)| found[0].verdict));

    summary::heading(page, view, overview.counts().total(), options.now)?;
    summary::table(page, &sections, overview.counts())?;
    let hidden = findings::write(page, view, &sections, options.all)?;
    if hidden > 0 {
        page.blank()?;
        let count = counted(hidden as u64, "more finding is", "more findings are");
        page.hanging(&[], DIM, &format!("{count} not shown: add --all, or narrow with --rule, --subject or --type."))?;
        page.hanging(
            &[],
            DIM,
            "`probity explain --subject S` tells one person's story; `probity rules NAME` explains a rule.",
        )?;
    }
    Ok(())
}
