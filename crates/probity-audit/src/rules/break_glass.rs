use std::collections::BTreeSet;

use probity_model::text::shortened;
use probity_model::{Event, Field, Kind, PolicyFile, Rule, RuleDoc, Verdict, policy};

use super::act::Act;
use super::check::Check;
use crate::findings::{Anchor, Findings, Flag};
use crate::state::State;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::BreakGlass,
    summary: "Each emergency override goes to a person",
    checks: "A `break_glass` event is always for review, once for each subject. Until its kind's `window` ends, a finding \
        of an excused rule on a covered use or forward is for review too. A kind that the policy does not declare \
        excuses nothing. If the kind is limited to some `contexts` and none is logged, that finding is undecidable.",
    why: "An emergency can justify breaking a promise, but only a person can say whether this one did.",
    policy: r#"[policy.contact]
types = ["email"]

[break_glass.fraud]
window = "24h""#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"break_glass","subject":"u1","kind":"fraud","reason":"case 114"}"#,
    papers: "Butin and Le Métayer, §5; Butin, Chicote and Le Métayer, §III-D",
    gdpr: "Art. 6(1)(c), (d) and (f)",
};

pub struct BreakGlass;

impl Check for BreakGlass {
    #[inline(always)]
    fn on_event(event: &Event<'_>, file: &PolicyFile, _: &State, findings: &mut Findings) {
        if event.kind == Kind::BreakGlass {
            report(event, file, findings);
        }
    }
}

#[cold]
fn report(event: &Event<'_>, file: &PolicyFile, findings: &mut Findings) {
    let terms = file.break_glass.iter().find(|terms| terms.kind == event.required(Field::Kind));
    for subject in BTreeSet::from_iter(event.all(Field::Subject)) {
        findings.add(Anchor::stated(event, subject), Some(flag(event, terms)));
    }
}

fn flag(event: &Event<'_>, terms: Option<&policy::BreakGlass>) -> Flag {
    let reason = match event.get(Field::Reason).filter(|reason| !reason.is_empty()) {
        Some(reason) => format!("the reason \"{}\"", shortened(reason, 300)),
        None => "no stated reason".to_owned(),
    };
    let what = format!("break-glass of kind \"{}\", with {reason}", event.required(Field::Kind));
    let review = |message, advice| {
        Flag::new(Rule::BreakGlass, Verdict::Review, message, advice).stating(event.get(Field::Reason))
    };
    let Some(terms) = terms else {
        let advice = "Find out who invoked it and why. If the kind is legitimate, declare it in the policy.";
        return review(format!("{what}; the policy has no such kind, so it excuses nothing"), advice);
    };
    let basis = terms.basis.as_ref().map(|basis| format!(", under {basis}")).unwrap_or_default();
    review(what + &basis, "Confirm that the emergency was real.").against(&terms.clause)
}

/// `flag`, softened if a break-glass window excuses its rule for this act.
pub fn excuse(act: &Act<'_>, flag: Flag) -> Flag {
    let Some(details) = act.subject().filter(|_| act.is_use_or_forward()).and_then(|subject| subject.details()) else {
        return flag;
    };
    let context = act.context();
    let candidates = details.emergencies.covering_term(act.term()).flat_map(|(_, open)| open).filter_map(|emergency| {
        let terms = &act.file.break_glass[emergency.kind];
        let is_certain = match (terms.contexts.as_ref().filter(|contexts| contexts.is_limiting()), context) {
            (None, _) => true,
            (Some(contexts), Some((context, _))) => contexts.covers(context).then_some(true)?,
            (Some(_), None) => false,
        };
        let applies = act.event.mark.time <= emergency.until && terms.excuses.contains(flag.rule());
        applies.then_some((is_certain, emergency, terms))
    });
    let Some((is_certain, emergency, terms)) =
        candidates.max_by_key(|&(is_certain, emergency, _)| (is_certain, emergency.opened))
    else {
        return flag;
    };
    let reason = emergency.reason.as_ref().map(|reason| format!(": \"{reason}\"")).unwrap_or_default();
    let flag = flag.citing(emergency.opened, format!("break-glass of kind \"{}\"{reason}", terms.kind));
    if is_certain {
        let advice = "Confirm that the emergency called for this.";
        flag.softened(Verdict::Review, &format!("{} may excuse it", terms.clause), advice)
    } else {
        let reason = format!("{} excuses it only in some contexts, so log `context`", terms.clause);
        flag.softened(
            Verdict::Undecidable,
            &reason,
            "Log `context` on each use and forward, or a `context` event whenever it changes.",
        )
        .lacking("context")
    }
}
