//! The rules that judge one event at the moment it happens.

use probity_model::Verdict::{Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::history::{Collection, DutyKind, History, Step};
use super::{Finding, break_glass, doubts, statements};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, any_covers, in_scope};
use crate::case::obligation::{Cause, Trigger};
use crate::case::policy::{Limit, Policy};

/// Each rule that was tried, with its verdict if it was not kept.
type Checks = Vec<(Rule, Option<Verdict>)>;

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::from_iter(history.steps().flat_map(|step| findings_at(history, step)));
    for holding in &history.holdings {
        if let Some(end) = holding.end
            && let Some(hold) = history.switched_on(end, holding.datum, Kind::Hold, Kind::Release)
        {
            findings.push(history.citing(history.finding(end, Rule::LegalHold, Violation, holding.datum), [hold]));
        }
    }
    findings
}

fn findings_at(history: &History, step: Step) -> Vec<Finding> {
    let (event, target) = (history.events[step], history.targets[step]);
    let datum = target.map(|target| target.datum).or(event.datum());
    let act = datum.map(|datum| Act { history, step, event, target, datum });
    let mut checks = vec![
        (Rule::UntrackedData, untracked(history, step)),
        (Rule::UnmatchedRequest, is_unmatched_request(history, step).then_some(Review)),
    ];
    if let Some(act) = &act {
        checks.extend(act.checks(act.policy()));
    }
    let subject = datum.map(|datum| datum.subject).or(event.subject());
    let data_type = datum.map(|datum| datum.data_type).or(event.data_type());
    let mut broken = Vec::from_iter(checks.into_iter().filter_map(|(rule, verdict)| Some((rule, verdict?))));
    // One finding a rule: the gravest, which sorts first.
    broken.sort();
    broken.dedup_by_key(|(rule, _)| *rule);
    let report = |(rule, verdict)| {
        let excused = datum.and_then(|datum| break_glass::excuse(history, step, datum, rule));
        let finding = history.finding_on(step, rule, excused.map_or(verdict, |(softer, _)| softer), subject, data_type);
        let finding = history.citing(finding, excused.map(|(_, opened)| opened));
        match &act {
            _ if rule == Rule::UntrackedData => history.citing(finding, last_seen(history, step)),
            Some(act) if rule != Rule::UnmatchedRequest => act.with_evidence(finding),
            _ => finding,
        }
    };
    broken.into_iter().map(report).collect()
}

