//! Commands that rewrite a log or compare policies keep what promises need, or say that they cannot.

use super::{CLINIC, FOUR_EYES};
use crate::sandbox::{Sandbox, event};

const CHECK: &str = "check --format json --policy examples/clinic/policy.toml";

#[test]
fn pseudonyms_keep_the_findings_and_hide_the_keys() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("keygen acme").status, 0);
    let run = sandbox.run(&format!("pseudonymise --key acme.key {CLINIC}"));
    assert!(run.status == 0 && ["north", "\"p1\"", "2026-004"].iter().all(|name| !run.out.contains(name)), "{run:?}");
    sandbox.write("hidden.jsonl", run.out);
    let findings = |log: &str| sandbox.run(&format!("{CHECK} {log}")).findings(&["line", "rule", "verdict"]);
    assert_eq!(findings("hidden.jsonl"), findings("examples/clinic/log.jsonl"));
}

#[test]
fn an_extract_has_what_the_persons_findings_need_or_is_refused() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("extract --subject p1 {CLINIC}"));
    assert!(run.status == 0 && !run.out.contains("\"p2\"") && !run.out.contains("2026-004"), "{run:?}");
    let judged = sandbox.write("p1.jsonl", run.out).run(&format!("{CHECK} p1.jsonl"));
    assert_eq!(judged.findings(&["rule", "verdict"]), ["promise.in-care violation"]);
    // Her finding rests on the reads of other patients.
    sandbox.run(&format!("extract --subject p4 {CLINIC}")).assert_refused(&["promise.no-browsing"]);
}

#[test]
fn a_policy_matches_only_if_it_makes_the_same_promise() {
    let sandbox = Sandbox::with(&FOUR_EYES.replace("Someone else", "Another"), "");
    let sticky = sandbox.write("mine.toml", FOUR_EYES).run("match --preferences mine.toml");
    sandbox.write("sticky.toml", sticky.out).write("log.jsonl", event(1, "export", r#""ticket":7,"by":"ann""#));
    assert_eq!((sticky.status, sandbox.run("check --policy sticky.toml log.jsonl").status), (0, 1));

    sandbox.write("policy.toml", FOUR_EYES.replace(r#", by = { differs = "by" }"#, ""));
    let run = sandbox.run("match --preferences mine.toml");
    assert!(run.status == 1 && run.out.contains("promise.four-eyes"), "{run:?}");
}
