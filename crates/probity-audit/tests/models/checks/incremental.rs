//! However a pipeline is stopped, asked, or split by subject, it gives the findings of one plain run.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;
use probity_audit::{Change, Options};
use probity_model::baseline::{Baseline, Comparison};
use probity_model::decision::{Decision, Ruling};
use probity_model::intake::Intake;
use probity_model::{Answer, Batch, Event, Finding, FindingId, Outcome, Rule, Time, Verdict};
use probity_run::{Conclusion, Group, Part, Pipeline, Plan, Router};

use crate::case::Case;
use crate::case::event::Kind;
use crate::engine::{self, Engine};
use crate::generate::variations::{attributed, cases, lines};
use crate::{generate, shrink};

const DAY: i128 = 86_400_000_000_000;

fn intake() -> Intake {
    vec!["log.jsonl".to_owned()].into()
}

fn prepare(case: &Case) -> (Arc<Plan>, Batch) {
    (Arc::new(Plan { sample: 2, ..engine::plan(case) }), Engine::new(case).read(&lines(case)))
}

/// None if there is nothing to judge.
fn one_run(plan: &Arc<Plan>, events: &[Event<'_>]) -> Option<Conclusion> {
    let mut pipeline = Pipeline::new(plan.clone());
    pipeline.feed(events);
    pipeline.conclude(&intake()).ok()
}

fn outcome_now(plan: &Plan, pipeline: &mut Pipeline) -> Option<Outcome> {
    Conclusion::of_groups(plan, pipeline.part(&intake()).unwrap(), &intake()).ok().map(|it| it.outcome)
}

fn saved_and_resumed(plan: &Arc<Plan>, mut pipeline: Pipeline) -> Pipeline {
    Pipeline::resume(plan.clone(), "state", &pipeline.save("state").unwrap()).unwrap()
}

fn differ<T: PartialEq + std::fmt::Debug>(when: &str, expected: &T, got: &T) -> Option<String> {
    (expected != got).then(|| format!("{when}, one run gives {expected:#?}\nand this gives {got:#?}"))
}

#[test]
fn stopping_saving_and_resuming_at_any_event_equals_one_run() {
    for seed in generate::seeds(100) {
        for case in cases(seed) {
            shrink::assert_no_fault(seed, &case, |case| {
                let (plan, log) = prepare(case);
                let events = Vec::from_iter(log.iter());
                // The first stop ends the journal of deletions, so where it falls matters.
                let (first, rest) = events.split_at(Rng::with_seed(seed).usize(..=events.len()));
                let mut pipeline = Pipeline::new(plan.clone());
                pipeline.feed(first);
                for event in rest {
                    pipeline = saved_and_resumed(&plan, pipeline);
                    pipeline.feed(&[*event]);
                }
                let resumed = saved_and_resumed(&plan, pipeline).conclude(&intake()).ok().map(|it| it.outcome);
                differ("at the end", &one_run(&plan, &events).map(|it| it.outcome), &resumed)
            });
        }
    }
}

#[test]
fn asking_for_the_findings_gives_those_of_the_log_so_far_and_changes_nothing() {
    for seed in generate::seeds(70) {
        for case in cases(seed) {
            shrink::assert_no_fault(seed, &case, |case| {
                let (plan, log) = prepare(case);
                let (events, mut pipeline) = (Vec::from_iter(log.iter()), Pipeline::new(plan.clone()));
                let (mut fed, mut fault) = (0, None);
                for some in events.chunks(1 + events.len() / 6) {
                    pipeline.feed(some);
                    fed += some.len();
                    let expected = one_run(&plan, &events[..fed]).map(|it| it.outcome);
                    fault =
                        fault.or(differ(&format!("after {fed} events"), &expected, &outcome_now(&plan, &mut pipeline)));
                }
                fault
            });
        }
    }
}

#[test]
fn forgetting_the_past_changes_nothing_in_a_log_with_no_inventory() {
    for seed in generate::seeds(70) {
        for mut case in cases(seed) {
            case.log.retain(|event| event.kind != Kind::Present);
            shrink::assert_no_fault(seed, &case, |case| {
                let (plan, log) = prepare(case);
                let (events, mut pipeline) = (Vec::from_iter(log.iter()), Pipeline::new(plan.clone()));
                pipeline.forget_the_past();
                pipeline.feed(&events);
                let forgetful = pipeline.conclude(&intake()).ok().map(|it| it.outcome);
                differ("at the end", &one_run(&plan, &events).map(|it| it.outcome), &forgetful)
            });
        }
    }
}

type Standing = BTreeMap<FindingId, (Rule, Verdict, Option<Time>)>;

/// Follows a pipeline's changes, as a user of its sink would.
#[derive(Default)]
struct Replay {
    standing: Standing,
    /// Each kind of change to each rule and verdict, and whether time alone brought it.
    seen: BTreeSet<(String, Rule, Verdict, bool)>,
}

impl Replay {
    fn advance(&mut self, pipeline: &mut Pipeline, time: Time, is_idle: bool) -> usize {
        let mut count = 0;
        let mut sink = |change: Change, finding: Finding| {
            let entry = (finding.rule, finding.verdict, finding.deadline());
            match change {
                Change::Opened => assert_eq!(self.standing.insert(finding.id, entry), None),
                Change::Changed => assert!(self.standing.insert(finding.id, entry).is_some_and(|old| old != entry)),
                Change::Closed => assert_eq!(self.standing.remove(&finding.id), Some(entry)),
            }
            self.seen.insert((format!("{change:?}"), finding.rule, finding.verdict, is_idle));
            count += 1;
        };
        pipeline.advance(time, &intake(), &mut sink).unwrap();
        count
    }
}

fn standing_at(plan: &Plan, events: &[Event<'_>], time: Time) -> Standing {
    let as_of = Some(plan.options.as_of.map_or(time, |as_of| as_of.min(time)));
    let plan = Arc::new(Plan { options: Options { as_of, ..plan.options }, ..plan.clone() });
    let findings = one_run(&plan, events).map_or(Vec::new(), |it| it.outcome.findings);
    findings.into_iter().map(|it| (it.id, (it.rule, it.verdict, it.deadline()))).collect()
}

/// Feeds a case in pieces, lets time pass between them, and sometimes saves and resumes.
fn follow_changes(seed: u64, case: &Case, replay: &mut Replay) -> Option<String> {
    let ((plan, log), mut rng) = (prepare(case), Rng::with_seed(seed));
    let (events, mut pipeline, mut fed) = (Vec::from_iter(log.iter()), Pipeline::new(plan.clone()), 0);
    while fed < events.len() {
        let count = rng.usize(1..=1 + events.len() / 8).min(events.len() - fed);
        pipeline.feed(&events[fed..fed + count]);
        fed += count;
        let last = events[fed - 1].mark.time;
        let next = events.get(fed).map_or(Time::from_nanos(last.nanos() + 40 * DAY), |event| event.mark.time);
        let between = Time::from_nanos(rng.i128(last.nanos()..=next.nanos()));
        for (time, is_idle) in [(last, false), (between, true), (next, true)] {
            let is_quiet = is_idle && pipeline.audit().next_timer().is_none_or(|timer| time < timer);
            if replay.advance(&mut pipeline, time, is_idle) > 0 && is_quiet {
                return Some(format!("something changed at {time}, before the next timer"));
            }
            let expected = standing_at(&plan, &events[..fed], time);
            if let Some(fault) = differ(&format!("after {fed} events, at {time}"), &expected, &replay.standing) {
                return Some(fault);
            }
        }
        if rng.u8(..4) == 0 {
            pipeline = saved_and_resumed(&plan, pipeline);
        }
    }
    None
}

#[test]
fn replaying_the_changes_gives_the_findings_at_every_instant() {
    let mut seen = BTreeSet::new();
    for seed in generate::seeds(170) {
        for case in cases(seed) {
            let mut replay = Replay::default();
            if follow_changes(seed, &case, &mut replay).is_some() {
                shrink::assert_no_fault(seed, &case, |case| follow_changes(seed, case, &mut Replay::default()));
            }
            seen.extend(replay.seen);
        }
    }
    let must_occur = [
        ("Opened", Rule::Retention, Verdict::Violation, true),
        ("Opened", Rule::Inactivity, Verdict::Violation, true),
        ("Changed", Rule::KeepDeadline, Verdict::Violation, true),
        ("Closed", Rule::UnmatchedRequest, Verdict::Review, false),
        ("Opened", Rule::StorageReview, Verdict::Violation, true),
        ("Opened", Rule::Obligation, Verdict::Pending, true),
        ("Changed", Rule::ErasureDeadline, Verdict::Violation, true),
        ("Changed", Rule::Obligation, Verdict::Violation, true),
        ("Changed", Rule::ErasureDeadline, Verdict::Pending, false),
        ("Closed", Rule::ErasureDeadline, Verdict::Pending, false),
        ("Closed", Rule::Obligation, Verdict::Pending, false),
        ("Closed", Rule::SpotCheck, Verdict::Review, false),
    ];
    for (change, rule, verdict, is_idle) in must_occur {
        assert!(seen.contains(&(change.to_owned(), rule, verdict, is_idle)), "never: {change} {rule} {verdict:?}");
    }
}

/// Adds decisions and a baseline that were made on the first half of the log.
fn with_history(plan: &Arc<Plan>, events: &[Event<'_>], rng: &mut Rng) -> Arc<Plan> {
    let Some(Conclusion { outcome, .. }) = one_run(plan, &events[..events.len() / 2]) else { return plan.clone() };
    let (mut decisions, mut known) = (Vec::new(), Baseline { file: "earlier.json".to_owned(), findings: [].into() });
    for finding in &outcome.findings {
        if finding.is_for_a_person() && rng.bool() {
            let ruling = if rng.bool() { Ruling::Upheld } else { Ruling::Cleared };
            decisions.push(Decision::new(finding, &outcome, &Answer { ruling, by: "dpo", note: "", until: Time::MAX }));
        }
        if rng.bool() {
            known.findings.insert(finding.id, (finding.verdict, None));
        }
    }
    Arc::new(Plan { decisions: Some(decisions), baseline: Some(known), ..Plan::clone(plan) })
}

fn in_groups(plan: &Arc<Plan>, events: &[Event<'_>], router: Router) -> (Outcome, Option<Comparison>) {
    let mut whole = Part::empty(plan);
    for index in (0..router.groups).rev() {
        let own = Vec::from_iter(events.iter().copied().filter(|event| router.groups_of(event).any(|it| it == index)));
        let (first, rest) = own.split_at(own.len() / 2);
        let mut pipeline = Pipeline::for_group(plan.clone(), Group { router, index });
        pipeline.feed(first);
        pipeline = saved_and_resumed(plan, pipeline);
        pipeline.feed(rest);
        whole.absorb(pipeline.into_part(&intake()).unwrap(), plan);
    }
    let Conclusion { outcome, comparison, .. } = Conclusion::of_groups(plan, whole, &intake()).unwrap();
    (outcome, comparison)
}

#[test]
fn any_split_by_subject_merges_to_one_run() {
    let (mut decided, mut restored) = (0, 0);
    for seed in generate::seeds(140) {
        for case in cases(seed).map(attributed) {
            let (plan, log) = prepare(&case);
            let events = Vec::from_iter(log.iter());
            let plan = with_history(&plan, &events, &mut Rng::with_seed(seed));
            let Some(Conclusion { outcome, comparison, .. }) = one_run(&plan, &events) else { continue };
            decided += outcome.findings.iter().filter(|finding| finding.decided().is_some()).count();
            restored += outcome.findings.iter().filter(|finding| finding.is_restored()).count();
            let (as_of, expected) = (Some(outcome.as_of), (outcome, comparison));
            for groups in [2, 3, 7] {
                assert_eq!(
                    in_groups(
                        &plan,
                        &events,
                        Router { groups, as_of, promise_groups: 0, splits_keys: false, start: None }
                    ),
                    expected,
                    "seed {seed}:\n{case}"
                );
            }
        }
    }
    assert!(decided > 50 && restored > 0, "{decided} decided, {restored} restored");
}

#[test]
fn a_state_that_is_damaged_or_was_saved_under_another_plan_is_refused() {
    let (plan, log) = prepare(&generate::case(1));
    let mut pipeline = Pipeline::new(plan.clone());
    pipeline.feed(&Vec::from_iter(log.iter().take(5)));
    let saved = pipeline.save("state").unwrap();
    let refusal =
        |plan: &Arc<Plan>, saved: &[u8]| Pipeline::resume(plan.clone(), "state", saved).err().unwrap().to_string();
    for at in (0..saved.len()).step_by(7) {
        let mut flipped = saved.clone();
        flipped[at] ^= 1;
        assert_eq!([refusal(&plan, &flipped), refusal(&plan, &saved[..at])], ["state: is damaged"; 2]);
    }
    let options = Options { partial: !plan.options.partial, ..plan.options };
    let others = [
        (Plan { policy: prepare(&generate::case(2)).0.policy.clone(), ..Plan::clone(&plan) }, "another policy"),
        (Plan { options, ..Plan::clone(&plan) }, "another --as-of, --partial or --preexisting"),
        (Plan { sample: 3, ..Plan::clone(&plan) }, "other spot checks"),
    ];
    for (other, difference) in others {
        assert_eq!(refusal(&Arc::new(other), &saved), format!("state: was saved under {difference}"));
    }
}
