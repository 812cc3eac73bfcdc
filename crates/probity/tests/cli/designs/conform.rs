//! The smart meters, the report, and the files that a design may come in.

use serde_json::{Value, json};

use super::{METER, PAPER, REPAIRED, SERVICE, SHORTCUTS};
use crate::sandbox::{Run, Sandbox, copy_folder, repository};

fn all(value: bool) -> Value {
    json!({"privacy": value, "dpr_strict": value, "dpr_loose": value, "functional": value})
}

#[test]
fn the_papers_meter_fails_every_conformance() {
    let run = Sandbox::new().run(&format!("conform {METER} --format json {PAPER}"));
    assert_eq!((run.status, &run.json()["conformance"]), (1, &all(false)));
    let findings = run.findings(&["rule", "type", "entity"]);
    for finding in ["privacy ec sp", "privacy ec auth", "hidden-storage pi sp", "functional ec_dshide sp"] {
        assert!(findings.iter().any(|it| it == finding), "{finding} in {findings:?}");
    }
}

#[test]
fn the_repaired_meter_conforms_until_a_reading_names_its_customer() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("conform {METER} --format json {REPAIRED}"));
    assert_eq!((run.status, &run.json()["conformance"]), (0, &all(true)), "{run:?}");
    let tagged = "panel computes tagged = aenc(record(hash(pi), ec_dshide), authpub)\nauth receives tagged from panel";
    let run = sandbox.write("more.arch", tagged).run(&format!("conform {METER} --format json {REPAIRED} more.arch"));
    assert_eq!(run.findings(&["rule", "entity"]), ["linkage auth"]);
}

#[test]
fn the_order_and_the_form_of_the_files_do_not_matter() {
    let sandbox = Sandbox::new();
    let ids = |files: &str| {
        let mut ids =
            sandbox.run(&format!("conform {METER} --format json {files}")).findings(&["rule", "type", "entity"]);
        ids.sort();
        ids
    };
    let text = sandbox.read(PAPER);
    let lines: Vec<_> = text.lines().rev().collect();
    sandbox.write("a.arch", format!("\u{feff}{}", lines[..20].join("\r\n")));
    sandbox.write("b.arch", lines[20..].join("\r").replace(' ', " \t"));
    assert_eq!(ids("a.arch b.arch"), ids(PAPER));
    sandbox
        .write("b.arch", "\n\ncsp uses pi")
        .run(&format!("conform {METER} {PAPER} b.arch"))
        .assert_refused(&["b.arch:3"]);
}

#[test]
fn what_is_only_for_review_exits_with_3_and_still_conforms() {
    let sandbox = Sandbox::new();
    sandbox.write("more.arch", "csp uses weather for ecn");
    let run = sandbox.run(&format!("conform {METER} --format json {REPAIRED} more.arch"));
    assert_eq!((run.status, &run.json()["conformance"]), (3, &all(true)));
    assert_eq!(run.findings(&["verdict", "rule", "file", "line"]), ["review unrealisable more.arch 1"]);
}

#[test]
fn who_gives_a_proof_only_for_what_is_had() {
    let sandbox = Sandbox::new();
    let who = |flags: &str| sandbox.run(&format!("who {PAPER} {flags}"));
    assert!(who("--type ec --entity auth").out.contains("3. auth has ec: it opens ec_sa with sakey"));
    assert_eq!(who("--type ec --entity backup").out.lines().count(), 2);
    who("--entity backpu").assert_refused(&["did you mean `backup`?"]);
    who("--type tarif").assert_refused(&["did you mean `tariff`?"]);
}

#[test]
fn a_version_1_design_gives_its_frozen_findings() {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/v1"), &sandbox.path(""));
    let run = sandbox.run("conform --policy design-policy.toml --format json design.arch");
    let frozen = Run { status: 1, out: sandbox.read("design-report.json"), err: String::new() };
    let facts = |run: &Run| {
        let findings = run.findings(&["id", "rule", "verdict", "file", "line", "type", "entity"]);
        (run.status, ["verdict", "conformance", "one_way"].map(|key| run.json()[key].clone()), findings)
    };
    // The design deletes an address that it has forwarded, which version 1 wrongly let pass.
    let (status, summary, findings) = facts(&run);
    let (corrected, same): (Vec<_>, Vec<_>) = findings.into_iter().partition(|it| it.contains(" delete-order "));
    assert_eq!(((status, summary, same), corrected.len()), (facts(&frozen), 1));
}

#[test]
fn the_web_service_conforms_until_it_takes_shortcuts() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&format!("conform --strict {SERVICE}")).status, 0);
    let findings =
        sandbox.run(&format!("conform --format json {SERVICE} {SHORTCUTS}")).findings(&["file", "line", "rule"]);
    assert!(findings.iter().all(|it| it.starts_with(SHORTCUTS)), "{findings:?}");
    for finding in ["5 linkage", "5 delete-order", "8 use-purpose", "12 erasure-deadline", "17 assumption"] {
        assert!(findings.contains(&format!("{SHORTCUTS} {finding}")), "{finding} in {findings:?}");
    }
}

#[test]
fn who_fits_its_columns() {
    let parties = Vec::from_iter((0..11).map(|n| format!("provider_{n}"))).join(", ");
    let design = format!(
        "controller shop\nparty {parties}\ndata a: \"https://example.org/vocabulary/personal-data#EmailAddress\"\n\
        shop forwards a to {parties} for p\nshop owns 住所\nshop deletes a from shop within 1d on request"
    );
    let table = Sandbox::new().write("d.arch", design).run("who d.arch").out;
    assert!(
        table.lines().all(|line| line.chars().count() <= 100) && table.matches("provider_10").count() == 3,
        "{table}"
    );
    let column = table.find("has").unwrap();
    assert!(table.lines().filter(|line| line.is_ascii()).all(|line| line[column - 2..].starts_with("  ")), "{table}");
    assert!(table.contains(&format!("住所{}shop", " ".repeat(column - 4))), "{table}");
}

#[test]
fn a_recipient_in_forward_may_is_allowed_and_need_not_get_the_data() {
    let policy = "version = 1\n[policy.p]\ntypes = ['email']\nforward = { to = ['psp'], may = ['police', 'psp'] }";
    let sandbox = Sandbox::with(policy, "");
    let findings = |recipients: &str| {
        let start = "controller shop\nsubject user\nparty psp, police, ads\nuser owns email";
        let flows = format!("shop collects email from user for p\nshop forwards email to {recipients} for p");
        sandbox.write("design.arch", format!("{start}\n{flows}"));
        sandbox.run("conform --format json design.arch").findings(&["rule"])
    };
    assert!(findings("psp").is_empty() && findings("psp, police").is_empty());
    assert_eq!(findings("police"), ["functional"]);
    assert_eq!(findings("psp, ads"), ["forward-recipient", "privacy"]);
}
