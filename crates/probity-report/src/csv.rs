//! Findings as a table that is safe to open in a spreadsheet.

use std::io::{self, Write};

use probity_model::decision::Decided;
use probity_model::text::printable;

use crate::{Content, Entry, ruling};

/// Without it, Excel reads UTF-8 as the local code page.
pub(crate) const BYTE_ORDER_MARK: &str = "\u{feff}";

type Column = (&'static str, fn(&Entry<'_>, &Content<'_>) -> Option<String>);

const COLUMNS: [Column; 20] = [
    ("id", |entry, _| Some(entry.id.to_string())),
    ("verdict", |entry, _| Some(entry.verdict.name().to_owned())),
    ("rule", |entry, _| Some(entry.rule.to_string())),
    ("subject", |entry, _| entry.subject.map(str::to_owned)),
    ("type", |entry, _| entry.data_type.map(str::to_owned)),
    ("entity", |entry, _| entry.entity.map(str::to_owned)),
    ("time", |entry, _| Some(entry.at?.time?.to_string())),
    ("deadline", |entry, _| Some(entry.deadline?.to_string())),
    ("message", |entry, _| Some(entry.message.to_string())),
    ("advice", |entry, _| Some(entry.advice.to_string())),
    ("file", |entry, _| Some(entry.at?.file.to_owned())),
    ("line", |entry, _| Some(entry.at?.line.to_string())),
    ("policy", |entry, content| Some(format!("{} {}", entry.clause_at(content.policy)?, entry.clause?))),
    ("evidence", |entry, _| {
        let lines = entry.evidence.iter().map(|(at, note)| format!("{at} {note}"));
        Some(lines.chain(entry.proof.iter().map(ToString::to_string)).collect::<Vec<_>>().join(" | "))
    }),
    ("reason", |entry, _| entry.reason.map(str::to_owned)),
    ("decision", |entry, _| {
        let decided = entry.decided?;
        Some(if decided.lapse().is_some() { "lapsed" } else { decided.decision.ruling.name() }.to_owned())
    }),
    ("decided_by", |entry, _| Some(entry.decided?.decision.by.clone())),
    ("decided_on", |entry, _| Some(entry.decided?.decision.time.to_string())),
    ("note", |entry, _| Some(note(entry.decided?))),
    ("baseline", |entry, content| Some(if content.is_new(entry)? { "new" } else { "known" }.to_owned())),
];

/// It follows the others, if the policy has a promise.
const KEY: Column = ("key", |entry, _| {
    Some(Vec::from_iter(entry.key?.iter().map(|(field, value)| format!("{} = {value}", field.as_str()))).join(" | "))
});

fn note(decided: &Decided) -> String {
    let (ruling, note) = (decided.decision.ruling.name(), &decided.decision.note);
    let Some(lapse) = decided.lapse() else { return note.clone() };
    let cause = ruling::cause(lapse, |time| time.to_string());
    format!("{ruling}, but that has lapsed because {cause}{}{note}", if note.is_empty() { "" } else { ": " })
}

/// Each assumption heads an empty column after the others. As a row it would be counted as a finding,
/// and in a cell it would be missing from the report that most needs it: one with no findings.
pub fn write(out: &mut dyn Write, content: &Content<'_>) -> io::Result<()> {
    let mut notes: Vec<_> = content.examined.assumptions().iter().map(|assumed| assumed.summary()).collect();
    notes.extend(crate::design::unchecked::summaries(content.examined));
    out.write_all(BYTE_ORDER_MARK.as_bytes())?;
    let columns = Vec::from_iter(COLUMNS.into_iter().chain(content.policy.promises.first().map(|_| KEY)));
    let names = columns.iter().map(|(name, _)| as_text(name));
    write_row(out, names.chain(notes.iter().map(|note| as_text(note))))?;
    for entry in content.examined.entries() {
        let cells = columns.iter().map(|(name, cell)| (*name, cell(&entry, content).unwrap_or_default()));
        let cells = cells.map(|(name, text)| if name == "line" { text } else { as_text(&text) });
        write_row(out, cells.chain(notes.iter().map(|_| as_text(""))))?;
    }
    Ok(())
}

pub(crate) fn write_row(out: &mut dyn Write, cells: impl Iterator<Item = String>) -> io::Result<()> {
    write!(out, "{}\r\n", cells.collect::<Vec<_>>().join(","))
}

/// A quoted cell, with an apostrophe wherever a spreadsheet would see a formula, a number or a date.
pub(crate) fn as_text(text: &str) -> String {
    let is_formula = |text: &str| {
        let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let is_number = text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "eE+-.,/:%$() ".contains(c));
    // Where the list separator is a semicolon, a spreadsheet starts a new cell at each, quoted or not.
    let guard = |(index, part): (usize, &str)| {
        let needs_guard = is_formula(part) || index == 0 && is_number;
        format!("{}{}", if needs_guard { "'" } else { "" }, part.replace('"', "\"\""))
    };
    format!("\"{}\"", printable(text).split(';').enumerate().map(guard).collect::<Vec<_>>().join(";"))
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn a_cell_is_never_a_formula_or_a_number() {
        for (text, cell) in [
            ("=1+A1", r#""'=1+A1""#),
            ("  @SUM(A1)", r#""'  @SUM(A1)""#),
            ("＝A1", r#""'＝A1""#),
            ("a;-A1;\"=B", r#""a;'-A1;'""=B""#),
            ("\t=A1\r\n", r#""\t=A1\r\n""#),
            ("007", r#""'007""#),
            ("1234e56789012345", r#""'1234e56789012345""#),
            ("14a-027", r#""14a-027""#),
            ("2026-01-01T00:00:00Z", r#""2026-01-01T00:00:00Z""#),
        ] {
            assert_eq!(as_text(text), cell);
        }
    }
}
