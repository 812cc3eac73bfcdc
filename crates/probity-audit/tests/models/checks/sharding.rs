//! An audit in shards has the outcome of one machine, or none.

use std::collections::BTreeSet;

use probity_input::Repeats;
use probity_model::{Outcome, Rule};
use probity_shard::Error;
use probity_shard::wire::Tag;

use crate::case::Case;
use crate::case::event::{Event, Kind};
use crate::case::name::Name;
use crate::cluster::{Cluster, Frame, Meddling};
use crate::engine::Engine;
use crate::generate::variations::{attributed, cases, lines};
use crate::{generate, shrink};

const SAMPLE: usize = 2;

fn cluster(seed: u64) -> Cluster {
    Cluster { shards: 1 + seed as u32 % 5, lines_per_piece: 7 + seed as usize % 30, sample: SAMPLE, meddle: |_| {} }
}

fn on_one_machine(case: &Case) -> Option<Outcome> {
    let (engine, mut repeats) = (Engine::new(case), Repeats::default());
    let log = engine.read(&lines(case));
    let outcome = engine.outcome(log.iter().filter(|event| !repeats.is_repeat(event)), SAMPLE)?;
    Some(Outcome { repeated_events: repeats.count, ..outcome })
}

fn refs(event: &Event) -> Vec<Name> {
    event.reference.into_iter().chain(event.to_ref).chain(event.sources.clone()).collect()
}

#[test]
fn shards_give_the_outcome_of_one_machine() {
    let mut reached = BTreeSet::new();
    for seed in generate::seeds(270) {
        for case in cases(seed).map(attributed) {
            shrink::assert_no_fault(seed, &case, |case| {
                let (whole, sharded) = (on_one_machine(case), cluster(seed).audit(case, &lines(case)));
                let differ = !case.log.is_empty() && whole.as_ref() != sharded.as_ref().ok();
                differ.then(|| format!("one machine: {whole:#?}\nshards: {sharded:#?}"))
            });
            reached.extend(on_one_machine(&case).iter().flat_map(|it| &it.findings).map(|finding| finding.rule));
        }
    }
    use Rule::*;
    let missed = Vec::from_iter(Rule::ALL.iter().copied().filter(|rule| !reached.contains(rule)));
    // The tests of the commands have the first five. The others are about designs alone.
    assert_eq!(
        missed,
        [
            UnreadableRecord,
            LateEvent,
            Assumption,
            LeftOut,
            DesignDrift,
            Privacy,
            Linkage,
            HiddenStorage,
            Functional,
            Unrealisable
        ]
    );
}

#[test]
fn a_log_that_cannot_be_sharded_is_refused_for_a_true_cause() {
    let mut causes = BTreeSet::new();
    for seed in generate::seeds(200) {
        for mut case in cases(seed) {
            if seed % 2 == 0 {
                case.log.retain(|event| event.kind == Kind::Context || event.subject().is_some());
            }
            let Some(whole) = on_one_machine(&case) else { continue };
            match cluster(seed).audit(&case, &lines(&case)) {
                Ok(sharded) => assert_eq!(sharded, whole, "seed {seed}"),
                Err(Error::Refused(error)) => {
                    let event = &case.log[error.line.unwrap() as usize - 1];
                    let mut others = case.log.iter().filter(|other| other.subject() != event.subject());
                    let shares_a_ref = others.any(|other| refs(other).iter().any(|it| refs(event).contains(it)));
                    let cause = if event.subject().is_none() { "no `subject`" } else { "shared with another subject" };
                    assert!(error.cause.contains(cause), "seed {seed}: {error}");
                    assert!(event.subject().is_none() || shares_a_ref, "seed {seed}: {error}");
                    causes.insert(cause);
                }
                Err(error) => panic!("seed {seed}: {error:?}"),
            }
        }
    }
    assert_eq!(causes.len(), 2);
}

#[test]
fn a_cluster_that_loses_repeats_or_misorders_data_gets_no_verdict() {
    fn lose<const TAG: u8>(frames: &mut Vec<Frame>) {
        frames.retain(|frame| frame.0 as u8 != TAG);
    }
    fn repeat<const TAG: u8>(frames: &mut Vec<Frame>) {
        frames.extend(frames.iter().rfind(|frame| frame.0 as u8 == TAG).cloned());
    }
    let faults: [(&str, Meddling); 10] = [
        ("lost blocks", lose::<{ Tag::Block as u8 }>),
        ("lost summaries", lose::<{ Tag::Summary as u8 }>),
        ("lost rows", lose::<{ Tag::Rows as u8 }>),
        ("lost findings", lose::<{ Tag::Findings as u8 }>),
        ("lost shares", lose::<{ Tag::Share as u8 }>),
        ("repeated blocks", repeat::<{ Tag::Block as u8 }>),
        ("repeated summaries", repeat::<{ Tag::Summary as u8 }>),
        ("repeated findings", repeat::<{ Tag::Findings as u8 }>),
        ("repeated shares", repeat::<{ Tag::Share as u8 }>),
        ("unsorted rows", |frames| {
            if frames.iter().all(|frame| frame.0 == Tag::Rows) {
                frames.reverse();
            }
        }),
    ];
    let is_rich = |case: &Case| on_one_machine(case).is_some_and(|it| it.events > 20 && it.findings.len() > 5);
    let case = (0..).map(|seed| attributed(generate::case(seed))).find(is_rich).unwrap();
    assert!(cluster(2).audit(&case, &lines(&case)).is_ok());
    for (fault, meddle) in faults {
        assert!(Cluster { meddle, ..cluster(2) }.audit(&case, &lines(&case)).is_err(), "{fault}");
    }
}
