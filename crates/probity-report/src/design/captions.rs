//! The words and colours that every picture of a design has.

use probity_design::{Diagram, Flow, Node};
use probity_model::text::{listed, printable, shortened};
use probity_model::{Overall, Verdict};

use super::unchecked;
use crate::text::summary::tally;

pub(super) const INK: &str = "#263238";
pub(super) const RED: &str = "#c62828";
const AMBER: &str = "#a85f00";
const GREEN: &str = "#2e7d32";
/// How much of a statement a picture shows.
const LONGEST: usize = 300;

pub(super) fn colour(verdict: Verdict) -> &'static str {
    if verdict == Verdict::Violation { RED } else { AMBER }
}

/// `VIOLATION: 3 violations`, and its colour.
pub(super) fn verdict(diagram: &Diagram) -> (String, &'static str) {
    let overall = diagram.counts.overall();
    let colour = match overall {
        Overall::Compliant => GREEN,
        Overall::Violation => RED,
        Overall::Inconclusive => AMBER,
    };
    (format!("{}: {}", overall.name().to_uppercase(), tally(diagram.counts)), colour)
}

/// Its role if it is outermost, and who has taken it over.
pub(super) fn note(node: &Node) -> Option<String> {
    let role = (node.depth == 0).then(|| node.role.name().to_owned());
    let taken = (!node.attackers.is_empty()).then(|| format!("taken by {}", listed(&node.attackers, "and")));
    let notes: Vec<_> = role.into_iter().chain(taken).collect();
    (!notes.is_empty()).then(|| notes.join(", "))
}

/// With the numbers of the findings on it.
pub(super) fn label(flow: &Flow) -> String {
    let (text, numbers) = (shortened(&flow.label, LONGEST), [&flow.leaks[..], &flow.faults].concat());
    if numbers.is_empty() { text.into_owned() } else { format!("{text} {numbers:?}") }
}

/// Each finding, then what the verdict rests on and leaves open; each with its colour.
pub(super) fn footnotes(diagram: &Diagram) -> Vec<(String, &'static str)> {
    let mut notes = Vec::new();
    for (number, (verdict, message)) in diagram.findings() {
        notes.push((format!("[{number}] {}: {message}", verdict.name()), colour(verdict)));
    }
    if let Some(statement) = &diagram.one_way_statement {
        notes.push((format!("Assumed: {statement}"), INK));
    }
    for clauses in &diagram.unchecked {
        notes.push((format!("Not checked: {}", unchecked::sentence(clauses)), INK));
    }
    if !diagram.rules_off.is_empty() {
        notes.push((format!("Rules off: {}", listed(&diagram.rules_off, "and")), INK));
    }
    notes
}

/// Lines of at most `width` characters, with nothing unprintable in them.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .word_separator(textwrap::WordSeparator::AsciiSpace);
    textwrap::wrap(&printable(text), options).into_iter().map(|line| line.into_owned()).collect()
}
