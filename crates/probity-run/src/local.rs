//! Runs a plan on this machine.

use std::sync::Arc;

use probity_audit::{Audit, Observer};
use probity_input::{Progress, Settings};
use probity_model::Event;
use probity_model::intake::Intake;

use crate::conclusion::Conclusion;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::provenance;
use crate::sources::OpenSources;

/// Hears of a run as it goes, so that the warnings are known even if it then fails.
pub struct Listener<'a> {
    pub progress: &'a dyn Progress,
    pub warn: &'a mut dyn FnMut(String),
}

/// Reads the plan's logs, and judges them.
pub fn run(plan: Arc<Plan>, listener: Listener<'_>) -> Result<Conclusion> {
    let (pipeline, (), intake) = read(plan, listener, || (), |pipeline, (), events| pipeline.feed(events))?;
    pipeline.conclude(&intake)
}

/// As [`run`], while an observer looks on. `start` makes it, again if the logs must be read again.
/// `end` gets it after the last event.
pub fn run_observed<O: Observer, T>(
    plan: Arc<Plan>,
    listener: Listener<'_>,
    start: impl FnMut() -> O,
    end: impl FnOnce(O, &Audit, &Intake) -> T,
) -> Result<(Conclusion, T)> {
    let (pipeline, observer, intake) =
        read(plan, listener, start, |pipeline, observer, events| pipeline.feed_observed(events, observer))?;
    let observed = end(observer, pipeline.audit(), &intake);
    Ok((pipeline.conclude(&intake)?, observed))
}

fn read<O>(
    plan: Arc<Plan>,
    Listener { progress, warn }: Listener<'_>,
    mut start: impl FnMut() -> O,
    feed: impl Fn(&mut Pipeline, &mut O, &[Event<'_>]),
) -> Result<(Pipeline, O, Intake)> {
    let OpenSources { mut logs, sources, settings, expects_inventory } =
        plan.sources.open(&plan.policy.parsed.calendar)?;
    let provenance = match &plan.sources.key {
        Some(key) => Some(Box::new(provenance::require(&mut logs, key, &plan.policy.source.text, warn)?)),
        None => None,
    };
    // Few logs have an inventory, so they are read as if there were none. If one turns up, they are read again.
    let (settings, mut has_inventory) = (Settings { keeps_repeats: true, ..settings }, expects_inventory);
    let ((mut pipeline, observer), intake) = loop {
        let begin = || {
            let mut pipeline = Pipeline::new(plan.clone());
            pipeline.count_sources(&sources);
            if !has_inventory {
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
        has_inventory = true;
    };
    for record in &intake.notes.unreadable {
        pipeline.note_unreadable(record);
    }
    for warning in intake.warnings.iter().cloned().chain(pipeline.warnings(&intake.names)) {
        warn(warning);
    }
    Ok((pipeline, observer, Intake { provenance, sources, ..intake }))
}
