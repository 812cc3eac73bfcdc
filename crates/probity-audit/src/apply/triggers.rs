//! Tells the ledger of obligations what happened. None of it runs if the policy has no obligation.

use std::collections::BTreeSet;

use probity_model::policy::Cause;
use probity_model::story::DutyStory;
use probity_model::{Event, Field, Kind, Mark, Rule, Time};

use crate::Audit;
use crate::audit::Refusal;
use crate::findings::Anchor;
use crate::obligations::{Firing, Ledger, Settled, Standing};
use crate::rules::{obligation, unmatched_request};

/// The timed windows allowed in one audit, beyond `WINDOWS_PER_EVENT` for each event.
const FREE_WINDOWS: u64 = 1_000_000;
const WINDOWS_PER_EVENT: u64 = 10;

impl Audit {
    /// Fires what an event fires, once it has had its effect.
    pub(super) fn trigger(&mut self, event: &Event<'_>) {
        match event.kind {
            Kind::Collect => self.fire_on_target(event, Cause::Collect),
            Kind::Use => self.fire_on_target(event, Cause::Use),
            Kind::Forward => {
                let held = self.state.target(event).map(|target| target.datum);
                let subject = held.map(|id| self.state.identity(id).0).or(event.get(Field::Subject));
                let goes = |to_subject| event.all(Field::To).any(|to| (Some(to) == subject) == to_subject);
                let (to_subject, to_others) = (goes(true), goes(false));
                if to_others {
                    self.fire_on_target(event, Cause::Forward);
                }
                match (to_subject, event.has(Field::Ref)) {
                    (true, true) if held.is_some() => self.fire_on_target(event, Cause::Access),
                    (true, false) => self.fire_on_covered(event, Cause::Access),
                    _ => {}
                }
            }
            Kind::Update => self.fire_on_covered(event, Cause::Update),
            Kind::Lost => self.fire_on_covered(event, Cause::Lost),
            Kind::BreakGlass => self.fire_on_covered(event, Cause::BreakGlass),
            Kind::Notify | Kind::Done | Kind::Delivery => {
                self.ledger.iter_mut().for_each(|ledger| ledger.record_action(event))
            }
            _ => {}
        }
        self.fire_on_violations(Some(event));
    }

    fn fire_on_target(&mut self, event: &Event<'_>, cause: Cause) {
        let held = self.state.target(event).map(|target| &self.state.collections[target.collection]);
        let held = held.map(|collection| (collection.policy, self.state.identity(collection.datum)));
        let stated = event.get(Field::Subject).zip(event.get(Field::Type));
        let target = held.or_else(|| stated.map(|identity| (self.file.default_for(identity.1), identity)));
        if let Some((ledger, (policy, identity))) = self.ledger.as_mut().zip(target) {
            ledger.fire(&self.file, policy, identity, Firing::at(event, cause));
        }
    }

    fn fire_on_covered(&mut self, event: &Event<'_>, cause: Cause) {
        let (Some(ledger), firing) = (&mut self.ledger, Firing::at(event, cause)) else { return };
        for name in event.all(Field::Subject).collect::<BTreeSet<_>>() {
            let covered = self
                .state
                .find_subject(name)
                .map(|id| self.state.covered_data(id, self.file.taxonomy.scope(event, Field::Type)))
                .unwrap_or_default();
            for &id in &covered {
                ledger.fire(&self.file, self.state.newest_policy(id), self.state.identity(id), firing);
            }
            if cause == Cause::Lost && covered.is_empty() {
                // A loss is often found only after the data was deleted.
                let data_type = event.get(Field::Type).unwrap_or_default();
                let policy = self.file.default_for(data_type).filter(|_| event.has(Field::Type));
                ledger.fire(&self.file, policy, (name, data_type), firing);
                self.findings
                    .add(Anchor::stated(event, name), unmatched_request::check_loss(event, policy, &self.file));
            }
        }
    }

