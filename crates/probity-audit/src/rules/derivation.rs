use probity_model::text::quoted;
use probity_model::{PolicyFile, Rule, RuleDoc};

use super::check::Check;
use super::evidence;
use crate::findings::Flag;
use crate::state::Bond;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Derivation,
    summary: "Only the listed results are computed, from the listed data",
    checks: "For each source of a `derive`, and each type that binds one, the policy must not have `derive = false`, and \
        its `derive.into` must cover the type of the result. A source's `derive.with` must cover each source of another \
        type. There is one finding for each type.",
    why: "Two harmless facts can be merged into a harmful one, which the subject never gave.",
    policy: r#"[policy.health]
types = ["health"]
derive = { into = ["care_plan"] }

[policy.results]
types = ["care_plan", "ad_segment"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"health"}
{"time":"2026-01-06T09:00:00Z","event":"derive","subject":"u1","type":"ad_segment","from":"health"}"#,
    papers: "Butin and Le Métayer, §7",
    gdpr: "Art. 5(1)(b), Art. 6(4), Art. 22",
};

pub struct Derivation;

impl Check for Derivation {}

/// For one of the bonds that a `derive` of `result` meets. If it is that of a source, `sources` are the types of them all.
pub fn check<'a>(file: &PolicyFile, bond: &Bond, result: &str, sources: impl Iterator<Item = &'a str>) -> Option<Flag> {
    let terms = &file[bond.policy?].derive;
    let (message, clause) = if let Some(clause) = &terms.forbidden {
        (format!("\"{result}\" was derived from it, but {clause} forbids that"), clause)
    } else if let Some(into) = terms.into.as_ref().filter(|into| !into.covers(result)) {
        (format!("\"{result}\" was derived from it, which {} does not list", into.clause), &into.clause)
    } else {
        let with = terms.with.as_ref()?;
        let mut unlisted: Vec<_> =
            sources.filter(|&other| other != bond.data_type.as_str() && !with.covers(other)).collect();
        unlisted.sort_unstable();
        unlisted.dedup();
        unlisted.first()?;
        (format!("combined with {}, which {} does not list", quoted(unlisted), with.clause), &with.clause)
    };
    let advice = "Stop this computation and delete its results, or add it to the policy and tell the subjects first.";
    let flag = Flag::violation(Rule::Derivation, message, advice).against(clause).under(bond.policy);
    Some(evidence::citing_bond(flag.citing(bond.source, "the source"), bond, None))
}
