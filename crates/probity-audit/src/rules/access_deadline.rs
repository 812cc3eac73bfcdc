use probity_model::{Rule, RuleDoc};

use super::check::Check;
use super::deadline::{Clock, Moment, Wording};
use crate::findings::Flag;
use crate::state::Duty;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::AccessDeadline,
    summary: "Access requests are answered in time",
    checks: "An `access_request` opens a duty for each covered datum then held. A `forward` of it to the subject must \
        follow within `requests.within`. Deleting the datum does not answer the request.",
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

pub fn check(clock: &Clock<'_>, duty: Duty, moment: Moment) -> Option<Flag> {
    let due = clock.for_request(duty.opened.mark, &clock.file[duty.policy]);
    let judge = |state: &str| {
        due.judge(Rule::AccessDeadline, moment, &WORDING, || state.to_owned()).map(|flag| flag.under(Some(duty.policy)))
    };
    match moment {
        Moment::Met(sent) => Some(judge("the request was answered")?.citing(sent, "sent to the subject")),
        Moment::Open(_) => judge("the request was still unanswered"),
    }
}
