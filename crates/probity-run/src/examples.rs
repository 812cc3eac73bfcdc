//! Runs the examples that promises carry, so that a policy has tests of its own.

use std::sync::Arc;

use probity_audit::Options;
use probity_input::InputError;
use probity_model::intake::Intake;
use probity_model::policy::Promise;
use probity_model::policy::promise::{Example, Fate};
use probity_model::{Batch, Finding, PolicyFile, Verdict};

use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::plan::{LoadedPolicy, Plan};

/// What a promise makes of one of its examples. The findings' lines are those of the policy.
pub fn judge_example(policy: &LoadedPolicy, promise: &Promise, example: &Example) -> Result<(Fate, Vec<Finding>)> {
    // A promise that is off may be one that is still being written.
    let promises = vec![Promise { is_off: false, ..promise.clone() }];
    let file = Arc::new(PolicyFile { promises, ..PolicyFile::clone(&policy.parsed) });
    let mut events = Batch::default();
    for (text, line) in example.log.lines().zip(example.log_line as u64..) {
        probity_input::parse_line(text.as_bytes(), 0, line, &file, &mut events)
            .map_err(|cause| InputError::at(&file.file, line, cause))?;
    }
    events.sort();
    if events.get(0).is_none_or(|first| example.as_of.is_some_and(|as_of| as_of < first.mark.time)) {
        return Err(InputError::at(&file.file, example.line as u64, "this example has no event to judge").into());
    }
    let (intake, options) =
        (Intake::from(vec![file.file.clone()]), Options { as_of: example.as_of, ..Options::default() });
    let plan = Plan { options, ..Plan::new(LoadedPolicy { parsed: file, source: policy.source.clone() }) };
    let mut pipeline = Pipeline::new(Arc::new(plan));
    pipeline.feed(&Vec::from_iter(events.iter()));
    let mut findings = pipeline.conclude(&intake)?.outcome.findings;
    findings.retain(|finding| finding.rule == promise.rule);
    Ok((findings.iter().map(fate_of).min().unwrap_or(Fate::Kept), findings))
}

fn fate_of(finding: &Finding) -> Fate {
    match finding.verdict {
        Verdict::Violation | Verdict::Review => Fate::Broken,
        Verdict::Undecidable => Fate::Undecidable,
        Verdict::Pending => Fate::Pending,
        Verdict::Cleared => Fate::Kept,
    }
}
