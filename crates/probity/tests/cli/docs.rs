//! The commands in the docs print what the docs say, and end with the status that goes with it.

use std::fs;
use std::path::Path;

use probity_model::Rule;

use crate::sandbox::{Sandbox, copy_folder, repository};

const TUTORIAL: &str = "docs/tutorial.md";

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

/// The status that goes with what a command printed. One that gives no verdict must succeed.
fn expected_status(sandbox: &Sandbox, command: &str, out: &str) -> i32 {
    match command.split(' ').next() {
        Some("check") if out.starts_with("Examples") => i32::from(!out.starts_with("Examples  PASSED")),
        Some("check" | "conform") if out.starts_with("Verdict") => status_of_report(out),
        // The report is in a file or in another format, and the status is the same as with text.
        Some("check" | "conform") => status_of_report(&sandbox.run(&as_text(command)).out),
        Some("watch") => status_of_report(&out[out.find("Verdict").unwrap()..]),
        Some("match") if out.starts_with("Verdict   NO MATCH") => 1,
        Some("verify") if out.starts_with("FAILED") => 1,
        Some("verify") if !out.starts_with("VERIFIED") => 3,
        _ => 0,
    }
}

fn status_of_report(report: &str) -> i32 {
    // Against a baseline, only the new findings count.
    if let Some(line) = report.lines().find(|line| line.starts_with("Baseline ")) {
        return if line.contains(" violation") {
            1
        } else if line.contains(" undecidable") || line.contains(" for review") {
            3
        } else {
            0
        };
    }
    match report.strip_prefix("Verdict   ").and_then(|rest| rest.split(':').next()) {
        Some("COMPLIANT") => 0,
        Some("VIOLATION") => 1,
        Some("INCONCLUSIVE") => 3,
        _ => panic!("there is no verdict in {report:?}"),
    }
}

/// The command without the flags that send its report elsewhere or change its format.
fn as_text(command: &str) -> String {
    let mut words = Vec::from_iter(command.split(' '));
    while let Some(at) = words.iter().position(|word| ["--format", "--output", "-o"].contains(word)) {
        words.drain(at..at + 2);
    }
    words.join(" ")
}

/// Runs the commands of a `console` block, and returns how many there were.
fn follow(sandbox: &Sandbox, page: &str, block: &str) -> usize {
    for step in block.split("$ probity ").skip(1) {
        let lines: Vec<_> = step.lines().collect();
        let (command, file) = match lines[0].split_once(" > ") {
            Some((command, file)) => (command, Some(file)),
            None => (lines[0], None),
        };
        let mut run = sandbox.run(command);
        assert_eq!(run.status, expected_status(sandbox, command, &run.out), "{page}: {command}\n{run:?}");
        if let Some(file) = file {
            sandbox.write(file, std::mem::take(&mut run.out));
        }
        let printed = run.out + &run.err;
        assert!(matches(&lines[1..], &Vec::from_iter(printed.lines())), "{page}: {command}\n{printed}");
    }
    block.matches("$ probity ").count()
}

#[test]
fn every_console_block_is_true() {
    let docs = fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let mut commands = 0;
    for page in docs.filter(|page| page.ends_with(".md") && page != TUTORIAL).chain(["README.md".to_owned()]) {
        let sandbox = Sandbox::new();
        for block in blocks(&page, "console") {
            commands += follow(&sandbox, &page, &block);
        }
    }
    assert!(commands >= 8);
}

/// Between its commands, the reader edits files.
#[test]
fn the_tutorial_leads_to_the_findings_of_the_example() {
    let (sandbox, [console, toml, text]) = (Sandbox::new(), ["console", "toml", "text"].map(|it| blocks(TUTORIAL, it)));
    let findings = |flags: &str| sandbox.run(&format!("check --format json {flags}")).findings(&["rule", "subject"]);
    let expected = findings("--project examples/company/probity.toml");
    fs::remove_dir_all(sandbox.path("examples")).unwrap();
    copy_folder(&repository().join("examples/company/exports"), &sandbox.path(""));
    let edit = |file: &str, change: &dyn Fn(&str) -> &str| {
        sandbox.write(file, String::from_iter(sandbox.read(file).lines().flat_map(|line| [change(line), "\n"])));
    };
    follow(&sandbox, TUTORIAL, &console[0]);
    sandbox.write("policy.toml", &toml[0]);
    assert!(sandbox.read("requests.map.toml").contains(&text[0]));
    for mapping in ["backup", "members", "requests"] {
        edit(&format!("{mapping}.map.toml"), &|line| line.find("# emit").map_or(line, |at| &line[at + 2..]));
    }
    assert!(sandbox.read("requests.map.toml").contains(&format!("\n{}", text[1])));
    let mut project = sandbox.read("probity.toml");
    for setting in toml[1].lines() {
        let key = setting.split_inclusive('=').next().unwrap();
        let drafted = project.lines().find(|line| line.trim_start_matches("# ").starts_with(key)).unwrap();
        project = project.replace(drafted, setting);
    }
    assert_eq!(sandbox.write("probity.toml", &project).run("check").status, 1);
    assert_eq!(findings(""), expected);
    let (last, earlier) = console[1..].split_last().unwrap();
    for block in earlier {
        follow(&sandbox, TUTORIAL, block);
    }
    follow(sandbox.write("probity.toml", toml[2].clone() + &project), TUTORIAL, last);
}

#[test]
fn each_promise_of_the_cookbook_is_one_whose_examples_are_run() {
    let table = |text: &str| text.parse::<toml::Table>().unwrap();
    let mut tested = table(&fs::read_to_string(repository().join("examples/cookbook/policy.toml")).unwrap());
    let mut promises = tested.remove("promise").unwrap().as_table().unwrap().clone();
    for block in blocks("docs/cookbook.md", "toml") {
        for (name, shown) in table(&block)["promise"].as_table().unwrap() {
            let mut promise = promises.remove(name).unwrap();
            assert!(promise.as_table_mut().unwrap().remove("examples").unwrap().as_array().unwrap().len() > 1);
            assert_eq!(&promise, shown);
        }
        for (name, shown) in table(&block).get("event").and_then(|events| events.as_table()).into_iter().flatten() {
            let declared = tested["event"][name]["fields"].as_array().unwrap();
            assert!(shown["fields"].as_array().unwrap().iter().all(|field| declared.contains(field)), "{name}");
        }
    }
    assert!(promises.is_empty(), "the cookbook does not show {promises:?}");
}

#[test]
fn the_readme_runs_the_example_that_is_tested() {
    let command =
        blocks("README.md", "console")[0].lines().next().unwrap().replace("$ probity", "cargo run --release --");
    assert!(blocks("README.md", "sh")[0].starts_with(&command));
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
