//! Takes one group's events, in order and from wherever they come, to its findings.

use std::borrow::Cow;
use std::sync::Arc;

use probity_audit::{Audit, Change, Observer, Options, Outlook, Results, Sink};
use probity_design::Drift;
use probity_input::{InputError, Repeats};
use probity_model::decision::Decision;
use probity_model::intake::{Intake, Late, SourceLogs, Unreadable};
use probity_model::{Event, Field, Finding, Time};
use probity_seal::personal::PersonalValueDetector;
use serde::{Deserialize, Serialize};

use crate::conclusion::Conclusion;
use crate::counting::SourceCounter;
use crate::drift::DriftMonitor;
use crate::error::{Error, Result};
use crate::journal::DeletionJournal;
use crate::part::{Noticed, Part};
use crate::plan::Plan;
use crate::route::Group;
use crate::saved::{self, Purpose};

/// After this many events the state is freed on another thread, so that the report need not wait.
const MANY_EVENTS: u64 = 100_000;
/// Unless there are this many findings, which need its memory to be sorted.
pub(crate) const MANY_FINDINGS: usize = 10_000;

pub struct Pipeline {
    plan: Arc<Plan>,
    /// None if it has every subject.
    group: Option<Group>,
    screening: Screening,
    audit: Audit,
    journal: DeletionJournal,
}

/// What is kept of the events before they reach the audit.
#[derive(Default, Serialize, Deserialize)]
struct Screening {
    events: u64,
    unreadable: u64,
    /// Whether whoever feeds the events has dropped their repeats.
    has_no_repeats: bool,
    repeats: Repeats,
    /// Of the events whose home is another group, which counts them.
    guest_repeats: Repeats,
    personal_values: PersonalValueDetector,
    sources: SourceCounter,
}

/// With no `repeats`, whoever fed the events has dropped them already.
fn without_repeats<'s, 'e>(events: &'s [Event<'e>], repeats: Option<&mut Repeats>) -> Cow<'s, [Event<'e>]> {
    let Some(repeats) = repeats.filter(|_| events.iter().any(|event| event.has(Field::Id))) else {
        return Cow::Borrowed(events);
    };
    let mut fresh = Vec::with_capacity(events.len());
    for event in events {
        if !repeats.is_repeat(event) {
            fresh.push(*event);
        }
    }
    Cow::Owned(fresh)
}

impl Pipeline {
    /// For every subject.
    pub fn new(plan: Arc<Plan>) -> Pipeline {
        Pipeline::start(plan, None)
    }

    /// It must be fed the events that the group's router sends it.
    pub fn for_group(plan: Arc<Plan>, group: Group) -> Pipeline {
        Pipeline::start(plan, Some(group))
    }

    /// For a group whose events come from a dispatcher on the same machine. That drops the repeats, and looks at
    /// the first events for personal values. The limits on duties are those of one pipeline, shared out.
    pub(crate) fn for_dispatcher(plan: Arc<Plan>, group: Group) -> Pipeline {
        let mut pipeline = Pipeline::for_group(plan, group);
        pipeline.screening.has_no_repeats = true;
        pipeline.screening.personal_values = PersonalValueDetector::past_the_start();
        pipeline.audit.share_limits(group.router.groups);
        pipeline
    }

    fn start(plan: Arc<Plan>, group: Option<Group>) -> Pipeline {
        let as_of = group.and_then(|group| group.router.as_of).or(plan.options.as_of);
        let mut audit = Audit::new(plan.policy.parsed.clone(), Options { as_of, ..plan.options });
        audit.hand_out_deletions();
        if let Some(group) = group {
            audit.share_places();
            audit.share_promises(group.promise_share());
            if let Some(start) = group.router.start {
                audit.set_start(start);
            }
        }
        if let Some(design) = &plan.design {
            audit.plug_in(DriftMonitor(Drift::new(design.parsed.clone(), plan.policy.parsed.clone())));
        }
        if let Some(sample) = plan.sampling().monitor() {
            audit.plug_in(sample);
        }
        Pipeline { plan, group, screening: Screening::default(), audit, journal: DeletionJournal::default() }
    }

    /// Says, before the first event, that there will be no `present` event. That saves time and memory.
    /// [`Audit::has_missed_the_past`] tells if it proves false.
    pub fn forget_the_past(&mut self) {
        self.audit.forget_the_past();
    }

