//! DataProVe's terms and durations.

use std::fmt;
use std::rc::Rc;

use probity_model::Period;
use probity_model::text::shortened;

use crate::import::script::commas;
use crate::import::source_line::{Result, SourceLine};

/// Each level may become three of a design's.
const MAX_DEPTH: usize = 64;

/// A name, with arguments if it is compound. In lower case.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub head: String,
    pub arguments: Rc<[Term]>,
}

impl Term {
    pub fn read(spot: SourceLine<'_>, text: &str) -> Result<Term> {
        let mut rest = text.trim();
        let term =
            take(&mut rest, 0).and_then(|term| if rest.is_empty() { Ok(term) } else { Err("the end of the term") });
        term.map_err(|wanted| {
            let found = if rest.is_empty() { "it ends".to_owned() } else { format!("found `{}`", shortened(rest, 20)) };
            spot.error(text.trim(), format!("in `{}`, expected {wanted}, but {found}", shortened(text.trim(), 60)))
        })
    }

    /// With the real value in place of each pseudonym.
    pub fn resolved(&self) -> Term {
        match (self.head.as_str(), &self.arguments[..]) {
            ("p", [real]) => real.resolved(),
            _ => Term { head: self.head.clone(), arguments: self.arguments.iter().map(Term::resolved).collect() },
        }
    }

    /// Itself and every term in it.
    pub fn parts(&self) -> Vec<&Term> {
        [self].into_iter().chain(self.arguments.iter().flat_map(Term::parts)).collect()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.arguments[..] {
            [] => f.write_str(&self.head),
            arguments => write!(f, "{}({})", self.head, commas(arguments.iter().map(Term::to_string))),
        }
    }
}

/// The error is what was expected.
fn take(rest: &mut &str, depth: usize) -> std::result::Result<Term, &'static str> {
    let (head, after) = rest.split_at(rest.find(['(', ',', ')']).unwrap_or(rest.len()));
    if head.trim().is_empty() {
        return Err("a name");
    }
    if depth > MAX_DEPTH {
        return Err("a term within the limit of 64 levels");
    }
    let mut arguments = Vec::new();
    *rest = after;
    if eat(rest, '(') {
        arguments.push(take(rest, depth + 1)?);
        while eat(rest, ',') {
            arguments.push(take(rest, depth + 1)?);
        }
        if !eat(rest, ')') {
            return Err("`,` or `)`");
        }
    }
    Ok(Term { head: head.trim().to_lowercase(), arguments: arguments.into() })
}

fn eat(rest: &mut &str, mark: char) -> bool {
    let Some(after) = rest.strip_prefix(mark) else { return false };
    *rest = after.trim_start();
    true
}

/// A name with only letters, digits and `-`, which leaves `.` and `_` to the names that the import makes.
pub(super) fn word(text: &str) -> String {
    text.trim().to_lowercase().replace(|c: char| !c.is_alphanumeric(), "-")
}

/// `1y+6mo` as probity writes it, and the period. Both tools count a month as 30 days and a year as 365.
pub(super) fn duration(text: &str) -> Option<(String, Period)> {
    const UNITS: [&str; 6] = ["y", "mo", "w", "d", "h", "m"];
    let mut counts = [0_u32; 6];
    for part in text.to_lowercase().split('+').map(str::trim) {
        let (number, unit) = part.split_at(part.find(|c: char| !c.is_ascii_digit())?);
        let count = &mut counts[UNITS.iter().position(|&it| it == unit)?];
        *count = count.checked_add(number.parse().ok()?)?;
    }
    let parts = counts.iter().zip(UNITS).filter(|(count, _)| **count > 0).map(|(count, unit)| format!("{count}{unit}"));
    let text = Some(Vec::from_iter(parts).join(" ")).filter(|it| !it.is_empty()).unwrap_or("0m".to_owned());
    text.parse().ok().map(|period| (text, period))
}
