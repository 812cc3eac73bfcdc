use probity_model::{Rule, RuleDoc};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::AfterErasure,
    summary: "What an erasure leaves serves only its kept purposes",
    checks: "Once an erasure is met, what `delete.keep` let it leave may be used or forwarded only for `keep.purposes`, \
        and copied or stored only in `keep.places`. With no `keep.purposes`, it may not be used at all. A copy with no \
        `place` is not in a kept place.",
    why: "An invoice kept for the tax office must not feed a newsletter, and restoring a backup must not undo an erasure.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { keep = { places = ["archive"], purposes = ["tax"] } }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1","place":"archive"}
{"time":"2026-02-01T09:00:00Z","event":"delete_request","subject":"u1"}
{"time":"2026-03-01T09:00:00Z","event":"use","ref":"db/1","purpose":"marketing"}"#,
    papers: "Ta, §5.1",
    gdpr: "Art. 17(3)",
};

const WORDING: Wording = Wording {
    deed: "after its erasure, handled for",
    field: "purpose",
    advice: "Keep erased data out of every process but those that the policy keeps it for.",
    logging_advice: "Log `purpose` on these events.",
};

pub struct AfterErasure;

impl Check for AfterErasure {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let erased =
            act.erasure().filter(|_| act.policy.is_some() || act.target().is_some_and(|it| !it.bonds().is_empty()))?;
        let policy = &act.file[erased.policy?];
        let (keep, place) = (&policy.delete.keep, act.place);
        let flag = if act.is_use_or_forward() {
            match keep.purposes.as_ref().filter(|purposes| !purposes.is_empty()) {
                Some(purposes) => limit::check(Rule::AfterErasure, purposes, act.purposes(), &WORDING)?,
                None => {
                    let message = format!(
                        "{} after its erasure, but {} keeps it for no purpose",
                        act.stage.participle(),
                        policy.clause
                    );
                    Flag::violation(Rule::AfterErasure, message, WORDING.advice)
                }
            }
        } else if keep.allows_place(place) {
            return None;
        } else {
            let place = place.map_or("no stated place".to_owned(), |place| format!("\"{place}\""));
            let message =
                format!("after its erasure, put in {place}, which is not one of {} delete.keep.places", policy.clause);
            let advice = "Delete the new copy, and apply past erasures whenever a backup is restored.";
            Flag::violation(Rule::AfterErasure, message, advice)
        };
        let broken = keep.purposes.as_ref().filter(|_| act.is_use_or_forward()).or(keep.places.as_ref());
        let flag = flag
            .against(broken.map_or(&policy.clause, |list| &list.clause))
            .citing(erased.requested, "erasure requested");
        Some(if erased.met == erased.requested { flag } else { flag.citing(erased.met, "erasure met") })
    }
}
