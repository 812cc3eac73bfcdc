use probity_model::{Mark, Rule, RuleDoc, Time};

use super::deadline::{self, Clock, Due, Moment, Wording};
use crate::findings::Flag;
use crate::state::{Collection, HeldCopy};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Retention,
    summary: "Every copy is deleted within the retention period",
    checks: "No copy of a collection may exist after its collection time plus `delete.retention`. A copy inherits its \
        collection's clock. There is one finding for each collection, at its line, and it is never pending.",
    why: "Data kept past its time can still leak, and the forgotten copy is usually a backup.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { retention = "30d" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1"}
{"time":"2026-01-20T02:00:00Z","event":"copy","ref":"db/1","to_ref":"backup/1"}
{"time":"2026-02-01T09:00:00Z","event":"delete","ref":"db/1"}
{"time":"2026-02-20T02:00:00Z","event":"delete","ref":"backup/1"}"#,
    papers: "Butin and Le Métayer, A1 and C1",
    gdpr: "Art. 5(1)(e)",
};

const WORDING: Wording = Wording {
    late: "Make the deletion job reach every copy before the period ends.",
    overdue: "Delete these copies now, and make the deletion job reach them.",
    pending: "",
};

#[inline]
pub fn due<'a>(clock: &Clock<'a>, collection: &Collection) -> Option<Due<'a>> {
    let policy = &clock.file[collection.policy?];
    Some(clock.past_holds(clock.after(collection.origin.mark.time, policy.delete.retention.as_ref()?), policy))
}

/// The collection's last copy has gone.
#[inline]
pub fn ended(clock: &Clock<'_>, collection: &Collection, last: &HeldCopy, now: Mark) -> Option<Flag> {
    let state = || format!("{} was deleted", last.describe());
    let flag = due(clock, collection)?.judge(Rule::Retention, Moment::Met(now), &WORDING, state)?;
    Some(deadline::citing_copies(flag, [last]).citing(now, "deleted").under(collection.policy))
}

/// `copies`, all of one collection, are held at the instant judged.
pub fn still_held(clock: &Clock<'_>, copies: &[(&Collection, &HeldCopy)], as_of: Time) -> Option<Flag> {
    let due = due(clock, copies.first()?.0).filter(|due| due.ahead_of(as_of).is_none())?;
    let flag = due.judge(Rule::Retention, Moment::Open(as_of), &WORDING, || deadline::still_held(copies))?;
    Some(deadline::citing_copies(flag.under(copies.first()?.0.policy), copies.iter().map(|&(_, copy)| copy)))
}
