use probity_model::{Mark, Rule, RuleDoc, Time};

use super::deadline::{self, Clock, Due, Moment, Wording};
use crate::findings::Flag;
use crate::state::{Collection, Duty, HeldCopy};

pub const ERASURE: RuleDoc = RuleDoc {
    rule: Rule::ErasureDeadline,
    summary: "Erasure requests are met in time",
    checks: "A `delete_request` opens a duty for each covered datum then held. It is met once no copy of an older \
        collection is left outside `delete.keep.places`; copies made after the request count. That must happen within \
        `requests.within`. With no such key, a request still open at the end is undecidable.",
    why: "Erasure is the right that people use most, and one forgotten copy defeats it.",
    policy: r#"[policy.contact]
types = ["email"]
requests = { within = "1mo" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"delete_request","subject":"u1"}
{"time":"2026-03-04T11:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "Butin and Le Métayer, A3 and C3; Ta, C6",
    gdpr: "Art. 17, Art. 12(3)",
};

pub const UNREGISTER: RuleDoc = RuleDoc {
    rule: Rule::UnregisterDeadline,
    summary: "Data is deleted in time after its subject leaves",
    checks: "An `unregister` opens a duty for each datum held of the types that it names, or of all types if it names \
        neither type nor purpose. Every copy of an older collection must be gone within `delete.after_unregister`. \
        Nothing may be kept.",
    why: "When someone leaves a service, the reason for holding their data leaves with them.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { after_unregister = "7d" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"unregister","subject":"u1"}
{"time":"2026-02-20T09:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "Ta, C7",
    gdpr: "Art. 5(1)(e), Art. 17(1)(a)",
};

const WORDING: Wording = Wording {
    late: "Find the step that delayed the deletion, and shorten it.",
    overdue: "Delete what is left now. If it is already gone, log the `delete`.",
    pending: "Delete what is left before the deadline.",
};

pub fn due<'a>(clock: &Clock<'a>, rule: Rule, duty: Duty) -> Option<Due<'a>> {
    let (policy, opened) = (&clock.file[duty.policy], duty.opened.mark);
    let due = match rule {
        Rule::ErasureDeadline => clock.for_request(opened, policy),
        _ => clock.after(opened.time, policy.delete.after_unregister.as_ref()?),
    };
    Some(clock.past_holds(due, policy))
}

/// The duty was met at `now`, by removing `last` or else by moving a copy to a kept place.
pub fn met(clock: &Clock<'_>, rule: Rule, duty: Duty, last: Option<&HeldCopy>, now: Mark) -> Option<Flag> {
    let state = || {
        last.map_or("the last copy was moved to a kept place".to_owned(), |last| {
            format!("{} was deleted", last.describe())
        })
    };
    let flag = due(clock, rule, duty)?.judge(rule, Moment::Met(now), &WORDING, state)?;
    Some(flag.under(Some(duty.policy)).citing(now, if last.is_some() { "deleted" } else { "moved" }))
}

/// The duty is open at the instant judged, because of the copies `left`.
pub fn open(clock: &Clock<'_>, rule: Rule, duty: Duty, left: &[(&Collection, &HeldCopy)], as_of: Time) -> Option<Flag> {
    let flag = due(clock, rule, duty)?.judge(rule, Moment::Open(as_of), &WORDING, || deadline::still_held(left))?;
    Some(deadline::citing_copies(flag.under(Some(duty.policy)), left.iter().map(|&(_, copy)| copy)))
}
