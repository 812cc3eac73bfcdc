use probity_model::policy::{Cause, Obligation, Trigger};
use probity_model::text::quoted;
use probity_model::{Event, Field, Kind, Policy, PolicyFile, PolicyId, Rule, RuleDoc, Verdict};

use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UnmatchedRequest,
    summary: "A request that matches no data goes to a person",
    checks: "A `delete_request` or `access_request` that covers no held datum is always for review. So is a `lost` \
        that covers none and opens no duty, where some policy has an obligation on `lost`.",
    why: "There may have been nothing to do, or the request may use another identifier than the data does. The log \
        cannot show that it was honoured.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"delete_request","subject":"1"}"#,
    papers: "",
    gdpr: "Art. 12(4)",
};

pub struct UnmatchedRequest;

impl Check for UnmatchedRequest {}

/// `no "email" data`.
fn no_data(event: &Event<'_>) -> String {
    if event.has(Field::Type) { format!("no {} data", quoted(event.all(Field::Type))) } else { "no data".to_owned() }
}

/// `meant` is a known subject whose name nearly matches the request's.
pub fn flag(event: &Event<'_>, meant: Option<&str>) -> Flag {
    let request = if event.kind == Kind::DeleteRequest { "erasure" } else { "access" };
    let mut message = format!("{request} was requested, but the log shows {} held on this subject", no_data(event));
    if let Some(meant) = meant {
        message += &format!("; if \"{meant}\" was meant, spell the subject in one way");
    }
    let advice = "Check that the request uses the same identifier as the data, and that the person got an answer.";
    Flag::new(Rule::UnmatchedRequest, Verdict::Review, message, advice)
}

/// A `lost` covers nothing held. `fired` is the policy whose obligations it fired all the same.
pub fn check_loss(event: &Event<'_>, fired: Option<PolicyId>, file: &PolicyFile) -> Option<Flag> {
    fn on_loss(policy: &Policy) -> Option<&Obligation> {
        policy.obligations.iter().find(|it| matches!(it.when, Trigger::On { cause: Cause::Lost, .. }))
    }
    if fired.is_some_and(|policy| on_loss(&file[policy]).is_some()) {
        return None;
    }
    let obligation = file.policies.iter().find_map(on_loss)?;
    let message =
        format!("data was lost, but the log shows {} held on this subject, so no duty opened", no_data(event));
    let advice = "Check that the loss uses the same identifier as the data, and log the `type` that was lost.";
    let flag = Flag::new(Rule::UnmatchedRequest, Verdict::Review, message, advice);
    Some(flag.against(&obligation.clause).stating(event.get(Field::Reason)))
}
