//! MonPoly's log format: `@TIME name(value, …)(value, …) name(…);`. Each tuple is a record.

use serde_json::Value;

use super::lines::Lines;
use super::{Entry, Records};
use crate::InputError;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::{Damage, Record};

/// The time point and predicate being read, which may both go on over several lines.
#[derive(Default)]
struct Position {
    time: Option<String>,
    name: Option<String>,
    /// Whether the name has yet to be followed by a tuple.
    is_owed: bool,
}

const NO_TUPLE: &str = "a name must be followed by a tuple";
/// Every tuple gets a copy of its time and name, so these two limits bound a line's memory.
const MAX_NAME_BYTES: usize = 256;
const MAX_TUPLES: usize = 100_000;

pub(crate) fn records<'a>(mut lines: Lines<'a>, context: &'a Context<'a>) -> Result<Records<'a>, Stop> {
    if context.mapping.is_native() {
        return Err(InputError::whole(
            &context.name,
            "is a MonPoly log, which needs --map; draft one with `probity map suggest`",
        )
        .into());
    }
    let (mut position, mut number, mut text) = (Position::default(), 0, String::new());
    let next = move || -> Option<Vec<Result<Entry, Stop>>> {
        let tuples = match lines.next() {
            Some(Ok(line)) => {
                (number, text) = (line.number, line.text);
                // What follows a fault must not take its time or name from before it.
                position.tuples(&text).inspect_err(|_| position = Position::default())
            }
            Some(Err(stop)) => return Some(vec![Err(stop)]),
            None if std::mem::take(&mut position.is_owed) => Err(NO_TUPLE),
            None => return None,
        };
        Some(match tuples {
            Ok(tuples) => tuples.into_iter().map(|tuple| Ok((number, Ok(Record::Tree(tuple))))).collect(),
            Err(cause) => vec![Ok((number, Err(Damage::new(format!("not MonPoly's format: {cause}"), text.as_str()))))],
        })
    };
    Ok(Box::new(std::iter::from_fn(next).flatten()))
}

impl Position {
    fn tuples(&mut self, line: &str) -> Result<Vec<Value>, &'static str> {
        let (mut rest, mut tuples) = (line.trim_start(), Vec::new());
        while let Some(next) = rest.chars().next() {
            match next {
                '#' => break,
                '(' if tuples.len() == MAX_TUPLES => return Err("the line is over the limit of 100,000 tuples"),
                _ if next != '(' && self.is_owed => return Err(NO_TUPLE),
                ';' => (*self, rest) = (Position::default(), &rest[1..]),
                '@' => {
                    *self = Position::default();
                    rest = rest[1..].trim_start();
                    self.time = Some(name(&mut rest)?);
                }
                '(' => {
                    let (time, name) = self
                        .time
                        .as_deref()
                        .zip(self.name.as_deref())
                        .ok_or("a tuple needs an @ time and a name before it")?;
                    let head = [("time".to_owned(), time.to_owned()), ("name".to_owned(), name.to_owned())];
                    let values =
                        arguments(&mut rest)?.into_iter().enumerate().map(|(index, value)| (index.to_string(), value));
                    self.is_owed = false;
                    tuples.push(head.into_iter().chain(values).collect());
                }
                _ => (self.name, self.is_owed) = (Some(name(&mut rest)?), true),
            }
            rest = rest.trim_start();
        }
        Ok(tuples)
    }
}

/// `(a, "b c")`, which must close on its line.
fn arguments(rest: &mut &str) -> Result<Vec<String>, &'static str> {
    let mut values = Vec::new();
    *rest = rest[1..].trim_start();
    while !rest.starts_with(')') {
        if !values.is_empty() {
            *rest = rest.strip_prefix(',').ok_or("a tuple is not closed")?.trim_start();
        }
        values.push(word(rest)?);
        *rest = rest.trim_start();
    }
    *rest = &rest[1..];
    Ok(values)
}

fn name(rest: &mut &str) -> Result<String, &'static str> {
    Some(word(rest)?).filter(|name| name.len() <= MAX_NAME_BYTES).ok_or("a time or name is over the limit of 256 bytes")
}

fn word(rest: &mut &str) -> Result<String, &'static str> {
    let Some(quoted) = rest.strip_prefix('"') else {
        let (word, after) =
            rest.split_at(rest.find(|c: char| c.is_whitespace() || "(),;@#\"".contains(c)).unwrap_or(rest.len()));
        *rest = after;
        return if word.is_empty() { Err("a value is missing") } else { Ok(word.to_owned()) };
    };
    let (mut text, mut chars) = (String::new(), quoted.chars());
    loop {
        match chars.next().ok_or("a quote is not closed")? {
            '"' => break,
            '\\' => text.extend(chars.next()),
            other => text.push(other),
        }
    }
    *rest = chars.as_str();
    Ok(text)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_time_point_may_have_many_tuples_over_many_lines() {
        let mut position = Position::default();
        assert_eq!(
            position.tuples(r#"@5 p("a \" b", 2)(c,3) tick() # note"#).unwrap(),
            [
                json!({"time": "5", "name": "p", "0": "a \" b", "1": "2"}),
                json!({"time": "5", "name": "p", "0": "c", "1": "3"}),
                json!({"time": "5", "name": "tick"}),
            ]
        );
        assert_eq!(position.tuples("q(x);").unwrap(), [json!({"time": "5", "name": "q", "0": "x"})]);
        for bad in ["q(x)", "@6 q(x", "@6 q(x,)", "@6 q(\"x)", "@ (x)", "@6 q r(x)", "@6 )", "@6 q;"] {
            assert!(Position::default().tuples(bad).is_err(), "{bad}");
        }
    }
}
