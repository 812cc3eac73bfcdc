//! MonPoly's log format: `@TIME name(value, …)(value, …) name(…);`. Each tuple is a record.

mod scanner;

use std::collections::HashSet;

pub(super) use scanner::MAX_NAME_BYTES;
use scanner::{Fault, Scanner, Spellings};

use super::lines::{Line, Lines};
use crate::InputError;
use crate::context::Context;
use crate::error::Stop;
use crate::record::{Damage, Entry, Record, Records};

const NO_TUPLE: &str = "a name must be followed by a tuple";
const NO_TIME: &str = "a tuple needs an @ time and a name before it";
/// Every tuple gets a copy of its time and name, so this and the limit on names bound a line's memory.
pub(super) const MAX_TUPLES: usize = 100_000;
/// How many predicates are remembered to take values.
const MAX_PREDICATES: usize = 10_000;

pub(crate) fn records<'a>(mut lines: Lines<'a>, context: &'a Context<'a>) -> Result<Records<'a>, Stop> {
    if context.mapping.is_native() {
        let cause = "is a MonPoly log, which needs --map; draft one with `probity map suggest`";
        return Err(InputError::whole(&context.name, cause).into());
    }
    let (mut parser, mut spellings) = (Parser::default(), Spellings::default());
    let next = move || {
        let entries = match lines.next() {
            Some(line) => line.and_then(|line| parser.read(Scanner::new(line, &mut lines, &mut spellings))),
            None => Ok(vec![parser.end_name(true)?]),
        };
        Some(entries.map_or_else(|stop| vec![Err(stop)], |entries| entries.into_iter().map(Ok).collect()))
    };
    Ok(Box::new(std::iter::from_fn(next).flatten()))
}

/// The time point and predicate being read, which may both go on over several lines.
#[derive(Default)]
struct Parser {
    time: Option<String>,
    name: Option<String>,
    /// The line of the name, until a tuple follows it.
    bare_at: Option<u64>,
    /// The predicates that have been seen with values.
    takes_values: HashSet<String>,
}

impl Parser {
    /// The records that start on one line.
    fn read(&mut self, mut scanner: Scanner<'_, '_>) -> Result<Vec<Entry>, Stop> {
        match self.entries(&mut scanner) {
            Ok(entries) => {
                scanner.finish();
                Ok(entries)
            }
            Err(Fault::Stop(stop)) => Err(stop),
            Err(Fault::Syntax(cause)) => {
                // What follows a fault must not take its time or name from before it.
                self.end_time_point();
                let Line { number, text, .. } = scanner.give_up();
                Ok(vec![(number, Err(damage(cause, text)))])
            }
        }
    }

    fn entries(&mut self, scanner: &mut Scanner<'_, '_>) -> Result<Vec<Entry>, Fault> {
        let (line, mut entries) = (scanner.first_line(), Vec::new());
        while let Some(next) = scanner.peek_on_first_line() {
            if next != '('
                && let Some(entry) = self.end_name(false)
            {
                entries.push(entry);
            }
            match next {
                '(' => entries.push((line, Ok(self.tuple(scanner.tuple()?).ok_or(NO_TIME)?))),
                ';' => {
                    scanner.skip(';');
                    self.end_time_point();
                }
                // A command tells the monitor to save its state or the like. It holds no event.
                '>' => {
                    scanner.command()?;
                    self.end_time_point();
                }
                '@' => {
                    scanner.skip('@');
                    self.end_time_point();
                    self.time = Some(scanner.name()?);
                }
                _ if self.time.is_none() => return Err(NO_TIME.into()),
                _ => (self.name, self.bare_at) = (Some(scanner.name()?), Some(line)),
            }
            if entries.len() > MAX_TUPLES {
                return Err("the line is over the limit of 100,000 tuples".into());
            }
        }
        Ok(entries)
    }

    fn end_time_point(&mut self) {
        (self.time, self.name, self.bare_at) = (None, None, None);
    }

    fn tuple(&mut self, values: Vec<String>) -> Option<Record> {
        let (time, name) = (self.time.as_ref()?, self.name.as_ref()?);
        if self.bare_at.take().is_some() && !values.is_empty() && self.takes_values.len() < MAX_PREDICATES {
            self.takes_values.insert(name.clone());
        }
        Some(record_of([time.clone(), name.clone()].into_iter().chain(values)))
    }

    /// The record of a name that no tuple followed. That is how a predicate with no values may be written.
    fn end_name(&mut self, ends_file: bool) -> Option<Entry> {
        let (line, name) = (self.bare_at.take()?, self.name.clone()?);
        // MonPoly has a signature to tell such a predicate from a time that lost its `@`, or a line cut short.
        let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_[]/:-.!".contains(c));
        let is_cut = self.takes_values.contains(&name)
            || ends_file && self.takes_values.iter().any(|whole| whole.starts_with(&name));
        if is_name && !is_cut {
            return Some((line, Ok(self.tuple(Vec::new())?)));
        }
        Some((line, Err(damage(NO_TUPLE, format!("@{} {name}", self.time.as_deref().unwrap_or_default())))))
    }
}

/// That of a time, a name, and the values of a tuple.
pub(super) fn record_of(parts: impl Iterator<Item = String>) -> Record {
    let keys = ["time", "name"].map(str::to_owned).into_iter().chain((0..).map(|position: usize| position.to_string()));
    Record::Tree(keys.zip(parts).collect())
}

fn damage(cause: &str, content: String) -> Damage {
    Damage::new(format!("not MonPoly's format: {cause}"), content)
}
