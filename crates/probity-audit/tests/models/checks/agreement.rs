//! The engine and the naive model give the same findings.

use std::collections::BTreeSet;

use probity_model::Verdict::{Pending, Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::obligation_coverage::Coverage;
use crate::case::Case;
use crate::case::event::Kind;
use crate::case::name::distinct;
use crate::engine::{Engine, timestamp};
use crate::naive::{self, Finding, History};
use crate::{generate, shrink};

#[test]
fn the_engine_agrees_with_the_naive_model() {
    let mut reached = BTreeSet::new();
    for seed in generate::seeds(2000) {
        let findings = agreed_findings(seed, &generate::case(seed), Evidence::Compared);
        reached.extend(findings.iter().map(|finding| (finding.rule, finding.verdict)));
    }
    for seed in generate::seeds(1500) {
        let findings = agreed_findings(seed, &generate::lived_case(seed), Evidence::Ignored);
        reached.extend(findings.iter().map(|finding| (finding.rule, finding.verdict)));
    }
    let allowed =
        BTreeSet::from_iter(Rule::ALL.iter().flat_map(|&rule| verdicts(rule).iter().map(move |&it| (rule, it))));
    assert!(allowed.is_subset(&reached), "never reached: {:?}", Vec::from_iter(allowed.difference(&reached)));
    assert!(reached.is_subset(&allowed), "not allowed: {:?}", Vec::from_iter(reached.difference(&allowed)));
}

#[test]
fn the_engine_agrees_with_the_naive_model_on_obligations() {
    let mut coverage = Coverage::default();
    for seed in generate::seeds(3000) {
        let case = generate::case_with_obligations(seed);
        coverage.add(&case, &agreed_findings(seed, &case, Evidence::Compared));
    }
    for seed in generate::seeds(1200) {
        let case = generate::lived_case_with_obligations(seed);
        coverage.add(&case, &agreed_findings(seed, &case, Evidence::Ignored));
    }
    coverage.assert_complete();
}

#[test]
fn some_subjects_have_more_than_a_dozen_types_purposes_and_recipients() {
    let mut most = [0; 3];
    for case in (0..2000).map(generate::case) {
        let history = History::of(&case);
        let held = history.holdings.iter().filter(|it| it.end.is_none()).map(|it| it.datum.data_type);
        let purposes = history.scan(history.steps(), &[Kind::Consent]).into_iter().flat_map(|it| &it.purposes);
        let recipients = history.holdings.iter().map(|holding| {
            let sent = history.disclosures.iter().filter(|it| it.datum == holding.datum && it.forgotten.is_none());
            distinct(sent.map(|it| it.recipient)).len()
        });
        let counts = [distinct(held).len(), distinct(purposes).len(), recipients.max().unwrap_or(0)];
        most = std::array::from_fn(|index| counts[index].max(most[index]));
    }
    assert!(most.iter().all(|&count| count > 12), "{most:?}");
}

/// The verdicts that the specification allows a rule.
fn verdicts(rule: Rule) -> &'static [Verdict] {
    use Rule::*;
    match rule {
        NoPolicy | LegalHold | StillPresent | Derivation => &[Violation],
        StorageReview | ReviewWindow | EarlyDeletion | DeleteActor | SmallGroup => &[Violation, Undecidable],
        UnmatchedRequest | BreakGlass => &[Review],
        // They have a model of their own.
        Promise(_) => &[],
        Transparency | Minimisation | CollectPurpose | CollectConsent | StorePlace => &[Violation, Undecidable],
        // An emergency makes any of these `review`, or `undecidable` if it hangs on an unknown context.
        UntrackedData | ForbiddenStage | UsePurpose | UseConsent | UseContext | UseActor | ForwardPurpose
        | ForwardConsent | ForwardRecipient | Restriction | AfterErasure => &[Violation, Undecidable, Review],
        DoubtfulEvent | NearMiss => &[Undecidable],
        DataReturned => &[Review, Pending],
        Retention | Inactivity => &[Violation, Review],
        DeleteOrder => &[Violation, Pending],
        UnregisterDeadline | KeepDeadline => &[Violation, Review, Pending],
        AccessDeadline | ErasureDeadline => &[Violation, Undecidable, Review, Pending],
        // Obligations have their own cases and coverage. The others need options or keys that no case sets.
        Obligation | SpotCheck | UnreadableRecord | LateEvent | Assumption | LeftOut => &[],
        DesignDrift | Privacy | Linkage | HiddenStorage | Functional | Unrealisable => &[],
    }
}

/// The model does not say which lines a finding about the life cycle should cite.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    Compared,
    Ignored,
}

/// The model's findings. Panics unless they are the engine's too.
fn agreed_findings(seed: u64, case: &Case, evidence: Evidence) -> Vec<Finding> {
    let expected = naive::audit(case);
    if difference(&expected, &engine_findings(case), evidence).is_some() {
        shrink::assert_no_fault(seed, case, |case| difference(&naive::audit(case), &engine_findings(case), evidence));
    }
    expected
}

fn engine_findings(case: &Case) -> Vec<Finding> {
    let engine = Engine::new(case);
    let mut findings =
        Vec::from_iter(engine.audit(&engine.read(&case.log)).into_iter().map(probity_model::FindingDraft::from));
    for finding in &mut findings {
        finding.obligations.sort();
    }
    let findings = findings.into_iter().map(|finding| Finding {
        line: finding.mark.line,
        rule: finding.rule,
        verdict: finding.verdict,
        subject: finding.subject,
        data_type: finding.data_type,
        deadline: finding.deadline.map(timestamp),
        obligations: finding.obligations,
        evidence: finding.evidence.iter().map(|evidence| evidence.mark.line).collect(),
        examples: BTreeSet::new(),
        policy: None,
    });
    findings.collect()
}

fn agree(model: &Finding, engine: &Finding, evidence: Evidence) -> bool {
    let cited = if evidence == Evidence::Compared { &engine.evidence } else { &model.evidence };
    let evidence = cited.iter().filter(|line| model.evidence.contains(line) || !model.examples.contains(line));
    *model
        == Finding {
            evidence: evidence.copied().collect(),
            examples: model.examples.clone(),
            policy: model.policy,
            ..engine.clone()
        }
}

/// Compares the two as multisets.
fn difference(model: &[Finding], engine: &[Finding], evidence: Evidence) -> Option<String> {
    let (mut only_model, mut only_engine) = (Vec::new(), engine.to_vec());
    for finding in model {
        match only_engine.iter().position(|other| agree(finding, other, evidence)) {
            Some(index) => drop(only_engine.swap_remove(index)),
            None => only_model.push(finding),
        }
    }
    (!only_model.is_empty() || !only_engine.is_empty())
        .then(|| format!("\nonly the model finds {only_model:?}\nonly the engine finds {only_engine:?}"))
}
