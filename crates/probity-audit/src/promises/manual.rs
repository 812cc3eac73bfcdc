//! The manual entry that stands for every promise.

use probity_model::{CustomName, Rule, RuleDoc};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Promise(CustomName::ANY_PROMISE),
    summary: "A promise of the policy's own is kept",
    checks: "Each `[promise.NAME]` table is a rule. An event that matches its `when` must never happen, needs an earlier \
        event, must be followed by a later one, or counts towards a limit. It is undecidable if the event lacks a \
        field that the promise reads.",
    why: "Every organisation has made promises that no built-in rule knows.",
    policy: r#"[event.export]
fields = ["ticket", "by"]

[event.approve]
fields = ["ticket", "by"]

[promise.NAME]
says = "Someone else approves each export first"
when = { event = "export" }
per = ["ticket"]
needs = { event = "approve", by = { differs = "by" } }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"approve","ticket":7,"by":"ann"}
{"time":"2026-01-05T10:00:00Z","event":"export","ticket":7,"by":"ann"}"#,
    papers: "",
    gdpr: "Art. 5(2), Art. 24",
};
