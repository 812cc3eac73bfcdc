//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use probity_model::text::printable;
use probity_report::Page;

use crate::failure::{Failure, Result};

/// The width of text that is not going to a terminal.
const DEFAULT_WIDTH: usize = 100;

/// Writes to standard output. A reader that has gone away is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    forgive_closed_pipe(try_print(write))
}

/// As [`print`], for what must reach its reader.
pub fn try_print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    finish(BufWriter::with_capacity(64 << 10, io::stdout().lock()), write)
}

/// Writes text that is wrapped to the terminal, and coloured only on one.
pub fn print_page(write: impl FnOnce(&mut Page<'_>) -> io::Result<()>) -> Result<()> {
    forgive_closed_pipe(try_print_page(write))
}

/// As [`print_page`], for what must reach its reader.
pub fn try_print_page(write: impl FnOnce(&mut Page<'_>) -> io::Result<()>) -> io::Result<()> {
    let width =
        terminal_size::terminal_size_of(io::stdout()).map_or(DEFAULT_WIDTH, |(width, _)| width.0.min(120).into());
    let colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
    finish(BufWriter::new(AutoStream::always(io::stdout().lock())), |out| write(&mut Page::new(out, width, colour)))
}

fn finish(mut out: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    write(&mut out).and_then(|()| out.flush())
}

fn forgive_closed_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn warn(warning: impl Display) {
    tell(&format!("warning: {}", printable(&warning.to_string())));
}

/// Writes a line to standard error, if anyone is there to read it.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
