//! Random promises on random logs. The engine must agree with a naive model, however its work is split or stopped.

mod case;
mod generate;
mod naive;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use case::Case;
use naive::Found;
use probity_audit::{Change, Options};
use probity_model::intake::Intake;
use probity_model::{Batch, Finding, Outcome, TextFile, Verdict};
use probity_run::{Pipeline, Plan};
use probity_shard::Error;

use crate::checks::threads;
use crate::cluster::Cluster;
use crate::generate::seeds;

fn plan(case: &Case) -> Plan {
    let source = TextFile { file: "policy.toml".to_owned(), text: case.policy() };
    let policy = source.clone().try_into().unwrap_or_else(|error| panic!("{error} in\n{}", source.text));
    Plan { options: Options { as_of: None, partial: case.is_partial, preexisting: false }, ..Plan::new(policy) }
}

fn intake() -> Intake {
    vec!["log.jsonl".to_owned()].into()
}

fn read(case: &Case, plan: &Plan) -> Batch {
    let mut batch = Batch::default();
    for (text, line) in case.lines().iter().zip(1..) {
        probity_input::parse_line(text.as_bytes(), 0, line, &plan.policy.parsed, &mut batch).unwrap();
    }
    batch
}

fn one_run(case: &Case) -> Outcome {
    let plan = Arc::new(plan(case));
    let (events, mut pipeline) = (read(case, &plan), Pipeline::new(plan));
    pipeline.feed(&Vec::from_iter(events.iter()));
    pipeline.conclude(&intake()).unwrap().outcome
}

fn found(finding: &Finding) -> Found {
    let first_counted = finding.evidence().find(|cited| cited.note.contains("counted"));
    Found {
        promise: finding.rule.name().to_owned(),
        line: finding.mark.line,
        verdict: finding.verdict,
        key: finding.key().map(|key| key.iter().map(|(_, value)| value.clone()).collect()),
        deadline: finding.deadline(),
        first_counted: first_counted.map(|cited| cited.mark.line),
    }
}

/// Fails with the shortest log that it can find for which `fault` still gives one.
fn assert_no_fault(seed: u64, mut case: Case, fault: impl Fn(&Case) -> Option<String>) {
    if fault(&case).is_none() {
        return;
    }
    for index in (0..case.log.len()).rev() {
        let mut shorter = case.clone();
        shorter.log.remove(index);
        if !shorter.log.is_empty() && fault(&shorter).is_some() {
            case = shorter;
        }
    }
    panic!("seed {seed}:\n{}\n{}\n{}", case.policy(), case.lines().concat(), fault(&case).unwrap());
}

#[test]
fn the_engine_agrees_with_the_naive_model() {
    let mut reached = BTreeMap::<_, u32>::new();
    for seed in seeds(600) {
        let case = generate::case(seed);
        assert_no_fault(seed, case.clone(), |case| {
            let mut ours = Vec::from_iter(one_run(case).findings.iter().map(found));
            let mut theirs = naive::judge(case);
            ours.sort();
            theirs.sort();
            (ours != theirs).then(|| format!("engine: {ours:#?}\nmodel: {theirs:#?}"))
        });
        for finding in naive::judge(&case) {
            let promise = case.promises.iter().find(|promise| finding.promise.ends_with(&promise.name)).unwrap();
            *reached.entry((promise.pattern.name(), finding.verdict, finding.key.is_some())).or_default() += 1;
        }
    }
    for pattern in ["never", "needs", "then", "limit"] {
        for outcome in [(Verdict::Violation, true), (Verdict::Undecidable, true), (Verdict::Undecidable, false)] {
            assert!(reached.get(&(pattern, outcome.0, outcome.1)) > Some(&20), "{pattern} {outcome:?}: {reached:?}");
        }
    }
    assert!(reached[&("then", Verdict::Pending, true)] > 20);
}

#[test]
fn threads_and_shards_give_the_outcome_of_one_run() {
    let (mut split, mut sharded) = (0, 0);
    for seed in seeds(120) {
        let case = if seed % 4 == 0 { generate::case(seed) } else { generate::case(seed).with_whole_refs() };
        let (plan, lines) = (plan(&case), case.lines());
        let log = threads::written(&lines);
        let [(one, _), (many, passes)] = [1, 2 + seed as usize % 7].map(|count| threads::audit(&plan, &log, count));
        assert_eq!(one, many, "seed {seed}");
        split += u32::from(passes == 1);

        let cluster = Cluster { shards: 1 + seed as u32 % 4, lines_per_piece: 9, sample: 0, meddle: |_| {} };
        match cluster.run(plan, &lines) {
            Ok(outcome) => {
                assert_eq!(outcome, one_run(&case), "seed {seed}");
                sharded += 1;
            }
            Err(Error::Refused(error)) => assert!(seed % 4 == 0 && error.cause.contains("on one machine"), "{error}"),
            Err(error) => panic!("seed {seed}: {error:?}"),
        }
    }
    assert!(split >= 90 && sharded >= 90, "{split} {sharded}");
}

