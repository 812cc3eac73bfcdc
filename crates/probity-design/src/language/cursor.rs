//! The words and marks of one line.

use probity_model::text::{listed, shortened, suggestion};
use probity_model::{Diagnostic, Period, TextFile};

use crate::site::Site;
use crate::spelling::{hint, is_name_char};

pub(super) type Result<T> = std::result::Result<T, Diagnostic>;

/// A line up to its comment. A `#` between quotes starts none.
pub(super) fn without_comment(line: &str) -> &str {
    let mut is_quoted = false;
    for (at, byte) in line.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'#' if !is_quoted => return &line[..at],
            _ => {}
        }
    }
    line
}

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub site: Site,
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    sources: &'a [TextFile],
    /// The whole statement.
    pub statement: Site,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(sources: &'a [TextFile], line: Site) -> Cursor<'a> {
        let rest = line.text(sources).trim_start();
        Cursor { sources, statement: Site { start: line.end - rest.len() as u32, ..line }, rest }
    }

    /// The next name or mark; empty at the end of the line. A quoted name has its quotes, so it is never a keyword.
    pub fn peek(&self) -> Word<'a> {
        let length = match self.rest.find(|c| !is_name_char(c)) {
            Some(0) if self.is_at_quote() => self.rest[1..].find('"').map_or(self.rest.len(), |end| end + 2),
            Some(0) => self.rest.ceil_char_boundary(1),
            end => end.unwrap_or(self.rest.len()),
        };
        let start = self.statement.end - self.rest.len() as u32;
        Word { text: &self.rest[..length], site: Site { start, end: start + length as u32, ..self.statement } }
    }

    pub fn take(&mut self) -> Word<'a> {
        let word = self.peek();
        self.rest = self.rest[word.text.len()..].trim_start();
        word
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn is_at_quote(&self) -> bool {
        self.rest.starts_with('"')
    }

    pub fn error(&self, site: Site, message: impl Into<String>) -> Diagnostic {
        site.error(self.sources, message)
    }

    pub fn sources(&self) -> &'a [TextFile] {
        self.sources
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let Word { text, site } = self.peek();
        let found =
            if text.is_empty() { "the line ends".to_owned() } else { format!("found `{}`", shortened(text, 60)) };
        self.error(site, format!("expected {wanted}, but {found}"))
    }

    /// Moves past `text` if it is next.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        if is_next {
            self.take();
        }
        is_next
    }

    /// The position in `words` of the next word, which must be one of them.
    pub fn choice(&mut self, words: &[&str]) -> Result<usize> {
        let found = self.peek().text;
        if let Some(index) = words.iter().position(|&word| word == found) {
            self.take();
            return Ok(index);
        }
        let (wanted, hint) =
            (listed(words.iter().map(|word| format!("`{word}`")), "or"), suggestion(found, words.to_vec()));
        Err(match words.len() {
            6.. => self.expected("a verb").help(hint),
            _ if found.starts_with(is_name_char) && !hint.starts_with("expected") => self.expected(&wanted).help(hint),
            _ => self.expected(&wanted),
        })
    }

    pub fn expect(&mut self, word: &str) -> Result<()> {
        self.choice(&[word]).map(drop)
    }

    pub fn name(&mut self, what: &str) -> Result<Word<'a>> {
        if self.rest.starts_with(is_name_char) {
            return Ok(self.take());
        }
        if !self.is_at_quote() {
            let help = "a name is made of letters, digits, `_`, `.` and `-`, or is any text in double quotes";
            return Err(self.expected(what).help(help));
        }
        let Word { text, site } = self.take();
        match text[1..].strip_suffix('"') {
            None => Err(self.error(site, "this name has no closing quote").help("a name cannot itself hold a `\"`")),
            Some(inner) if inner.trim().is_empty() => Err(self.error(site, "this name is empty")),
            Some(inner) => Ok(Word { text: inner, site: Site { start: site.start + 1, end: site.end - 1, ..site } }),
        }
    }

    /// One or more items with commas between.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A duration, which runs to the word `on` or the end of the line.
    pub fn period(&mut self) -> Result<Period> {
        let mut site = Site { end: self.peek().site.start, ..self.peek().site };
        while !self.is_at_end() && self.peek().text != "on" {
            site.end = self.take().site.end;
        }
        let example = "write it like 90s, 60m, 24h, 30d, 2w, 1mo, 1y 6mo or P30D";
        site.text(self.sources).parse().map_err(|message: String| self.error(site, message).help(example))
    }

    /// Checks that nothing is left but, perhaps, a slip for one of the `optional` words.
    pub fn finish(&self, optional: &[&str]) -> Result<()> {
        if self.is_at_end() {
            return Ok(());
        }
        let otherwise = "a line holds one statement, and a list has commas between its names";
        Err(self.expected("the end of the line").help(hint(self.peek().text, optional.to_vec(), otherwise)))
    }
}
