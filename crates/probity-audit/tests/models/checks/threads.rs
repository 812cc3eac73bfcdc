//! On any number of threads, an audit has the outcome and the warnings of one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use probity_input::Progress;
use probity_model::Outcome;
use probity_run::{Listener, Plan};
use tempfile::NamedTempFile;

use crate::case::Case;
use crate::case::event::Kind;
use crate::generate::variations::{attributed, cases, lines};
use crate::{engine, generate, shrink};

#[derive(Default)]
struct Passes(AtomicUsize);

impl Progress for Passes {
    fn start(&self, _: Option<u64>) {
        self.0.fetch_add(1, Relaxed);
    }
}

/// The outcome or the error, the warnings, and how often the log was read.
pub fn audit(plan: &Plan, log: &NamedTempFile, threads: usize) -> ((Result<Outcome, String>, Vec<String>), usize) {
    let (mut plan, mut warnings, passes) = (Plan { sample: 2, ..plan.clone() }, Vec::new(), Passes::default());
    plan.sources.add(log.path().to_owned(), None);
    plan.sources.threads = Some(threads);
    let listener = Listener { progress: &passes, warn: &mut |warning| warnings.push(warning), has_freed_memory: || () };
    let outcome = probity_run::run(Arc::new(plan), listener).map(|it| it.outcome).map_err(|error| error.to_string());
    ((outcome, warnings), passes.0.into_inner())
}

pub fn written(lines: &[String]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, lines.concat()).unwrap();
    file
}

/// Takes the subject from every other event that can do without it.
fn with_bare_refs(mut case: Case) -> Case {
    let can_do_without = |kind| matches!(kind, Kind::Use | Kind::Copy | Kind::Store | Kind::Delete | Kind::Forward);
    for event in case.log.iter_mut().filter(|event| event.reference.is_some() && can_do_without(event.kind)).step_by(2)
    {
        event.subjects.clear();
    }
    case
}

#[test]
fn threads_give_the_outcome_of_one_whether_or_not_the_log_splits() {
    // By the form of the log: how many were split, and how many were judged again by one thread.
    let mut counts = [[0; 2]; 3];
    for seed in generate::seeds(60) {
        for case in cases(seed) {
            let threads = [2, 3, 8][seed as usize % 3];
            let forms = [attributed(case.clone()), with_bare_refs(attributed(case.clone())), case];
            for (case, counts) in forms.iter().zip(&mut counts) {
                let compare = |case: &Case| {
                    let (plan, log) = (engine::plan(case), written(&lines(case)));
                    let [(one, passes), (many, more_passes)] = [1, threads].map(|threads| audit(&plan, &log, threads));
                    ((one != many).then(|| format!("one: {one:#?}\n{threads}: {many:#?}")), more_passes > passes)
                };
                let (fault, was_judged_again) = compare(case);
                if fault.is_some() {
                    shrink::assert_no_fault(seed, case, |case| compare(case).0);
                }
                assert_eq!(fault, None, "seed {seed}");
                counts[usize::from(was_judged_again)] += 1;
            }
        }
    }
    let [own_refs, bare_refs, shared_refs] = counts;
    assert!(own_refs[0] > 4 * own_refs[1] && bare_refs[0] > 2 * bare_refs[1] && shared_refs[1] > 20, "{counts:?}");
}

fn plan_of(policy: &str) -> Plan {
    let source = probity_model::TextFile { file: "policy.toml".to_owned(), text: format!("version = 1\n{policy}") };
    Plan::new(source.try_into().unwrap())
}

fn line(number: usize, rest: &str) -> String {
    let time = probity_model::Time::from_unix(1_767_225_600 + number as i64, 0);
    format!("{{\"time\":\"{time}\",{rest}}}\n")
}

#[test]
fn what_depends_on_the_events_of_other_groups_is_the_same() {
    let plan = plan_of("[policy.all]\ntypes = ['*']\nuse.purposes = ['billing']\ndelete.retention = '1h'");
    let event = |number: usize| {
        // A use by an address is looked at for personal values only among the first 10,000 events.
        let subject = if number == 12_000 { "ann@example.org".to_owned() } else { format!("u{}", number % 500) };
        let (kind, id) = (if number < 500 { "collect" } else { "use" }, number % 9_999);
        line(number, &format!(r#""event":"{kind}","subject":"{subject}","type":"t","purpose":"billing","id":"{id}""#))
    };
    let mut lines = Vec::from_iter((0..13_000).map(event));
    lines.insert(7000, lines[7000].clone());
    let log = written(&lines);
    let ((outcome, warnings), _) = audit(&plan, &log, 1);
    assert_eq!((outcome.as_ref().unwrap().repeated_events, warnings.len()), (1, 1), "{warnings:?}");
    assert_eq!(audit(&plan, &log, 8), ((outcome, warnings), 1));
}

#[test]
fn a_subject_with_commas_is_a_near_miss_for_each_of_its_parts() {
    let plan = plan_of("[policy.all]\ntypes = ['*']");
    let collect = |person: usize| line(0, &format!(r#""event":"collect","subject":"u{person}","type":"t""#));
    let withdraw = |person: usize| line(1, &format!(r#""event":"withdraw","subject":"nobody,u{person}""#));
    let log = written(&Vec::from_iter((0..8).map(collect).chain((0..8).map(withdraw))));
    let (one, _) = audit(&plan, &log, 1);
    assert_eq!(one.0.as_ref().unwrap().findings.len(), 8);
    assert_eq!(audit(&plan, &log, 8).0, one);
}

#[test]
fn the_limit_on_duties_is_that_of_one_thread() {
    // The clock opens 40,000 windows for each person, and the limit is a million.
    let plan = plan_of(
        "[policy.all]\ntypes = ['*']\n[[policy.all.obligation]]\nid = 'tell'\nwhen = { every = '1s' }\ndo = { event = 'notify' }\nwithin = '1s'",
    );
    let collect = |person: usize| line(0, &format!(r#""event":"collect","subject":"u{person}","type":"t""#));
    let lines = Vec::from_iter((0..26).map(collect).chain([line(40_000, r#""event":"active","subject":"u0""#)]));
    let log = written(&lines);
    let (refused, _) = audit(&plan, &log, 1);
    assert!(refused.0.as_ref().unwrap_err().contains("windows"), "{refused:?}");
    assert_eq!(audit(&plan, &log, 2).0, refused);
}
