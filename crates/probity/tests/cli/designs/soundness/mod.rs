//! Ta's central claim: a system built to a design that passes keeps the policy.

mod draw;
mod results;
mod run;
mod system;
mod terms;

use std::collections::BTreeMap;

use probity::{Audit, Compliance, Options, Policy};
use probity_design::{Design, Flaw, conform};
use probity_model::{PolicyFile, TextFile};

use self::run::Story;
use self::system::System;

const STORIES: [Story; 4] = [
    Story { request: None, unregister: None },
    Story { request: Some(1), unregister: None },
    Story { request: None, unregister: Some(1) },
    Story { request: Some(40), unregister: Some(20) },
];

/// Words that must occur in designs that pass, and in their logs.
const STATEMENTS: [&str; 25] = [
    " owns ",
    " computes ",
    " can compute ",
    " receives ",
    " collects ",
    " forwards ",
    " stores ",
    " uses ",
    " reviews ",
    " consents to collect ",
    " consents to use ",
    " consents to forward ",
    " declares ",
    " registers ",
    " unregisters",
    " requests ",
    " on request",
    " on unregister",
    " on collection",
    " eventually ",
    "= enc(",
    "bd on ",
    "score = rank(email, health)",
    "band = rank(score)",
    "forwards score",
];
const KEYS: [&str; 18] = [
    "from = ",
    "opt_out",
    "bases",
    "lasts",
    "since",
    "grace",
    "pause",
    "calendar",
    "within = '22bd'",
    "after_inactivity",
    "not_before",
    "delete.by",
    "keep.for",
    "derive = false",
    "into = [\"",
    "with = [\"",
    "frees = [\"",
    "each = ",
];
const EVENTS: [&str; 13] = [
    "collect",
    "derive",
    "copy",
    "use",
    "forward",
    "delete",
    "consent",
    "declare",
    "register",
    "unregister",
    "review",
    "delete_request",
    "delete_order",
];

type Check = (&'static str, fn(&Flaw, &str) -> bool);

/// Each check, by its findings and the statements that they are at. Some design must have only that check's findings
/// and a log that fails, which shows that this test would fail without the check.
const CHECKS: [Check; 25] = [
    ("a third party's transfer is a collection", |_, at| at.starts_with("broker forwards")),
    ("computing is a use", |flaw, _| flaw.message.contains("to compute")),
    ("a result is used under its inputs' policies", |_, at| {
        at.starts_with("app uses segment") || at.starts_with("app uses risk")
    }),
    ("an obligation to delete", |flaw, _| flaw.rule.name() == "obligation" && flaw.message.contains("is stored")),
    ("delete orders on erasure", |flaw, _| flaw.message.contains("erased on request, but")),
    ("delete orders on any deletion", |flaw, _| flaw.message.contains("later deleted, but")),
    ("what an erasure spares", |flaw, _| flaw.rule.name() == "after-erasure"),
    ("what no place stores", |flaw, _| flaw.message.contains("no place stores it")),
    ("an encoding", |flaw, _| flaw.message.contains("looks like")),
    ("an extra review", |flaw, _| flaw.rule.name() == "review-window"),
    ("a slow expiry", |flaw, at| flaw.rule.name() == "erasure-deadline" && at.ends_with("l in backup")),
    ("a key that outlasts the deadline", |_, at| at.ends_with("_box in backup")),
    ("business days", |flaw, _| flaw.message.contains("which can be later")),
    ("how long a spared copy stays", |flaw, _| flaw.rule.name() == "keep-deadline"),
    ("a deletion that comes too soon", |flaw, _| flaw.rule.name() == "early-deletion"),
    ("who deletes", |flaw, _| flaw.rule.name() == "delete-actor"),
    ("no deriving", |flaw, _| flaw.message.contains("derive forbids")),
    ("derive.into", |flaw, _| flaw.message.contains("derive.into")),
    ("derive.with", |flaw, _| flaw.message.contains("derive.with")),
    ("a bound use", |flaw, at| is_bound(flaw) && at.contains(" uses ")),
    ("a bound forward", |flaw, at| is_bound(flaw) && at.contains(" forwards ")),
    ("a bound result's place", |flaw, _| is_bound(flaw) && flaw.rule.name() == "store-place"),
    ("a bound result's retention", |flaw, _| is_bound(flaw) && flaw.rule.name() == "retention"),
    ("a bound result's erasure", |flaw, _| is_bound(flaw) && flaw.rule.name() == "erasure-deadline"),
    ("unregistering reaches a bound result", |flaw, _| is_bound(flaw) && flaw.rule.name() == "unregister-deadline"),
];

fn is_bound(flaw: &Flaw) -> bool {
    flaw.message.contains("(through score)") || flaw.message.contains("(through band)")
}

fn flaws(system: &System, design: &str) -> Vec<Flaw> {
    let design = Design::parse(vec![TextFile { file: "d.arch".to_owned(), text: design.to_owned() }]).unwrap();
    conform(&design, &PolicyFile::parse("p.toml", &system.policy).unwrap()).unwrap().flaws
}

/// The findings, if the log is not compliant.
fn audit(policy: &Policy, log: &[String]) -> Option<String> {
    let mut audit = Audit::new(policy, &Options::new());
    for line in log {
        audit.feed(line).unwrap();
    }
    let report = audit.finish().unwrap();
    let findings = report.findings().map(|it| format!("{} at line {}: {}\n", it.rule(), it.line(), it.message()));
    (report.verdict() != Compliance::Compliant).then(|| findings.collect())
}

#[test]
fn a_design_that_passes_gives_logs_that_pass() {
    let seeds = std::env::var("PROBITY_SEEDS").map_or(0, |count| count.parse().unwrap()).max(1500);
    let mut seen = BTreeMap::<&str, u64>::new();
    for seed in 0..seeds {
        let system = draw::system(seed);
        let design = system.design();
        let (flaws, lines) = (flaws(&system, &design), Vec::from_iter(design.lines()));
        let statement = |flaw: &Flaw| flaw.line.as_ref().map_or("", |line| lines[line.number as usize - 1]);
        let sole_check = CHECKS.iter().find(|(_, is_its)| flaws.iter().all(|flaw| is_its(flaw, statement(flaw))));
        let Some((check, _)) = sole_check else { continue };
        let (policy, logs) = (Policy::parse(&system.policy).unwrap(), STORIES.map(|story| run::log(&system, story)));
        let failure = logs.iter().find_map(|log| Some(audit(&policy, log)? + &log.join("\n")));
        if !flaws.is_empty() {
            *seen.entry(check).or_default() += u64::from(failure.is_some());
            continue;
        }
        assert!(failure.is_none(), "seed {seed}\n{}\n{design}\n{}", system.policy, failure.unwrap_or_default());
        let is_logged = |kind: &&str| logs.iter().flatten().any(|line| line.contains(&format!("\"event\":\"{kind}\"")));
        let statements = STATEMENTS.into_iter().filter(|words| design.contains(words));
        let keys = KEYS.into_iter().filter(|key| system.policy.contains(key));
        for word in statements.chain(keys).chain(EVENTS.into_iter().filter(is_logged)).chain(["passes"]) {
            *seen.entry(word).or_default() += 1;
        }
    }
    assert!(seen["passes"] > seeds / 4, "{seen:#?}");
    for wanted in STATEMENTS.into_iter().chain(KEYS).chain(EVENTS).chain(CHECKS.map(|(check, _)| check)) {
        assert!(seen.get(wanted) > Some(&0), "never seen: {wanted}");
    }
}
