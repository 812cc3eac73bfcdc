//! A design as SVG: a column for each entity and a row for each flow.
//!
//! A label has its row to itself, so it may run over other columns. The picture is then only as wide as the names.

use std::io::{self, Write};

use probity_design::{Diagram, Flow, Node};
use probity_model::text::{listed, printable, shortened};
use textwrap::core::display_width;

use super::captions::{INK, RED, colour, footnotes, label, note, verdict, wrapped};
use crate::view::file_name;

const GREY: &str = "#b0bec5";
const QUIET: &str = "#546e7a";
/// By role.
const TINTS: [&str; 4] = ["#e8f5e9", "#e3f2fd", "#fff8e1", "#f3e5f5"];
/// No character of a 13px monospace font is wider, which is all that layout needs to know of it.
const CHARACTER: usize = 8;
const LINE: usize = 18;
const EDGE: usize = 16;
/// How far a part's frame is below that of its whole.
const STEP: usize = 10;
const HEAD: usize = 44;
const NARROWEST: usize = 760;
/// In characters.
const LABEL_WIDTH: usize = 72;
const NAME_WIDTH: usize = 28;
/// After this many rows, the names of the columns are given again.
const ROWS_A_HEADING: usize = 14;
const KEY: &str = "Dashed: a private transfer. Cylinder: a store. Red: a violation [n]. Amber: in doubt.";

fn width_of(text: &str) -> usize {
    display_width(&printable(text)) * CHARACTER
}

fn widest(lines: &[String]) -> usize {
    lines.iter().map(|line| width_of(line)).max().unwrap_or(0)
}

fn text(out: &mut dyn Write, (x, y): (usize, usize), anchor: &str, colour: &str, text: &str) -> io::Result<()> {
    // XML allows neither of the last two.
    let safe = printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{safe}</text>"#)
}

fn frame(out: &mut dyn Write, [x, y, width, height]: [usize; 4], fill: &str, stroke: &str) -> io::Result<()> {
    writeln!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="5" fill="{fill}" stroke="{stroke}"/>"#)
}

struct Column<'a> {
    node: &'a Node,
    /// Its name, and perhaps a note.
    title: Vec<String>,
    centre: usize,
    half_width: usize,
}

struct Row<'a> {
    flow: &'a Flow,
    place: String,
    lines: Vec<String>,
    top: usize,
}

struct Layout<'a> {
    /// Leaves room for line numbers.
    margin: usize,
    width: usize,
    columns: Vec<Column<'a>>,
    rows: Vec<Row<'a>>,
    /// Where the names of the columns are repeated.
    headings: Vec<usize>,
    /// Of the columns.
    top: usize,
    bottom: usize,
}

