//! The commands in the docs print what the docs say.

use std::fs;
use std::path::Path;

use probity_model::Rule;

use crate::sandbox::{SHOP, Sandbox, repository};

/// The fenced blocks of one language.
pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(repository().join(page)).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
        .collect()
}

/// Whether `actual` is `expected`, in which a line `...` stands for any lines.
fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

#[test]
fn every_console_block_is_true() {
    let docs = fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let mut commands = 0;
    for page in docs.filter(|page| page.ends_with(".md")).chain(["README.md".to_owned()]) {
        let sandbox = Sandbox::new();
        for step in blocks(&page, "console").iter().flat_map(|block| block.split("$ probity ").skip(1)) {
            let lines: Vec<_> = step.lines().collect();
            let run = match lines[0].split_once(" > ") {
                Some((command, file)) => {
                    let mut run = sandbox.run(command);
                    sandbox.write(file, std::mem::take(&mut run.out));
                    run
                }
                None => sandbox.run(lines[0]),
            };
            let printed = run.out + &run.err;
            assert!(
                run.status != 2 && matches(&lines[1..], &printed.lines().collect::<Vec<_>>()),
                "{page}: {}\n{printed}",
                lines[0]
            );
            commands += 1;
        }
    }
    assert!(commands >= 8);
}

#[test]
fn the_readme_runs_the_example_that_is_tested() {
    assert!(blocks("README.md", "sh")[0].starts_with(&format!("cargo run --release -- check {SHOP} ")));
}

#[test]
fn the_hint_that_init_prints_leads_to_a_violation() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("init").out.contains("remove the last line of log.jsonl and check with --as-of 2026-04-01"));
    sandbox.write("log.jsonl", sandbox.read("log.jsonl").trim_end().rsplit_once('\n').unwrap().0);
    let run = sandbox.run("check --format json log.jsonl --as-of 2026-04-01");
    assert_eq!(run.findings(&["verdict", "rule"]), ["violation erasure-deadline"]);
}

fn rust_in(folder: &Path) -> String {
    let read = |path: &Path| match path.extension() {
        None if path.is_dir() => rust_in(path),
        Some(extension) if extension == "rs" => fs::read_to_string(path).unwrap(),
        _ => String::new(),
    };
    fs::read_dir(folder).unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

#[test]
fn the_table_of_the_papers_names_real_commands_rules_and_tests() {
    let (page, code) =
        (fs::read_to_string(repository().join("docs/papers.md")).unwrap(), rust_in(&repository().join("crates")));
    let rows =
        Vec::from_iter(page.lines().map(|line| Vec::from_iter(line.split('|'))).filter(|cells| cells.len() == 7));
    let column = |index: usize| {
        std::collections::BTreeSet::from_iter(rows.iter().flat_map(|cells| cells[index].split('`').skip(1).step_by(2)))
    };
    let sandbox = Sandbox::new();
    for command in column(3) {
        assert_eq!(
            sandbox.run(&format!("{} --help", command.replace("--design", "--design=x"))).status,
            0,
            "{command}"
        );
    }
    let from_papers = Rule::ALL.iter().filter(|&&rule| !probity_report::manual::doc(rule).papers.is_empty());
    assert_eq!(column(4), from_papers.map(|rule| rule.name()).collect());
    assert!(column(5).len() > 20);
    for test in column(5) {
        assert!(code.contains(&format!("#[test]\nfn {test}(")), "{test}");
    }
}
