use probity_model::{Rule, RuleDoc};

use super::check::Check;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Assumption,
    summary: "With --strict, each assumption goes to a person",
    checks: "Every report lists the assumptions that it relied on. With `--strict`, each one that `--assume NAME` does \
        not accept is also for review, once, at the first line that relied on it. On a design, a function that looks like \
        an encoding or a cipher, such as `json`, is for review even without `--strict`.",
    why: "A reading that is usually right is still a guess, and someone should own it.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00","event":"collect","subject":"u1","type":"email"}"#,
    papers: "",
    gdpr: "Art. 5(2)",
};

pub struct Assumption;

impl Check for Assumption {}
