//! Makes sure that rewritten events still give the promises' findings. What a promise needs of a log is too varied to
//! be worked out beforehand, so both are judged.

use std::collections::BTreeMap;

use probity_audit::Audit;
use probity_input::InputError;
use probity_model::intake::Intake;
use probity_model::{Finding, Mark, Rule, Time, Verdict, log_of};

use crate::failure::Result;

/// What a finding says, apart from any name.
type Gist = (Mark, Rule, Verdict, Option<Time>);

/// `audit` has no other rule on.
pub fn findings(audit: &Audit, intake: &Intake) -> Result<Vec<Finding>> {
    if audit.facts().file.promises_on().next().is_none() {
        return Ok(Vec::new());
    }
    Ok(audit.results().map_err(|refusal| probity_run::Error::refused(refusal, intake))?.findings)
}

/// Refuses the first finding of `these` that `those` lack. `cause` follows the name of its promise.
pub fn require_among<'a>(
    these: impl IntoIterator<Item = &'a Finding>,
    those: &[Finding],
    intake: &Intake,
    cause: &str,
) -> Result<()> {
    let gist = |finding: &Finding| -> Gist { (finding.mark, finding.rule, finding.verdict, finding.deadline()) };
    let mut surplus = BTreeMap::<Gist, i64>::new();
    for (finding, count) in these.into_iter().map(|it| (gist(it), 1)).chain(those.iter().map(|it| (gist(it), -1))) {
        *surplus.entry(finding).or_default() += count;
    }
    let Some(((mark, rule, ..), _)) = surplus.into_iter().find(|&(_, count)| count > 0) else { return Ok(()) };
    let remedy =
        format!("to do without that promise, use a copy of the policy with \"{rule}\" = \"off\" under [rules]");
    Err(InputError::at(log_of(mark, &intake.names), mark.line, format!("[{rule}] {cause}; {remedy}")).into())
}
