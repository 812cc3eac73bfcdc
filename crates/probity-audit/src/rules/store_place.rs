use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::StorePlace,
    summary: "Data is stored only in the listed places",
    checks: "`store.places` must cover the `place` of a `collect`, `derive`, `copy` or `store`. A `copy` with no `place` \
        is undecidable; a `collect` or `derive` with none is not yet stored.",
    why: "A copy in an unlisted place escapes the safeguards and the deletions that the listed ones have.",
    policy: r#"[policy.contact]
types = ["email"]
store = { places = ["eu"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1","place":"eu.paris"}
{"time":"2026-01-06T09:00:00Z","event":"copy","ref":"db/1","to_ref":"s3/1","place":"us.east"}"#,
    papers: "Ta, §5.1",
    gdpr: "Art. 32, Art. 44",
};

const WORDING: Wording = Wording {
    deed: "stored in",
    field: "place",
    advice: "Move or delete the copy, or add the place to the policy.",
    logging_advice: "Log `place` on each copy.",
};

pub struct StorePlace;

impl Check for StorePlace {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy?;
        let places = policy.store.places.as_ref().filter(|_| act.stage == Stage::Store || act.place.is_some())?;
        limit::check(Rule::StorePlace, places, act.place.into_iter(), &WORDING)
    }
}
