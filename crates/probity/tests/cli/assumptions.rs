//! What a report says was assumed, and `--strict`.

use serde_json::json;

use crate::sandbox::{ANY_TYPE, Sandbox, event};

const UTC: &str = "times of day with no offset are in UTC";
const DESIGN: &str = "controller shop\nsubject user\nuser owns email\nshop collects email from user for account\n\
    shop computes body = bucket(domain(email))\n";

fn local(day: u8, kind: &str, fields: &str) -> String {
    event(day, kind, fields).replace("00:00:00Z", "09:00:00")
}

/// A compliant log whose second and third lines have no offset.
fn sandbox() -> Sandbox {
    let datum = r#""subject":"s","type":"t""#;
    Sandbox::with(ANY_TYPE, event(1, "collect", datum) + &local(2, "use", datum) + &local(3, "use", datum))
}

#[test]
fn every_form_lists_them_and_none_makes_them_findings() {
    let sandbox = sandbox();
    sandbox.write("design.arch", DESIGN).write("design.toml", "version = 1\n[policy.p]\ntypes = ['email']");
    for (command, name, words, remedy, count, file, line) in [
        ("check log.jsonl", "utc", UTC, "timezone", 2, "log.jsonl", 2),
        (
            "conform -p design.toml design.arch",
            "one-way",
            "nothing undoes bucket or domain",
            "destructor",
            2,
            "design.arch",
            5,
        ),
    ] {
        let run = |format: &str| sandbox.run(&format!("{command} --format {format}"));
        for format in ["text", "json", "html", "sarif", "csv"] {
            let run = run(format);
            assert!(
                run.status == 0 && [name, words, remedy].iter().all(|it| run.out.contains(it)),
                "{format}: {run:?}"
            );
        }
        let listed = &run("json").json()["assumptions"];
        assert_eq!(
            *listed,
            json!([{"name": name, "count": count, "file": file, "line": line, "message": listed[0]["message"]}])
        );
        let sarif = &run("sarif").json()["runs"][0];
        assert_eq!((&sarif["results"], &sarif["properties"]["assumptions"]), (&json!([]), listed));
        assert_eq!(run("csv").out.lines().count(), 1);
    }
    sandbox.write("policy.toml", format!("timezone = 'UTC'\n{ANY_TYPE}"));
    assert_eq!(sandbox.run("check log.jsonl --strict --format json").json()["assumptions"], json!([]));
}