#[test]
fn saving_at_each_event_and_following_the_changes_gives_the_outcome_of_one_run() {
    for seed in seeds(60) {
        let case = generate::case(seed);
        let plan = Arc::new(plan(&case));
        let (mut pipeline, mut standing) = (Pipeline::new(plan.clone()), BTreeMap::new());
        for event in read(&case, &plan).iter() {
            pipeline = Pipeline::resume(plan.clone(), "state", &pipeline.save("state").unwrap()).unwrap();
            pipeline.feed(&[event]);
            let mut sink = |change, finding: Finding| match change {
                Change::Closed => assert!(standing.remove(&finding.id).is_some()),
                _ => drop(standing.insert(finding.id, (finding.verdict, finding.deadline()))),
            };
            pipeline.advance(event.mark.time, &intake(), &mut sink).unwrap();
        }
        let whole = one_run(&case);
        assert_eq!(
            standing,
            whole.findings.iter().map(|it| (it.id, (it.verdict, it.deadline()))).collect(),
            "seed {seed}"
        );
        assert_eq!(BTreeSet::from_iter(whole.findings.iter().map(|finding| finding.id)).len(), whole.findings.len());
        assert_eq!(pipeline.conclude(&intake()).unwrap().outcome, whole, "seed {seed}");
    }
}

/// A long log has tables swept, and lists thinned, many times.
#[test]
fn a_long_log_agrees_with_the_naive_model_too() {
    for seed in seeds(12) {
        let case = generate::long_case(seed);
        let ours = BTreeSet::from_iter(one_run(&case).findings.iter().map(found));
        let theirs = BTreeSet::from_iter(naive::judge(&case));
        assert_eq!(ours.symmetric_difference(&theirs).next(), None, "seed {seed}\n{}", case.policy());
    }
}

#[test]
fn what_has_left_every_window_is_forgotten() {
    let text = "version = 1\n[event.ask]\nfields = ['ticket', 'by']\n[event.grant]\nfields = ['ticket', 'by']\n[event.end]\nfields = ['by']
        [promise.a]\nsays = 'a'\nwhen.event = 'grant'\nper = ['ticket']\nneeds = { event = 'ask', by.differs = 'by' }\nwithin = '1m'\nended_by.event = 'end'
        [promise.b]\nsays = 'b'\nwhen.event = 'ask'\nper = ['ticket', 'by']\nthen = { event = 'end' }\ncancelled_by.event = 'grant'\nrestarts = true
        [promise.c]\nsays = 'c'\nwhen.event = 'ask'\nper = ['by']\nlimit = { distinct = 'ticket', at_most = 5 }\nwithin = '1m'";
    let plan =
        Arc::new(Plan::new(TextFile { file: "policy.toml".to_owned(), text: text.to_owned() }.try_into().unwrap()));
    let (mut pipeline, mut sizes) = (Pipeline::new(plan.clone()), Vec::new());
    for number in 0..6000 {
        let (time, mut batch) = (probity_model::Time::from_unix(1_767_225_600 + number, 0), Batch::default());
        for (kind, by) in [("ask", "u"), ("grant", "boss"), ("end", "u")] {
            let line = format!(r#"{{"time":"{time}","event":"{kind}","ticket":{number},"by":"{by}{number}"}}"#);
            probity_input::parse_line(
                line.as_bytes(),
                0,
                3 * number as u64 + batch.len() as u64,
                &plan.policy.parsed,
                &mut batch,
            )
            .unwrap();
        }
        pipeline.feed(&Vec::from_iter(batch.iter()));
        sizes.extend((number % 50 == 0).then(|| pipeline.save("state").unwrap().len()));
    }
    let (early, late) = sizes.split_at(sizes.len() / 6);
    assert!(2 * late.iter().max().unwrap() < 3 * early.iter().max().unwrap(), "{sizes:?}");
    assert_eq!(pipeline.conclude(&intake()).unwrap().outcome.findings, []);
}
