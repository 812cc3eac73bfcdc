//! The rules that judge one event at the moment it happens.

use probity_model::Verdict::{Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::consent::Question;
use super::history::{Act, Collection, History, Step};
use super::{Finding, break_glass, doubts, statements};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, any_covers, in_scope};
use crate::case::policy::{Limit, Policy, Terms};

/// Each rule that was tried, with its verdict if it was not kept.
type Checks = Vec<(Rule, Option<Verdict>)>;

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for act in &history.acts {
        let Act { step, kind, target, place, .. } = *act;
        for (index, (datum, policy)) in history.standards(act).into_iter().enumerate() {
            let event = history.events[step];
            findings.extend(
                Trial { history, step, event, kind, target, place, datum, policy, is_bond: index > 0 }.findings(),
            );
        }
    }
    findings
}

impl<'a> History<'a> {
    /// What an act is judged as: an act on its own datum, and then one on each that binds its target.
    pub(super) fn standards(&self, act: &Act<'a>) -> Vec<(Datum, Option<&'a Policy>)> {
        match act.target {
            Some(target) => self.with_bonds(target).iter().map(|it| (it.datum, it.policy)).collect(),
            None => vec![(act.datum, self.default_policy(act.step, act.datum.data_type))],
        }
    }
}

/// The verdict on what an event states, where the policy may limit it.
pub fn outside(limit: &Limit, stated: &[Name]) -> Option<Verdict> {
    let allowed = limit.as_ref().filter(|allowed| !allowed.contains(&"*"))?;
    if stated.is_empty() {
        return Some(Undecidable);
    }
    stated.iter().any(|name| !any_covers(allowed, name)).then_some(Violation)
}

/// An act, judged under one policy as an act on one datum.
#[derive(Clone, Copy)]
struct Trial<'a> {
    history: &'a History<'a>,
    step: Step,
    event: &'a Event,
    kind: Kind,
    target: Option<Collection<'a>>,
    place: Option<Name>,
    datum: Datum,
    policy: Option<&'a Policy>,
    /// Whether `datum` and `policy` are those of what binds the target.
    is_bond: bool,
}

const FORBIDDEN: (Rule, Option<Verdict>) = (Rule::ForbiddenStage, Some(Violation));

impl<'a> Trial<'a> {
    fn findings(&self) -> Vec<Finding> {
        let Trial { history, step, kind, datum, policy, .. } = *self;
        let report = |(rule, verdict): (Rule, Option<Verdict>)| {
            let verdict = verdict?;
            let excused = break_glass::excuse(history, step, kind, datum, rule);
            let finding = history.finding(step, rule, excused.map_or(verdict, |(softer, _)| softer), datum);
            Some(self.with_evidence(history.citing(finding.under(policy), excused.map(|(_, opened)| opened))))
        };
        self.checks().into_iter().filter_map(report).collect()
    }

    /// The datum whose recipients count.
    fn own_datum(&self) -> Datum {
        self.target.map_or(self.datum, |target| target.datum)
    }