    /// Says, before the first event, which source each log belongs to, so that the report can say what each gave.
    pub fn count_sources(&mut self, sources: &[SourceLogs]) {
        self.screening.sources = SourceCounter::new(sources, self.plan.sources.project.is_some());
    }

    /// Says which source each log belongs to, now that there are more logs.
    pub(crate) fn note_logs(&mut self, sources: &[SourceLogs]) {
        self.screening.sources.note_logs(sources);
    }

    pub(crate) fn plan(&self) -> &Arc<Plan> {
        &self.plan
    }

    pub(crate) fn set_decisions(&mut self, decisions: Vec<Decision>) {
        Arc::make_mut(&mut self.plan).decisions = Some(decisions);
    }

    pub fn audit(&self) -> &Audit {
        &self.audit
    }

    pub fn feed(&mut self, events: &[Event<'_>]) {
        self.feed_with(events, &mut |audit, events| audit.feed_all(events));
    }

    pub fn feed_observed(&mut self, events: &[Event<'_>], observer: &mut dyn Observer) {
        self.feed_with(events, &mut |audit, events| audit.feed_observed(events, observer));
    }

    fn feed_with(&mut self, mut events: &[Event<'_>], judge: &mut dyn FnMut(&mut Audit, &[Event<'_>])) {
        if self.group.is_some_and(|group| group.among_promise_groups().is_some()) {
            let Screening { has_no_repeats, guest_repeats, .. } = &mut self.screening;
            return self.audit.feed_promises(&without_repeats(events, (!*has_no_repeats).then_some(guest_repeats)));
        }
        while let Some(at) = self.group.and_then(|group| events.iter().position(|event| group.is_guest(event))) {
            self.feed_own(&events[..at], judge);
            if !self.screening.guest_repeats.is_repeat(&events[at]) {
                self.audit.feed_guest(events[at]);
            }
            events = &events[at + 1..];
        }
        self.feed_own(events, judge);
    }

    fn feed_own(&mut self, events: &[Event<'_>], judge: &mut dyn FnMut(&mut Audit, &[Event<'_>])) {
        let Screening { has_no_repeats, repeats, .. } = &mut self.screening;
        let events = &*without_repeats(events, (!*has_no_repeats).then_some(repeats));
        self.screening.events += events.len() as u64;
        judge(&mut self.audit, events);
        self.journal.append(self.audit.take_deletions());
        // By now the events are in the processor's cache.
        self.screening.sources.see(events, self.plan.sources.reading.identities.as_deref());
        if self.plan.warns_of_personal_values {
            self.screening.personal_values.see(events);
        }
    }

    /// Says when the first event in any group was.
    pub(crate) fn set_start(&mut self, time: Time) {
        self.audit.set_start(time);
    }

    /// Moves time on to that of the last event in any group.
    pub(crate) fn set_clock(&mut self, time: Time) {
        self.audit.set_clock(time);
    }

    pub fn note_unreadable(&mut self, record: &Unreadable) {
        self.screening.unreadable += 1;
        self.audit.note_unreadable(record);
    }

    pub(crate) fn note_late(&mut self, late: &Late) {
        self.audit.note_late(late);
    }

    /// Those about the events so far. `names` are those of the logs.
    pub fn warnings(&self, names: &[String]) -> Vec<String> {
        let Screening { repeats, personal_values, .. } = &self.screening;
        Noticed { reuses: repeats.reuses.clone(), personal_values: personal_values.clone(), ..Noticed::default() }
            .warnings(names)
    }

    fn noticed(&self) -> Noticed {
        let Screening { unreadable, repeats, personal_values, sources, .. } = &self.screening;
        Noticed {
            repeats: repeats.count,
            unreadable: *unreadable,
            reuses: repeats.reuses.clone(),
            personal_values: personal_values.clone(),
            sources: sources.counts(),
        }
    }

    /// Moves time on, and tells `sink` how the rules' findings have changed. Decisions are not applied to them.
    pub fn advance(&mut self, time: Time, intake: &Intake, sink: &mut dyn Sink) -> Result<()> {
        self.retire_journal()?;
        let group = self.group;
        let mut of_own_subjects = |change: Change, finding: Finding| {
            if is_own(group, &finding) {
                sink.take(change, finding);
            }
        };
        self.audit.advance(time, &mut of_own_subjects).map_err(|refusal| Error::refused(refusal, intake))
    }

