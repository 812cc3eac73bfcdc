//! Promises of the policy's own. The model tests of `probity-audit` hold their verdicts to a naive reading.

mod as_rules;
mod doubts;
mod mistakes;
mod other_commands;
mod reading;

use crate::sandbox::{Run, Sandbox};

const CLINIC: &str = "--policy examples/clinic/policy.toml examples/clinic/log.jsonl";

const FOUR_EYES: &str = r#"version = 1
[event.export]
fields = ["ticket", "by", "rows"]
[event.approve]
fields = ["ticket", "by"]
[promise.four-eyes]
says = "Someone else approves each export first"
when = { event = "export" }
per = ["ticket"]
needs = { event = "approve", by = { differs = "by" } }
"#;

fn check(policy: &str, log: &[String]) -> Run {
    Sandbox::with(policy, log.concat()).run("check --format json log.jsonl")
}

fn verdicts(policy: &str, log: &[String]) -> Vec<String> {
    check(policy, log).findings(&["line", "verdict"])
}
