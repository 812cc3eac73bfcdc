//! `probity init DIR`, on a folder of exports.

use std::collections::BTreeMap;
use std::fs;

use super::confirmed;
use crate::mappings::workbook;
use crate::sandbox::{Run, Sandbox, event};
use crate::writers::{gzip, sqlite};

const USERS: &str = "id,email,created_at,last_login_at
1,ann@example.org,2025-01-01,2026-05-01
2,bob@example.org,2025-01-02,
3,cy@example.org,2025-01-03,2026-02-01
";
const MAIL: &str = "at,email,event\n2026-01-05,ann@example.org,unsubscribe\n";

/// With these files in the folder `co`.
fn folder(files: &[(&str, &[u8])]) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("co")).unwrap();
    for (name, content) in files {
        let path = sandbox.path(&format!("co/{name}"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    sandbox
}

fn init(sandbox: &Sandbox) -> (Run, toml::Table) {
    let run = sandbox.run("init co");
    assert_eq!(run.status, 0, "{run:?}");
    (run, sandbox.read("co/probity.toml").parse().unwrap())
}

fn check(sandbox: &Sandbox) -> Run {
    sandbox.run("check --format json --project co/probity.toml")
}

/// The value of `key` in each of these tables, as TOML.
fn each(project: &toml::Table, tables: &str, key: &str) -> Vec<String> {
    let tables = project.get(tables).into_iter().flat_map(|list| list.as_array().unwrap());
    tables.map(|table| table.get(key).map(ToString::to_string).unwrap_or_default()).collect()
}

fn contents(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(sandbox.path("co")).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().display().to_string(), fs::read(entry.path()).unwrap())).collect()
}

#[test]
fn confirming_the_proposals_finds_the_faults() {
    let changes = "at,entity_type,entity_id,action\n2026-02-03,User,3,delete\n2026-02-04,Order,2,delete\n";
    let desk = "Email,Request,Received,Closed,Outcome
BOB@example.org,Erasure,2026-02-01,2026-02-09,Done
cy@example.org,Erasure,2026-02-01,2026-02-09,Done
ann@example.org,Access,2026-02-01,2026-02-09,Done
";
    let sandbox = folder(&[
        ("users.csv", USERS.as_bytes()),
        ("changes.csv", changes.as_bytes()),
        ("desk.csv", desk.as_bytes()),
        ("mailer/2026-01.csv", MAIL.as_bytes()),
        ("mailer/2026-02.csv", b"at,email,event\n2026-02-05,ann@example.org,sent\n"),
    ]);
    let (run, project) = init(&sandbox);
    assert_eq!(each(&project, "source", "taken"), ["", "", "", "2026-05-01T00:00:00Z"]);
    let untouched = check(&sandbox);
    assert_eq!((untouched.status, untouched.json()["events"].as_u64()), (3, Some(0)), "{untouched:?}");
    for format in ["text", "html", "sarif", "csv"] {
        let report = sandbox.run(&format!("check --project co/probity.toml --format {format}"));
        assert!(report.status == 3 && !report.out.contains("9999"), "{report:?}");
    }

    let asked = run.out.lines().filter_map(|line| line.split_whitespace().next()?.split_once(".toml:"));
    let asked = Vec::from_iter(asked.map(|(file, line)| {
        let text = sandbox.read(&format!("co/{file}.toml"));
        text.lines().nth(line.parse::<usize>().unwrap() - 1).unwrap().split(" =").next().unwrap().to_owned()
    }));
    assert_eq!(asked.join(", "), "# assume, taken, refuse, refuse, refuse, refuse, refuse, left_out, # timezone");

    for name in ["changes", "desk", "mailer", "users"] {
        let file = format!("co/{name}.map.toml");
        let draft = sandbox.read(&file);
        assert!(!draft.contains("example.org"), "{draft}");
        sandbox.write(&file, confirmed(&draft));
    }
    let mut findings = check(&sandbox).findings(&["verdict", "rule", "subject"]);
    findings.retain(|finding| finding.starts_with("violation"));
    findings.sort();
    assert_eq!(findings, ["violation erasure-deadline 2", "violation still-present 3", "violation use-consent 1"]);
}

