//! The words, tuples and commands of a MonPoly log, any of which may go on over several lines.

use std::collections::HashMap;

use crate::MAX_LINE_BYTES;
use crate::containers::lines::{Line, Lines};
use crate::error::Stop;

pub(in crate::containers) const MAX_NAME_BYTES: usize = 256;
/// What ends a value that has no quotes, besides a space. Outside a tuple, so do the marks of a command.
const VALUE_ENDS: &str = "(),;@#\"";
const NAME_ENDS: &str = "(),;@#\"<>{}";

pub(super) enum Fault {
    Syntax(&'static str),
    Stop(Stop),
}

impl From<&'static str> for Fault {
    fn from(cause: &'static str) -> Fault {
        Fault::Syntax(cause)
    }
}

/// How each value that has a backslash was written.
pub(super) type Spellings = HashMap<String, String>;

/// Reads one line, and as many more as it takes to close what that line opens.
pub(super) struct Scanner<'s, 'a> {
    lines: &'s mut Lines<'a>,
    spellings: &'s mut Spellings,
    earlier: Vec<Line>,
    earlier_bytes: usize,
    line: Line,
    at: usize,
}

impl<'s, 'a> Scanner<'s, 'a> {
    pub fn new(line: Line, lines: &'s mut Lines<'a>, spellings: &'s mut Spellings) -> Scanner<'s, 'a> {
        Scanner { lines, spellings, earlier: Vec::new(), earlier_bytes: 0, line, at: 0 }
    }

    pub fn first_line(&self) -> u64 {
        self.earlier.first().unwrap_or(&self.line).number
    }

    /// Hands back what is left of a later line, to be read as a line of its own.
    pub fn finish(mut self) {
        if !self.earlier.is_empty() {
            self.line.text.drain(..self.at);
            self.lines.ahead.push_front(self.line);
        }
    }

    /// Gives the first line, and hands back the others, so that one bad line takes no good ones with it.
    pub fn give_up(mut self) -> Line {
        while let Some(line) = self.earlier.pop() {
            self.lines.ahead.push_front(std::mem::replace(&mut self.line, line));
        }
        self.line
    }

    fn rest(&self) -> &str {
        &self.line.text[self.at..]
    }

    /// False at the end of the file, or of what one record may take up.
    fn go_to_next_line(&mut self) -> Result<bool, Fault> {
        self.earlier_bytes += self.line.text.len() + 1;
        if self.earlier_bytes > MAX_LINE_BYTES {
            return Ok(false);
        }
        let Some(line) = self.lines.next().transpose().map_err(Fault::Stop)? else { return Ok(false) };
        self.earlier.push(std::mem::replace(&mut self.line, line));
        self.at = 0;
        Ok(true)
    }

    /// Goes past spaces, to the next character that is not in a comment.
    fn peek_on_this_line(&mut self) -> Option<char> {
        self.at = self.line.text.len() - self.rest().trim_start().len();
        self.rest().chars().next().filter(|&next| next != '#')
    }

    pub fn peek_on_first_line(&mut self) -> Option<char> {
        if self.earlier.is_empty() { self.peek_on_this_line() } else { None }
    }

    fn peek(&mut self, fault_at_end: &'static str) -> Result<char, Fault> {
        loop {
            if let Some(next) = self.peek_on_this_line() {
                return Ok(next);
            }
            if !self.go_to_next_line()? {
                return Err(fault_at_end.into());
            }
        }
    }

    /// Goes past a character that was just peeked at.
    pub fn skip(&mut self, next: char) {
        self.at += next.len_utf8();
    }

    /// `(a, "b c")`
    pub fn tuple(&mut self) -> Result<Vec<String>, Fault> {
        const NOT_CLOSED: &str = "a tuple is not closed";
        let mut values = Vec::new();
        self.skip('(');
        loop {
            match self.peek(NOT_CLOSED)? {
                ')' => break,
                _ if values.is_empty() => {}
                ',' => self.skip(','),
                _ => return Err(NOT_CLOSED.into()),
            }
            values.push(self.word(VALUE_ENDS)?);
        }
        self.skip(')');
        Ok(values)
    }

    /// `>name<`, `>name value<` or `>name {…}<`
    pub fn command(&mut self) -> Result<(), Fault> {
        const NOT_CLOSED: &str = "a command is not closed by `<`";
        self.skip('>');
        self.name()?;
        let mut depth = 0_usize;
        while depth > 0 || self.peek(NOT_CLOSED)? != '<' {
            match self.peek(NOT_CLOSED)? {
                '{' => depth += 1,
                '}' if depth > 0 => depth -= 1,
                '(' | ')' | ',' if depth > 0 => {}
                _ => {
                    self.word(NAME_ENDS)
                        .map_err(|fault| if let Fault::Stop(_) = fault { fault } else { NOT_CLOSED.into() })?;
                    continue;
                }
            }
            self.at += 1;
        }
        self.skip('<');
        Ok(())
    }

    /// A time, or the name of a predicate or command.
    pub fn name(&mut self) -> Result<String, Fault> {
        let name = self.word(NAME_ENDS)?;
        if name.len() > MAX_NAME_BYTES { Err("a time or name is over the limit of 256 bytes".into()) } else { Ok(name) }
    }

    fn word(&mut self, ends: &str) -> Result<String, Fault> {
        const MISSING: &str = "a value is missing";
        self.peek(MISSING)?;
        // A regular expression is quoted in the same way.
        if let Some(opening) = ["\"", "r\""].into_iter().find(|opening| self.rest().starts_with(opening)) {
            self.at += opening.len();
            let spelling = self.quoted()?;
            return self.unescaped(spelling);
        }
        let rest = self.rest();
        let word = rest[..rest.find(|c: char| c.is_whitespace() || ends.contains(c)).unwrap_or(rest.len())].to_owned();
        self.at += word.len();
        if word.is_empty() { Err(MISSING.into()) } else { Ok(word) }
    }

    /// The text up to the closing quote, as it is written.
    fn quoted(&mut self) -> Result<String, Fault> {
        let mut text = String::new();
        loop {
            let mut is_escaped = false;
            for (index, byte) in self.rest().bytes().enumerate() {
                if byte == b'"' && !is_escaped {
                    text.push_str(&self.rest()[..index]);
                    self.at += index + 1;
                    return Ok(text);
                }
                is_escaped = byte == b'\\' && !is_escaped;
            }
            text.push_str(self.rest());
            text.push('\n');
            // Two stray quotes would otherwise hide every time point between them.
            if !self.go_to_next_line()? || self.rest().trim_start().starts_with('@') {
                return Err("a quote is not closed".into());
            }
        }
    }

    /// `\"` is a quote and `\\` a backslash. Any other backslash stays, as it does in MonPoly.
    fn unescaped(&mut self, spelling: String) -> Result<String, Fault> {
        if !spelling.contains('\\') {
            return Ok(spelling);
        }
        let pieces = Vec::from_iter(spelling.split("\\\\").map(|piece| piece.replace("\\\"", "\"")));
        let value = pieces.join("\\");
        // MonPoly compares values as they are written, so to it these are two.
        if *self.spellings.entry(value.clone()).or_insert_with(|| spelling.clone()) != spelling {
            return Err("a value is written here and earlier with its backslashes doubled differently".into());
        }
        Ok(value)
    }
}
