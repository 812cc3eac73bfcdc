use probity_model::policy::Terms;
use probity_model::{Rule, RuleDoc};

use super::Act;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const COLLECT: RuleDoc = RuleDoc {
    rule: Rule::CollectPurpose,
    summary: "Data is collected only for the listed purposes",
    checks: "`collect.purposes` must cover each `purpose` of a `collect`. With no `purpose`, the event is undecidable.",
    why: "The purpose stated at collection limits everything that may be done later.",
    policy: r#"[policy.contact]
types = ["email"]
collect = { purposes = ["account"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","purpose":"marketing"}"#,
    papers: "Ta, C3",
    gdpr: "Art. 5(1)(b)",
};

pub const USE: RuleDoc = RuleDoc {
    rule: Rule::UsePurpose,
    summary: "Data is used only for the listed purposes",
    checks: "`use.purposes` must cover each `purpose` of a `use`. With no `purpose`, the event is undecidable.",
    why: "Data given for one reason must not drift into serving another.",
    policy: r#"[policy.contact]
types = ["email"]
use = { purposes = ["billing"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"profiling"}"#,
    papers: "Butin and Le Métayer, A5 and C5; Ta, C5",
    gdpr: "Art. 5(1)(b)",
};

pub const FORWARD: RuleDoc = RuleDoc {
    rule: Rule::ForwardPurpose,
    summary: "Data is forwarded only for the listed purposes",
    checks: "`forward.purposes` must cover each `purpose` of a `forward` to a third party. With no `purpose`, the event \
        is undecidable.",
    why: "A recipient who may have the data for payments may not have it for advertising.",
    policy: r#"[policy.contact]
types = ["email"]
forward = { purposes = ["billing"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"psp","purpose":"ads"}"#,
    papers: "Ta, C8",
    gdpr: "Art. 5(1)(b)",
};

const fn wording(deed: &'static str) -> Wording {
    Wording {
        deed,
        field: "purpose",
        advice: "Stop processing for this purpose, or add it to the policy and tell the subjects first.",
        logging_advice: "Log `purpose` on these events.",
    }
}

#[inline(always)]
pub fn check(act: &Act<'_>, terms: &Terms, rule: Rule) -> Option<Flag> {
    let wording = match rule {
        Rule::CollectPurpose => &const { wording("collected for") },
        Rule::UsePurpose => &const { wording("used for") },
        _ => &const { wording("forwarded for") },
    };
    limit::check(rule, terms.purposes.as_ref()?, act.purposes(), wording)
}