#[test]
fn files_of_one_shape_are_one_source() {
    let (mail, line) = (MAIL.as_bytes(), b"2026-01-05 10:00:00 INFO user 1 logged in\n");
    let sandbox = folder(&[
        ("app.log", line),
        ("app.log.1", line),
        ("app.log.2.gz", &gzip(line)),
        ("lake/2026/01/a.csv", mail),
        ("lake/2026/02/a.csv", mail),
        ("mail-jan.csv", mail),
        ("mail-feb.csv", mail),
        ("sms [old].csv", mail),
        ("users-01.csv", USERS.as_bytes()),
        ("users-06.csv", USERS.as_bytes()),
    ]);
    let expected = ["app.log*", "lake", "mail-*.csv", "sms [[]old[]].csv", "users-01.csv", "users-06.csv"];
    assert_eq!(each(&init(&sandbox).1, "source", "logs"), expected.map(|logs| format!("[\"{logs}\"]")));
    assert_eq!(check(&sandbox).status, 3);
}

#[test]
fn each_useful_table_of_a_database_is_a_source() {
    let database = sqlite(
        "CREATE TABLE audit (at, user_id, action); INSERT INTO audit VALUES ('2026-01-01', 1, 'login');
         CREATE TABLE empty (at, user_id);
         CREATE TABLE products (id, created_at); INSERT INTO products VALUES (1, '2026-01-01');
         CREATE TABLE users (id, email); INSERT INTO users VALUES (1, 'ann@example.org');",
    );
    let sandbox = folder(&[("shop.db", &database)]);
    let (run, project) = init(&sandbox);
    assert_eq!(each(&project, "source", "name"), ["\"audit\"", "\"users\""]);
    assert_eq!(each(&project, "identities", "table"), ["\"users\""]);
    assert!(run.out.contains("\"empty\" has no records") && run.out.contains("\"products\" has no column"), "{run:?}");
    assert_eq!(check(&sandbox).status, 3);
    assert!(sandbox.run("map suggest co/shop.db").out.contains("\ntable = \"audit\""));
    assert!(sandbox.run("map suggest co/shop.db --table users").out.contains("subject = \"{id}\""));
    sandbox.run("map suggest co/shop.db --table user").assert_refused(&["did you mean `users`"]);
    sandbox.run("map suggest co/probity.toml --table users").assert_refused(&["not a SQLite database"]);
}

