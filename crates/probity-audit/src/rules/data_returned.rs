use probity_model::{Calendar, Mark, Period, Policy, PolicyFile, Rule, RuleDoc, Time, Verdict};

use super::check::Check;
use super::deadline::{Moment, period_for};
use crate::findings::Flag;
use crate::state::{Request, Returned};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::DataReturned,
    summary: "Erased data does not come back",
    checks: "A `delete_request` bars the types that it covers, and so does an `unregister` under `after_unregister`, until \
        the subject comes back with a `register`, a `consent`, or a `collect` whose `origin` is the subject. What is \
        collected or derived of a barred type must be gone, or in `keep.places`, a day later, or by the end of the time \
        allowed for the request if that is later. If not, it is for review. What is derived from a barred type counts as barred. \
        A `cancel` or `refuse` of the erasure ends its bar, but for data that was erased with nothing kept.",
    why: "A restore, a nightly sync or a slow export can undo an erasure that was done in time.",
    policy: r#"[policy.contact]
types = ["email"]
requests = { within = "1mo" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"delete_request","subject":"u1"}
{"time":"2026-02-02T09:00:00Z","event":"delete","subject":"u1"}
{"time":"2026-04-01T02:00:00Z","event":"collect","subject":"u1","type":"email","origin":"crm-sync"}
{"time":"2026-04-09T09:00:00Z","event":"use","subject":"u1","type":"email"}"#,
    papers: "",
    gdpr: "Art. 17(1)",
};

pub struct DataReturned;

impl Check for DataReturned {}

/// The time to apply past erasures again, as after a restore.
const GRACE: Period = Period::days(1);

/// When data that returned at `collected` must be gone.
pub fn deadline(calendar: &Calendar, policy: &Policy, (barred, kind): (Mark, Request), collected: Time) -> Time {
    let of_request = period_for(kind, policy).map(|(period, _)| calendar.add(barred.time, period));
    calendar.add(collected, GRACE).max(of_request.unwrap_or(Time::MIN))
}

/// `state` says what was done at last, or what is still not done.
pub fn check(file: &PolicyFile, duty: &Returned, moment: Moment, state: &str) -> Option<Flag> {
    let (deadline, (barred, kind)) = (duty.deadline, duty.barred_by);
    let late = "Find out whether the subject came back. If so, log a `register` or `consent`; if not, delete the data \
        and stop the restore or sync that brought it.";
    let (verdict, ending, advice) = match moment {
        Moment::Met(met) if met.time <= deadline => return None,
        Moment::Open(now) if now <= deadline => (
            Verdict::Pending,
            format!(", with {} left", deadline.since(now)),
            "Delete it again before the deadline, or log that the subject came back.",
        ),
        Moment::Met(Mark { time, .. }) | Moment::Open(time) => {
            (Verdict::Review, format!(" {} after the deadline", time.since(deadline)), late)
        }
    };
    let cause = if kind == Request::Erasure { "erasure was requested" } else { "the subject unregistered" };
    let message = format!("this data came in after {cause}, and {state}{ending}");
    let policy = &file[duty.policy];
    let clause = period_for(kind, policy).map_or(&policy.clause, |(_, clause)| clause);
    let flag =
        Flag::new(Rule::DataReturned, verdict, message, advice).due(deadline).against(clause).citing(barred, cause);
    Some(match moment {
        Moment::Met(met) => flag.citing(met, state.to_owned()),
        Moment::Open(_) => flag,
    })
}
