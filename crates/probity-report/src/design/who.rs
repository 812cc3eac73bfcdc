//! The table of who has what.

use std::io;

use probity_design::{Census, Possession, Step};
use probity_model::text::grouped;

use super::text::write_proof;
use crate::page::{BOLD, DIM, PLAIN, Page};

/// The most entities that are named as never having a type.
const NAMED: usize = 12;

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
    let [a, b, c] = [0, 1, 2].map(|at| rows.iter().map(|row| row[at].chars().count().min(40)).max().unwrap_or(0));
    for (index, [data_type, has, never, after]) in rows.iter().enumerate() {
        let (first, rest) = if index == 0 { (DIM, DIM) } else { (BOLD, PLAIN) };
        page.line(&[(first, &format!("{data_type:a$}")), (rest, &format!("  {has:b$}  {never:c$}  {after}"))])?;
    }
    if !proof.is_empty() {
        page.blank()?;
    }
    write_proof(page, "", proof)
}
