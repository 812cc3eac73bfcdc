//! A policy for readers who do not read TOML: in sentences, and as a record of processing.

mod chapter;
mod consent;
mod keeping;
mod obligations;
mod promises;
mod record;
mod sentences;
mod words;

use std::io::{self, Write};

use probity_model::{PolicyFile, Verdict};
use record::{Cell, HEADINGS};
pub(crate) use sentences::chapters;
pub(crate) use words::NOT_STATED;

use crate::csv::{BYTE_ORDER_MARK, as_text, write_row};
use crate::page::{BOLD, DIM, PLAIN, Page, style_of};

pub fn write_text(page: &mut Page<'_>, policy: &PolicyFile) -> io::Result<()> {
    let gap = style_of(Verdict::Undecidable);
    page.field("Policy", PLAIN, &policy.file)?;
    for chapter in chapters(policy) {
        page.section(&chapter.title)?;
        for sentence in &chapter.sentences {
            let line = sentence.line.map(|line| format!("line {line}")).unwrap_or_default();
            page.hanging(&[(DIM, &format!("  {line:<10}  "))], PLAIN, &sentence.text)?;
        }
        for missing in &chapter.gaps {
            page.hanging(&[(PLAIN, "  "), (gap, NOT_STATED), (PLAIN, "  ")], PLAIN, missing)?;
        }
    }
    if policy.policies.is_empty() {
        return Ok(());
    }
    page.section("Record of processing activities, GDPR Art. 30(1)")?;
    let width = HEADINGS.iter().map(|heading| heading.len()).max().unwrap_or(0);
    for (name, cells) in record::activities(policy) {
        page.blank()?;
        page.line(&[(DIM, &format!("  {:width$}  ", "Activity")), (BOLD, name)])?;
        for (mut heading, cell) in HEADINGS.into_iter().zip(cells) {
            for (style, text) in [(PLAIN, cell.stated_text()), (gap, cell.gap_text())] {
                if let Some(text) = text {
                    page.hanging(&[(DIM, &format!("  {:width$}  ", std::mem::take(&mut heading)))], style, &text)?;
                }
            }
        }
    }
    Ok(())
}

/// The record of processing alone, with a row for each activity.
pub fn write_csv(out: &mut dyn Write, policy: &PolicyFile) -> io::Result<()> {
    out.write_all(BYTE_ORDER_MARK.as_bytes())?;
    write_row(out, ["Activity"].into_iter().chain(HEADINGS).map(as_text))?;
    let text = |cell: Cell| Vec::from_iter(cell.stated_text().into_iter().chain(cell.gap_text())).join(". ");
    for (name, cells) in record::activities(policy) {
        write_row(out, [name.to_owned()].into_iter().chain(cells.map(text)).map(|text| as_text(&text)))?;
    }
    Ok(())
}
