//! No single slip lets a violation pass, in any container. Set `PROBITY_SEEDS` to try more of them.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::forms;
use super::stories::{self, AS_OF, COUNT, Event, POLICY, Value, bystanders, story};
use crate::sandbox::{Run, Sandbox};

const SUBJECT: &str = "ann";

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROBITY_SEEDS").map_or(default, |count| default.max(count.parse().unwrap()))
}

/// Audits `own` among other people's lawful events, once in each container.
fn audits(sandbox: &Sandbox, rng: &mut Rng, own: &[Event]) -> Vec<(&'static str, Run)> {
    let mut log = [own.to_vec(), bystanders(rng)].concat();
    log.sort_by_key(|event| event.day);
    let audit = |(name, content)| {
        (name, sandbox.write(name, content).run(&format!("check --strict --as-of {AS_OF} --format json {name}")))
    };
    forms::each(&log).into_iter().map(audit).collect()
}

/// Each event that one slip could make of `event`, with the kind of slip.
fn slips_of(event: &Event, log: &[Event]) -> Vec<(&'static str, Event)> {
    let mut slips = Vec::new();
    for (index, (key, value)) in event.fields.iter().enumerate() {
        let Value::Text(text) = value else { continue };
        let mut with = |slip, key: String, value| {
            let mut changed = event.clone();
            changed.fields[index] = (key, value);
            slips.push((slip, changed));
        };
        with("plural", format!("{key}s"), value.clone());
        with("typo", format!("{}{}{}", &key[1..2], &key[..1], &key[2..]), value.clone());
        with("case", key.clone(), Value::Text(text[..1].to_uppercase() + &text[1..]));
        with("space", key.clone(), Value::Text(format!("{text} ")));
        // A use with an empty `by` says what one with no `by` says: that the controller itself used the data.
        if (event.kind, key.as_str()) != ("use", "by") {
            with("empty list", key.clone(), Value::EmptyList);
        }
        slips.push(("short row", Event { cut_after: Some(index), ..event.clone() }));
    }
    slips.extend(undoings_of(event, log));
    slips
}

/// The ways in which an action can seem done and not be.
fn undoings_of(event: &Event, log: &[Event]) -> Vec<(&'static str, Event)> {
    let mut undoings = Vec::new();
    // A deletion during a hold is no violation if it failed.
    let is_the_violation = event.kind == "delete" && log.iter().any(|other| other.kind == "hold");
    if ["delete", "delete_order", "consent", "declare", "forward"].contains(&event.kind) && !is_the_violation {
        let mut failed = event.clone();
        failed.fields.push(("status".to_owned(), Value::Text("Failed".to_owned())));
        undoings.push(("failure", failed));
    }
    if event.kind == "delete" && log.iter().any(|other| ["delete_request", "unregister"].contains(&other.kind)) {
        let is_its_source =
            |other: &&Event| other.kind == "collect" && event.fields.iter().all(|it| other.fields.contains(it));
        undoings.extend(
            log.iter().find(is_its_source).map(|source| ("overwrite", Event { day: event.day, ..source.clone() })),
        );
    }
    undoings
}

#[test]
fn one_slip_never_lets_a_violation_pass() {
    let (sandbox, mut tried) = (Sandbox::with(POLICY, ""), BTreeSet::new());
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let mut log = story(seed as usize % COUNT, SUBJECT, false);
        let all = (0..log.len()).flat_map(|at| slips_of(&log[at], &log).into_iter().map(move |slip| (at, slip)));
        // A kind of slip that has not been tried yet goes first.
        let (untried, others): (Vec<_>, Vec<_>) = all.partition(|(_, (slip, _))| !tried.contains(slip));
        let (at, (slip, event)) = rng.choice(if untried.is_empty() { others } else { untried }).unwrap();
        log[at] = event;
        for (file, run) in audits(&sandbox, rng, &log) {
            assert_ne!(run.status, 0, "seed {seed}: {slip} in {file}: {log:#?}");
            if run.status != 2 {
                tried.insert(slip);
            }
        }
    }
    assert_eq!(tried.len(), 8, "{tried:?}");
}

#[test]
fn each_story_has_its_violation_and_its_lawful_twin_has_no_finding() {
    let sandbox = Sandbox::with(POLICY, "");
    for seed in seeds(COUNT as u64) {
        let (rng, index) = (&mut Rng::with_seed(seed), seed as usize % COUNT);
        for (file, run) in audits(&sandbox, rng, &story(index, SUBJECT, true)) {
            assert_eq!((run.status, run.findings(&["rule", "line"])), (0, vec![]), "seed {seed}, {file}");
        }
        for (file, run) in audits(&sandbox, rng, &story(index, SUBJECT, false)) {
            assert_eq!(run.findings(&["verdict", "subject"]), ["violation ann"], "seed {seed}, {file}");
        }
    }
}

#[test]
fn a_deletion_that_failed_or_only_overwrote_meets_no_duty() {
    let (sandbox, rng, mut tried) = (Sandbox::with(POLICY, ""), &mut Rng::with_seed(0), 0);
    for log in (0..COUNT).map(|index| stories::story(index, SUBJECT, true)) {
        let Some(at) = log.iter().rposition(|event| event.kind == "delete") else { continue };
        for (slip, event) in undoings_of(&log[at], &log) {
            let undone = [&log[..at], &[event], &log[at + 1..]].concat();
            for (file, run) in audits(&sandbox, rng, &undone) {
                assert_eq!(run.status, 1, "{slip} in {file}: {undone:#?}");
            }
            tried += 1;
        }
    }
    assert!(tried >= 10, "{tried}");
}
