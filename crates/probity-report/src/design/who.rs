//! The table of who has what.

use std::io;

use probity_design::{Census, Possession, Step};
use probity_model::text::{grouped, printable};
use textwrap::core::display_width;

use super::captions::wrapped;
use super::text::write_proof;
use crate::page::{BOLD, DIM, PLAIN, Page};

/// The most entities that are named as never having a type.
const NAMED: usize = 12;
const GAP: usize = 2;
const NARROWEST: usize = 12;

pub fn write(page: &mut Page<'_>, census: &Census, proof: &[Step]) -> io::Result<()> {
    let names = |positions: &[usize]| match positions {
        [] => "-".to_owned(),
        _ => positions.iter().map(|&at| census.entities[at].as_str()).collect::<Vec<_>>().join(", "),
    };
    let cells = |Possession { data_type, holders, after }: &Possession| {
        let never = match census.entities.len() - holders.len() {
            others if others > NAMED => format!("the other {}", grouped(others as u64)),
            _ => names(&(0..census.entities.len()).filter(|at| !holders.contains(at)).collect::<Vec<_>>()),
        };
        let after: Vec<_> = after.iter().map(|(trigger, left)| format!("on {trigger}: {}", names(left))).collect();
        [
            data_type.clone(),
            names(holders),
            never,
            if after.is_empty() { "not deleted".to_owned() } else { after.join("; ") },
        ]
    };
    let titles = ["type", "has", "never has", "still has after deletion"].map(str::to_owned);
    let rows: Vec<_> = [titles].into_iter().chain(census.rows.iter().map(cells)).collect();
    let widths = widths(&rows, page.width());
    for (index, row) in rows.iter().enumerate() {
        let (first, rest) = if index == 0 { (DIM, DIM) } else { (BOLD, PLAIN) };
        let cells = [0, 1, 2, 3].map(|at| lines(&row[at], widths[at]));
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let padded = [0, 1, 2, 3].map(|at| {
                let text = cells[at].get(line).map_or("", String::as_str);
                format!("{text}{}", " ".repeat((widths[at] + GAP).saturating_sub(display_width(text))))
            });
            match padded[1..].concat().trim_end() {
                "" => page.line(&[(first, padded[0].trim_end())])?,
                others => page.line(&[(first, &padded[0]), (rest, others)])?,
            }
        }
    }
    if !proof.is_empty() {
        page.blank()?;
    }
    write_proof(page, "", proof)
}

/// Takes room from the widest column until the table fits the page.
fn widths(rows: &[[String; 4]], page_width: usize) -> [usize; 4] {
    let widest = |at: usize| rows.iter().map(|row| display_width(&printable(&row[at]))).max().unwrap_or(0);
    let mut widths = [0, 1, 2, 3].map(|at| widest(at).min(page_width));
    while widths.iter().sum::<usize>() + 3 * GAP > page_width {
        match widths.iter_mut().max() {
            Some(width) if *width > NARROWEST => *width -= 1,
            _ => break,
        }
    }
    widths
}

/// A cell that is too wide breaks between its triggers first.
fn lines(cell: &str, width: usize) -> Vec<String> {
    match wrapped(cell, width) {
        one if one.len() == 1 => one,
        _ => cell.split_inclusive("; ").flat_map(|part| wrapped(part.trim_end(), width)).collect(),
    }
}
