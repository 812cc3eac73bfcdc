//! Its duties are those of an erasure with another deadline, so `erasure_deadline` judges them.

use probity_model::{Rule, RuleDoc};

use super::check::Check;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UnregisterDeadline,
    summary: "Data is deleted in time after its subject leaves",
    checks: "An `unregister` opens a duty for each datum held of the types that it names, or of all types if it names \
        neither type nor purpose. Every copy of an older collection must be gone within `delete.after_unregister`. \
        Nothing may be kept. It also reaches what was derived from those types. A `register` in time closes the duty.",
    why: "When someone leaves a service, the reason for holding their data leaves with them.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { after_unregister = "7d" }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"unregister","subject":"u1"}
{"time":"2026-02-20T09:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "Ta, C7",
    gdpr: "Art. 5(1)(e), Art. 17(1)(a)",
};

pub struct UnregisterDeadline;

impl Check for UnregisterDeadline {}
