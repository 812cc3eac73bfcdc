//! Why a policy does not match a subject's preferences.

use std::io;

use probity_model::Verdict;
use probity_model::text::{counted, listed, quoted};
use probity_terms::mismatch::{Mismatch, Side};

use crate::page::{BOLD, DIM, PLAIN, Page, style_of};

/// `preferences` and `policy` are the names of the two files.
pub fn write(page: &mut Page<'_>, mismatches: &[Mismatch], preferences: &str, policy: &str) -> io::Result<()> {
    let count = counted(mismatches.len() as u64, "mismatch", "mismatches");
    page.field("Verdict", style_of(Verdict::Violation), &format!("NO MATCH: {count}"))?;
    for mismatch in mismatches {
        page.blank()?;
        let types =
            if mismatch.types.is_empty() { String::new() } else { format!(", for {}", quoted(&mismatch.types)) };
        page.line(&[(BOLD, &mismatch.key), (PLAIN, &types)])?;
        let mut row = |label, text: &str| page.hanging(&[(DIM, &format!("  {label:<12}"))], PLAIN, text);
        row("Problem", &mismatch.problem)?;
        row("Preferences", &cite(preferences, &mismatch.preferred))?;
        row("Policy", &cite(policy, &mismatch.offered))?;
        row("Mend", &listed(&mismatch.mend, "and"))?;
        if mismatch.is_shared {
            row("", "To leave the table's other types as they are, first give these a table of their own.")?;
        }
    }
    Ok(())
}

fn cite(file: &str, side: &Side) -> String {
    match side {
        Side::States(clause) => format!("{file}:{}: {}", clause.line(), clause.text()),
        Side::Omits(table) => format!("{file}:{}: {table} leaves it out", table.line()),
        Side::File(setting) => format!("{file}: {setting}"),
    }
}
