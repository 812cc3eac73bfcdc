use probity_model::{Rule, RuleDoc, Time};

use super::check::Check;
use super::deadline::{Clock, Moment, Wording};
use crate::findings::Flag;
use crate::state::{Duty, Reply};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::AccessDeadline,
    summary: "Access requests are answered in time",
    checks: "An `access_request` opens a duty for each covered datum then held. A `forward` of it to the subject must \
        follow within `requests.within`. Deleting the datum does not answer the request. A `cancel` in time closes it. \
        A `refuse` in time is for review, or undecidable if it has no `reason`.",
    why: "People can use their other rights only once they know what is held on them.",
    policy: r#"[policy.contact]
types = ["email"]
requests = { within = "1mo" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"access_request","subject":"u1"}
{"time":"2026-03-10T09:00:00Z","event":"forward","subject":"u1","to":"u1"}"#,
    papers: "Butin and Le Métayer, A4 and C4",
    gdpr: "Art. 15, Art. 12(3)",
};

pub struct AccessDeadline;

impl Check for AccessDeadline {}

const WORDING: Wording = Wording {
    late: "Answer sooner. If more time is needed, tell the subject before the deadline and log an `extend`.",
    overdue: "Send the data now. If it was sent, log that as a `forward` to the subject.",
    pending: "Send the data to the subject before the deadline.",
};

pub fn closed(clock: &Clock<'_>, duty: Duty, reply: &Reply) -> Option<Flag> {
    let due = clock.for_request(duty.opened.mark, &clock.file[duty.policy]);
    Some(due.judge_reply(Rule::AccessDeadline, reply, &WORDING)?.under(Some(duty.policy)))
}

pub fn open(clock: &Clock<'_>, duty: Duty, as_of: Time) -> Option<Flag> {
    let due = clock.for_request(duty.opened.mark, &clock.file[duty.policy]);
    let flag = due
        .judge(Rule::AccessDeadline, Moment::Open(as_of), &WORDING, || "the request was still unanswered".to_owned());
    Some(flag?.under(Some(duty.policy)))
}
