//! The test that many rules share: is what the event states on the policy's list?

use probity_model::Rule;
use probity_model::policy::Allowed;
use probity_model::text::quoted;

use crate::findings::Flag;

/// How one rule words its findings.
pub struct Wording {
    /// What happened, up to the name: `forwarded to`.
    pub deed: &'static str,
    /// The event field that would state it.
    pub field: &'static str,
    pub advice: &'static str,
    pub logging_advice: &'static str,
}

impl Wording {
    pub const fn of_purpose(deed: &'static str) -> Wording {
        Wording {
            deed,
            field: "purpose",
            advice: "Stop processing for this purpose, or add it to the policy and tell the subjects first.",
            logging_advice: "Log `purpose` on these events.",
        }
    }
}

/// A violation if `allowed` does not cover all of `stated`; undecidable if nothing is stated.
#[inline(always)]
pub fn check<'a>(
    rule: Rule,
    allowed: &Allowed,
    stated: impl Iterator<Item = &'a str> + Clone,
    wording: &Wording,
) -> Option<Flag> {
    let mut is_kept = false;
    for name in stated.clone() {
        is_kept = allowed.covers(name);
        if !is_kept {
            break;
        }
    }
    if is_kept { None } else { flag(rule, allowed, stated, wording) }
}

#[cold]
fn flag<'a>(
    rule: Rule,
    allowed: &Allowed,
    stated: impl Iterator<Item = &'a str> + Clone,
    wording: &Wording,
) -> Option<Flag> {
    let Wording { deed, field, advice, logging_advice } = wording;
    let clause = &allowed.clause;
    let mut outside = stated.clone().filter(|name| !allowed.covers(name)).peekable();
    let flag = if outside.peek().is_some() {
        Flag::violation(rule, format!("{deed} {}, which {clause} does not list", quoted(outside)), advice)
    } else if stated.clone().next().is_none() && allowed.is_limiting() {
        let message = format!("the event has no `{field}`, which {clause} limits; log `{field}` on it");
        Flag::undecidable(rule, message, logging_advice).lacking(field)
    } else {
        return None;
    };
    Some(flag.against(clause))
}