    fn with_evidence(&self, finding: Finding) -> Finding {
        let Trial { history, step, event, datum, .. } = *self;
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
                match self.question().unwrap().refusal(&self.parties()) {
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

    /// None if the act needs no consent.
    fn question(&self) -> Option<Question<'a>> {
        let (Trial { history, step, datum, .. }, policy) = (*self, self.policy?);
        let (stage, terms) = match self.kind {
            Kind::Use => ("use", &policy.usage),
            Kind::Forward => ("forward", &policy.forward),
            _ => ("collect", &policy.collect),
        };
        let Some(Terms { consent: Some(terms), .. }) = terms else { return None };
        Some(Question { history, step, datum, stage, terms })
    }

    fn parties(&self) -> Vec<Name> {
        match self.kind {
            Kind::Use => self.event.by.clone(),
            Kind::Forward => self.third_parties(),
            _ => Vec::new(),
        }
    }

    fn checks(&self) -> Checks {
        let mut checks = vec![(Rule::Restriction, self.breaks_restriction().then_some(Violation))];
        match self.policy {
            None if self.is_reception() && !self.is_bond => checks.push((Rule::NoPolicy, Some(Violation))),
            None => {}
            Some(policy) => {
                checks.extend(self.own_stage(policy));
                checks.extend(self.storing(policy));
            }
        }
        if self.target.is_some_and(|target| self.history.with_bonds(target).iter().any(|it| it.policy.is_some())) {
            checks.push((Rule::AfterErasure, self.after_erasure()));
        }
        checks
    }

    fn is_reception(&self) -> bool {
        matches!(self.kind, Kind::Collect | Kind::Derive | Kind::Present)
    }

    fn third_parties(&self) -> Vec<Name> {
        self.event.third_parties(self.datum.subject)
    }

    fn is_processing(&self) -> bool {
        self.kind == Kind::Use || self.kind == Kind::Forward && !self.third_parties().is_empty()
    }

    fn breaks_restriction(&self) -> bool {
        self.is_processing()
            && self.history.switched_on(self.step, self.datum, Kind::Restrict, Kind::Unrestrict).is_some()
    }

    fn own_stage(&self, policy: &Policy) -> Checks {
        let is_forbidden_type =
            self.history.default_policy(self.step, self.datum.data_type).is_some_and(|it| it.forbidden);
        let cannot_lift = is_forbidden_type && !in_scope(&policy.types, self.datum.data_type);
        match self.kind {
            Kind::Derive if self.is_bond => Vec::new(),
            Kind::Collect | Kind::Derive if cannot_lift => vec![FORBIDDEN],
            Kind::Collect => self.collecting(policy),
            Kind::Derive | Kind::Present if policy.forbidden => vec![FORBIDDEN],
            Kind::Use => self.using(policy),
            Kind::Forward if self.is_processing() => self.forwarding(policy),
            _ => Vec::new(),
        }
    }

    fn collecting(&self, policy: &Policy) -> Checks {
        let Trial { history, step, datum, .. } = *self;
        let Some(terms) = &policy.collect else { return vec![FORBIDDEN] };
        vec![
            (Rule::CollectPurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::CollectConsent, self.consent()),
            (Rule::Transparency, statements::transparency(history, step, datum, &policy.declare)),
            (Rule::Minimisation, terms.minimal.then(|| statements::minimisation(history, step, datum)).flatten()),
        ]
    }

    fn using(&self, policy: &Policy) -> Checks {
        let Some(terms) = &policy.usage else { return vec![FORBIDDEN] };
        let named_recipients = policy.forward.as_ref().and_then(|forward| forward.to.as_deref()).unwrap_or_default();
        let is_held = self.history.is_held(self.step, self.own_datum());
        let never_received =
            |by: &Name| named_recipients.contains(by) && !self.history.is_recipient(self.step, self.own_datum(), by);
        vec![
            (Rule::UsePurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::UseContext, outside(&terms.contexts, self.history.context(self.step).as_slice())),
            (Rule::UseActor, outside(&terms.by, &self.event.by)),
            (Rule::UseActor, (is_held && self.event.by.iter().any(never_received)).then_some(Violation)),
            (Rule::UseConsent, self.consent()),
            (Rule::NearMiss, self.near_miss(policy)),
        ]
    }

    fn forwarding(&self, policy: &Policy) -> Checks {
        let Some(terms) = &policy.forward else { return vec![FORBIDDEN] };
        vec![
            (Rule::ForwardPurpose, outside(&terms.purposes, &self.event.purposes)),
            (Rule::ForwardRecipient, outside(&terms.to, &self.third_parties())),
            (Rule::ForwardConsent, self.consent()),
            (Rule::NearMiss, self.near_miss(policy)),
        ]
    }

    fn consent(&self) -> Option<Verdict> {
        self.question()?.verdict(&self.parties())
    }

    fn near_miss(&self, policy: &Policy) -> Option<Verdict> {
        let parties = self.parties();
        let escapes = self.question().is_some_and(|question| doubts::escapes_withdrawal(question, &parties))
            || doubts::escapes_obligation(self.kind, self.event, policy, &parties)
            || doubts::escapes_use_actor(self.history, self.step, self.own_datum(), policy);
        escapes.then_some(Undecidable)
    }

    fn storing(&self, policy: &Policy) -> Checks {
        let Trial { kind, place, .. } = *self;
        let stores = place.is_some() && (self.is_reception() || matches!(kind, Kind::Copy | Kind::Store));
        match &policy.store {
            None if stores => vec![FORBIDDEN],
            Some(storage) if stores || kind == Kind::Copy => {
                vec![(Rule::StorePlace, outside(&storage.places, place.as_slice()))]
            }
            _ => Vec::new(),
        }
    }

    fn erasure(&self) -> Option<(Step, Step, Option<&'a Policy>)> {
        self.history.erasure(self.target.filter(|target| target.step < self.step && !self.is_bond)?, self.step)
    }

    fn after_erasure(&self) -> Option<Verdict> {
        let keep = &self.erasure()?.2?.delete.keep;
        match self.kind {
            Kind::Copy | Kind::Store => (!keep.allows(self.place)).then_some(Violation),
            _ if !self.is_processing() => None,
            _ if keep.purposes.as_ref().is_none_or(Vec::is_empty) => Some(Violation),
            _ => outside(&keep.purposes, &self.event.purposes),
        }
    }
}