fn untracked(history: &History, step: Step) -> Option<Verdict> {
    let event = history.events[step];
    let needs_target = match event.kind {
        Kind::Use | Kind::Copy | Kind::Store | Kind::Review => true,
        Kind::Forward => event.reference.is_some() || !event.third_parties(event.subjects[0]).is_empty(),
        Kind::Update => {
            !event.types.is_empty() && !history.copies_before(step).any(|it| event.covers(it.collection.datum))
        }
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

/// What put other data at the event's ref, or else the last deletion of what it points at.
fn last_seen(history: &History, step: Step) -> Option<Step> {
    let event = history.events[step];
    if event.reference.is_none() {
        let holdings = history.holdings.iter().filter(|holding| Some(holding.datum) == event.datum());
        return holdings.filter_map(|holding| holding.end).filter(|&end| end < step).max();
    }
    let last = history.copies.iter().rfind(|copy| copy.made < step && copy.reference == event.reference)?;
    last.gone.filter(|&gone| gone < step).or(Some(last.made))
}

fn is_unmatched_request(history: &History, step: Step) -> bool {
    let event = history.events[step];
    let is_unheld = !history.copies_before(step).any(|copy| event.covers(copy.collection.datum));
    let heeds_loss =
        |policy: &Policy| policy.obligations.iter().any(|it| matches!(it.when, Trigger::On(Cause::Lost, _)));
    match event.kind {
        Kind::DeleteRequest | Kind::AccessRequest => is_unheld,
        Kind::Lost if !history.file.rules_off.contains(&Rule::Obligation) => {
            let opens_duty = event.data_type().and_then(|it| history.file.default_for(it)).is_some_and(heeds_loss);
            is_unheld && !opens_duty && history.file.policies.iter().any(heeds_loss)
        }
        _ => false,
    }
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
#[derive(Clone, Copy)]
struct Act<'a> {
    history: &'a History<'a>,
    step: Step,
    event: &'a Event,
    target: Option<Collection<'a>>,
    datum: Datum,
}

const FORBIDDEN: (Rule, Option<Verdict>) = (Rule::ForbiddenStage, Some(Violation));

impl<'a> Act<'a> {
    fn policy(&self) -> Option<&'a Policy> {
        self.target.map_or_else(|| self.history.file.default_for(self.datum.data_type), |target| target.policy)
    }

    fn with_evidence(&self, finding: Finding) -> Finding {
        let Act { history, step, event, datum, .. } = *self;
        let own = |kinds: &[Kind]| {
            let is_own =
                |&at: &Step| kinds.contains(&history.events[at].kind) && history.events[at].subjects == [datum.subject];
            Vec::from_iter((0..step).filter(is_own))
        };
        let finding = history.citing(finding, self.target.map(|target| target.step));
        let cited = match finding.rule {
            Rule::Restriction => history.switched_on(step, datum, Kind::Restrict, Kind::Unrestrict),
            Rule::Minimisation => own(&[Kind::Register, Kind::Unregister]).pop(),
            Rule::UseContext if event.context.is_none() => {
                (0..step).rfind(|&at| history.events[at].kind == Kind::Context)
            }
            Rule::AfterErasure => {
                let (met, requested, _) = self.erasure().unwrap();
                return history.citing(finding, [met, requested]);
            }
            Rule::NearMiss => return history.perhaps_citing(finding, own(&[Kind::Withdraw])),
            Rule::CollectConsent | Rule::UseConsent | Rule::ForwardConsent => {
                let (stage, parties) = self.stage_and_parties();
                match statements::refusal(history, step, datum, stage, &parties) {
                    Some(withdrawal) => withdrawal,
                    None => {
                        return history.perhaps_citing(
                            finding,
                            history.covering(0..step, &[Kind::Consent, Kind::Withdraw], datum),
                        );
                    }
                }
            }
            _ => None,
        };
        history.citing(finding, cited)
    }

    fn stage_and_parties(&self) -> (Name, Vec<Name>) {
        match self.event.kind {
            Kind::Use => ("use", self.event.by.clone()),
            Kind::Forward => ("forward", self.third_parties()),
            _ => ("collect", Vec::new()),
        }
    }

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
        self.is_processing()
            && self.history.switched_on(self.step, self.datum, Kind::Restrict, Kind::Unrestrict).is_some()
    }

    fn own_stage(&self, policy: &Policy) -> Checks {
        let is_forbidden_type = self.history.file.default_for(self.datum.data_type).is_some_and(|it| it.forbidden);
        let cannot_lift = is_forbidden_type && !in_scope(&policy.types, self.datum.data_type);
        match self.event.kind {
            Kind::Collect | Kind::Derive if cannot_lift => vec![FORBIDDEN],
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
            (Rule::CollectConsent, self.consent(terms.consent)),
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
            (Rule::UseConsent, self.consent(terms.consent)),
            (Rule::NearMiss, self.near_miss(policy, terms.consent)),
        ]
    }

    fn forwarding(&self, policy: &Policy) -> Checks {
        let Some(terms) = &policy.forward else { return vec![FORBIDDEN] };
        vec![
            (Rule::ForwardPurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::ForwardRecipient, outside(&terms.to, &self.third_parties())),
            (Rule::ForwardConsent, self.consent(terms.consent)),
            (Rule::NearMiss, self.near_miss(policy, terms.consent)),
        ]
    }

    fn consent(&self, is_needed: bool) -> Option<Verdict> {
        let (stage, parties) = self.stage_and_parties();
        is_needed.then(|| statements::consent(self.history, self.step, self.datum, stage, &parties)).flatten()
    }

    fn near_miss(&self, policy: &Policy, needs_consent: bool) -> Option<Verdict> {
        let (Act { history, step, datum, .. }, (stage, parties)) = (*self, self.stage_and_parties());
        let escapes = needs_consent && doubts::escapes_withdrawal(history, step, datum, stage, &parties)
            || doubts::escapes_obligation(self.event, policy, &parties)
            || doubts::escapes_use_actor(history, step, datum, policy);
        escapes.then_some(Undecidable)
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

    /// The latest erasure met that covers the target: when it was met, what asked for it, and its policy.
    fn erasure(&self) -> Option<(Step, Step, Option<&'a Policy>)> {
        let target = self.target.filter(|target| target.step < self.step)?;
        let requested =
            self.history.duties.iter().filter(|duty| {
                duty.kind == DutyKind::Erasure && duty.datum == target.datum && target.age <= duty.opened
            });
        let returned = self.history.returns.iter().filter(|duty| duty.has(target) && !duty.is_lifted);
        let all = (requested.map(|duty| (duty.met, duty.opened, duty.policy)))
            .chain(returned.map(|duty| (duty.met, duty.barred, duty.collections[0].policy)));
        let met = all.filter_map(|(met, opened, policy)| Some((met.filter(|&met| met < self.step)?, opened, policy)));
        met.max_by_key(|&(met, opened, _)| (met, opened))
    }

    fn after_erasure(&self) -> Option<Verdict> {
        let keep = &self.erasure()?.2?.delete.keep;
        match self.event.kind {
            Kind::Copy | Kind::Store => (!keep.allows(self.event.place)).then_some(Violation),
            _ if !self.is_processing() => None,
            _ if keep.purposes.as_ref().is_none_or(Vec::is_empty) => Some(Violation),
            _ => outside(&keep.purposes, &self.event.purposes),
        }
    }
}
