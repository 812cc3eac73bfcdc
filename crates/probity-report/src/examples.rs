//! `probity check --examples`: how each promise did on its own examples.

use std::io;

use probity_model::policy::Promise;
use probity_model::policy::promise::{Example, Fate};
use probity_model::text::{counted, listed, shortened};
use probity_model::{Finding, PolicyFile, Verdict};

use crate::page::{BOLD, DIM, GOOD, PLAIN, Page, style_of};
use crate::view::file_name;

/// The most findings that are shown for an example that fails.
const SHOWN: usize = 5;

pub struct Trial<'a> {
    pub promise: &'a Promise,
    pub example: &'a Example,
    pub fate: Fate,
    pub findings: Vec<Finding>,
}

impl Trial<'_> {
    pub fn has_passed(&self) -> bool {
        self.fate == self.example.expected
    }
}

/// `trials` are in the order of the policy.
pub fn write(page: &mut Page<'_>, trials: &[Trial<'_>], policy: &PolicyFile) -> io::Result<()> {
    let (failed, bad) = (trials.iter().filter(|trial| !trial.has_passed()).count(), style_of(Verdict::Violation));
    let all = counted(trials.len() as u64, "example", "examples");
    match failed {
        0 => page.line(&[(DIM, "Examples  "), (GOOD, "PASSED"), (BOLD, &format!(": {all}"))])?,
        _ => page.line(&[(DIM, "Examples  "), (bad, "FAILED"), (BOLD, &format!(": {failed} of {all}"))])?,
    }
    let untested = listed(policy.promises.iter().filter(|it| it.examples.is_empty()).map(|it| it.rule), "and");
    if !untested.is_empty() {
        page.field("Untested", PLAIN, &untested)?;
    }
    let file = file_name(&policy.file);
    for trials in trials.chunk_by(|one, next| one.promise.rule == next.promise.rule) {
        page.section(trials[0].promise.rule.name())?;
        for trial @ Trial { example, fate, findings, .. } in trials {
            let about = example.about.as_ref().map(|about| format!(": {about}")).unwrap_or_default();
            let place = format!("{file}:{}  ", example.line);
            if trial.has_passed() {
                page.hanging(&[(GOOD, "  ok      "), (DIM, &place)], PLAIN, &format!("{}{about}", fate.name()))?;
                continue;
            }
            let fault = format!("{}, and should be {}{about}", fate.name(), example.expected.name());
            page.hanging(&[(bad, "  FAILED  "), (DIM, &place)], BOLD, &fault)?;
            for finding in findings.iter().take(SHOWN) {
                let place = format!("          {file}:{}  ", finding.mark.line);
                page.hanging(&[(DIM, &place)], PLAIN, &shortened(&finding.message(), 600))?;
            }
        }
    }
    Ok(())
}
