//! `import fides`.

use super::judged;
use crate::sandbox::{Run, Sandbox};

const EXAMPLE: &str = "examples/smart-meter/imports/fides.yml";

fn import(yaml: &str) -> (Sandbox, Run) {
    let sandbox = Sandbox::new();
    let run = sandbox.write("m.yml", yaml).run("import fides m.yml");
    (sandbox, run)
}

fn example() -> String {
    Sandbox::new().read(EXAMPLE)
}

#[test]
fn systems_flows_and_declarations_become_statements() {
    let (sandbox, run) = import(&example());
    let design = sandbox.read("design.arch");
    for line in [
        "party mailer",
        "utility includes billing, accounts",
        "billing collects user.sensor from user for marketing.advertising.first_party",
        "billing stores system.operations, user.contact.email in accounts",
        "billing forwards user.contact.email to mailer for essential.service.notifications",
    ] {
        assert!(design.lines().any(|it| it == line), "{line} in\n{design}");
    }
    assert!(run.err.contains("warning[left-out]: m.yml:16: `administrating_department` of a system"), "{run:?}");
    assert!(design.contains("# left-out, m.yml:16:"));
    assert_eq!(judged(&sandbox), ["use-purpose user.sensor billing"]);
}

#[test]
fn a_rule_rejects_only_what_it_matches() {
    for (from, to, warning) in [
        ("values: [customer]", "values: [employee]", ""),
        ("values: [marketing]", "values: [marketing.communications]", ""),
        ("ANY, values: [marketing]", "NONE, values: [marketing]", ""),
        ("ANY, values: [customer]", "OTHER, values: [customer]", ""),
        ("values: [marketing]", "values: [marketing.advertising.first_party.targeted]", "first_party.other"),
    ] {
        let (sandbox, run) = import(&example().replace(from, to));
        assert!(judged(&sandbox).is_empty() && run.err.contains(warning), "{to}: {run:?}");
    }
}

#[test]
fn what_is_declared_for_a_category_holds_for_those_below_it() {
    let wide = example()
        .replace("type: system, data_categories: [user.contact.email]", "type: system, data_categories: [user.contact]")
        .replace(
            "[user.sensor]\n        data_use: marketing.advertising.first_party",
            "[user]\n        data_use: marketing",
        );
    let (sandbox, _) = import(&wide);
    assert!(sandbox.read("design.arch").contains("billing forwards user.contact.email to mailer"));
    assert_eq!(judged(&sandbox), [""; 0]);
    for (used, expected) in [("user.contact.email", &[][..]), ("user.sensor", &["use-purpose"])] {
        let run = sandbox
            .write("more.arch", format!("billing uses {used} for marketing"))
            .run("conform --format json design.arch more.arch");
        assert_eq!(run.findings(&["rule"]), expected);
    }
}

#[test]
fn aliases_odd_names_and_missing_parts_are_carried_over_and_named() {
    let (sandbox, run) = import(
        "system:
  - &base
    fides_key: user
    egress: [{fides_key: \"ad\\nserver\", type: system}]
    privacy_declarations:
      - {data_categories: [user.name], data_use: analytics, legal_basis_for_processing: Consent, dataset_references: [crm]}
  - {<<: *base, fides_key: crm}
---
widget: [1]",
    );
    for words in ["a second user is written user-2", "is written ad_server", "taken for a third party", "`widget`"] {
        assert!(run.err.contains(words), "{words} in {}", run.err);
    }
    assert!(sandbox.read("design.arch").contains("user consents to use user.name for analytics by crm-2"));
    assert!(sandbox.read("policy.toml").contains("consent = true"));
    assert_eq!(judged(&sandbox), [""; 0]);
}

#[test]
fn a_bad_manifest_is_refused_and_nothing_is_written() {
    let laughs: String = (1..12).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9))).collect();
    let tower: String = (1..99).map(|n| format!("a{n}: &a{n} [*a{}]\n", n - 1)).collect();
    for (yaml, words) in [
        ("system:\n  - fides_key: 'a\n", ["m.yml:2", "not YAML"]),
        ("system:\n  - name: a\n", ["m.yml:2", "no `fides_key`"]),
        ("system: yes", ["m.yml:1", "expected a list"]),
        ("system:\n  - fides_key: a\n  - fides_key: a", ["m.yml:3", "defined twice"]),
        ("system: []\nsystem: []", ["m.yml:2", "comes twice"]),
        ("system:\n  - fides_key: a\n    egress: [{fides_key: b, type: sytem}]", ["m.yml:3", "`system`?"]),
        ("", ["m.yml", "no system"]),
        ("a: &a [*a]", ["m.yml:1", "inside itself"]),
        (&format!("a0: &a0 x\n{laughs}"), ["m.yml:8", "limit of 1,000,000 values"]),
        (&format!("a0: &a0 x\n{tower}"), ["m.yml:65", "limit of 64 levels"]),
        (&"- ".repeat(100_000), ["m.yml:1", "limit of 64 levels"]),
    ] {
        let (sandbox, run) = import(yaml);
        run.assert_refused(&words);
        assert!(!sandbox.path("design.arch").exists());
    }
}

