//! `probity check --examples`.

use std::process::ExitCode;

use probity_model::Rule;
use probity_report::examples::{self, Trial};
use probity_run::{LoadedPolicy, judge_example};

use crate::failure::{Failure, Result};
use crate::terminal;

/// With no `rules`, it runs those of every promise.
pub fn run(policy: &LoadedPolicy, rules: &[Rule]) -> Result<ExitCode> {
    let mut trials = Vec::new();
    for promise in policy.parsed.promises.iter().filter(|promise| rules.is_empty() || rules.contains(&promise.rule)) {
        for example in &promise.examples {
            let (fate, findings) = judge_example(policy, promise, example)?;
            trials.push(Trial { promise, example, fate, findings });
        }
    }
    if trials.is_empty() {
        let file = &policy.parsed.file;
        return Err(Failure::new(format!(
            "{file}: there is no example to run; add [[promise.NAME.examples]], with `expect` and `log`"
        )));
    }
    terminal::print_page(|page| examples::write(page, &trials, &policy.parsed))?;
    Ok(if trials.iter().all(Trial::has_passed) { ExitCode::SUCCESS } else { ExitCode::from(1) })
}
