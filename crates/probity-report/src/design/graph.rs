//! A design for Graphviz and for Mermaid. Nodes get made-up ids, so a name is only ever a label.

use std::collections::HashSet;
use std::io::{self, Write};

use probity_design::{Diagram, Flow, Node};
use probity_model::text::{listed, printable};

pub(super) const RED: &str = "#c62828";

pub(super) fn title(node: &Node) -> String {
    let role = (node.depth == 0).then(|| node.role.name().to_owned());
    let taken = (!node.attackers.is_empty()).then(|| format!("taken by {}", listed(&node.attackers, "and")));
    let notes: Vec<_> = role.into_iter().chain(taken).collect();
    if notes.is_empty() { node.name.clone() } else { format!("{} ({})", node.name, notes.join(", ")) }
}

pub(super) fn label(flow: &Flow) -> String {
    let leaks = if flow.leaks.is_empty() { String::new() } else { format!("  {:?}", flow.leaks) };
    format!("{}{leaks}", flow.label)
}

/// The transfers, each once. What an entity does by itself goes in its box, as loops would overlap.
fn arrows(diagram: &Diagram) -> impl Iterator<Item = &Flow> {
    let mut seen = HashSet::new();
    diagram.flows.iter().filter(move |it| it.from != it.to && seen.insert((it.from, it.to, it.is_private, label(it))))
}

/// Writes each node with the lines of its box, inside a group if it has parts.
fn write_nodes(
    out: &mut dyn Write,
    diagram: &Diagram,
    text: impl Fn(usize, &Node, &[String], bool) -> [String; 2],
    close: &str,
) -> io::Result<()> {
    let mut boxes: Vec<_> = diagram.nodes.iter().map(|node| (vec![title(node)], node.is_exposed)).collect();
    for flow in diagram.flows.iter().filter(|flow| flow.from == flow.to) {
        boxes[flow.to].0.push(label(flow));
        boxes[flow.to].1 |= !flow.leaks.is_empty();
    }
    let mut ends = Vec::new();
    for (at, node) in diagram.nodes.iter().enumerate() {
        let [open, shape] = text(at, node, &boxes[at].0, boxes[at].1);
        if node.end > at + 1 {
            writeln!(out, "  {open}")?;
            ends.push(node.end);
        }
        writeln!(out, "  {shape}")?;
        while ends.pop_if(|end| *end == at + 1).is_some() {
            writeln!(out, "  {close}")?;
        }
    }
    Ok(())
}

pub fn write_dot(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let safe = |text: &str| printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let red = |is_red: bool| {
        if is_red { format!(", color=\"{RED}\", fontcolor=\"{RED}\", penwidth=2") } else { String::new() }
    };
    let leaks: String =
        (1..).zip(&diagram.leaks).map(|(number, leak)| format!("[{number}] {}\\l", safe(leak))).collect();
    writeln!(out, "digraph design {{\n  rankdir=LR; label=\"{leaks}\"; labeljust=l")?;
    let text = |at, node: &Node, lines: &[String], is_red| {
        let lines = Vec::from_iter(lines.iter().map(|line| safe(line))).join("\\n");
        let shape = if node.is_store { "cylinder" } else { "box" };
        let line = format!("n{at} [label=\"{lines}\", shape={shape}{}]", red(is_red));
        [format!("subgraph cluster{at} {{ label=\"\""), line]
    };
    write_nodes(out, diagram, text, "}")?;
    for flow @ Flow { from, to, .. } in arrows(diagram) {
        let style = if flow.is_private { ", style=dashed" } else { "" };
        writeln!(out, "  n{from} -> n{to} [label=\"{}\"{style}{}]", safe(&label(flow)), red(!flow.leaks.is_empty()))?;
    }
    writeln!(out, "}}")
}

pub fn write_mermaid(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let escape = |c: char| {
        if c.is_alphanumeric() || " .,-_()=".contains(c) { c.to_string() } else { format!("#{};", u32::from(c)) }
    };
    let safe = |text: &str| printable(text).chars().map(escape).collect::<String>();
    writeln!(out, "flowchart LR\n  classDef leak stroke:{RED},color:{RED},stroke-width:2px")?;
    let text = |at, node: &Node, lines: &[String], is_red| {
        let lines = Vec::from_iter(lines.iter().map(|line| safe(line))).join("<br>");
        let (open, close) = if node.is_store { ("[(", ")]") } else { ("[", "]") };
        let class = if is_red { ":::leak" } else { "" };
        [format!("subgraph g{at} [\" \"]"), format!("n{at}{open}\"{lines}\"{close}{class}")]
    };
    write_nodes(out, diagram, text, "end")?;
    for (index, flow @ Flow { from, to, .. }) in arrows(diagram).enumerate() {
        writeln!(out, "  n{from} {}|\"{}\"| n{to}", if flow.is_private { "-.->" } else { "-->" }, safe(&label(flow)))?;
        if !flow.leaks.is_empty() {
            writeln!(out, "  linkStyle {index} stroke:{RED},color:{RED},stroke-width:2px")?;
        }
    }
    for (n, leak) in (1..).zip(&diagram.leaks) {
        writeln!(out, "  leak{n}[\"{}\"]:::leak", safe(&format!("[{n}] {leak}")))?;
    }
    Ok(())
}