    /// See [`Audit::stop_telling`].
    pub(crate) fn stop_telling(&mut self) {
        self.audit.stop_telling();
    }

    /// This group's part as of now. The pipeline can go on.
    pub fn part(&mut self, intake: &Intake) -> Result<Part> {
        Ok(self.part_and_outlook(intake, Time::MIN, Vec::new())?.0)
    }

    /// As [`Pipeline::part`], with `more` findings, and with the deadlines up to `until`.
    pub(crate) fn part_and_outlook(
        &mut self,
        intake: &Intake,
        until: Time,
        more: Vec<Finding>,
    ) -> Result<(Part, Outlook)> {
        self.cite_deletions()?;
        let (mut results, outlook) =
            self.audit.results_and_outlook(until).map_err(|refusal| Error::refused(refusal, intake))?;
        results.findings.extend(more);
        Ok((own_part(&self.plan, self.group, results, self.noticed(), intake), outlook))
    }

    /// As [`Pipeline::part`], with no copy of the findings.
    pub fn into_part(mut self, intake: &Intake) -> Result<Part> {
        self.cite_deletions()?;
        let (noticed, is_large) = (self.noticed(), self.screening.events > MANY_EVENTS);
        let results = self.audit.into_results(|state, findings| {
            if is_large && findings < MANY_FINDINGS {
                // If the thread cannot start, the state is freed here.
                let _ = std::thread::Builder::new().spawn(move || drop(state));
            }
        });
        let results = results.map_err(|refusal| Error::refused(refusal, intake))?;
        Ok(own_part(&self.plan, self.group, results, noticed, intake))
    }

    /// Ends a pipeline that has had every event of the logs that `intake` names.
    pub fn conclude(self, intake: &Intake) -> Result<Conclusion> {
        let plan = self.plan.clone();
        Conclusion::of_groups(&plan, self.into_part(intake)?, intake)
    }

    fn cite_deletions(&mut self) -> std::result::Result<(), InputError> {
        self.journal.read(|all| self.audit.cite_deletions(all))
    }

    /// An audit that is saved, or that tells of each finding as it comes, must have its deletions at hand.
    fn retire_journal(&mut self) -> std::result::Result<(), InputError> {
        if self.audit.hands_out_deletions() {
            self.cite_deletions()?;
            std::mem::take(&mut self.journal).read(|all| self.audit.take_back_deletions(all))?;
        }
        Ok(())
    }

    /// All that the events have left. Errors call it `name`.
    pub fn save(&mut self, name: &str) -> Result<Vec<u8>> {
        self.retire_journal()?;
        self.audit.forget_names();
        let saved =
            saved::wrap(&self.plan, |out| self.audit.save(postcard::to_extend(&(self.group, &self.screening), out)?));
        Ok(saved.map_err(|error| InputError::whole(name, format!("cannot be written: {error}")))?)
    }

    /// Takes up where a saved pipeline stopped, unless `saved` is damaged or was made under another plan.
    pub fn resume(plan: Arc<Plan>, name: &str, saved: &[u8]) -> Result<Pipeline> {
        Pipeline::resume_for(Purpose::MoreEvents, plan, name, saved)
    }

    pub(crate) fn resume_for(purpose: Purpose, plan: Arc<Plan>, name: &str, saved: &[u8]) -> Result<Pipeline> {
        let state = saved::unwrap(&plan, saved, purpose).map_err(|cause| InputError::whole(name, cause))?;
        let load = || {
            let ((group, screening), audit) = postcard::take_from_bytes(state)?;
            let new = Pipeline::start(plan, group);
            Ok(Pipeline { screening, audit: new.audit.load(audit)?, ..new })
        };
        Ok(load().map_err(|error: postcard::Error| InputError::whole(name, format!("{}: {error}", saved::DAMAGED)))?)
    }
}

/// A break-glass also names subjects that other groups have. A promise's keys are shared out by the audit itself.
fn is_own(group: Option<Group>, finding: &Finding) -> bool {
    finding.rule.is_promise()
        || group.zip(finding.subject.as_deref()).is_none_or(|(group, subject)| group.has_subject(subject))
}

fn own_part(plan: &Plan, group: Option<Group>, mut results: Results, noticed: Noticed, intake: &Intake) -> Part {
    results.findings.retain(|finding| is_own(group, finding));
    let mut part = Part::new(plan, results, noticed);
    if let Some(group) = group {
        part.restore_upheld(plan, group, &intake.names);
    }
    part
}
