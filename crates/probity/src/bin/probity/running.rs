//! Runs a plan with its progress and warnings on the terminal.

use std::sync::Arc;

use probity_audit::{Audit, Observer};
use probity_model::intake::Intake;
use probity_run::{Conclusion, Listener, Plan};

use crate::failure::Result;
use crate::progress::Bar;
use crate::terminal;

/// For [`crate::auditing::Auditing::plan`].
pub fn warn(warning: &str) {
    terminal::warn(warning);
}

pub fn run(plan: Plan) -> Result<Conclusion> {
    with_listener(|listener| probity_run::run(Arc::new(plan), listener))
}

pub fn run_observed<O: Observer, T>(
    plan: Plan,
    start: impl FnMut() -> O,
    end: impl FnOnce(O, &Audit, &Intake) -> T,
) -> Result<(Conclusion, T)> {
    with_listener(|listener| probity_run::run_observed(Arc::new(plan), listener, start, end))
}

fn with_listener<T>(run: impl FnOnce(Listener<'_>) -> std::result::Result<T, probity_run::Error>) -> Result<T> {
    let bar = Bar::new();
    let mut warn = |warning| {
        bar.clear();
        terminal::warn(warning);
    };
    Ok(run(Listener { progress: &bar, warn: &mut warn, has_freed_memory: crate::allocator::release_freed_memory })?)
}
