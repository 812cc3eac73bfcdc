use probity_model::{Event, PolicyId, Rule, RuleDoc, Time};

use super::check::Check;
use super::deadline::{Clock, Due, Moment, Wording};
use crate::findings::{Findings, Flag};
use crate::state::Datum;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Inactivity,
    summary: "The data of people who have gone quiet is deleted",
    checks: "A datum may be held for `delete.after_inactivity` from the start of its holding, or from the subject's latest \
        `active` event. An `active` that comes when the datum is overdue changes nothing. There is one finding for each \
        holding, at its first line, and it is never pending.",
    why: "Most people never close an account. They stop using it, and its purpose ends.",
    policy: r#"[policy.account]
types = ["account"]
delete = { after_inactivity = "2y" }"#,
    log: r#"{"time":"2023-01-05T09:00:00Z","event":"collect","subject":"u1","type":"account"}
{"time":"2023-09-01T09:00:00Z","event":"active","subject":"u1"}
{"time":"2026-02-01T09:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "",
    gdpr: "Art. 5(1)(e)",
};

const WORDING: Wording = Wording {
    late: "Make the job that removes dormant accounts run before the period ends.",
    overdue: "Delete this data now. If the subject has been active, log that as an `active` event.",
    pending: "",
};

#[inline(always)]
pub fn due<'a>(clock: &Clock<'a>, datum: &Datum) -> Option<Due<'a>> {
    let policy = &clock.file[datum.first_policy?];
    let period = policy.delete.after_inactivity.as_ref()?;
    let start = datum.details().and_then(|details| details.active).map_or(datum.began.mark.time, |(time, _)| time);
    Some(clock.past_holds(clock.after_period(start, period.value, &period.clause), policy))
}

/// Whether an `active` event at `now` starts the datum's clock again.
pub fn can_restart(clock: &Clock<'_>, datum: &Datum, now: Time) -> bool {
    due(clock, datum).is_some_and(|due| due.is_suspended() || due.ahead_of(now).is_some())
}

fn flag(due: &Due<'_>, datum: &Datum, moment: Moment, state: &str) -> Option<Flag> {
    let active = datum.details().and_then(|details| details.active);
    let flag = due.judge(Rule::Inactivity, moment, &WORDING, || match active {
        Some(_) => format!("the subject was no longer active, and the data was {state}"),
        None => format!("the log shows no activity of the subject since this line, and the data was {state}"),
    });
    let flag = flag?.under(datum.first_policy);
    Some(match active {
        Some((_, mark)) => flag.citing(mark, "last active"),
        None => flag,
    })
}

pub struct Inactivity;

impl Check for Inactivity {
    #[inline]
    fn on_holding_end(
        clock: &Clock<'_>,
        datum: &Datum,
        _: Option<PolicyId>,
        event: &Event<'_>,
        findings: &mut Findings,
    ) {
        let Some(due) = due(clock, datum) else { return };
        let flag = flag(&due, datum, Moment::Met(event.mark), "deleted");
        findings.add(clock.anchor(datum.began), flag.map(|flag| flag.citing(event.mark, "deleted")));
    }

    #[inline]
    fn while_datum_held(clock: &Clock<'_>, datum: &Datum, now: Time, findings: &mut Findings) {
        let Some(due) = due(clock, datum) else { return };
        match due.ahead_of(now) {
            Some(deadline) => findings.expect(clock.anchor(datum.began), Rule::Inactivity, deadline),
            None => findings.add(clock.anchor(datum.began), flag(&due, datum, Moment::Open(now), "still held")),
        }
    }
}
