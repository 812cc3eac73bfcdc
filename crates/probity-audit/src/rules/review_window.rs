use probity_model::{Event, Kind, PolicyFile, Rule, RuleDoc, Time};

use super::check::Check;
use super::storage_review::{self, Schedule};
use crate::findings::{Anchor, Findings, Flag};
use crate::state::{Datum, Origin, State};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::ReviewWindow,
    summary: "Storage reviews happen inside their windows",
    checks: "A `review` must fall inside one of the windows of `storage-review`. If extra reviews are welcome, switch \
        this rule off under `[rules]`.",
    why: "A review outside its window does not count, which is better learnt before the window closes.",
    policy: storage_review::DOC.policy,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-12-20T09:00:00Z","event":"review","subject":"u1","type":"email"}"#,
    papers: "Ta, C1",
    gdpr: "Art. 5(1)(e), Recital 39",
};

pub struct ReviewWindow;

impl Check for ReviewWindow {
    #[inline(always)]
    fn on_event(event: &Event<'_>, file: &PolicyFile, state: &State, findings: &mut Findings) {
        if event.kind == Kind::Review
            && let Some(target) = state.target(event)
        {
            let anchor = Anchor::datum(Origin::of(event), state.identity(target.datum));
            findings.add(anchor, untimely(file, &state.data[target.datum], event.mark.time));
        }
    }
}

fn untimely(file: &PolicyFile, datum: &Datum, now: Time) -> Option<Flag> {
    let schedule = Schedule::of(file, datum)?;
    let gap = match schedule.latest(now) {
        0 => format!("{} before its first review window opened", schedule.opens(1).since(now)),
        latest if schedule.closes(latest) < now => {
            format!("{} after its last review window closed", now.since(schedule.closes(latest)))
        }
        _ => return None,
    };
    let flag = Flag::violation(Rule::ReviewWindow, format!("reviewed {gap}"), "Schedule reviews inside their windows.");
    let flag = flag.unless_unseen(storage_review::has_unknown_windows(datum));
    Some(flag.against(&schedule.review.clause).citing(datum.began.mark, "held since").under(datum.first_policy))
}
