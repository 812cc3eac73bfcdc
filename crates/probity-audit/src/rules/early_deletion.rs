use probity_model::{Event, Field, PolicyFile, Rule, RuleDoc};

use super::check::Check;
use super::deadline::Clock;
use super::evidence;
use crate::findings::{Findings, Flag};
use crate::state::{Collection, CopyView, MinimumClock, Origin};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::EarlyDeletion,
    summary: "Records that must be kept are not deleted early",
    checks: "A collection's last copy must not go sooner than `delete.not_before` after it was collected. One that a newer \
        `collect` or `derive` of the same datum has replaced is exempt; at a ref, the newer one takes over its clock. \
        If the data is older than the log and no inventory has dated it, the deletion is undecidable.",
    why: "Tax and accounting law require some records to be kept, even if their subject asks for erasure.",
    policy: r#"[policy.invoices]
types = ["invoice"]
delete = { not_before = "10y" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"invoice","ref":"inv/1"}
{"time":"2026-03-01T09:00:00Z","event":"delete","ref":"inv/1"}"#,
    papers: "",
    gdpr: "Art. 6(1)(c), Art. 17(3)(b)",
};

/// What a collection's least time is counted from, and under which policy.
pub fn clock_of(file: &PolicyFile, collection: &Collection) -> MinimumClock {
    let policy = collection.policy.filter(|&policy| file[policy].delete.not_before.is_some());
    let (start, shown) = collection.collected();
    match collection.details().and_then(|details| details.inherited) {
        Some(inherited) => MinimumClock { policy: policy.or(inherited.policy), ..inherited },
        None => MinimumClock { start, is_known: !collection.is_undated(), shown, policy },
    }
}

pub struct EarlyDeletion;

impl Check for EarlyDeletion {
    #[inline]
    fn on_collection_end(clock: &Clock<'_>, last: CopyView<'_>, event: &Event<'_>, findings: &mut Findings) {
        let has_limit = last.collection.policy.is_some_and(|policy| clock.file[policy].delete.not_before.is_some());
        if (has_limit || last.collection.details().is_some())
            && let Some(flag) = check(clock.file, last, event)
        {
            findings.add(clock.anchor(Origin::of(event)), Some(flag));
        }
    }
}

#[inline(never)]
fn check(file: &PolicyFile, last: CopyView<'_>, event: &Event<'_>) -> Option<Flag> {
    let collection = last.collection;
    let MinimumClock { start, is_known, shown, policy } = clock_of(file, collection);
    let least = file[policy?].delete.not_before.as_ref()?;
    let (free, now) = (file.calendar.add(start, least.value), event.mark.time);
    if now >= free || collection.details().is_some_and(|details| details.was_replaced) {
        return None;
    }
    let flag = if is_known {
        let message = format!(
            "{} was deleted {} too early; it had to be kept for {}",
            last.location(),
            free.since(now),
            least.value
        );
        Flag::violation(
            Rule::EarlyDeletion,
            message,
            "Restore the record if you can, and make deletion jobs skip what must be kept.",
        )
    } else {
        let message = format!(
            "{} was deleted, and the log does not show whether it was {} old; log its `since` in an inventory",
            last.location(),
            least.value
        );
        Flag::undecidable(
            Rule::EarlyDeletion,
            message,
            "Start the log with a `present` event for each row, with its `since`.",
        )
        .lacking("since")
    };
    let Origin { mark, fingerprint } = collection.origin;
    let flag = if shown == mark { flag } else { flag.citing(shown, "its clock is counted from this line") };
    // One event can end several collections of a datum.
    let flag = flag.concerning(&format!("{}@{fingerprint}", mark.time)).citing(mark, evidence::arrival(collection));
    Some(flag.against(&least.clause).under(policy).stating(event.get(Field::Reason)))
}
