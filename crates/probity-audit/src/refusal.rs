//! Why a log gets no verdict.

use probity_model::intake::Intake;
use probity_model::text::{counted, grouped};
use probity_model::{Clause, Mark, Rule, Time};

use crate::promises::MAX_KEYS;

#[derive(Debug)]
pub enum Refusal {
    /// A log with no event to judge proves nothing. `before` is set if it has only later ones.
    NoEvents {
        before: Option<Time>,
    },
    TooManyWindows {
        file: String,
        clause: Clause,
        windows: u64,
        limit: u64,
    },
    /// At `request`, the findings on requests passed `limit`.
    TooManyDuties {
        request: Mark,
        limit: u64,
    },
    /// The result of `derive` would be bound by more than `limit` types and policies.
    TooManyBonds {
        derive: Mark,
        limit: u64,
    },
    /// The lists of `event` give the promise `rule` too many keys.
    TooManyKeys {
        event: Mark,
        rule: Rule,
    },
}

impl Refusal {
    /// The file at fault, perhaps a line of it, and the cause. `intake` is that of the logs.
    pub fn explain(self, intake: &Intake) -> (String, Option<u64>, String) {
        let name = |mark: Mark| intake.names.get(mark.source as usize).cloned().unwrap_or_default();
        match self {
            Refusal::NoEvents { before } => {
                let until = before.map(|as_of| format!(" at or before {as_of}")).unwrap_or_default();
                let mut cause = format!("no events{until}, so there is nothing to judge");
                if let Some(first) = intake.notes.unreadable.first() {
                    return (name(first.mark), Some(first.mark.line), format!("{}; there are {cause}", first.cause));
                }
                if intake.notes.skipped > 0 {
                    cause += &format!("; the mapping skipped {}", counted(intake.notes.skipped, "record", "records"));
                }
                (intake.names.join(", "), None, cause)
            }
            Refusal::TooManyWindows { file, clause, windows, limit } => {
                let (windows, limit) = (grouped(windows), grouped(limit));
                let cause = format!("{clause} would open {windows} windows, and this log allows {limit} in all");
                (
                    file,
                    Some(clause.line() as u64),
                    cause + "; lengthen `every`, set `until`, narrow the trigger, or judge an earlier time",
                )
            }
            Refusal::TooManyDuties { request, limit } => {
                let cause = format!(
                    "requests like this one give over {} findings, one for each request and type, which is the limit \
                     for this log; log a repeated request once",
                    grouped(limit)
                );
                (name(request), Some(request.line), cause)
            }
            Refusal::TooManyKeys { event, rule } => {
                let cause = format!(
                    "the lengths of this event's lists multiply to over the limit of {} keys for [{rule}]; \
                     log it as several events",
                    grouped(MAX_KEYS as u64)
                );
                (name(event), Some(event.line), cause)
            }
            Refusal::TooManyBonds { derive, limit } => {
                let cause = format!(
                    "through its chain of sources, this result is bound by over the limit of {} types; \
                     give the steps of the computation fewer types",
                    grouped(limit)
                );
                (name(derive), Some(derive.line), cause)
            }
        }
    }
}
