use probity_model::{Mark, Policy, Rule, RuleDoc};

use super::check::Check;
use super::deadline::{Clock, Moment, Wording};
use crate::findings::Flag;
use crate::state::OrderDuty;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::DeleteOrder,
    summary: "Recipients are told to delete too",
    checks: "When a datum's last copy goes or its erasure is met, each recipient must have had a `delete_order` since the \
        last forward to it. `delete.notify_within` allows the order to come that much later. With \
        `delete.orders = \"erasure\"`, only an erasure needs orders. There is one finding for each recipient.",
    why: "Deleting your own copy achieves little while everyone you sent it to keeps theirs.",
    policy: r#"[policy.contact]
types = ["email"]
forward = { to = ["mailer"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"mailer"}
{"time":"2026-02-01T09:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "Butin and Le Métayer, A2 and C2",
    gdpr: "Art. 19, Art. 17(2)",
};

pub struct DeleteOrder;

impl Check for DeleteOrder {}

const WORDING: Wording = Wording {
    late: "Send delete orders as part of each deletion.",
    overdue: "Tell the recipient to delete, and log that as a `delete_order`. Make it a step of each deletion.",
    pending: "Tell the recipient to delete before the deadline, and log that as a `delete_order`.",
};

fn with_forward(flag: Flag, recipient: &str, forwarded: Mark) -> Flag {
    flag.concerning(recipient).citing(forwarded, format!("forwarded to \"{recipient}\""))
}

/// The datum has gone, and the policy allows no grace.
pub fn never_told(policy: &Policy, recipient: &str, forwarded: Mark, is_erasure: bool) -> Flag {
    let deed = if is_erasure { "erased on request" } else { "deleted" };
    let message = format!("{deed}, but \"{recipient}\" had not been told to delete its copy");
    let clause = policy.delete.orders.as_ref().map(|orders| &orders.clause);
    let clause = clause.or(policy.forward.parties.as_ref().map(|to| &to.clause)).unwrap_or(&policy.clause);
    with_forward(Flag::violation(Rule::DeleteOrder, message, WORDING.overdue).against(clause), recipient, forwarded)
}

/// The order was due within `notify_within`.
pub fn check(
    clock: &Clock<'_>,
    recipient: &str,
    OrderDuty { duty, forwarded }: OrderDuty,
    moment: Moment,
) -> Option<Flag> {
    let grace = clock.file[duty.policy].delete.notify_within.as_ref()?;
    let due = clock.after_period(duty.opened.mark.time, grace.value, &grace.clause);
    let judge = |state: &str| due.judge(Rule::DeleteOrder, moment, &WORDING, || format!("\"{recipient}\" {state}"));
    let flag = match moment {
        Moment::Met(told) => judge("was told to delete")?.citing(told, "told to delete"),
        Moment::Open(_) => judge("had still not been told to delete")?,
    };
    Some(with_forward(flag.under(Some(duty.policy)), recipient, forwarded))
}