impl<'a> Layout<'a> {
    fn new(diagram: &'a Diagram) -> Layout<'a> {
        let (top, depth) = (68, diagram.nodes.iter().map(|node| node.depth).max().unwrap_or(0));
        let (mut rows, mut headings, mut y) = (Vec::new(), Vec::new(), top + STEP * depth + HEAD + 30);
        for (index, flow) in diagram.flows.iter().enumerate() {
            if index > 0 && index % ROWS_A_HEADING == 0 {
                headings.push(y);
                y += LINE + 16;
            }
            let place = match &diagram.files[..] {
                [_] => format!("line {}", flow.line),
                files => format!("{}:{}", shortened(file_name(&files[flow.file]), NAME_WIDTH), flow.line),
            };
            let lines = wrapped(&label(flow), LABEL_WIDTH);
            let height = LINE * lines.len() + if flow.from == flow.to { 14 } else { 20 };
            rows.push(Row { flow, place, lines, top: y });
            y += height;
        }
        let margin = EDGE + rows.iter().map(|row| width_of(&row.place) + 8).max().unwrap_or(0);
        let (mut columns, mut x) = (Vec::new(), margin);
        for node in &diagram.nodes {
            let title = [node.name.clone()].into_iter().chain(note(node));
            let title: Vec<_> = title.map(|line| shortened(&line, NAME_WIDTH).into_owned()).collect();
            let half_width = (widest(&title) / 2 + 16).max(40);
            columns.push(Column { node, title, centre: x + half_width, half_width });
            x += 2 * half_width + 8;
        }
        let longest = rows.iter().map(|row| margin + widest(&row.lines) + 2 * EDGE).max().unwrap_or(0);
        Layout { margin, width: (x + EDGE).max(longest).max(NARROWEST), columns, rows, headings, top, bottom: y }
    }

    /// Where a label starts: just right of its line if it fits there, and else as far right as it can.
    fn label_start(&self, line: usize, width: usize) -> usize {
        (line + 10).min((self.width - EDGE).saturating_sub(width)).max(self.margin)
    }
}

pub fn write(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let layout = Layout::new(diagram);
    let (width, characters) = (layout.width, (layout.width - 2 * EDGE) / CHARACTER);
    let mut notes = Vec::new();
    for (note, colour) in [(KEY.to_owned(), QUIET)].into_iter().chain(footnotes(diagram)) {
        for (index, line) in wrapped(&note, characters - 4).into_iter().enumerate() {
            notes.push((if index == 0 { EDGE } else { EDGE + 4 * CHARACTER }, line, colour));
        }
    }
    let height = layout.bottom + 2 * EDGE + (LINE + 2) * notes.len();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13">"#
    )?;
    frame(out, [0, 0, width, height], "white", "none")?;
    let (overall, overall_colour) = verdict(diagram);
    writeln!(out, r#"<g font-size="17" font-weight="bold">"#)?;
    text(out, (EDGE, 30), "start", overall_colour, &overall)?;
    writeln!(out, "</g>")?;
    text(out, (EDGE, 52), "start", QUIET, &shortened(&listed(&diagram.files, "and"), characters))?;
    write_columns(out, &layout)?;
    for row in &layout.rows {
        if row.flow.from == row.flow.to { write_step(out, &layout, row) } else { write_transfer(out, &layout, row) }?;
    }
    for (index, (x, line, colour)) in notes.iter().enumerate() {
        text(out, (*x, layout.bottom + 2 * EDGE + (LINE + 2) * index), "start", colour, line)?;
    }
    writeln!(out, "</svg>")
}

fn write_columns(out: &mut dyn Write, layout: &Layout<'_>) -> io::Result<()> {
    let Layout { columns, bottom, .. } = layout;
    for (at, column @ Column { node, title, centre, half_width }) in columns.iter().enumerate() {
        let (last, y, tint) = (&columns[node.end - 1], layout.top + STEP * node.depth, TINTS[node.role as usize]);
        if node.depth == 0 || node.end > at + 1 {
            let left = centre - half_width;
            frame(out, [left, y, last.centre + last.half_width - left, bottom - y], tint, GREY)?;
        }
        writeln!(out, r#"<path d="M{centre} {}V{bottom}" stroke="{GREY}"/>"#, y + HEAD)?;
        write_head(out, column, y + 10)?;
        for &y in &layout.headings {
            frame(out, [centre - half_width + 6, y, 2 * half_width - 12, LINE + 4], tint, GREY)?;
            text(out, (*centre, y + 15), "middle", QUIET, &title[0])?;
        }
    }
    Ok(())
}

fn write_head(
    out: &mut dyn Write,
    Column { node, title, centre, half_width }: &Column<'_>,
    y: usize,
) -> io::Result<()> {
    let (colour, half) = (if node.is_exposed { RED } else { INK }, half_width - 8);
    if node.is_store {
        let (arc, side) = (|sign: &str| format!("a{half} 5 0 0 0 {sign}{} 0", 2 * half), HEAD - 2);
        let outline = format!("M{} {y}v{side}{}v-{side}{}{}", centre - half, arc(""), arc("-"), arc(""));
        writeln!(out, r#"<path d="{outline}" fill="white" stroke="{colour}"/>"#)?;
    } else {
        frame(out, [centre - half, y, 2 * half, HEAD], "white", colour)?;
    }
    match &title[..] {
        [name, note] => {
            text(out, (*centre, y + 20), "middle", colour, name)?;
            text(out, (*centre, y + 36), "middle", QUIET, note)
        }
        _ => text(out, (*centre, y + 28), "middle", colour, &title[0]),
    }
}

fn write_label(out: &mut dyn Write, layout: &Layout<'_>, row: &Row<'_>, x: usize, border: &str) -> io::Result<()> {
    let marked = row.flow.verdict.map(colour);
    frame(out, [x, row.top, widest(&row.lines) + 8, LINE * row.lines.len() + 2], "white", border)?;
    for (index, line) in row.lines.iter().enumerate() {
        text(out, (x + 5, row.top + 14 + LINE * index), "start", marked.unwrap_or(INK), line)?;
    }
    text(out, (layout.margin - 8, row.top + 14), "end", marked.unwrap_or(QUIET), &row.place)
}

/// Something that happens at one entity: a dot on its line, and a box beside that.
fn write_step(out: &mut dyn Write, layout: &Layout<'_>, row: &Row<'_>) -> io::Result<()> {
    let (line, width, marked) =
        (layout.columns[row.flow.to].centre, widest(&row.lines) + 8, row.flow.verdict.map(colour));
    let right = layout.label_start(line, width);
    let left = line.checked_sub(width + 10).filter(|&left| right < line + 10 && left >= layout.margin);
    write_label(out, layout, row, left.unwrap_or(right), marked.unwrap_or(GREY))?;
    // A box that fits on neither side covers the line, so the dot goes on its lower edge.
    let y = row.top + if left.is_none() && right < line + 10 { LINE * row.lines.len() + 4 } else { 10 };
    writeln!(out, r#"<circle cx="{line}" cy="{y}" r="4" fill="{}"/>"#, marked.unwrap_or(INK))
}

fn write_transfer(out: &mut dyn Write, layout: &Layout<'_>, row: &Row<'_>) -> io::Result<()> {
    let [from, to] = [row.flow.from, row.flow.to].map(|at| layout.columns[at].centre);
    write_label(out, layout, row, layout.label_start(from.min(to), widest(&row.lines) + 8), "none")?;
    let (colour, weight) = row.flow.verdict.map_or((INK, 1), |verdict| (colour(verdict), 2));
    let (dashes, back) = (if row.flow.is_private { "6 4" } else { "none" }, if from < to { -10 } else { 10 });
    let y = row.top + LINE * row.lines.len() + 7;
    writeln!(
        out,
        r#"<path d="M{from} {y}H{to}" stroke="{colour}" stroke-width="{weight}" stroke-dasharray="{dashes}"/>"#
    )?;
    writeln!(
        out,
        r#"<path d="M{to} {y}l{back} -5v10z" fill="{colour}"/><circle cx="{from}" cy="{y}" r="3" fill="{colour}"/>"#
    )
}
