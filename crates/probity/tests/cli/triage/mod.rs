//! Reports lead with harm, fold what is never logged, and say what each source covers.

mod folding;
mod harm;
pub mod sources;

use crate::sandbox::{ANY_TYPE, Sandbox, event};

/// A log from lines of the form `DAY EVENT SUBJECT [FIELD=VALUE]...`, all about the type `t`.
pub fn log(lines: &str) -> String {
    let line = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        let fields = words[3..].iter().map(|field| format!(",\"{}\"", field.replace('=', "\":\"")));
        event(
            words[0].parse().unwrap(),
            words[1],
            &format!(r#""subject":"{}","type":"t"{}"#, words[2], fields.collect::<String>()),
        )
    };
    lines.split([';', '\n']).filter(|line| !line.trim().is_empty()).map(line).collect()
}

/// `lines` once for each of `count` people, who stand for the `@`.
pub fn for_each_of(count: usize, lines: &str) -> String {
    (0..count).map(|n| log(&lines.replace('@', &format!("p{n}")))).collect()
}

fn check(clauses: &str, log: &str, flags: &str) -> String {
    let run =
        Sandbox::with(&format!("{ANY_TYPE}{clauses}"), log).run(&format!("check --as-of 2026-01-31 {flags} log.jsonl"));
    assert_ne!(run.status, 2, "{run:?}");
    run.out
}

/// The block of a text report that starts with `title`, with one space between its words. Empty if there is none.
pub fn block(report: &str, title: &str) -> String {
    let block = report.split("\n\n").find_map(|block| block.strip_prefix(title));
    block.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}
