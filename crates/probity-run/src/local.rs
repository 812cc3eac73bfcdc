//! Runs a plan on this machine.

use std::sync::Arc;

use probity_audit::{Audit, Observer};
use probity_input::{Progress, Settings};
use probity_model::Event;
use probity_model::intake::{Intake, Provenance};

use crate::conclusion::Conclusion;
use crate::error::Result;
use crate::part::Part;
use crate::pipeline::{MANY_FINDINGS, Pipeline};
use crate::plan::Plan;
use crate::provenance;
use crate::sources::OpenSources;
use crate::threads::{Dispatcher, Obstacle};

/// Smaller logs are judged by one thread, unless a number of threads is asked for.
const BYTES_WORTH_SPLITTING: u64 = 1 << 20;

/// Hears of a run as it goes, so that the warnings are known even if it then fails.
pub struct Listener<'a> {
    pub progress: &'a dyn Progress,
    pub warn: &'a mut dyn FnMut(String),
    /// Called when the audit's state has been freed, and many findings are about to need memory of another size.
    pub has_freed_memory: fn(),
}

/// Reads the plan's logs, and judges them.
pub fn run(plan: Arc<Plan>, mut listener: Listener<'_>) -> Result<Conclusion> {
    let mut run = Run::open(plan, &mut listener)?;
    if let Some(conclusion) = run.judge_in_groups(&mut listener)? {
        return Ok(conclusion);
    }
    let (plan, has_freed_memory) = (run.plan.clone(), listener.has_freed_memory);
    let (pipeline, (), intake) = run.judge_as_one(listener, || (), |pipeline, (), events| pipeline.feed(events))?;
    Conclusion::of_groups(&plan, merged(&plan, vec![pipeline.into_part(&intake)?], has_freed_memory), &intake)
}

/// As [`run`], on one thread, while an observer looks on. `start` makes it, again if the logs must be read again.
/// `end` gets it after the last event.
pub fn run_observed<O: Observer, T>(
    plan: Arc<Plan>,
    mut listener: Listener<'_>,
    start: impl FnMut() -> O,
    end: impl FnOnce(O, &Audit, &Intake) -> T,
) -> Result<(Conclusion, T)> {
    let run = Run::open(plan, &mut listener)?;
    let (pipeline, observer, intake) =
        run.judge_as_one(listener, start, |pipeline, observer, events| pipeline.feed_observed(events, observer))?;
    let observed = end(observer, pipeline.audit(), &intake);
    Ok((pipeline.conclude(&intake)?, observed))
}

fn merged(plan: &Plan, parts: Vec<Part>, has_freed_memory: fn()) -> Part {
    let count: usize = parts.iter().map(|part| part.findings.len()).sum();
    if count >= MANY_FINDINGS {
        has_freed_memory();
    }
    let mut parts = parts.into_iter();
    let mut whole = parts.next().unwrap_or_else(|| Part::empty(plan));
    whole.findings.reserve(count - whole.findings.len());
    for part in parts {
        whole.absorb(part, plan);
    }
    whole
}

/// A plan whose logs are open.
struct Run {
    plan: Arc<Plan>,
    /// Few logs have an inventory, so they are read as if there were none. If one turns up, they are read again.
    open: OpenSources,
    provenance: Option<Box<Provenance>>,
}

impl Run {
    fn open(plan: Arc<Plan>, listener: &mut Listener<'_>) -> Result<Run> {
        let mut open = plan.sources.open(&plan.policy.parsed.calendar, &plan.policy.parsed.events)?;
        open.settings = Settings { keeps_repeats: true, ..open.settings };
        let policy = &plan.policy.source.text;
        let provenance = match &plan.sources.key {
            Some(key) => Some(Box::new(provenance::require(&mut open.logs, key, policy, listener.warn)?)),
            None => None,
        };
        Ok(Run { plan, open, provenance })
    }

    /// None if the logs cannot be split, or are not worth it.
    fn judge_in_groups(&mut self, listener: &mut Listener<'_>) -> Result<Option<Conclusion>> {
        let (plan, OpenSources { logs, sources, settings, expects_inventory }) = (&self.plan, &mut self.open);
        // A pipe can be read again only if there is room for a copy of it, so it is not put at that risk.
        let is_worth_it =
            logs.size().is_some_and(|size| size >= BYTES_WORTH_SPLITTING || plan.sources.threads.is_some());
        if settings.threads < 2 || !is_worth_it {
            return Ok(None);
        }
        let (dispatcher, intake) = loop {
            let start = || Dispatcher::new(plan, settings.threads, sources, *expects_inventory);
            match logs.replay_into(settings, listener.progress, start)? {
                (dispatcher, Some(intake)) => break (dispatcher, intake),
                (dispatcher, None) if dispatcher.obstacle == Some(Obstacle::Inventory) => *expects_inventory = true,
                (_, None) => return Ok(None),
            }
        };
        let intake = Intake { provenance: self.provenance.clone(), sources: sources.clone(), ..intake };
        // A group has only its share of each limit, so only one pipeline can say whether the log is past it.
        let Ok(parts) = dispatcher.into_parts(&intake, settings.threads) else { return Ok(None) };
        let groups = merged(plan, parts, listener.has_freed_memory);
        for warning in intake.warnings.iter().cloned().chain(groups.summary.noticed.warnings(&intake.names)) {
            (listener.warn)(warning);
        }
        Conclusion::of_groups(plan, groups, &intake).map(Some)
    }

    fn judge_as_one<O>(
        self,
        Listener { progress, warn, .. }: Listener<'_>,
        mut start: impl FnMut() -> O,
        feed: impl Fn(&mut Pipeline, &mut O, &[Event<'_>]),
    ) -> Result<(Pipeline, O, Intake)> {
        let Run { plan, open: OpenSources { mut logs, sources, settings, mut expects_inventory }, provenance } = self;
        let ((mut pipeline, observer), intake) = loop {
            let begin = || {
                let mut pipeline = Pipeline::new(plan.clone());
                pipeline.count_sources(&sources);
                if !expects_inventory {
                    pipeline.forget_the_past();
                }
                (pipeline, start())
            };
            let ((pipeline, observer), intake) =
                logs.replay(&settings, progress, begin, |(pipeline, observer), events| {
                    if !pipeline.audit().has_missed_the_past() {
                        feed(pipeline, observer, events);
                    }
                })?;
            if !pipeline.audit().has_missed_the_past() {
                break ((pipeline, observer), intake);
            }
            expects_inventory = true;
        };
        for record in &intake.notes.unreadable {
            pipeline.note_unreadable(record);
        }
        for warning in intake.warnings.iter().cloned().chain(pipeline.warnings(&intake.names)) {
            warn(warning);
        }
        Ok((pipeline, observer, Intake { provenance, sources, ..intake }))
    }
}
