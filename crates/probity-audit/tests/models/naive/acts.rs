//! The rules that judge one event at the moment it happens.

use probity_model::Verdict::{Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::history::{Collection, DutyKind, History, Step};
use super::{Finding, break_glass, statements};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, any_covers};
use crate::case::policy::{Limit, Policy};

/// Each rule that was tried, with its verdict if it was not kept.
type Checks = Vec<(Rule, Option<Verdict>)>;

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::from_iter(history.steps().flat_map(|step| findings_at(history, step)));
    for holding in &history.holdings {
        if let Some(end) = holding.end
            && history.is_switched_on(end, holding.datum, Kind::Hold, Kind::Release)
        {
            findings.push(history.finding(end, Rule::LegalHold, Violation, holding.datum));
        }
    }
    findings
}

fn findings_at(history: &History, step: Step) -> Vec<Finding> {
    let (event, target) = (history.events[step], history.targets[step]);
    let datum = target.map(|target| target.datum).or(event.datum());
    let mut checks = vec![
        (Rule::UntrackedData, untracked(history, step)),
        (Rule::UnmatchedRequest, is_unmatched_request(history, step).then_some(Review)),
    ];
    if let Some(datum) = datum {
        let policy = target.map_or_else(|| history.file.default_for(datum.data_type), |target| target.policy);
        checks.extend(Act { history, step, event, target, datum }.checks(policy));
    }
    let subject = datum.map(|datum| datum.subject).or(event.subject());
    let data_type = datum.map(|datum| datum.data_type).or(event.data_type());
    let mut broken = Vec::from_iter(checks.into_iter().filter_map(|(rule, verdict)| Some((rule, verdict?))));
    // One finding a rule: the gravest, which sorts first.
    broken.sort();
    broken.dedup_by_key(|(rule, _)| *rule);
    let report = |(rule, verdict)| {
        let excused = datum.and_then(|datum| break_glass::excuse(history, step, datum, rule));
        history.finding_on(step, rule, excused.unwrap_or(verdict), subject, data_type)
    };
    broken.into_iter().map(report).collect()
}

fn untracked(history: &History, step: Step) -> Option<Verdict> {
    let event = history.events[step];
    let needs_target = match event.kind {
        Kind::Use | Kind::Copy | Kind::Store | Kind::Review => true,
        Kind::Forward => event.reference.is_some() || !event.third_parties(event.subjects[0]).is_empty(),
        _ => false,
    };
    if !needs_target || history.targets[step].is_some() {
        return None;
    }
    let was_held = history.copies.iter().filter(|copy| copy.made < step).any(|copy| match event.reference {
        Some(_) => copy.reference == event.reference,
        None => Some(copy.collection.datum) == event.datum(),
    });
    Some(history.missing(was_held))
}

fn is_unmatched_request(history: &History, step: Step) -> bool {
    matches!(history.events[step].kind, Kind::DeleteRequest | Kind::AccessRequest)
        && !history.duties.iter().any(|duty| duty.opened == step)
}

/// The verdict on what an event states, where the policy may limit it.
fn outside(limit: &Limit, stated: &[Name]) -> Option<Verdict> {
    let allowed = limit.as_ref().filter(|allowed| !allowed.contains(&"*"))?;
    if stated.is_empty() {
        return Some(Undecidable);
    }
    stated.iter().any(|name| !any_covers(allowed, name)).then_some(Violation)
}

/// An event on a known datum, held or not.
struct Act<'a> {
    history: &'a History<'a>,
    step: Step,
    event: &'a Event,
    target: Option<Collection<'a>>,
    datum: Datum,
}

const FORBIDDEN: (Rule, Option<Verdict>) = (Rule::ForbiddenStage, Some(Violation));

