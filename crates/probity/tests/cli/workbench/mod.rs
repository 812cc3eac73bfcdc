//! The workbench, the reports for handing over, and `describe`.

mod baseline;
pub mod client;
mod describe;
mod exports;
mod gate;
mod output;
mod pages;
mod review;
mod sarif;
mod triage;

use crate::sandbox::Sandbox;

const METER: &str = "--policy examples/smart-meter/policy.toml examples/smart-meter/paper.arch";

/// Markup, a formula, a link, a placeholder and a change of direction.
const HOSTILE: &str = "=<script>alert(1)</script>\"'&[a](https://example.org){0}\u{202e}\u{1b}[2J";

/// A log in which every name is hostile, with a violation and a finding for review.
fn hostile() -> Sandbox {
    let name = serde_json::to_string(HOSTILE).unwrap();
    let policy =
        "version = 1\ncontroller = '<script>'\n[policy.'<script>']\ntypes = ['*']\nuse = { purposes = ['<script>'] }";
    let events = [
        ("consent", &["subject", "purpose"][..]),
        ("collect", &["subject", "type", "ref", "place", "origin"]),
        ("use", &["ref", "purpose", "reason"]),
        ("break_glass", &["subject", "kind", "reason"]),
    ];
    let line = |((kind, fields), day): (&(&str, &[&str]), u8)| {
        let fields: Vec<_> = fields.iter().map(|field| format!("\"{field}\":{name}")).collect();
        crate::sandbox::event(day, kind, &fields.join(","))
    };
    Sandbox::with(policy, events.iter().zip(1..).map(line).collect::<String>())
}

#[track_caller]
fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "expected {word:?} in {text}");
    }
}

#[track_caller]
fn assert_inert(html: &str) {
    assert!(html.contains("&lt;script&gt;") && !html.contains("<script"), "{html}");
    assert!(!html.contains(['\u{202e}', '\u{1b}']), "{html}");
}

/// The words of a page's body, with one space for each run of tags and spaces.
fn words(html: &str) -> String {
    let body = html.split_once("<body>").map_or(html, |(_, body)| body);
    let pieces = body.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").replace("&quot;", "\"")
}
