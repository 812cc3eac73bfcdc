use std::collections::BTreeSet;

use probity_model::policy::Action;
use probity_model::text::{counted, listed, quoted};
use probity_model::{PolicyFile, Rule, RuleDoc, Time, Verdict};

use super::check::Check;
use crate::findings::Flag;
use crate::obligations::ledger::Duty;
use crate::obligations::settle::{Settled, Standing};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Obligation,
    summary: "Each duty that a trigger opens is met in time",
    checks: "Each firing of an `[[obligation]]` opens a duty, which its action must meet inside its window. A `notify` or \
        `done` meets one duty for each datum, or with `each = \"recipient\"`, one for each name in its `to`. Duties that compete for too few actions are one finding: a violation if \
        the overdue ones cannot all be met, otherwise undecidable if one is overdue, otherwise pending.",
    why: "A promise to tell people something is kept only if each occasion gets its own notice.",
    policy: r#"[policy.contact]
types = ["email"]

[[policy.contact.obligation]]
id = "tell-of-loss"
when = { on = "lost" }
within = "72h"
do = { event = "notify" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"lost","subject":"u1"}
{"time":"2026-02-09T09:00:00Z","event":"notify","subject":"u1"}"#,
    papers: "Butin, Chicote and Le Métayer, §III-B, §III-C, §III-E and §IV",
    gdpr: "Art. 5(2), Art. 19, Art. 34",
};

pub struct Obligation;

impl Check for Obligation {}

/// How many triggers and actions a finding cites.
const CITED: usize = 4;

/// `notify the subject by post`.
pub fn task(file: &PolicyFile, duty: &Duty) -> String {
    let recipient = duty.recipient.as_ref().map(|recipient| format!("\"{recipient}\""));
    let whom = recipient.as_deref().unwrap_or("the subject");
    let for_whom = recipient.as_ref().map(|recipient| format!(", for {recipient}")).unwrap_or_default();
    match &duty.obligation.of(file).action {
        Action::Notify { channel: Some(channel) } => format!("notify {whom} by {channel}"),
        Action::Notify { channel: None } => format!("notify {whom}"),
        Action::Done { name } => format!("do \"{name}\"{for_whom}"),
        Action::Delete => "delete the data".to_owned(),
        Action::Anonymize => "anonymise the data".to_owned(),
        Action::Manual { text } => format!("{text}{for_whom}"),
    }
}

/// The finding, unless the duties were met.
pub fn check(file: &PolicyFile, settled: &Settled<'_>, as_of: Time) -> Option<Flag> {
    let Settled { duties, actions, standing, .. } = settled;
    let first = duties.first().filter(|_| *standing != Standing::Met)?;
    let obligation = first.obligation.of(file);
    let ids = || duties.iter().map(|duty| duty.obligation.of(file).id.as_str());
    let what = match duties.len() {
        1 => format!("the duty \"{}\" ({})", obligation.id, task(file, first)),
        count => format!("{} of {}", counted(count as u64, "duty", "duties"), quoted(ids().collect::<BTreeSet<_>>())),
    };
    let mut flag = verdict(settled, &what, as_of).against(&obligation.clause).listing(ids());
    flag = flag.open_if(matches!(standing, Standing::Short { .. }));
    // A decision on a group must not carry over to a group that has since grown.
    let name = |(id, duty): (&str, &&Duty)| {
        format!("{id}@{};{}", duty.opens.time, duty.recipient.as_deref().unwrap_or_default())
    };
    flag = flag.concerning(&ids().zip(duties).map(name).collect::<String>());
    flag = flag.stating(duties.iter().find_map(|duty| duty.reason.as_deref()));
    flag = flag.linking(duties.iter().find_map(|duty| duty.obligation.of(file).doc.as_deref()));
    for (id, duty) in ids().zip(duties).take(CITED) {
        flag = flag.citing(duty.origin.mark, format!("opened a duty of \"{id}\""));
    }
    let is_deletion = matches!(obligation.action, Action::Delete | Action::Anonymize);
    for &action in actions.iter().take(CITED) {
        flag = flag.citing(
            action,
            if is_deletion { "the last copy went, too late" } else { "an action that may have met it" },
        );
    }
    Some(if duties.len() == 1 && first.closes < Time::MAX { flag.due(first.closes) } else { flag })
}

fn verdict(settled: &Settled<'_>, what: &str, as_of: Time) -> Flag {
    let Settled { duties, actions, standing, .. } = settled;
    let flag = |verdict, message, advice| Flag::new(Rule::Obligation, verdict, message, advice);
    let overdue: Vec<&Duty> = duties.iter().copied().filter(|duty| duty.closes < as_of).collect();
    let rivalry = format!("{what} compete for {}", counted(actions.len() as u64, "action", "actions"));
    match standing {
        Standing::Manual | Standing::Met => flag(
            Verdict::Review,
            format!("only a person can check {what}"),
            "Check that it was done, and record that with `probity review`.",
        ),
        Standing::Short { is_missed: true } => {
            let message = match duties.len() {
                1 => format!("{what} was not met inside its window"),
                _ => format!("{rivalry}, so an overdue one was missed, whichever was meant"),
            };
            flag(
                Verdict::Violation,
                message,
                "Do it now, and make the trigger start the action. If it was done, log it.",
            )
        }
        _ if overdue.is_empty() => {
            let message = match (standing, duties.len()) {
                (Standing::Unproved { .. }, _) => {
                    format!("a notice was sent for {what}, but the log does not yet show that it counts")
                }
                (_, 1) => format!("{what} is still open"),
                _ => format!("{rivalry}, so at least one is still open"),
            };
            flag(Verdict::Pending, message, "Do it, and log it, before the deadline.")
        }
        Standing::Unproved { lacks_channel } => {
            let (lack, field, advice) = match lacks_channel {
                true => ("no channel; log `channel` on each notice", "channel", "Log `channel` on each notice."),
                false => (
                    "no delivery record; log a `delivery` whose `for` is the notice's `id`",
                    "delivery",
                    "Give each notice an `id`, and log the carrier's report as a `delivery` event.",
                ),
            };
            flag(Verdict::Undecidable, format!("meeting {what} rests on a notice with {lack}"), advice).lacking(field)
        }
        Standing::Short { .. } if overdue.iter().all(|duty| duty.doubts.purpose) => {
            let message = format!(
                "a use with no purpose may have opened {what}, with too few actions to follow; log `purpose` on each use"
            );
            flag(Verdict::Undecidable, message, "Log `purpose` on these events.").lacking("purpose")
        }
        Standing::Short { .. } if overdue.iter().all(|duty| !duty.is_certain()) => {
            let message = format!(
                "an event in no known context may have opened {what}, with too few actions to follow; log `context`"
            );
            let advice = "Log `context` on these events, or a `context` event whenever it changes.";
            flag(Verdict::Undecidable, message, advice).lacking("context")
        }
        Standing::Short { .. } => {
            let purpose = duties.iter().any(|duty| duty.doubts.purpose).then_some("`purpose` on each use");
            let context = duties.iter().any(|duty| duty.doubts.context).then_some("`context`");
            let fields = listed(["`for` on each action"].into_iter().chain(purpose).chain(context), "and");
            let message =
                format!("{rivalry}, and the log does not say whether the overdue ones were met; log {fields}");
            let advice = "Log `for` on each action: the obligation's id, or the id of the event that triggered it.";
            flag(Verdict::Undecidable, message, advice).lacking("for")
        }
    }
}
