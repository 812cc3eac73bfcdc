use probity_model::{Rule, RuleDoc};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::DataReturned,
    summary: "Erased data does not come back",
    checks: "A `delete_request` bars the types that it covers, and so does an `unregister` under `after_unregister`, until \
        the subject comes back with a `register`, a `consent`, or a `collect` whose `origin` is the subject. What is \
        collected or derived of a barred type must be gone, or in `keep.places`, a day later, or by the end of the time \
        allowed for the request if that is later. If not, it is for review.",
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
