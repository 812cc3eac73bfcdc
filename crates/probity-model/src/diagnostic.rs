//! Errors that point at a span of a file that a person wrote.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::text::{printable, shortened};

/// How much of a line is quoted on each side of the fault, in bytes.
const QUOTED_CONTEXT: usize = 400;

/// What is wrong with a file, and where. Displays with the line quoted and the span underlined.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    line: usize,
    message: String,
    help: Option<String>,
    excerpt: String,
    span: Range<usize>,
}

impl Diagnostic {
    /// A fault in the bytes `span` of `source`. Only the span's first line is quoted.
    pub fn new(file: &str, source: &str, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        // A key that was given for a policy or a design must not be quoted.
        let source = if source.starts_with("PRIVATE+KEY+") { "(a private key)" } else { source };
        let start = source.floor_char_boundary(span.start.min(source.trim_end().len()));
        let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = source[start..].find(['\r', '\n']).map_or(source.len(), |at| start + at);
        let from = source.floor_char_boundary(line_start.max(start.saturating_sub(QUOTED_CONTEXT)));
        let to = source.floor_char_boundary(line_end.min(start + QUOTED_CONTEXT));
        let end = source.floor_char_boundary(span.end.clamp(start, to));
        let [before, fault, after] =
            [from..start, start..end, end..to].map(|part| printable(&source[part].replace('\t', "    ")).into_owned());
        Diagnostic(Box::new(Details {
            file: file.to_owned(),
            line: source[..start].matches('\n').count() + 1,
            message: message.into(),
            help: None,
            span: before.len()..before.len() + fault.len(),
            excerpt: before + &fault + &after,
        }))
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    pub fn file(&self) -> &str {
        &self.0.file
    }

    pub fn line(&self) -> usize {
        self.0.line
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, message, help, excerpt, span } = &*self.0;
        let safe = |text: &str| printable(&shortened(text, 600)).into_owned();
        let fault = AnnotationKind::Primary.span(span.clone());
        let snippet = Snippet::source(excerpt).path(safe(file)).line_start(*line).annotation(fault);
        let group = Level::ERROR.no_name().primary_title(safe(message)).element(snippet);
        let group = group.elements(help.iter().map(|help| Level::HELP.message(safe(help))));
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

impl std::error::Error for Diagnostic {}
