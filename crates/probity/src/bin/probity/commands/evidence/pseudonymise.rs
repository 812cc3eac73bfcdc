//! `probity pseudonymise`.

use std::path::PathBuf;

use probity_audit::Audit;
use probity_input::InputError;
use probity_model::{Batch, Identities, Mark, log_of};
use probity_seal::{Census, Pass};

use super::promises;
use crate::event_output::EventOutput;
use crate::failure::{Failure, Result};
use crate::inputs::{Adopting, Inputs};
use crate::open_logs::OpenLogs;
use probity_run::seals;

#[derive(clap::Args)]
pub struct Arguments {
    /// A private key, from `probity keygen`; the same key gives the same pseudonyms
    #[arg(long, value_name = "PRIVATE")]
    key: PathBuf,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    adopting: Adopting,
}

pub fn run(Arguments { key, inputs, adopting }: Arguments) -> Result<()> {
    let (key, (policy, names)) = (seals::private_key(&key)?, super::policy_and_names(&inputs)?);
    let preexisting = adopting.is_on(&inputs.logs)?;
    let mut logs = OpenLogs::new(&inputs.logs, &policy.calendar, &policy.events)?;
    let ((mut census, counted), intake) = logs.replay(<(Census, usize)>::default, |(census, count), events| {
        for event in events {
            census.see(event, &names);
        }
        *count += events.len();
    })?;
    for (name, _) in logs.identities().into_iter().flat_map(Identities::other_names) {
        census.see_other_name(name);
    }
    let refuse = |(mark, cause): (Mark, &str)| InputError::at(log_of(mark, &intake.names), mark.line, cause);
    let pseudonymiser = census.pseudonymiser(&key, names).map_err(refuse)?;
    // The audit knows whose data a ref holds, and so whether a `to` is its subject.
    let audit = || Audit::without_rules(&policy, preexisting);
    let has_promises = policy.promises_on().next().is_some();
    let start = || ([audit(), audit()], Pass::default(), EventOutput::new(), 0);
    let ((audits, _, output, count), intake) =
        logs.replay(start, |([audit, of_output], pass, output, count), events| {
            let mut room = Batch::default();
            for event in events {
                let doubted = audit.with_doubt_on_subject(*event, &mut room);
                let hidden = pseudonymiser.apply(&doubted, |address| audit.facts().holder_of(address), pass);
                output.extend(hidden);
                if let Some(hidden) = hidden.filter(|_| has_promises) {
                    of_output.feed(hidden);
                }
                audit.feed(*event);
            }
            *count += events.len();
        })?;
    if count != counted {
        return Err(Failure::new("the logs grew while they were read, so a name could be missed; run this on a copy"));
    }
    let (before, after) = (promises::findings(&audits[0], &intake)?, promises::findings(&audits[1], &intake)?);
    let cause = "would judge this event otherwise with pseudonyms, as it reads a value that must be hidden";
    promises::require_among(&before, &after, &intake, cause)?;
    promises::require_among(&after, &before, &intake, cause)?;
    output.print(intake)
}
