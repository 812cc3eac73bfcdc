//! An audit from its first event to its outcome.

use std::sync::Arc;

use probity_model::intake::Intake;
use probity_model::story::DutyStory;
use probity_model::text::{counted, grouped};
use probity_model::{Clause, Counts, Event, Kind, Outcome, PolicyFile, Reliances, Rule, Time};

use crate::checklist::Exercise;
use crate::findings::Findings;
use crate::obligations::Ledger;
use crate::rules::near_miss::PolicyNames;
use crate::rules::spot_check::{Sample, Sampling};
use crate::rules::{unreadable_record, untracked_data};
use crate::state::{Foresight, State};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The instant to judge. The default is the time of the last event.
    pub as_of: Option<Time>,
    /// The log starts in the middle of the system's life.
    pub partial: bool,
}

/// Why a log gets no verdict.
#[derive(Debug)]
pub enum Refusal {
    /// A log with no event to judge proves nothing. `before` is set if it has only later ones.
    NoEvents {
        intake: Intake,
        before: Option<Time>,
    },
    TooManyWindows {
        file: String,
        clause: Clause,
        windows: u64,
        limit: u64,
    },
    /// `line` is that of the request at which the findings on requests passed `limit`.
    TooManyDuties {
        file: String,
        line: u64,
        limit: u64,
    },
    /// The temporary file of deletions could not be read back.
    LostJournal(std::io::Error),
}

impl Refusal {
    /// The file at fault, perhaps a line of it, and the cause.
    pub fn into_parts(self) -> (String, Option<u64>, String) {
        match self {
            Refusal::NoEvents { intake, before } => {
                let until = before.map(|as_of| format!(" at or before {as_of}")).unwrap_or_default();
                let cause = format!("no events{until}, so there is nothing to judge");
                match (intake.notes.unreadable.first(), intake.notes.skipped) {
                    (Some(first), _) => (
                        intake.names[first.mark.source as usize].clone(),
                        Some(first.mark.line),
                        format!("{}; there are {cause}", first.cause),
                    ),
                    (None, 0) => (intake.names.join(", "), None, cause),
                    (None, skipped) => (
                        intake.names.join(", "),
                        None,
                        format!("{cause}; the mapping skipped {}", counted(skipped, "record", "records")),
                    ),
                }
            }
            Refusal::TooManyWindows { file, clause, windows, limit } => {
                let (windows, limit) = (grouped(windows), grouped(limit));
                let cause = format!("{clause} would open {windows} windows, and this log allows {limit} in all");
                (file, Some(clause.line() as u64), cause + "; lengthen `every`, set `until`, or judge an earlier time")
            }
            Refusal::TooManyDuties { file, line, limit } => {
                let cause = format!(
                    "requests like this one give over {} findings, one for each request and type, which is the limit \
                     for this log; log a repeated request once",
                    grouped(limit)
                );
                (file, Some(line), cause)
            }
            Refusal::LostJournal(error) => {
                let folder = std::env::temp_dir().display().to_string();
                (folder, None, format!("a temporary file here could not be read back: {error}"))
            }
        }
    }
}

/// Which statements by subjects any policy asks about. The rest are not kept.
pub(crate) struct Needs {
    pub unregistering: bool,
    pub declarations: bool,
    pub registrations: bool,
}

impl Needs {
    fn of(file: &PolicyFile) -> Needs {
        let terms = || file.policies.iter().flat_map(|policy| policy.terms());

        Needs {
            unregistering: file.policies.iter().any(|policy| policy.delete.after_unregister.is_some()),
            declarations: file.policies.iter().any(|policy| policy.declare.is_some()),
            registrations: terms().any(|(_, terms)| terms.minimal.is_some()),
        }
    }
}

/// Something that an event did to a datum, beyond what the event itself says.
pub(crate) struct Effect {
    pub subject: String,
    pub data_type: String,
    pub change: Change,
}

pub(crate) enum Change {
    /// A copy, described, was deleted or overwritten.
    Removed(String),
    ErasureMet,
    LastCopyGone,
}

/// Judges events, which it must be given in order of their marks.
pub struct Audit {
    pub(crate) file: Arc<PolicyFile>,
    pub(crate) options: Options,
    pub(crate) needs: Needs,
    pub(crate) policy_names: PolicyNames,
    pub(crate) state: State,
    pub(crate) findings: Findings,
    pub(crate) exercise: Exercise,
    pub(crate) assumptions: Reliances,
    /// None if no obligation is to be judged.
    pub(crate) ledger: Option<Ledger>,
    pub(crate) sample: Option<Sample>,
    /// The effects of the latest event, if someone is watching.
    pub(crate) effects: Option<Vec<Effect>>,
    ignored_events: u64,
    first_event: Time,
    last_event: Time,
}

