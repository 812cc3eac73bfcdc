//! The report for a terminal: a verdict, a table of rules, and a few findings of each cause.

mod findings;
pub(crate) mod summary;

use std::collections::BTreeMap;
use std::io;

pub use findings::write_for_review;
use probity_model::text::counted;
use probity_model::{Finding, Rule, RuleDoc, Time};

use crate::page::{DIM, Page};
use crate::view::View;

#[derive(Clone, Copy)]
pub struct Options {
    /// Show every finding rather than a few of each rule.
    pub all: bool,
    /// The present, to warn of a deadline that has passed since the log ended.
    pub now: Time,
    pub doc: fn(Rule) -> &'static RuleDoc,
}

/// The findings of one rule.
type Section<'a> = (&'static RuleDoc, Vec<&'a Finding>);

pub fn write(page: &mut Page<'_>, view: &View<'_>, options: Options) -> io::Result<()> {
    let mut by_rule = BTreeMap::<Rule, Vec<&Finding>>::new();
    for finding in view.shown() {
        by_rule.entry(finding.rule).or_default().push(finding);
    }
    let mut sections: Vec<Section<'_>> =
        by_rule.into_iter().map(|(rule, found)| ((options.doc)(rule), found)).collect();
    sections.sort_by_cached_key(|(_, found)| found.iter().map(|finding| finding.verdict).min());

    summary::heading(page, view, options.now)?;
    summary::table(page, &sections)?;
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
