//! What a policy needs of a log, and which of its clauses a log has put to the test.

mod occasions;
mod requirements;

use probity_model::{PolicyFile, Requirement};

pub(crate) use occasions::{Coverage, Occasion};

/// What a policy asks of any log.
pub fn requirements(file: &PolicyFile) -> Vec<Requirement> {
    requirements_under(file, &Coverage::new(file))
}

/// The same, and whether a log with this `coverage` put each to the test.
pub(crate) fn requirements_under(file: &PolicyFile, coverage: &Coverage) -> Vec<Requirement> {
    let mut all = requirements::of(file, coverage);
    for requirement in all.iter_mut().filter(|requirement| coverage.clauses.contains(&requirement.clause)) {
        requirement.is_exercised = Some(true);
    }
    all
}
