//! A design for Graphviz and for Mermaid. Nodes get made-up ids, so a name is only ever a label.

use std::collections::HashSet;
use std::io::{self, Write};

use probity_design::{Diagram, Flow, Node};
use probity_model::Verdict;

use super::captions::{colour, footnotes, label, note, verdict, wrapped};

/// In characters. A long label on an arrow would push its two ends apart.
const ARROW_WIDTH: usize = 36;
const BOX_WIDTH: usize = 64;
const FOOTNOTE_WIDTH: usize = 140;

/// An entity, with what it does by itself, as loops would overlap.
struct EntityBox<'a> {
    node: &'a Node,
    lines: Vec<String>,
    verdict: Option<Verdict>,
}

/// The transfers, each once.
fn arrows(diagram: &Diagram) -> Vec<&Flow> {
    let (mut arrows, mut seen) = (Vec::new(), HashSet::new());
    for flow in diagram.flows.iter().filter(|flow| flow.from != flow.to) {
        if seen.insert((flow.from, flow.to, flow.is_private, label(flow))) {
            arrows.push(flow);
        }
    }
    arrows
}

/// Writes each entity, inside a group if it has parts. `text` gives the group's first line, and the entity's.
fn write_nodes(
    out: &mut dyn Write,
    diagram: &Diagram,
    text: impl Fn(usize, &EntityBox<'_>) -> [String; 2],
    close: &str,
) -> io::Result<()> {
    let mut boxes = Vec::new();
    for node in &diagram.nodes {
        let title = note(node).map_or(node.name.clone(), |note| format!("{} ({note})", node.name));
        boxes.push(EntityBox {
            node,
            lines: wrapped(&title, BOX_WIDTH),
            verdict: node.is_exposed.then_some(Verdict::Violation),
        });
    }
    for flow in diagram.flows.iter().filter(|flow| flow.from == flow.to) {
        let entity = &mut boxes[flow.to];
        entity.lines.extend(wrapped(&label(flow), BOX_WIDTH));
        entity.verdict = entity.verdict.into_iter().chain(flow.verdict).min();
    }
    let mut ends = Vec::new();
    for (at, entity) in boxes.iter().enumerate() {
        let [open, shape] = text(at, entity);
        if entity.node.end > at + 1 {
            writeln!(out, "  {open}")?;
            ends.push(entity.node.end);
        }
        writeln!(out, "  {shape}")?;
        while ends.pop_if(|end| *end == at + 1).is_some() {
            writeln!(out, "  {close}")?;
        }
    }
    Ok(())
}

pub fn write_dot(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let escape = |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let safe = |lines: &[String], end: &str| Vec::from_iter(lines.iter().map(escape)).join(end);
    // The words in a box stay black, since only those with a number are at fault.
    let outline = |verdict: Option<Verdict>| {
        verdict.map_or(String::new(), |it| format!(", color=\"{}\", penwidth=2", colour(it)))
    };
    let mut caption = vec![verdict(diagram).0];
    caption.extend(footnotes(diagram).iter().flat_map(|(text, _)| wrapped(text, FOOTNOTE_WIDTH)));
    writeln!(out, "digraph design {{\n  rankdir=LR; label=\"{}\\l\"; labeljust=l; labelloc=t", safe(&caption, "\\l"))?;
    let text = |at, EntityBox { node, lines, verdict }: &EntityBox<'_>| {
        let shape = if node.is_store { "cylinder" } else { "box" };
        let line = format!("n{at} [label=\"{}\", shape={shape}{}]", safe(lines, "\\n"), outline(*verdict));
        [format!("subgraph cluster{at} {{ label=\"\""), line]
    };
    write_nodes(out, diagram, text, "}")?;
    for flow @ Flow { from, to, .. } in arrows(diagram) {
        let (text, style) =
            (safe(&wrapped(&label(flow), ARROW_WIDTH), "\\n"), if flow.is_private { ", style=dashed" } else { "" });
        let ink = flow.verdict.map_or(String::new(), |it| format!(", fontcolor=\"{}\"", colour(it)));
        writeln!(out, "  n{from} -> n{to} [label=\"{text}\"{style}{ink}{}]", outline(flow.verdict))?;
    }
    writeln!(out, "}}")
}

pub fn write_mermaid(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let escape = |c: char| {
        if c.is_alphanumeric() || " .,-_()=".contains(c) { c.to_string() } else { format!("#{};", u32::from(c)) }
    };
    let safe = |lines: &[String]| {
        Vec::from_iter(lines.iter().map(|line| line.chars().map(escape).collect::<String>())).join("<br>")
    };
    // The title holds only the verdict and numbers, so it needs no escaping.
    writeln!(
        out,
        "---\ntitle: \"{}\"\nconfig:\n  flowchart:\n    wrappingWidth: 600\n---\nflowchart LR",
        verdict(diagram).0
    )?;
    let text = |at, EntityBox { node, lines, verdict }: &EntityBox<'_>| {
        let (open, close) = if node.is_store { ("[(", ")]") } else { ("[", "]") };
        let mark =
            verdict.map_or(String::new(), |it| format!("\n  style n{at} stroke:{},stroke-width:2px", colour(it)));
        [format!("subgraph g{at} [\" \"]"), format!("n{at}{open}\"{}\"{close}{mark}", safe(lines))]
    };
    write_nodes(out, diagram, text, "end")?;
    for (index, flow @ Flow { from, to, .. }) in arrows(diagram).into_iter().enumerate() {
        let arrow = if flow.is_private { "-.->" } else { "-->" };
        writeln!(out, "  n{from} {arrow}|\"{}\"| n{to}", safe(&wrapped(&label(flow), ARROW_WIDTH)))?;
        if let Some(colour) = flow.verdict.map(colour) {
            writeln!(out, "  linkStyle {index} stroke:{colour},color:{colour},stroke-width:2px")?;
        }
    }
    let notes: Vec<_> = footnotes(diagram).iter().flat_map(|(text, _)| wrapped(text, BOX_WIDTH)).collect();
    if !notes.is_empty() {
        writeln!(out, "  notes[\"{}\"]\n  style notes text-align:left,fill:none,stroke:none", safe(&notes))?;
    }
    Ok(())
}
