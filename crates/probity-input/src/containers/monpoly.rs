//! MonPoly's log format: `@TIME name(value, …)(value, …) name(…);`. Each tuple is a record.

use serde_json::Value;

use super::lines::{Line, Lines};
use super::{Entry, Records};
use crate::InputError;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::Record;

/// The time point and predicate being read, which may both go on over several lines.
#[derive(Default)]
struct Position {
    time: Option<String>,
    name: Option<String>,
}

pub(crate) fn records<'a>(lines: Lines<'a>, context: &'a Context<'a>) -> Result<Records<'a>, Stop> {
    if context.mapping.is_native() {
        return Err(InputError::whole(
            &context.name,
            "is a MonPoly log, which needs --map; draft one with `probity map suggest`",
        )
        .into());
    }
    let mut position = Position::default();
    let entries = move |line: Result<Line, Stop>| -> Vec<Result<Entry, Stop>> {
        match line.map(|line| (line.number, position.tuples(&line.text))) {
            Ok((number, Ok(tuples))) => tuples.into_iter().map(|tuple| Ok((number, Ok(Record::Tree(tuple))))).collect(),
            Ok((number, Err(cause))) => vec![Ok((number, Err(format!("not MonPoly's format: {cause}"))))],
            Err(stop) => vec![Err(stop)],
        }
    };
    Ok(Box::new(lines.flat_map(entries)))
}

impl Position {
    fn tuples(&mut self, line: &str) -> Result<Vec<Value>, &'static str> {
        let (mut rest, mut tuples) = (line.trim_start(), Vec::new());
        while let Some(next) = rest.chars().next() {
            match next {
                '#' => break,
                ';' => (*self, rest) = (Position::default(), &rest[1..]),
                '@' => {
                    *self = Position::default();
                    rest = rest[1..].trim_start();
                    self.time = Some(word(&mut rest)?);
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
                    tuples.push(head.into_iter().chain(values).collect());
                }
                _ => {
                    self.name = Some(word(&mut rest)?);
                    if !rest.trim_start().starts_with('(') && !rest.trim().is_empty() {
                        return Err("a name must be followed by a tuple");
                    }
                }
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
        for bad in ["q(x)", "@6 q(x", "@6 q(x,)", "@6 q(\"x)", "@ (x)", "@6 q r(x)", "@6 )"] {
            assert!(Position::default().tuples(bad).is_err(), "{bad}");
        }
    }
}
