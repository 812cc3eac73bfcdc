//! Lines for a terminal: wrapped, perhaps coloured, and free of any control character from outside.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use probity_model::Verdict;
use probity_model::text::printable;
use textwrap::core::display_width;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();

/// The columns to the left of the text of a [`Page::field`].
pub(crate) const LABEL_WIDTH: usize = 10;

pub(crate) fn style_of(verdict: Verdict) -> Style {
    let colour = match verdict {
        Verdict::Violation => AnsiColor::Red,
        Verdict::Undecidable => AnsiColor::Yellow,
        Verdict::Review => AnsiColor::Magenta,
        Verdict::Pending => AnsiColor::Cyan,
        Verdict::Cleared => AnsiColor::Green,
    };
    colour.on_default().bold()
}

pub struct Page<'w> {
    out: &'w mut dyn Write,
    width: usize,
    colour: bool,
}

impl<'w> Page<'w> {
    pub fn new(out: &'w mut dyn Write, width: usize, colour: bool) -> Page<'w> {
        Page { out, width, colour }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn blank(&mut self) -> io::Result<()> {
        writeln!(self.out)
    }

    /// One line, however long.
    pub(crate) fn line(&mut self, parts: &[(Style, &str)]) -> io::Result<()> {
        for &(style, text) in parts {
            let style = if self.colour && !text.trim().is_empty() { style } else { PLAIN };
            write!(self.out, "{style}{}{style:#}", printable(text))?;
        }
        self.blank()
    }

    /// `lead`, then `text` wrapped so that it stays to the right of `lead`.
    pub(crate) fn hanging(&mut self, lead: &[(Style, &str)], style: Style, text: &str) -> io::Result<()> {
        let indent: usize = lead.iter().map(|(_, text)| display_width(&printable(text))).sum();
        let options = textwrap::Options::new(self.width.saturating_sub(indent).max(40))
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .break_words(false);
        let (text, spaces) = (printable(text), " ".repeat(indent));
        for (index, line) in textwrap::wrap(&text, options).iter().enumerate() {
            let start = if index == 0 { lead } else { &[(PLAIN, spaces.as_str())] };
            self.line(&[start, &[(style, line)]].concat())?;
        }
        Ok(())
    }

    pub(crate) fn section(&mut self, title: &str) -> io::Result<()> {
        self.blank()?;
        self.line(&[(BOLD, title)])
    }

    /// `Label     text`.
    pub(crate) fn field(&mut self, label: &str, style: Style, text: &str) -> io::Result<()> {
        self.hanging(&[(DIM, &format!("{label:<LABEL_WIDTH$}"))], style, text)
    }
}
