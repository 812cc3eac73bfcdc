//! Lines of `key=value` pairs.

use std::borrow::Cow;

use probity_model::text::shortened;
use serde_json::Value;

use super::lines::Line;
use crate::context::Context;
use crate::names::folded;
use crate::record::Record;

const NO_PAIR: &str = "this line has no `key=value` pair, so it is not logfmt";

pub(crate) struct Pair<'t> {
    pub key: &'t str,
    pub value: Written<'t>,
}

pub(crate) enum Written<'t> {
    /// A key with no `=`, which is a flag.
    Nothing,
    Bare(&'t str),
    Quoted(Cow<'t, str>),
}

impl Written<'_> {
    fn text(&self) -> &str {
        match self {
            Written::Nothing => "true",
            Written::Bare(text) => text,
            Written::Quoted(text) => text,
        }
    }
}

#[derive(Clone)]
pub(super) struct Reader<'a> {
    context: &'a Context<'a>,
    pub has_warned: bool,
}

impl<'a> Reader<'a> {
    pub fn new(context: &'a Context<'a>) -> Reader<'a> {
        Reader { context, has_warned: false }
    }

    /// The line as a JSON object, so that a key which is given twice is doubted as it is there.
    pub fn record(&mut self, line: &Line) -> Result<Record, String> {
        let pairs = pairs(&line.text)?;
        self.warn_of_cut_values(line, &pairs);
        let members = pairs.iter().map(|pair| format!("{}:{}", Value::from(pair.key), Value::from(pair.value.text())));
        Ok(Record::Raw(format!("{{{}}}", Vec::from_iter(members).join(",")).into_bytes()))
    }

    fn warn_of_cut_values(&mut self, line: &Line, pairs: &[Pair<'_>]) {
        let is_read = |pair: &Pair<'_>| self.context.mapping.reads_cells_of(&folded(pair.key));
        let is_bare = |pair: &Pair<'_>| matches!(pair.value, Written::Bare(_));
        if !line.is_ended && pairs.last().is_some_and(|last| is_bare(last) && is_read(last)) {
            line.warn_of_no_end(self.context);
        }
        let may_be_cut = |two: &&[Pair<'_>]| {
            matches!(two[1].value, Written::Nothing) && is_bare(&two[0]) && is_read(&two[0]) && !is_read(&two[1])
        };
        if !self.has_warned
            && let Some(two) = pairs.windows(2).find(may_be_cut)
        {
            self.has_warned = true;
            self.context.warn(format!(
                "on line {}, a word with no `=` follows `{}`, and was not read as part of its value; \
                a value with spaces needs quotes",
                line.number,
                shortened(two[0].key, 60)
            ));
        }
    }
}

pub(crate) fn pairs(line: &str) -> Result<Vec<Pair<'_>>, &'static str> {
    let is_space = char::is_whitespace;
    let (mut pairs, mut rest) = (Vec::new(), line.trim());
    while !rest.is_empty() {
        let (key, after) = rest.split_at(rest.find(|c| c == '=' || is_space(c)).unwrap_or(rest.len()));
        if key.is_empty() || key.contains('"') {
            return Err("this line is not logfmt, as it has a quote or `=` where a key should be");
        }
        let (value, after) = match after.strip_prefix('=') {
            None => (Written::Nothing, after),
            Some(text) if text.starts_with('"') => {
                let (quoted, after) = text.split_at(quoted_length(text).ok_or("a quote on this line is not closed")?);
                if after.starts_with(|c| !is_space(c)) {
                    return Err("a closing quote on this line has no space after it; write a quote in a value as \\\"");
                }
                (Written::Quoted(unquoted(quoted)), after)
            }
            Some(text) => {
                let (bare, after) = text.split_at(text.find(is_space).unwrap_or(text.len()));
                (Written::Bare(bare), after)
            }
        };
        pairs.push(Pair { key, value });
        rest = after.trim_start();
    }
    if pairs.iter().all(|pair| matches!(pair.value, Written::Nothing)) { Err(NO_PAIR) } else { Ok(pairs) }
}

/// The length of the quoted value that `text` starts with, both quotes included.
fn quoted_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !is_escaped {
            return Some(at + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// Most writers escape as JSON does. Others escape only quotes and backslashes.
fn unquoted(quoted: &str) -> Cow<'_, str> {
    let inside = &quoted[1..quoted.len() - 1];
    if !inside.contains('\\') {
        return inside.into();
    }
    let plainly = || Vec::from_iter(inside.split(r"\\").map(|part| part.replace("\\\"", "\""))).join("\\");
    serde_json::from_str::<String>(quoted).unwrap_or_else(|_| plainly()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Result<Vec<String>, &'static str> {
        Ok(pairs(line)?.iter().map(|pair| format!("{}:{}", pair.key, pair.value.text())).collect())
    }

    #[test]
    fn values_are_bare_quoted_empty_or_left_out() {
        let line = r#" a=1  b="x \"y\" \\ \u00e9" c= d e="" url=/p?q=1&r== dir="C:\dir\\\"x\"" é=ü"#;
        let expected = ["a:1", r#"b:x "y" \ é"#, "c:", "d:true", "e:", "url:/p?q=1&r==", r#"dir:C:\dir\"x""#, "é:ü"];
        assert_eq!(read(line).unwrap(), expected);
    }

    #[test]
    fn what_is_not_pairs_is_refused() {
        for line in ["just words", r#"a="cut"#, r#"a="cut\""#, r#"a="x"y""#, "=1", "a = 1", r#"{"a":"b=c"}"#] {
            assert!(read(line).is_err(), "{line}");
        }
    }
}
