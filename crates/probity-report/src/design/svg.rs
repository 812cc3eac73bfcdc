//! A design as SVG: a column for each entity and a row for each flow, so that no two labels can meet.

use std::io::{self, Write};

use probity_design::{Diagram, Flow, Node};
use probity_model::text::{printable, shortened};
use textwrap::core::display_width;

use super::graph::{RED, label, title};

const INK: &str = "#263238";
const GREY: &str = "#90a4ae";
/// By role.
const TINTS: [&str; 4] = ["#e8f5e9", "#e3f2fd", "#fff8e1", "#f3e5f5"];
/// No character of a 13px monospace font is wider, which is all that layout needs to know of it.
const CHARACTER: usize = 8;
const ROW: usize = 36;
/// Leaves room for line numbers.
const MARGIN: usize = 84;
const KEY: &str = "Red: a statement that the leak [n] rests on. Dashed: private. Cylinder: a store.";

fn width_of(text: &str) -> usize {
    display_width(&printable(text)) * CHARACTER
}

fn short_label(flow: &Flow) -> String {
    label(&Flow { label: shortened(&flow.label, 100).into_owned(), ..flow.clone() })
}

fn text(out: &mut dyn Write, (x, y): (usize, usize), anchor: &str, colour: &str, text: &str) -> io::Result<()> {
    let safe = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{safe}</text>"#)
}

fn frame(out: &mut dyn Write, [x, y, width, height]: [usize; 4], fill: &str, stroke: &str) -> io::Result<()> {
    writeln!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="6" fill="{fill}" stroke="{stroke}"/>"#)
}

/// The centre and half the width of each column, far enough apart for the labels between them.
fn columns(diagram: &Diagram) -> Vec<(usize, usize)> {
    let mut halves: Vec<_> = diagram.nodes.iter().map(|node| width_of(&title(node)) / 2 + 22).collect();
    let mut arriving = vec![Vec::new(); halves.len()];
    for flow in &diagram.flows {
        let width = width_of(&short_label(flow));
        match flow.from == flow.to {
            true => halves[flow.to] = halves[flow.to].max(width / 2 + 18),
            false => arriving[flow.from.max(flow.to)].push((flow.from.min(flow.to), width + 32)),
        }
    }
    let mut columns = Vec::<(usize, usize)>::new();
    for (half, arriving) in halves.into_iter().zip(arriving) {
        let next = columns.last().map_or(MARGIN, |(x, half)| x + half + 14) + half;
        columns.push((arriving.into_iter().map(|(left, width)| columns[left].0 + width).fold(next, usize::max), half));
    }
    columns
}

pub fn write(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let columns = columns(diagram);
    let top = 96 + 14 * diagram.nodes.iter().map(|node| node.depth).max().unwrap_or(0);
    let bottom = top + ROW * diagram.flows.len();
    let leaks: Vec<_> = (1..).zip(&diagram.leaks).map(|(number, leak)| format!("[{number}] {leak}")).collect();
    let widest = leaks.iter().map(|leak| width_of(leak)).fold(width_of(KEY), usize::max);
    let width = columns.last().map_or(0, |(x, half)| x + half).max(widest + 16) + 16;
    let height = bottom + 48 + 22 * leaks.len();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13">"#
    )?;
    frame(out, [0, 0, width, height], "white", "none")?;
    for (at, node) in diagram.nodes.iter().enumerate() {
        let ((x, half), (last, last_half), y) = (columns[at], columns[node.end - 1], 12 + 14 * node.depth);
        if node.depth == 0 || node.end > at + 1 {
            frame(out, [x - half, y, last + last_half + half - x, bottom - y], TINTS[node.role as usize], GREY)?;
        }
        writeln!(out, r#"<path d="M{x} {}V{bottom}" stroke="{GREY}"/>"#, y + 30)?;
        write_head(out, node, x, y + 12)?;
    }
    for (row, flow) in diagram.flows.iter().enumerate() {
        write_flow(out, flow, [columns[flow.from].0, columns[flow.to].0], top + ROW * row + 12)?;
    }
    text(out, (16, bottom + 26), "start", INK, KEY)?;
    for (row, leak) in leaks.iter().enumerate() {
        text(out, (16, bottom + 52 + 22 * row), "start", RED, leak)?;
    }
    writeln!(out, "</svg>")
}

fn write_head(out: &mut dyn Write, node: &Node, x: usize, y: usize) -> io::Result<()> {
    let (title, colour) = (title(node), if node.is_exposed { RED } else { INK });
    let half = width_of(&title) / 2 + 12;
    if node.is_store {
        let arc = |sweep: u8, sign: &str| format!("a{half} 6 0 0 {sweep} {sign}{} 0", 2 * half);
        let outline = format!("M{} {y}v30{}v-30{}{}", x - half, arc(0, ""), arc(0, "-"), arc(0, ""));
        writeln!(out, r#"<path d="{outline}" fill="white" stroke="{colour}"/>"#)?;
    } else {
        frame(out, [x - half, y, 2 * half, 34], "white", colour)?;
    }
    text(out, (x, y + 23), "middle", colour, &title)
}

fn write_flow(out: &mut dyn Write, flow: &Flow, [from, to]: [usize; 2], y: usize) -> io::Result<()> {
    let (colour, weight) = if flow.leaks.is_empty() { (INK, 1) } else { (RED, 2) };
    let (label, middle) = (short_label(flow), from.midpoint(to));
    let half = width_of(&label) / 2 + 6;
    text(out, (MARGIN - 8, y + 4), "end", "#607d8b", &format!("line {}", flow.line))?;
    if from == to {
        frame(out, [middle - half, y - 14, 2 * half, 24], "white", colour)?;
        return text(out, (middle, y + 2), "middle", colour, &label);
    }
    let (dashes, back) = (if flow.is_private { "6 4" } else { "none" }, if from < to { -10 } else { 10 });
    frame(out, [middle - half, y - 21, 2 * half, 18], "white", "none")?;
    writeln!(
        out,
        r#"<path d="M{from} {y}H{to}" stroke="{colour}" stroke-width="{weight}" stroke-dasharray="{dashes}"/>"#
    )?;
    writeln!(
        out,
        r#"<path d="M{to} {y}l{back} -5v10z" fill="{colour}"/><circle cx="{from}" cy="{y}" r="3" fill="{colour}"/>"#
    )?;
    text(out, (middle, y - 7), "middle", colour, &label)
}
