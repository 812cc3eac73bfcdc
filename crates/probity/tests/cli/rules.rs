//! Each rule's manual entry is true.

use probity_design::manuals::example_design;
use probity_model::Rule;
use probity_report::manual::doc;

use crate::sandbox::{Sandbox, repository};

#[test]
fn each_example_breaks_its_own_rule_and_no_other() {
    let mut messages = String::new();
    for &rule in Rule::ALL {
        let entry = doc(rule);
        let sandbox = Sandbox::with(&format!("version = 1\n{}", entry.policy), entry.log);
        sandbox.write("design.arch", example_design(rule));
        if let Some((earlier, _)) = entry.log.split_once('\n').filter(|_| rule == Rule::LateEvent) {
            for log in [earlier, entry.log] {
                sandbox.write("log.jsonl", format!("{log}\n")).run("watch --once --state state log.jsonl");
            }
        }
        let run = sandbox.run(match (entry.log, example_design(rule)) {
            _ if rule == Rule::LateEvent => "check --format json --state state",
            ("", _) => "conform --format json design.arch",
            _ if rule == Rule::Assumption => "check --format json log.jsonl --strict",
            (_, "") => "check --format json log.jsonl --sample 1 --skip-invalid",
            _ => "check --format json log.jsonl --design design.arch",
        });
        assert_eq!((entry.rule, run.findings(&["rule"])), (rule, vec![rule.to_string()]));
        assert!(sandbox.run(&format!("rules {rule}")).out.contains(entry.gdpr));
        messages += &format!("{}\n", run.findings(&["rule", "verdict", "line", "message"])[0]);
    }
    insta::assert_snapshot!("messages", messages);
}

#[test]
fn the_rules_page_is_what_the_binary_prints() {
    let page = std::fs::read_to_string(repository().join("docs/rules.md")).unwrap();
    assert!(page == Sandbox::new().run("rules --markdown").out, "run `probity rules --markdown > docs/rules.md`");
}
