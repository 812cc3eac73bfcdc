use probity_model::text::counted;
use probity_model::{Policy, Rule, RuleDoc};

use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::SmallGroup,
    summary: "What is anonymised as a group is large enough to hide in",
    checks: "An `anonymize` of a whole place must cover at least `derive.min_group` subjects, for each policy that governs \
        or binds any of that data. The finding has no subject. With `--partial`, it is undecidable.",
    why: "An average over three people tells each of them about the other two.",
    policy: r#"[policy.pay]
types = ["salary"]
derive = { min_group = 20 }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"salary","place":"report"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u2","type":"salary","place":"report"}
{"time":"2026-01-06T09:00:00Z","event":"anonymize","subject":"*","place":"report"}"#,
    papers: "Butin and Le Métayer, §7",
    gdpr: "Art. 4(1), Recital 26",
};

pub struct SmallGroup;

impl Check for SmallGroup {}

/// `policy` has the largest `min_group` of those that bear on the data.
pub fn check(policy: &Policy, place: &str, subjects: u64, is_partial: bool) -> Option<Flag> {
    let least = policy.derive.min_group.as_ref().filter(|least| subjects < least.value)?;
    let message = format!(
        "\"{place}\" was anonymised with the data of only {}, and {} asks for {}",
        counted(subjects, "subject", "subjects"),
        least.clause,
        least.value
    );
    let advice = "Treat the result as personal data. Merge small groups before they are anonymised.";
    Some(Flag::violation(Rule::SmallGroup, message, advice).unless_unseen(is_partial).against(&least.clause))
}