    fn fire_on_violations(&mut self, current: Option<&Event<'_>>) {
        let Some(ledger) = &mut self.ledger else { return };
        for breach in self.findings.take_breaches() {
            let event = current.filter(|event| event.mark == breach.origin.mark);
            let opens = breach.deadline.map_or(breach.origin.mark.next(), Mark::first_at);
            let firing = Firing { cause: Cause::Violation, origin: breach.origin, event, opens };
            ledger.fire(&self.file, Some(breach.policy), (&breach.subject, &breach.data_type), firing);
        }
    }

    /// Judges every duty, and returns those of the subject `watched`.
    pub(crate) fn settle_obligations(
        &mut self,
        as_of: Time,
        events: u64,
        watched: Option<&str>,
    ) -> Result<Vec<DutyStory>, Refusal> {
        self.fire_on_violations(None);
        let Some(mut ledger) = self.ledger.take() else { return Ok(Vec::new()) };
        for datum in self.state.data.values() {
            ledger.record_holding(&self.state.subjects[datum.subject].name, datum, None);
        }
        self.refuse_too_many_windows(&ledger, as_of, FREE_WINDOWS + WINDOWS_PER_EVENT * events)?;
        let mut stories = Vec::new();
        ledger.settle(&self.file, as_of, |settled| {
            let Some(earliest) = settled.duties.iter().map(|duty| duty.origin).min_by_key(|origin| origin.mark) else {
                return;
            };
            let anchor = Anchor::datum(earliest, (settled.subject, settled.data_type));
            let index = self.findings.count();
            self.findings.add(anchor, obligation::check(&self.file, &settled, as_of));
            if matches!(settled.standing, Standing::Short { .. }) {
                self.findings.mark_open_from(index);
            }
            for duty in &settled.duties {
                self.exercise.obligations.insert(duty.obligation);
                if matches!(settled.standing, Standing::Short { .. }) && (as_of..Time::MAX).contains(&duty.closes) {
                    self.findings.expect(Anchor { origin: duty.origin, ..anchor }, Rule::Obligation, duty.closes);
                }
            }
            if watched == Some(settled.subject) {
                stories.extend(tell(&self.file, &settled));
            }
        });
        stories.sort_by(|a, b| (a.opens, &a.data_type, &a.id).cmp(&(b.opens, &b.data_type, &b.id)));
        Ok(stories)
    }

    fn refuse_too_many_windows(&self, ledger: &Ledger, as_of: Time, limit: u64) -> Result<(), Refusal> {
        let counts = ledger.count_windows(&self.file, as_of);
        let total = counts.values().fold(0, |total, &count| count.saturating_add(total));
        match counts.into_iter().max_by_key(|&(_, count)| count).filter(|_| total > limit) {
            Some((id, windows)) => Err(Refusal::TooManyWindows {
                file: self.file.file.clone(),
                clause: id.of(&self.file).clause.clone(),
                windows,
                limit,
            }),
            None => Ok(()),
        }
    }
}

fn tell(file: &probity_model::PolicyFile, settled: &Settled<'_>) -> impl Iterator<Item = DutyStory> {
    use probity_model::story::Fate;
    let fate = match (settled.standing, settled.actions.first().copied()) {
        (Standing::Met, Some(action)) => Fate::MetBy(action),
        (Standing::Manual, _) => Fate::Manual,
        (Standing::Unproved { .. }, Some(action)) => Fate::Unproved(action),
        (_, Some(action)) if settled.duties.len() > 1 => Fate::Contested { rivals: settled.duties.len() - 1, action },
        _ => Fate::Unmet,
    };
    settled.duties.iter().map(move |duty| DutyStory {
        id: duty.obligation.of(file).id.clone(),
        task: obligation::task(duty.obligation.of(file)),
        data_type: settled.data_type.to_owned(),
        opens: duty.opens.time,
        closes: duty.closes,
        fate,
    })
}
