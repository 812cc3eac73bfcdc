use probity_model::{Rule, RuleDoc};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::NearMiss,
    summary: "A name is spelt in one way",
    checks: "Two names nearly match if they differ only in letter case, surrounding space or Unicode form. A `withdraw`, \
        `restrict`, `hold`, `unregister` or request is undecidable if its subject is unknown and nearly matches one who \
        is known, or if its type, purpose, basis, `by` or `to` only nearly matches one in the policy or in the subject's \
        data and consents. So is a `collect` or `derive` whose type only nearly matches a narrower policy's, and a `use` \
        or `forward` that escapes a withdrawal, an obligation or `use-actor` only by its spelling. Each still has its \
        usual effect.",
    why: "Names are compared exactly, so a withdrawal by `U1` would leave the consent of `u1` standing.",
    policy: r#"[policy.contact]
types = ["email"]
use = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"withdraw","subject":"U1"}
{"time":"2026-02-02T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"marketing"}"#,
    papers: "",
    gdpr: "Art. 5(2), Art. 12(2)",
};