#[test]
fn names_are_joined_only_where_they_are_one_person() {
    let names = |log: &str| {
        let sandbox = folder(&[("users.csv", USERS.as_bytes()), ("z.csv", log.as_bytes())]);
        let mut names = each(&init(&sandbox).1, "identities", "names");
        assert_eq!(names.remove(0), r#"["{id}", "{email}"]"#);
        (names.concat(), sandbox.read("co/z.map.toml"))
    };
    let log = |header: &str, rows: [&str; 2]| {
        format!("at,action,{header}\n2026-01-01,x,{}\n2026-01-01,x,{}\n", rows[0], rows[1])
    };
    let own = ["1,ann@example.org", "2,bob@example.org"];
    assert_eq!(names(&log("user_id,email", own)).0, r#"["{user_id}", "{email}"]"#);
    assert_eq!(names(&log("user_id,admin_email", own)).0, "");
    assert_eq!(names(&log("target_user_id,user_email", own)).0, "");
    assert_eq!(names(&log("target_user_id,email", own)).0, "");
    let two =
        r#"[{"type":"User","id":"c7","email":"di@example.org"},{"type":"User","id":"c8","email":"ed@example.org"}]"#;
    assert_eq!(names(&format!(r#"{{"at":"2026-01-01","action":"x","target":{two}}}"#)).0, "");
    assert_eq!(names(&log("user_id,user_email", ["1,help@example.org", "2,help@example.org"])).0, "");
    // Another system's ids become names of the address, which is a name of the first id.
    let others = ["c7,ann@example.org", "c8,bob@example.org"];
    assert_eq!(names(&log("user_id,email", others)).0, r#"["{email}", "{user_id}"]"#);
    let (joined, draft) = names(&log("user_id,email", ["2,ann@example.org", "1,di@example.org"]));
    assert!(joined.is_empty() && draft.contains("subject = \"{email}\""), "{draft}");
}

#[test]
fn a_native_log_and_a_preset_need_no_draft_and_still_do_not_pass() {
    let sent = |kind| {
        format!(
            r#"{{"email":"a@example.org","timestamp":1767225600,"event":"{kind}","sg_event_id":"e","sg_message_id":"m"}}"#
        )
    };
    let native = event(1, "collect", r#""subject":"u1","type":"contact.email""#);
    let sandbox = folder(&[("app.jsonl", native.as_bytes()), ("mail.jsonl", sent("processed").as_bytes())]);
    assert_eq!(each(&init(&sandbox).1, "source", "map"), ["", "\"sendgrid\""]);
    assert!(sandbox.read("co/policy.toml").contains(r#"types = ["contact", "email"]"#));
    assert_eq!(check(&sandbox).findings(&["rule"]), ["left-out"]);

    let sandbox = folder(&[("mail.jsonl", sent("contact_deleted").as_bytes())]);
    assert_eq!(each(&init(&sandbox).1, "source", "map"), ["\"mail.map.toml\""]);
    assert!(sandbox.read("co/mail.map.toml").contains("The preset `sendgrid`"));
}

#[test]
fn nothing_is_overwritten() {
    let policy = b"version = 1\n[policy.p]\ntypes = ['member']\n";
    let sandbox = folder(&[("mail.csv", MAIL.as_bytes()), ("mail.map.toml", b"# mine"), ("policy.toml", policy)]);
    let before = contents(&sandbox);
    assert!(init(&sandbox).0.out.contains("Kept  policy.toml"));
    assert!(sandbox.read("co/mail-2.map.toml").contains("type = \"member\""));
    let after = contents(&sandbox);
    assert!(before.iter().all(|(name, content)| after[name] == *content));
    sandbox.run("init co").assert_refused(&["probity.toml already exists"]);
    assert_eq!(contents(&sandbox), after);
}

#[test]
fn what_cannot_be_read_is_named() {
    let damaged = "{\"at\":\"2026-01-01\",\"user\":\"u1\",\"action\":\"login\"}\n{\"at\":]\n";
    let sandbox = folder(&[
        ("app.jsonl", damaged.as_bytes()),
        ("audit.xml", b"<?xml version=\"1.0\"?>\n<log/>\n"),
        ("book.xlsx", &workbook(&[("mail", MAIL), ("notes", "hello")])),
        ("empty.csv", b""),
        ("notes\u{1b}.txt", b"Ask the shop for its exports.\nThen check them.\n"),
    ]);
    let out = init(&sandbox).0.out;
    for words in ["audit.xml: ", "XML", "not \"notes\"", "empty.csv: has no records", "notes\\u{1b}.txt: has no times"]
    {
        assert!(out.contains(words), "{words}\n{out}");
    }
    assert_eq!(check(&sandbox).status, 3);
}

#[test]
fn only_a_named_folder_with_exports_is_drafted() {
    let sandbox = folder(&[("README", b"Hello.\n")]);
    assert!(sandbox.run("init co").out.contains("no project was drafted"));
    sandbox.run("init co").assert_refused(&["policy.toml already exists"]);
    sandbox.write("co/mail.csv", MAIL);
    assert_eq!(each(&init(&sandbox).1, "source", "name"), ["\"mail\""]);

    assert!(sandbox.write("mail.csv", MAIL).run("init").out.contains("Wrote log.jsonl"));
    assert!(!sandbox.path("probity.toml").exists());
}
