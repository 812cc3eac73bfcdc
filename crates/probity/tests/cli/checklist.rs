//! Whether a log is fit to be audited.

use crate::docs::blocks;
use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

#[test]
fn the_shop() {
    insta::assert_snapshot!("shop", Sandbox::new().run(&format!("checklist {SHOP}")).out);
}

#[test]
fn the_example_of_the_manual() {
    let sandbox = Sandbox::with(&blocks("docs/policy.md", "toml")[0], "");
    insta::assert_snapshot!("every-key", sandbox.run("checklist").out.split("What the controller").next().unwrap());
}

#[test]
fn unneeded_fields_are_named_but_their_values_are_not() {
    let collect = event(1, "collect", r#""subject":"s","type":"t","ref":"r","email":"SECRET","purpose":"a","to":"x""#);
    let log = collect + &event(2, "use", r#""ref":"r","purpose":"a","by":"crm","email":"SECRET""#);
    let report = Sandbox::with(&format!("{ANY_TYPE}use.purposes = ['a']"), log).run("checklist log.jsonl").out;
    let section = report.split("\n\n").find(|section| section.starts_with("Fields that no clause needs")).unwrap();
    let rows: Vec<_> =
        section.lines().skip(1).map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        rows,
        [
            "by on 1 event: use",
            "email on 2 events: collect and use",
            "purpose on 1 event: collect",
            "to on 1 event: collect"
        ]
    );
    assert!(!report.contains("SECRET"));
}

#[test]
fn a_clause_is_exercised_only_by_data_under_its_own_policy() {
    let policy = format!("{ANY_TYPE}use.purposes = ['a']\n[policy.q]\ntypes = ['u']\nuse.purposes = ['a']");
    let log = ["collect", "use"].map(|kind| event(1, kind, r#""subject":"s","type":"t","purpose":"a""#)).concat();
    let sandbox = Sandbox::with(&policy, log);
    assert!(sandbox.run("check log.jsonl").out.contains("Untested  the log never exercises [policy.q] use.purposes\n"));
    assert_eq!(sandbox.run("check --format json log.jsonl").json()["unexercised"][0]["line"], 7);
}