#[test]
fn a_folder_is_read_and_no_file_is_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("policy.toml", "mine").run("import fides examples/smart-meter").assert_refused(&["already exists"]);
    assert!(sandbox.read("policy.toml") == "mine" && !sandbox.path("design.arch").exists());
    assert_eq!(sandbox.run("import fides examples/smart-meter --out new/place").status, 0);
    assert!(sandbox.read("new/place/design.arch").contains("party mailer"));
}

/// The categories whose use is faulted, for one declaration with a dataset of two fields, and one rule.
fn rejected(declared: &str, test: &str) -> Vec<String> {
    let (sandbox, run) = import(&format!(
        "dataset:
  - fides_key: db
    collections:
      - fields: [{{data_categories: [user.name]}}, {{fields: [{{data_categories: [system.operations]}}]}}]
system:
  - fides_key: s
    privacy_declarations:
      - {{data_categories: [{declared}], data_use: ads, data_subjects: [customer], dataset_references: [db]}}
policy:
  - fides_key: p
    rules:
      - data_categories: {{matches: {test}}}
        data_uses: {{matches: OTHER, values: [essential]}}
        data_subjects: {{matches: ALL, values: [customer, employee]}}"
    ));
    assert_eq!(run.status, 0, "{run:?}");
    judged(&sandbox).iter().map(|it| it.replace("use-purpose ", "").replace(" s", "")).collect()
}

#[test]
fn a_rule_tests_the_declaration_and_each_field_of_its_datasets() {
    assert_eq!(rejected("user", "ANY, values: [user.name]"), ["user.name"]);
    assert_eq!(rejected("user", "OTHER, values: [user]"), ["system.operations"]);
    assert_eq!(rejected("user.a, user.b", "ALL, values: [user.a]"), [""; 0]);
    assert_eq!(rejected("user.a, user.b", "ALL, values: [user.a, user.b]"), ["user.a", "user.b"]);
    assert_eq!(rejected("user.a, user.b", "NONE, values: [user.a, user.name, system]"), [""; 0]);
    assert_eq!(rejected("user.a, user.b", "OTHER, values: [user.a, user.name, system]"), ["user.b"]);
}

#[test]
fn a_broad_declaration_leaves_a_narrow_rule_in_force() {
    let broad = example()
        .replace(
            "[user.sensor]\n        data_use: marketing.advertising.first_party",
            "[user]\n        data_use: marketing",
        )
        .replace("user.contact.email, user.sensor]", "user.contact.email]")
        .replace("values: [marketing]", "values: [marketing.advertising]");
    let (sandbox, _) = import(&broad);
    assert_eq!(judged(&sandbox), [""; 0]);
    for (used, expected) in [("user.name", &[][..]), ("user.sensor", &["use-purpose"])] {
        sandbox.write("more.arch", format!("billing owns {used}\nbilling uses {used} for marketing.advertising"));
        assert_eq!(sandbox.run("conform --format json design.arch more.arch").findings(&["rule"]), expected);
    }
}

#[test]
fn the_policy_names_a_rule_that_it_lacks() {
    let (sandbox, run) =
        import(&example().replace("dataset_references:", "retention_period: 30 days\n        dataset_references:"));
    assert!(run.err.contains("warning[left-out]: m.yml:25: `retention_period`"), "{run:?}");
    let policy = sandbox.read("policy.toml");
    assert!(policy.contains("# From m.yml:25.\n[[left_out]]") && !policy.contains("department"), "{policy}");
    sandbox.write("log.jsonl", r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1"}"#);
    for command in ["conform --format json design.arch", "check --format json log.jsonl"] {
        let findings = sandbox.run(command).findings(&["rule", "verdict", "message"]);
        let is_repeated = |it: &&String| it.starts_with("left-out review") && it.contains("`retention_period`");
        assert_eq!(findings.iter().filter(is_repeated).count(), 1, "{command}: {findings:?}");
    }
}
