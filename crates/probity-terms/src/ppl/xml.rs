//! XML to a tree, within limits, and with no DTD: no entity is ever expanded or fetched.

use std::ops::Range;

use probity_model::Diagnostic;
use roxmltree::{Document, Error};

pub type Result<T> = std::result::Result<T, Diagnostic>;

const MAX_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 64;

pub struct Text<'a> {
    file: &'a str,
    source: &'a str,
    /// The source with its DOCTYPE blanked out, so that offsets and lines stay true.
    parsed: String,
    line_starts: Vec<usize>,
    /// Where a DOCTYPE starts, if it has more than a name.
    pub ignored_dtd: Option<usize>,
}

impl<'a> Text<'a> {
    pub fn new(file: &'a str, source: &'a str) -> Result<Text<'a>> {
        if source.len() > MAX_BYTES {
            return Err(Diagnostic::new(file, source, 0..0, "the file is over the limit of 1 MiB"));
        }
        let (mut parsed, mut ignored_dtd) = (source.to_owned(), None);
        if let Some(span) = doctype(source) {
            let declaration = &source[span.clone()];
            ignored_dtd = declaration.contains(['[', '"', '\'']).then_some(span.start);
            let blank = String::from_iter(declaration.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            parsed.replace_range(span, &blank);
        }
        let line_starts = std::iter::once(0).chain(source.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Ok(Text { file, source, parsed, line_starts, ignored_dtd })
    }

    pub fn parse(&self) -> Result<Document<'_>> {
        let tree = Document::parse(&self.parsed).map_err(|error| self.malformed(&error))?;
        if let Some(deep) =
            tree.descendants().find(|node| node.is_element() && node.ancestors().nth(MAX_DEPTH + 1).is_some())
        {
            return Err(self.error(deep.range(), format!("elements are nested more than {MAX_DEPTH} deep")));
        }
        Ok(tree)
    }

    fn malformed(&self, error: &Error) -> Diagnostic {
        let at = match error {
            Error::UnexpectedEndOfStream | Error::UnclosedRootNode => self.source.len(),
            _ => {
                let start = self.line_starts.get(error.pos().row.saturating_sub(1) as usize).copied().unwrap_or(0);
                let column = self.parsed[start..].char_indices().nth(error.pos().col.saturating_sub(1) as usize);
                start + column.map_or(0, |(at, _)| at)
            }
        };
        match error {
            Error::UnknownEntityReference(name, _) => self
                .error(at..at, format!("the entity &{name}; is not expanded, as probity reads no DTD"))
                .help("write its text in its place"),
            _ => self.error(at..at, format!("not well-formed XML: {error}")),
        }
    }

    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.file, self.source, span, message)
    }

    pub fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }
}

/// Where the DOCTYPE is, if the prolog has a whole one.
fn doctype(source: &str) -> Option<Range<usize>> {
    /// What follows the comment or processing instruction that `text` starts with.
    fn after_aside(text: &str) -> Option<&str> {
        let after = |open, close| Some(text.strip_prefix(open)?.split_once(close)?.1);
        after("<!--", "-->").or_else(|| after("<?", "?>"))
    }
    let mut rest = source.trim_start();
    while let Some(after) = after_aside(rest) {
        rest = after.trim_start();
    }
    let start = source.len() - rest.len();
    rest = rest.strip_prefix("<!DOCTYPE")?;
    let mut in_subset = false;
    loop {
        if rest.starts_with("<!--") || rest.starts_with("<?") {
            rest = after_aside(rest)?;
            continue;
        }
        let next = rest.chars().next()?;
        rest = &rest[next.len_utf8()..];
        match next {
            '"' | '\'' => rest = rest.split_once(next)?.1,
            '[' | ']' => in_subset = next == '[',
            '>' if !in_subset => return Some(start..source.len() - rest.len()),
            _ => {}
        }
    }
}
