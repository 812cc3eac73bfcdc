use probity_model::text::quoted;
use probity_model::{Mark, Rule, RuleDoc, Time};

use super::check::Check;
use super::deadline::{self, Clock, Due, Limit, Moment, Wording};
use super::{evidence, keep_deadline};
use crate::findings::Flag;
use crate::state::{CopyView, Duty, HeldCopy, Name, Reply, Request};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::ErasureDeadline,
    summary: "Erasure requests are met in time",
    checks: "A `delete_request` opens a duty for each covered datum then held. It is met once no copy of an older \
        collection is left outside `delete.keep.places`; copies made after the request count, and so does \
        a collection that overwrites one. That must happen within `requests.within`. With no such key, a request still \
        open at the end is undecidable. With `--partial`, so is a late `delete` that removes nothing known. \
        The request also reaches what was derived from a covered type. A `cancel` in time closes the duty. A `refuse` in \
        time is for review, or undecidable if it has no `reason`.",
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

pub struct ErasureDeadline;

impl Check for ErasureDeadline {}

const WORDING: Wording = Wording {
    late: "Find the step that delayed the deletion, and shorten it.",
    overdue: "Delete what is left now. If it is already gone, log the `delete`.",
    pending: "Delete what is left before the deadline.",
};

pub fn due<'a>(clock: &Clock<'a>, kind: Request, duty: Duty) -> Option<Due<'a>> {
    let (policy, opened) = (&clock.file[duty.policy], duty.opened.mark);
    let due = match kind {
        Request::Erasure => clock.for_request(opened, policy),
        Request::KeptCopies => {
            let (period, clause) = deadline::period_for(kind, policy)?;
            clock.after_period(opened.time, period, clause)
        }
        _ => clock.after(opened.time, policy.delete.after_unregister.as_ref()?),
    };
    Some(clock.past_holds(due, policy))
}

fn wording(kind: Request) -> &'static Wording {
    if kind == Request::KeptCopies { &keep_deadline::WORDING } else { &WORDING }
}

/// Says why a request reaches a type that it does not name.
fn with_bonds(flag: Flag, clock: &Clock<'_>) -> Flag {
    if clock.bound_by.is_empty() {
        return flag;
    }
    let sources = quoted(clock.bound_by.iter().map(Name::as_str));
    flag.amended(|finding| finding.message += &format!("; this data was derived from {sources}"))
}

/// `reply` closed the duty, with nothing deleted.
pub fn closed(clock: &Clock<'_>, kind: Request, duty: Duty, reply: &Reply) -> Option<Flag> {
    let flag = due(clock, kind, duty)?.judge_reply(kind.rule(), reply, wording(kind))?;
    Some(with_bonds(flag, clock).under(Some(duty.policy)))
}

/// The duty was met at `now`, by removing `last` or else by moving a copy to a kept place.
pub fn met(clock: &Clock<'_>, kind: Request, duty: Duty, last: Option<&HeldCopy>, now: Mark) -> Option<Flag> {
    let state = || {
        last.map_or("the last copy was moved to a kept place".to_owned(), |last| {
            format!("{} was deleted", last.location())
        })
    };
    let flag = due(clock, kind, duty)?.judge(kind.rule(), Moment::Met(now), wording(kind), state)?;
    Some(with_bonds(flag, clock).under(Some(duty.policy)).citing(now, if last.is_some() { "deleted" } else { "moved" }))
}

/// The duty is open at the instant judged, because of the copies `left`.
pub fn open(clock: &Clock<'_>, kind: Request, duty: Duty, left: &[CopyView<'_>], as_of: Time) -> Option<Flag> {
    let flag = due(clock, kind, duty)?
        .judge(kind.rule(), Moment::Open(as_of), wording(kind), || evidence::still_held(left))?;
    Some(evidence::citing_copies(with_bonds(flag, clock).under(Some(duty.policy)), left))
}

/// The deadline of an erasure, if it is before `now` and no hold has suspended it.
fn passed_deadline(clock: &Clock<'_>, duty: Duty, now: Time) -> Option<Time> {
    let due = due(clock, Request::Erasure, duty).filter(|due| !due.is_suspended())?;
    if let Limit::At(deadline) = due.limit { Some(deadline).filter(|&deadline| deadline < now) } else { None }
}

pub fn has_passed(clock: &Clock<'_>, duty: Duty, now: Time) -> bool {
    passed_deadline(clock, duty, now).is_some()
}

/// A partial log has a `delete` at `deleted`, after the erasure's deadline, which removed nothing that it knows of.
pub fn perhaps_late(clock: &Clock<'_>, duty: Duty, deleted: Mark) -> Option<Flag> {
    let deadline = passed_deadline(clock, duty, deleted.time)?;
    let message = format!(
        "this deletion came {} after the erasure's deadline, and may have removed a copy older than the log; \
         add the earlier log",
        deleted.time.since(deadline)
    );
    let advice = "Find out whether this deletion removed anything. If it did, the erasure was late.";
    let flag = Flag::undecidable(Rule::ErasureDeadline, message, advice).lacking("events from before the log began");
    let (_, clause) = deadline::period_for(Request::Erasure, &clock.file[duty.policy])?;
    Some(flag.due(deadline).against(clause).citing(duty.opened.mark, "erasure requested"))
}