#[test]
fn csv_rows_are_as_wide_as_their_header() {
    let csv = sandbox().run("check log.jsonl --strict --format csv").out;
    let [header, row] = csv.lines().collect::<Vec<_>>()[..] else { panic!("{csv}") };
    assert!(header.contains(r#""note","baseline","assumption utc (2 events, first at log.jsonl:2): "#), "{header}");
    let cells = |line: &str| line.split('"').step_by(2).map(|outside| outside.matches(',').count()).sum::<usize>() + 1;
    assert_eq!((cells(header), cells(row)), (21, 21));
}

#[test]
fn strict_puts_each_to_a_person_until_it_is_accepted() {
    let sandbox = sandbox();
    let run = sandbox.run("check log.jsonl --strict --format json");
    assert_eq!((run.status, run.findings(&["verdict", "rule", "line"])), (3, vec!["review assumption 2".to_owned()]));
    for (flags, status) in
        [("--assume clock-change", 3), ("--assume clock-change,utc", 0), ("--assume utc --assume one-way", 0)]
    {
        let run = sandbox.run(&format!("check log.jsonl --strict --format json {flags}"));
        assert_eq!((run.status, &run.json()["assumptions"][0]["name"]), (status, &json!("utc")), "{flags}");
    }
    sandbox.run("check log.jsonl --strict --assume reused-ref").assert_refused(&["did you mean `reused-refs`?"]);
    let narrowed =
        |rule: &str| sandbox.run(&format!("check log.jsonl --strict --format json --rule {rule}")).findings(&["id"]);
    assert_eq!((narrowed("assumption").len(), narrowed("retention").len()), (1, 0));
    sandbox.write("policy.toml", format!("{ANY_TYPE}[rules]\nassumption = 'off'"));
    let off = sandbox.run("check log.jsonl --strict");
    assert!(off.status == 0 && off.out.contains(UTC), "{off:?}");
}

#[test]
fn the_finding_keeps_its_id_as_lines_move_so_decisions_and_baselines_follow_it() {
    let sandbox = sandbox();
    sandbox.run("check log.jsonl --strict --output known.json");
    assert_eq!(sandbox.pipe("review --by dpo --strict log.jsonl", "c\nthe servers run on UTC\n").status, 0);
    let more = event(1, "own", r#""subject":"s""#) + &sandbox.read("log.jsonl") + &local(4, "own", r#""subject":"s""#);
    sandbox.write("moved.jsonl", more).write("other.jsonl", local(5, "own", r#""subject":"s""#));
    for flag in ["--baseline known.json", "--decisions decisions.jsonl"] {
        let status = |log: &str| sandbox.run(&format!("check --strict {flag} {log}")).status;
        assert_eq!((status("moved.jsonl"), status("other.jsonl")), (0, 3), "{flag}");
    }
}

#[test]
fn a_design_under_strict_is_for_review_and_still_conforms() {
    let sandbox = Sandbox::with("version = 1\n[policy.p]\ntypes = ['email']", "");
    let run = sandbox.write("design.arch", DESIGN).run("conform --strict --format json design.arch");
    assert_eq!((run.status, run.findings(&["verdict", "rule", "line"])), (3, vec!["review assumption 5".to_owned()]));
    assert_eq!(run.json()["one_way"], json!(["bucket", "domain"]));
    assert_eq!(sandbox.run("conform --strict design.arch").out.matches("conforms").count(), 4);
    assert_eq!(sandbox.run("conform --strict --assume one-way design.arch").status, 0);
}

#[test]
fn a_story_and_a_checklist_end_with_them() {
    let sandbox = sandbox();
    for command in ["explain --subject s", "checklist"] {
        for (flags, line) in
            [("", "\n  utc (2"), ("--strict", "\n  review  utc (2"), ("--strict --assume utc", "\n  utc (2")]
        {
            let run = sandbox.run(&format!("{command} log.jsonl {flags}"));
            assert!(run.status == 0 && run.out.contains(line), "{command} {flags}: {run:?}");
        }
        assert!(!sandbox.run(&format!("{command} log.jsonl --as-of 2026-01-02")).out.contains("assumed"));
    }
}

#[test]
fn a_command_that_rewrites_events_says_what_it_assumed() {
    let sandbox = sandbox();
    sandbox.run("keygen k");
    for command in ["convert", "abstract", "pseudonymise --key k.key", "extract --subject s"] {
        let run = sandbox.run(&format!("{command} log.jsonl"));
        assert_eq!(run.err.matches("assumption utc (2 events, first at log.jsonl:2)").count(), 1, "{command}: {run:?}");
    }
}

#[test]
fn convert_reads_times_in_the_zone_that_check_does() {
    let sandbox = sandbox();
    let second_time = |run: crate::sandbox::Run| run.out.lines().nth(1).unwrap()[9..29].to_owned();
    sandbox.write("policy.toml", "version = 1\ntimezone = 'Asia/Tokyo'\nunfinished = true");
    assert_eq!(second_time(sandbox.run("convert log.jsonl")), "2026-01-02T00:00:00Z");
    sandbox.write("paris.toml", format!("timezone = 'Europe/Paris'\n{ANY_TYPE}"));
    assert_eq!(second_time(sandbox.run("convert --policy paris.toml log.jsonl")), "2026-01-02T08:00:00Z");
    sandbox.write("policy.toml", "timezone = 'Asia/Tokio'").run("convert log.jsonl").assert_refused(&["Asia/Tokyo"]);
    std::fs::remove_file(sandbox.path("policy.toml")).unwrap();
    assert_eq!(second_time(sandbox.run("convert log.jsonl")), "2026-01-02T09:00:00Z");
}
