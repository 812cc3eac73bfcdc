//! What the commands print.

use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

#[test]
fn the_shop() {
    let sandbox = Sandbox::new();
    insta::assert_snapshot!("shop-text", sandbox.run(&format!("check {SHOP}")).out);
    insta::assert_snapshot!("shop-json", sandbox.run(&format!("check --format json {SHOP}")).out);
    let stories =
        ["c101", "c102", "c103"].map(|subject| sandbox.run(&format!("explain --subject {subject} {SHOP}")).out);
    insta::assert_snapshot!("shop-stories", stories.join("\n"));
}

#[test]
fn filters_narrow_the_findings_but_not_the_verdict() {
    let sandbox = Sandbox::new();
    for (filter, lines) in [
        ("--subject c103", vec!["22", "23", "24"]),
        ("--type payment", vec!["22", "24"]),
        ("--rule access-deadline --rule break-glass", vec!["23", "25"]),
        ("--subject c101 --type payment", vec![]),
    ] {
        let run = sandbox.run(&format!("check --format json {filter} {SHOP}"));
        assert_eq!(run.findings(&["line"]), lines);
        assert_eq!((run.status, &run.json()["counts"]["violation"]), (1, &2.into()));
    }
}

#[test]
fn many_findings_fit_two_screens_and_a_rare_cause_still_shows() {
    let common = (0..1500).map(|n| event(1, "use", &format!(r#""subject":"s{n}","type":"t""#))).collect::<String>();
    let rare = ["collect", "delete", "use"].map(|kind| event(2, kind, r#""subject":"rare","type":"t""#)).concat();
    let sandbox = Sandbox::with(ANY_TYPE, common + &rare);
    let brief = sandbox.run("check log.jsonl").out;
    assert!(
        brief.lines().count() < 50 && brief.contains("1,501 violations") && brief.contains("after it was deleted"),
        "{brief}"
    );
    assert_eq!(sandbox.run("check --all log.jsonl").out.matches("  violation  log.jsonl:").count(), 1501);
}

#[test]
fn rules_that_are_off_are_listed() {
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}[rules]\nuntracked-data = 'off'"), event(1, "use", r#""ref":"r""#));
    assert!(sandbox.run("check log.jsonl").out.contains("Rules off untracked-data"));
    let run = sandbox.run("check --format json log.jsonl");
    assert_eq!((run.status, &run.json()["rules_off"][0]), (0, &"untracked-data".into()));
}

#[test]
fn control_characters_and_ignored_fields_never_reach_the_output() {
    let evil = r"\u001b[2J\u009b\u202e\u007f\r\n";
    let fields =
        format!(r#""subject":["s","s{evil}"],"type":"t{evil}","kind":"{evil}","reason":"{evil}","email":"SECRET""#);
    let forward = format!(r#""subject":"s","type":"t{evil}","to":"{evil}","purpose":"{evil}","email":"SECRET""#);
    let sandbox = Sandbox::with(
        ANY_TYPE,
        event(1, "break_glass", &fields) + &event(1, "collect", &forward) + &event(2, "forward", &forward),
    );
    sandbox.write("bad.jsonl", event(1, evil, r#""x":1"#)).write("bad.toml", "version = 1\n\"\\u001b\u{202e}\" = 1");
    for arguments in
        ["check", "check --format json", "explain --subject s", "abstract", "check bad.jsonl", "check -p bad.toml"]
    {
        let run = sandbox.run(&format!("{arguments} log.jsonl"));
        let printed = run.out + &run.err;
        assert!(printed.contains("202e") && !printed.contains("SECRET"), "{arguments}: {printed}");
        assert!(
            !printed.contains(|c: char| c != '\n' && c.is_control() || c == '\u{202e}'),
            "{arguments}: {printed:?}"
        );
    }
}

#[test]
fn colour_appears_only_when_asked_for_or_on_a_terminal() {
    let sandbox = Sandbox::new();
    let forced = sandbox.command(&format!("check {SHOP}")).env("CLICOLOR_FORCE", "1").output().unwrap();
    assert!(forced.stdout.contains(&0x1b));
    assert!(!sandbox.run(&format!("check {SHOP}")).out.contains('\u{1b}'));
}

#[test]
fn a_story_follows_reused_refs_and_names_no_one_else() {
    let log = [
        event(1, "collect", r#""subject":"ann","type":"t","ref":"r","origin":"registry""#),
        event(2, "forward", r#""ref":"r","to":"ads""#),
        event(3, "collect", r#""subject":"bob","type":"t","ref":"r""#),
        event(4, "use", r#""ref":"r""#),
    ];
    let story =
        Sandbox::with(&format!("{ANY_TYPE}forward = true"), log.concat()).run("explain --subject ann log.jsonl").out;
    assert!(!story.contains("bob") && !story.contains("log.jsonl:4"));
    insta::assert_snapshot!("overwritten", story);
}

#[test]
fn a_use_cites_its_deletion_however_many_came_between() {
    let life = |n| {
        let datum = format!(r#""subject":"s","type":"t","ref":"r{n}""#);
        event(1, "collect", &datum) + &event(1, "delete", &datum)
    };
    let log = (0..70_000).map(life).chain(["r0", "stray"].map(|name| event(2, "use", &format!(r#""ref":"{name}""#))));
    let run = Sandbox::with(ANY_TYPE, log.collect::<String>()).run("check --format json log.jsonl");
    assert_eq!(
        run.findings(&["message", "evidence"]),
        [
            r#"r0 was used after it was deleted [{"file":"log.jsonl","line":2,"note":"deleted"}]"#,
            "stray was used, but the log shows no collection of it []"
        ]
    );
}
