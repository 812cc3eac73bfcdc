use probity_model::{Event, Rule, RuleDoc, Time};

use super::check::Check;
use super::deadline::{self, Clock, Due, Moment, Wording};
use crate::findings::Findings;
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

pub struct Retention;

impl Check for Retention {
    #[inline]
    fn on_collection_end(
        clock: &Clock<'_>,
        collection: &Collection,
        last: &HeldCopy,
        event: &Event<'_>,
        findings: &mut Findings,
    ) {
        let Some(due) = due(clock, collection) else { return };
        let state = || format!("{} was deleted", last.location());
        if let Some(flag) = due.judge(Rule::Retention, Moment::Met(event.mark), &WORDING, state) {
            let flag = deadline::citing_copies(flag, [last]).citing(event.mark, "deleted");
            findings.add(clock.anchor(collection.origin), Some(flag.under(collection.policy)));
        }
    }

    #[inline]
    fn while_collection_held(
        clock: &Clock<'_>,
        copies: &[(&Collection, &HeldCopy)],
        now: Time,
        findings: &mut Findings,
    ) {
        let (collection, _) = copies[0];
        let Some(due) = due(clock, collection) else { return };
        let anchor = clock.anchor(collection.origin);
        if let Some(deadline) = due.ahead_of(now) {
            findings.expect(anchor, Rule::Retention, deadline);
        } else if let Some(flag) =
            due.judge(Rule::Retention, Moment::Open(now), &WORDING, || deadline::still_held(copies))
        {
            let flag = deadline::citing_copies(flag, copies.iter().map(|&(_, copy)| copy));
            findings.add(anchor, Some(flag.under(collection.policy)));
        }
    }
}
