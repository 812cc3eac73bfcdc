//! FM's Property 1: a compliant log has a compliant trace.

use probity_model::Rule;
use serde_json::Value;

use super::compliance::{Tally, fm_findings, is_compliant, made_compliant};
use crate::case::Case;
use crate::case::event::{Event, Kind};
use crate::case::name::covers;
use crate::case::policy::Keep;
use crate::engine::Engine;
use crate::naive::{DutyKind, History, Step, retention_deadline};
use crate::{fm, generate, shrink};

/// Beyond the assumptions of `generate::fm`, no request is left open and no datum is disclosed
/// again while its erasure is open. A3 would want the new value deleted too; the engine does not.
#[test]
fn the_trace_of_a_compliant_log_keeps_a1_to_a7() {
    let mut tally = Tally::new(["a use", "a copy", "an erasure", "an access", "a forwarded datum gone"]);
    for seed in generate::seeds(300) {
        let mut case = made_compliant(generate::fm::case(seed));
        while let Some(line) = line_collecting_during_erasure(&case) {
            case = made_compliant(case.without_line(line));
        }
        shrink::assert_no_fault(seed, &case, literal_fault);
        let history = History::of(&case);
        tally.add([
            acts_on_held_data(&history, Kind::Use),
            acts_on_held_data(&history, Kind::Copy),
            has_duty(&history, DutyKind::Erasure),
            has_duty(&history, DutyKind::Access),
            history.disclosures.iter().any(|it| it.forgotten.is_some()),
        ]);
    }
    tally.assert_each_in_percent(15);
}

fn literal_fault(case: &Case) -> Option<String> {
    let engine = Engine::new(case);
    if !is_compliant(&engine, case) || line_collecting_during_erasure(case).is_some() {
        return None;
    }
    let trace = engine.trace(&engine.read(&case.log));
    let broken = fm::broken(&Vec::from_iter(trace.iter().map(|line| fm::read(line, &case.file))));
    (!broken.is_empty()).then(|| format!("{broken:?} broken by the trace\n{}", lines(&trace)))
}

#[test]
fn the_engine_passes_the_trace_of_any_log_that_it_passes() {
    let mut tally = Tally::new([
        "a use",
        "an erasure",
        "an access",
        "a forwarded datum gone",
        "a narrower type outliving a wider",
        "a collection during an erasure",
    ]);
    for seed in generate::seeds(600) {
        let case = made_compliant(with_one_policy_a_datum_and_no_keep(generate::case(seed)));
        shrink::assert_no_fault(seed, &case, engine_fault);
        let history = History::of(&case);
        tally.add([
            acts_on_held_data(&history, Kind::Use),
            has_duty(&history, DutyKind::Erasure),
            has_duty(&history, DutyKind::Access),
            history.disclosures.iter().any(|it| it.forgotten.is_some()),
            has_narrower_type_outliving_wider(&history),
            line_collecting_during_erasure(&case).is_some(),
        ]);
    }
    tally.assert_each_in_percent(1);
}

#[test]
fn the_engine_passes_the_trace_of_a_log_of_the_life_cycle_that_it_passes() {
    let mut tally = Tally::new(["a snapshot", "a bond", "a closed request"]);
    for seed in generate::seeds(300) {
        let mut case = Case { preexisting: false, ..generate::lived_case(seed) };
        // An inventory has no trace, and a policy with `from` would give a datum a second policy.
        case.log.retain(|event| event.kind != Kind::Present);
        case.file.policies.retain(|policy| policy.from.is_none());
        let case = made_compliant(with_one_policy_a_datum_and_no_keep(case));
        shrink::assert_no_fault(seed, &case, engine_fault);
        let history = History::of(&case);
        tally.add([
            history.copies.iter().any(|copy| copy.is_snapshot()),
            !history.bonds.is_empty(),
            history.duties.iter().any(|duty| duty.closed.is_some()),
        ]);
    }
    tally.assert_each_in_percent(1);
}

fn with_one_policy_a_datum_and_no_keep(mut case: Case) -> Case {
    for policy in &mut case.file.policies {
        policy.delete.keep = Keep::default();
    }
    let collects = |event: &Event| matches!(event.kind, Kind::Collect | Kind::Derive);
    let collections = Vec::from_iter(case.log.iter().filter(|it| collects(it)).map(|it| (it.datum(), it.policy)));
    for event in case.log.iter_mut().filter(|it| collects(it)) {
        event.policy = collections.iter().find(|(datum, _)| *datum == event.datum()).unwrap().1;
    }
    case
}

fn engine_fault(case: &Case) -> Option<String> {
    let engine = Engine::new(case);
    if !is_compliant(&engine, case) {
        return None;
    }
    let trace = engine.trace(&engine.read(&case.log));
    let is_concrete = |line: &Value| {
        ["ref", "to_ref", "place", "from_place"].iter().any(|field| line.get(field).is_some())
            || line["event"] == "copy"
            || line["event"] == "store"
    };
    if trace.iter().any(is_concrete) {
        return Some(format!("the trace is not abstract\n{}", lines(&trace)));
    }
    let mut findings = fm_findings(&engine, &engine.read(&trace));
    findings.retain(|it| it.rule != Rule::Retention || !has_retention_deadlines_out_of_order(case));
    let findings = Vec::from_iter(findings.iter().map(|it| (it.rule, it.verdict, it.mark.line)));
    (!findings.is_empty()).then(|| format!("{findings:?} in the trace\n{}", lines(&trace)))
}

/// The one known exception to the property. A trace keeps only a datum's newest clock, which in FM
/// runs out last. A hold, a month end or a clock change can give an older collection longer.
fn has_retention_deadlines_out_of_order(case: &Case) -> bool {
    let history = History::of(case);
    history.collections.iter().any(|newer| {
        let mut older = history.collections.iter().filter(|it| it.datum == newer.datum && it.step < newer.step);
        older.any(|older| retention_deadline(&history, older) > retention_deadline(&history, newer))
    })
}

fn lines(trace: &[Value]) -> String {
    Vec::from_iter(trace.iter().map(Value::to_string)).join("\n")
}

fn line_collecting_during_erasure(case: &Case) -> Option<usize> {
    let history = History::of(case);
    let erasures = || history.duties.iter().filter(|duty| duty.kind == DutyKind::Erasure);
    let collection = history.collections.iter().find(|it| {
        erasures()
            .any(|duty| duty.datum == it.datum && (duty.opened..=duty.met.unwrap_or(Step::MAX)).contains(&it.step))
    });
    collection.map(|it| history.lines[it.step] as usize)
}

fn acts_on_held_data(history: &History, kind: Kind) -> bool {
    history.steps().any(|step| history.events[step].kind == kind && history.targets[step].is_some())
}

fn has_duty(history: &History, kind: DutyKind) -> bool {
    history.duties.iter().any(|duty| duty.kind == kind)
}

/// Then a plain `delete` of the wider type in the trace would take too much.
fn has_narrower_type_outliving_wider(history: &History) -> bool {
    history.holdings.iter().any(|wide| {
        history.holdings.iter().any(|narrow| {
            narrow.datum.subject == wide.datum.subject
                && covers(wide.datum.data_type, narrow.datum.data_type)
                && wide.end.is_some_and(|end| (narrow.start..narrow.end.unwrap_or(Step::MAX)).contains(&end))
        })
    })
}
