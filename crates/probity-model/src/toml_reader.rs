//! Walks a TOML document, so that every complaint points at the key or value at fault.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text::{shortened, suggestion, toml_key, toml_string};
use crate::{Clause, Diagnostic, Number, Period};

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// The most bytes that a policy or another TOML file may have.
pub const MAX_TOML_BYTES: usize = 16 << 20;

/// A parsed TOML file.
pub struct Document<'a> {
    file: &'a str,
    source: &'a str,
    line_starts: Vec<usize>,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a str, source: &'a str) -> Result<Document<'a>> {
        let source = source.trim_start_matches('\u{feff}');
        if source.len() > MAX_TOML_BYTES {
            return Err(Diagnostic::new(file, source, 0..0, "the file is over the limit of 16 MiB"));
        }
        let table = DeTable::parse(source).map_err(|error| {
            Diagnostic::new(file, source, error.span().unwrap_or(0..0), format!("not valid TOML: {}", error.message()))
        })?;
        let line_starts = std::iter::once(0).chain(source.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Ok(Document { file, source, line_starts, root: Spanned::new(0..0, DeValue::Table(table.into_inner())) })
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, path: Vec::new(), key_span: 0..0, value: &self.root }
    }

    fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }
}

/// One value of a [`Document`], with the keys that lead to it.
#[derive(Clone)]
pub struct Node<'a> {
    document: &'a Document<'a>,
    path: Vec<&'a str>,
    key_span: Range<usize>,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    pub fn key(&self) -> &'a str {
        self.path.last().copied().unwrap_or_default()
    }

    /// A complaint about the value.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.document.file, self.document.source, self.value.span(), message)
    }

    /// A complaint about the key.
    pub fn key_error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.document.file, self.document.source, self.key_span.clone(), message)
    }

    /// The complaint that the value is not `wanted`.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(true) => "`true`",
            DeValue::Boolean(false) => "`false`",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.error(format!("`{}` takes {wanted}, but this is {found}", self.key()))
    }

    /// Where this key stands, for a finding to cite.
    pub fn clause(&self) -> Clause {
        let Document { source, line_starts, .. } = self.document;
        let line = self.document.line_at(self.key_span.start);
        let end = self.value.span().end.max(self.key_span.end);
        // Several policies may share one long line, and each needs only its own part of it.
        let start = source.ceil_char_boundary(line_starts[line - 1].max(self.key_span.start.saturating_sub(200)));
        let end = source.floor_char_boundary(end.min(start + 1000));
        let rest = &source[end..source.floor_char_boundary(end + 200)];
        let written = &source[start..end + rest.find(['\n', '#']).unwrap_or(rest.len())];
        let (table, keys) = self.path.split_at(self.path.len().min(2));
        let key = match keys {
            [] if table.len() < 2 => table.join("."),
            [] => format!("[{}]", table.join(".")),
            _ => format!("[{}] {}", table.join("."), keys.join(".")),
        };
        let text = written.split_whitespace().collect::<Vec<_>>().join(" ");
        Clause::new(key, line, shortened(&text, 300).into_owned())
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The entries of a table whose keys are the user's own names.
    pub fn entries(&self) -> Result<Vec<Node<'a>>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let entry = |(key, value): (&'a Spanned<toml::de::DeString<'a>>, _)| {
            let path = [self.path.as_slice(), &[key.get_ref().as_ref()]].concat();
            Node { document: self.document, path, key_span: key.span(), value }
        };
        Ok(table.iter().map(entry).collect())
    }

    /// The entries of this table, which may have no key but `keys`.
    pub fn entries_among(&self, keys: &[&str]) -> Result<Vec<Node<'a>>> {
        let entries = self.entries()?;
        if let Some(unknown) = entries.iter().find(|entry| !keys.contains(&entry.key())) {
            let error = unknown.key_error(format!("unknown key `{}`", unknown.key()));
            return Err(error.help(suggestion(unknown.key(), keys.iter().copied())));
        }
        Ok(entries)
    }

    /// The values of `keys` in this table, which may have no other key.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Node<'a>>; N]> {
        let entries = self.entries_among(&keys)?;
        Ok(keys.map(|key| entries.iter().find(|entry| entry.key() == key).cloned()))
    }

    /// `field`, which this table must have under the name `key`.
    pub fn require(&self, field: Option<Node<'a>>, key: &str) -> Result<Node<'a>> {
        field.ok_or_else(|| self.key_error(format!("`{key}` is missing")))
    }

    pub fn items(&self) -> Result<Vec<Node<'a>>> {
        let Some(items) = self.value.get_ref().as_array() else {
            let error = self.expected("a list");
            return Err(match self.as_text() {
                Some(text) => error.help(format!("write [\"{text}\"]")),
                None => error,
            });
        };
        Ok(items.iter().map(|value| Node { value, key_span: value.span(), ..self.clone() }).collect())
    }

    /// The items of a list, or else the value itself.
    pub fn one_or_more(&self) -> Vec<Node<'a>> {
        self.items().unwrap_or_else(|_| vec![self.clone()])
    }

    pub fn as_flag(&self) -> Option<bool> {
        self.value.get_ref().as_bool()
    }

    pub fn flag(&self) -> Result<bool> {
        self.as_flag().ok_or_else(|| self.expected("`true` or `false`"))
    }

    /// A whole number, of one or more.
    pub fn count(&self) -> Result<u64> {
        let number = self.value.get_ref().as_integer().ok_or_else(|| self.expected("a whole number"))?;
        let count = u64::from_str_radix(number.as_str(), number.radix()).ok().filter(|&count| count > 0);
        count.ok_or_else(|| self.error(format!("`{}` must be a whole number of 1 or more", self.key())))
    }

    pub fn is_number(&self) -> bool {
        matches!(self.value.get_ref(), DeValue::Integer(_) | DeValue::Float(_))
    }

    pub fn number(&self) -> Result<Number> {
        let text = match self.value.get_ref() {
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).unwrap_or(i128::MAX).to_string()
            }
            DeValue::Float(fraction) => fraction.as_str().to_owned(),
            _ => return Err(self.expected("a number")),
        };
        let number = Number::parse(&text).filter(|number| number.is_exact());
        number.ok_or_else(|| self.error("a number has at most 20 digits before its point, and 9 after it"))
    }

    /// The value as one line of TOML, with the keys of each table in order.
    pub fn inline(&self) -> String {
        if let Ok(mut entries) = self.entries() {
            entries.sort_by_key(|entry| (entry.key() != "event", entry.key()));
            let pairs = entries.iter().map(|entry| format!("{} = {}", toml_key(entry.key()), entry.inline()));
            return format!("{{ {} }}", Vec::from_iter(pairs).join(", "));
        }
        match (self.items(), self.as_text()) {
            (Ok(items), _) => format!("[{}]", Vec::from_iter(items.iter().map(Node::inline)).join(", ")),
            (_, Some(text)) => toml_string(text),
            _ => self.document.source[self.value.span()].to_owned(),
        }
    }

    /// The line of the file on which this text starts. A line break just after its opening quotes is no part of it.
    pub fn first_line_of_text(&self) -> usize {
        let start = self.value.span().start;
        let after_quotes = self.document.source[start..].trim_start_matches(['"', '\'']);
        self.document.line_at(start) + usize::from(after_quotes.starts_with(['\r', '\n']))
    }

    pub fn as_text(&self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub fn text(&self) -> Result<&'a str> {
        match self.as_text() {
            Some("") => Err(self.error(format!("`{}` has empty text", self.key()))),
            Some(text) => Ok(text),
            None => Err(self.expected("text in quotes")),
        }
    }

    /// Text, a whole number or a flag, as text.
    pub fn scalar(&self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Boolean(flag) => Ok(flag.to_string()),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// The position in `words` of this text.
    pub fn choice<'w>(&self, words: impl IntoIterator<Item = &'w str> + Clone) -> Result<usize> {
        let text = self.text()?;
        words.clone().into_iter().position(|word| word == text).ok_or_else(|| {
            self.error(format!("\"{text}\" is not a value of `{}`", self.key())).help(suggestion(text, words))
        })
    }

    pub fn period(&self) -> Result<Period> {
        let example =
            "write it like \"90s\", \"60m\", \"24h\", \"30d\", \"2w\", \"1mo\", \"1y 6mo\", \"10bd\" or \"P30D\"";
        let text = self.as_text().ok_or_else(|| self.expected("a duration in quotes").help(example))?;
        text.parse().map_err(|message: String| self.error(message).help(example))
    }

    /// A date or time, with or without quotes, as text.
    pub fn moment(&self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::Datetime(moment) => Ok(moment.to_string()),
            DeValue::String(text) => Ok(text.to_string()),
            _ => Err(self.expected("a date like 2026-12-25")),
        }
    }

    /// Checks that `version`, a field of this table, is 1.
    pub fn require_version(&self, version: Option<Node<'a>>) -> Result<()> {
        let version = self.require(version, "version").map_err(|e| e.help("start the file with `version = 1`"))?;
        let number = version.value.get_ref().as_integer().ok_or_else(|| version.expected("the number 1"))?;
        if i64::from_str_radix(number.as_str(), number.radix()) == Ok(1) {
            return Ok(());
        }
        Err(version.error("this probity reads only version 1").help("a newer version needs a newer probity"))
    }
}

/// `read` applied to a field, if it is there.
pub fn optional<'a, T>(field: Option<Node<'a>>, read: impl FnOnce(&Node<'a>) -> Result<T>) -> Result<Option<T>> {
    field.as_ref().map(read).transpose()
}
