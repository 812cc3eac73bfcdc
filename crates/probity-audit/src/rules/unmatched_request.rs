use probity_model::text::quoted;
use probity_model::{Event, Field, Kind, Rule, RuleDoc, Verdict};

use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UnmatchedRequest,
    summary: "A request that matches no data goes to a person",
    checks: "A `delete_request` or `access_request` that covers no held datum is always for review.",
    why: "There may have been nothing to do, or the request may use another identifier than the data does. The log \
        cannot show that it was honoured.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"delete_request","subject":"U1"}"#,
    papers: "",
    gdpr: "Art. 12(4)",
};

pub fn flag(event: &Event<'_>) -> Flag {
    let request = if event.kind == Kind::DeleteRequest { "erasure" } else { "access" };
    let data = if event.has(Field::Type) {
        format!("no {} data", quoted(event.all(Field::Type)))
    } else {
        "no data".to_owned()
    };
    let message = format!("{request} was requested, but the log shows {data} held on this subject");
    let advice = "Check that the request uses the same identifier as the data, and that the person got an answer.";
    Flag::new(Rule::UnmatchedRequest, Verdict::Review, message, advice)
}
