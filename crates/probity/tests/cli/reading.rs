//! However the events are ordered, split or delivered, the findings are the same.

use std::collections::BTreeSet;

use crate::sandbox::{ANY_TYPE, Run, Sandbox, event};

const POLICY: &str = "version = 1\n[policy.p]\ntypes = ['*']\nuse.purposes = ['a']\ndelete.retention = '1h'";

/// Several chunks' worth of events, a second apart, with findings all through.
fn long_log() -> Vec<String> {
    let line = |n: u32| {
        let time = jiff::Timestamp::from_second(1_767_225_600 + i64::from(n)).unwrap();
        let rest = match n % 7 {
            0 => format!(r#""collect","subject":"s{}","type":"t""#, n % 50),
            6 => r#""delete""#.to_owned(),
            _ => format!(r#""use","purpose":"{}""#, if n.is_multiple_of(101) { "b" } else { "a" }),
        };
        format!("{{\"time\":\"{time}\",\"event\":{rest},\"ref\":\"r{}\"}}\n", n % 1009)
    };
    (0..12_000).map(line).collect()
}

#[test]
fn shuffled_split_and_piped_logs_give_the_same_findings() {
    let mut lines = long_log();
    let sandbox = Sandbox::with(POLICY, lines.concat());
    let findings = |arguments: &str, input: &str| {
        let mut found =
            sandbox.pipe(&format!("check --format json {arguments}"), input).findings(&["id", "verdict", "message"]);
        found.sort();
        found
    };
    let expected = findings("log.jsonl", "");
    assert!(expected.len() > 100);

    for part in 0..3 {
        sandbox.write(&format!("{part}.jsonl"), lines.iter().skip(part).step_by(3).cloned().collect::<String>());
    }
    assert_eq!(findings("2.jsonl 0.jsonl 1.jsonl", ""), expected);

    lines.rotate_left(1);
    assert_eq!(findings("-", &lines.concat()), expected, "only the last line is out of order");

    fastrand::Rng::with_seed(1).shuffle(&mut lines);
    sandbox.write("half.jsonl", lines[..6000].concat());
    assert_eq!(findings("half.jsonl -", &lines[6000..].concat()), expected);
}

#[test]
fn output_is_the_same_at_any_number_of_threads() {
    let mut lines = long_log();
    for line in lines.iter_mut().skip(500).step_by(3001) {
        *line = "{\"cut\n".to_owned();
    }
    let sandbox = Sandbox::with(POLICY, lines[..9000].concat());
    lines[9000..].reverse();
    sandbox.write("late.jsonl", lines[9000..].concat());
    for (command, status) in [("check --format json --skip-invalid", 1), ("convert --skip-invalid", 0), ("check", 2)] {
        let [one, two, seven] = [1, 2, 7].map(|threads| {
            let run = sandbox.run(&format!("{command} --threads {threads} log.jsonl late.jsonl"));
            (run.status, run.out, run.err)
        });
        assert!(one.1.len() > 10_000 || one.2.contains("log.jsonl:501: "), "{one:?}");
        assert_eq!(one.0, status, "{command}");
        assert!(one == two && one == seven, "{command}");
    }
}

#[test]
fn a_sort_on_disk_gives_the_same_findings_and_leaves_no_file() {
    let mut lines = long_log();
    for line in &mut lines {
        *line = line.replace('}', &format!(",\"reason\":\"{}\"}}", "x".repeat(100)));
    }
    let sandbox = Sandbox::with(POLICY, lines.concat());
    fastrand::Rng::with_seed(2).shuffle(&mut lines);
    sandbox.write("shuffled.jsonl", lines.concat());
    let run = |log: &str| {
        let mut command = sandbox.command(&format!("check --format json --memory 1MB {log}"));
        Run::from(command.env("TMPDIR", sandbox.path("scratch")).output().unwrap())
    };
    let findings = |log: &str| BTreeSet::from_iter(run(log).findings(&["id", "verdict", "message"]));

    let expected = findings("log.jsonl");
    assert!(expected.len() > 100, "a log in order needs no TMPDIR");
    run("shuffled.jsonl").assert_refused(&["scratch", "sorting them on disk", "set TMPDIR"]);
    std::fs::create_dir(sandbox.path("scratch")).unwrap();
    assert_eq!(findings("shuffled.jsonl"), expected);
    assert_eq!(sandbox.path("scratch").read_dir().unwrap().count(), 0);
}

#[test]
fn ties_go_by_the_order_of_the_logs() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "collect", r#""subject":"s","type":"t","ref":"r""#));
    sandbox.write("a.jsonl", event(1, "use", r#""ref":"r""#));
    assert_eq!(sandbox.run("check log.jsonl a.jsonl").status, 0);
    assert_eq!(sandbox.run("check a.jsonl log.jsonl").status, 1);
}

#[test]
fn harmless_differences_in_a_file_change_nothing() {
    let collect =
        event(1, "collect", r#""subject":42,"type":"t","ref":"\u0072","to":{"x":[1]},"purpose":[],"place":null"#);
    let log = format!(
        "\u{feff}{}\r\n\r\n  {}",
        collect.trim_end(),
        event(2, "use", r#""ref":"r","subject":"42""#).trim_end()
    );
    let sandbox = Sandbox::with("", log);
    sandbox.write(
        "policy.toml",
        format!("\u{feff}{ANY_TYPE}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    let report = sandbox.run("check --format json log.jsonl").json();
    assert_eq!((&report["verdict"], &report["events"]), (&"compliant".into(), &2.into()));
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_verdict() {
    let sandbox = Sandbox::with(POLICY, long_log().concat());
    for (arguments, status) in [("check --all", 1), ("check --format json", 1), ("abstract", 0)] {
        let mut child = sandbox.command(&format!("{arguments} log.jsonl")).spawn().unwrap();
        drop(child.stdout.take());
        let run = Run::from(child.wait_with_output().unwrap());
        assert!(run.status == status && !run.err.contains("error"), "{run:?}");
    }
}