impl Act<'_> {
    fn checks(&self, policy: Option<&Policy>) -> Checks {
        let mut checks = vec![(Rule::Restriction, self.breaks_restriction().then_some(Violation))];
        match (self.event.kind, policy) {
            (Kind::Collect | Kind::Derive, None) => checks.push((Rule::NoPolicy, Some(Violation))),
            (_, None) => {}
            (_, Some(policy)) => {
                checks.extend(self.own_stage(policy));
                checks.extend(self.storing(policy));
                checks.push((Rule::AfterErasure, self.after_erasure()));
            }
        }
        checks
    }

    fn third_parties(&self) -> Vec<Name> {
        self.event.third_parties(self.datum.subject)
    }

    fn is_processing(&self) -> bool {
        self.event.kind == Kind::Use || self.event.kind == Kind::Forward && !self.third_parties().is_empty()
    }

    fn breaks_restriction(&self) -> bool {
        self.is_processing() && self.history.is_switched_on(self.step, self.datum, Kind::Restrict, Kind::Unrestrict)
    }

    fn own_stage(&self, policy: &Policy) -> Checks {
        match self.event.kind {
            Kind::Collect => self.collecting(policy),
            Kind::Derive if policy.forbidden => vec![FORBIDDEN],
            Kind::Use => self.using(policy),
            Kind::Forward if self.is_processing() => self.forwarding(policy),
            _ => Vec::new(),
        }
    }

    fn collecting(&self, policy: &Policy) -> Checks {
        let Act { history, step, datum, .. } = *self;
        let Some(terms) = &policy.collect else { return vec![FORBIDDEN] };
        vec![
            (Rule::CollectPurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::CollectConsent, self.consent(terms.consent, "collect", &[])),
            (Rule::Transparency, statements::transparency(history, step, datum, &policy.declare)),
            (Rule::Minimisation, terms.minimal.then(|| statements::minimisation(history, step, datum)).flatten()),
        ]
    }

    fn using(&self, policy: &Policy) -> Checks {
        let Some(terms) = &policy.usage else { return vec![FORBIDDEN] };
        let named_recipients = policy.forward.as_ref().and_then(|forward| forward.to.as_deref()).unwrap_or_default();
        let is_held = self.history.is_held(self.step, self.datum);
        let never_received =
            |by: &Name| named_recipients.contains(by) && !self.history.is_recipient(self.step, self.datum, by);
        vec![
            (Rule::UsePurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::UseContext, outside(&terms.contexts, self.history.context(self.step).as_slice())),
            (Rule::UseActor, outside(&terms.by, &self.event.by)),
            (Rule::UseActor, (is_held && self.event.by.iter().any(never_received)).then_some(Violation)),
            (Rule::UseConsent, self.consent(terms.consent, "use", &self.event.by)),
        ]
    }

    fn forwarding(&self, policy: &Policy) -> Checks {
        let Some(terms) = &policy.forward else { return vec![FORBIDDEN] };
        vec![
            (Rule::ForwardPurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::ForwardRecipient, outside(&terms.to, &self.third_parties())),
            (Rule::ForwardConsent, self.consent(terms.consent, "forward", &self.third_parties())),
        ]
    }

    fn consent(&self, is_needed: bool, stage: Name, parties: &[Name]) -> Option<Verdict> {
        is_needed.then(|| statements::consent(self.history, self.step, self.datum, stage, parties)).flatten()
    }

    fn storing(&self, policy: &Policy) -> Checks {
        let Event { kind, place, .. } = *self.event;
        let stores = place.is_some() && matches!(kind, Kind::Collect | Kind::Derive | Kind::Copy | Kind::Store);
        match &policy.store {
            None if stores => vec![FORBIDDEN],
            Some(storage) if stores || kind == Kind::Copy => {
                vec![(Rule::StorePlace, outside(&storage.places, place.as_slice()))]
            }
            _ => Vec::new(),
        }
    }

    fn after_erasure(&self) -> Option<Verdict> {
        let target = self.target?;
        let erasures = self.history.duties.iter().filter(|duty| {
            duty.kind == DutyKind::Erasure
                && duty.datum == target.datum
                && target.step < duty.opened
                && duty.met.is_some_and(|met| met < self.step)
        });
        let keep = &erasures.max_by_key(|duty| (duty.met, duty.opened))?.policy?.delete.keep;
        match self.event.kind {
            Kind::Copy | Kind::Store => (!keep.allows(self.event.place)).then_some(Violation),
            _ if !self.is_processing() => None,
            _ if keep.purposes.as_ref().is_none_or(Vec::is_empty) => Some(Violation),
            _ => outside(&keep.purposes, &self.event.purposes),
        }
    }
}