impl Audit {
    pub fn new(file: Arc<PolicyFile>, options: Options) -> Audit {
        let has_obligations = file.policies.iter().any(|policy| !policy.obligations.is_empty())
            && !file.rules_off.contains(Rule::Obligation);
        let mut state = State::new(options.partial);
        Audit {
            options,
            needs: Needs::of(&file),
            policy_names: PolicyNames::of(&file, &mut state.names),
            state,
            findings: Findings::new(file.rules_off, has_obligations),
            exercise: Exercise::new(&file),
            assumptions: Reliances::default(),
            ledger: has_obligations.then(Ledger::default),
            sample: None,
            effects: None,
            ignored_events: 0,
            first_event: Time::MAX,
            last_event: Time::MIN,
            file,
        }
    }

    /// Also draws uses for spot checks.
    pub fn sampling(self, sampling: Sampling) -> Audit {
        Audit { sample: Sample::new(sampling), ..self }
    }

    pub fn feed_all(&mut self, events: &[Event<'_>]) {
        let mut foresight = Foresight::new(&self.state, events);
        for (index, event) in events.iter().enumerate() {
            foresight.before(&mut self.state, index);
            self.judge(event);
        }
    }

    pub fn feed(&mut self, event: Event<'_>) {
        self.judge(&event);
    }

    #[inline(always)]
    fn judge(&mut self, event: &Event<'_>) {
        if self.ignores(event) {
            self.ignored_events += 1;
            return;
        }
        if self.findings.events == 0 {
            self.first_event = event.mark.time;
        }
        self.findings.events += 1;
        self.last_event = event.mark.time;
        self.apply(event);
    }

    #[inline]
    pub(crate) fn ignores(&self, event: &Event<'_>) -> bool {
        self.options.as_of.is_some_and(|as_of| event.mark.time > as_of)
    }

    /// Feeds an event, and says what it did.
    pub(crate) fn feed_and_watch(&mut self, event: Event<'_>) -> Vec<Effect> {
        self.effects = Some(Vec::new());
        self.feed(event);
        self.effects.take().unwrap_or_default()
    }

    /// The instant judged, if the log ended here.
    pub(crate) fn as_of(&self) -> Time {
        self.options.as_of.unwrap_or(self.last_event)
    }

    /// Judges what is still open. `intake` names the logs.
    pub fn finish(self, intake: impl Into<Intake>) -> Result<Outcome, Refusal> {
        self.finish_watching(intake.into(), None).map(|(outcome, _)| outcome)
    }

    /// As `finish`, for some of a log's subjects, who may have no events. `kinds` are those of the whole log.
    pub fn finish_part(mut self, intake: Intake, kinds: &[Kind]) -> Result<Outcome, Refusal> {
        kinds.iter().for_each(|&kind| self.exercise.see(kind));
        self.conclude(intake, None).map(|(outcome, _)| outcome)
    }

    /// As `finish`, and gives the duties of one subject's obligations too.
    pub(crate) fn finish_watching(
        self,
        intake: Intake,
        subject: Option<&str>,
    ) -> Result<(Outcome, Vec<DutyStory>), Refusal> {
        if self.findings.events == 0 {
            return Err(Refusal::NoEvents { intake, before: (self.ignored_events > 0).then(|| self.as_of()) });
        }
        self.conclude(intake, subject)
    }

    fn conclude(mut self, intake: Intake, subject: Option<&str>) -> Result<(Outcome, Vec<DutyStory>), Refusal> {
        let as_of = self.as_of();
        for (finding, deleted) in self.state.departed.answers().map_err(Refusal::LostJournal)? {
            untracked_data::cite_deletion(self.findings.get_mut(finding), deleted);
        }
        let first_open = self.findings.count();
        self.judge_what_is_open(as_of);
        self.findings.mark_open_from(first_open);
        if let Some((request, limit)) = self.findings.overflow {
            let file = intake.names.get(request.source as usize).cloned().unwrap_or_default();
            return Err(Refusal::TooManyDuties { file, line: request.line, limit });
        }
        let events = self.findings.events;
        let duties = self.settle_obligations(as_of, events, subject)?;
        self.sample.into_iter().for_each(|sample| sample.finish(&mut self.findings));
        self.state.discard();
        let Intake { names: sources, notes, repeats, provenance, .. } = intake;
        notes.unreadable.into_iter().for_each(|record| unreadable_record::report(record, &mut self.findings));
        let (findings, next_deadline) = self.findings.finish(&sources);
        let outcome = Outcome {
            sources,
            as_of,
            as_of_given: self.options.as_of.is_some(),
            partial: self.options.partial,
            events,
            first_event: self.first_event,
            last_event: self.last_event,
            ignored_events: self.ignored_events,
            skipped_records: notes.skipped,
            repeated_events: repeats,
            requirements: self.exercise.requirements(&self.file, &findings),
            findings,
            omitted: Counts::default(),
            next_deadline,
            assumptions: self.assumptions,
            unmatched_decisions: None,
            provenance,
        };
        Ok((outcome, duties))
    }
}
