//! The rules. Each file holds one rule, or one family that differs only by stage: its check, its
//! messages and its manual entry.

pub(crate) mod access_deadline;
mod act;
mod after_erasure;
pub(crate) mod assumption;
pub(crate) mod break_glass;
pub(crate) mod consent;
pub(crate) mod data_returned;
pub(crate) mod deadline;
pub(crate) mod delete_order;
pub(crate) mod doubtful_event;
pub(crate) mod erasure_deadline;
mod forbidden_stage;
mod forward_recipient;
pub(crate) mod legal_hold;
mod limit;
mod minimisation;
pub(crate) mod near_miss;
pub(crate) mod no_policy;
pub(crate) mod obligation;
mod purpose;
mod restriction;
pub(crate) mod retention;
pub(crate) mod spot_check;
pub(crate) mod storage_review;
mod store_place;
mod transparency;
pub(crate) mod unmatched_request;
pub(crate) mod unreadable_record;
pub(crate) mod untracked_data;
mod use_actor;
mod use_context;

pub(crate) use act::Act;
use probity_model::{Kind, Rule, RuleDoc, Stage};

use spot_check::Sample;

use crate::checklist::Exercise;
use crate::findings::Findings;

/// Puts an act to every rule that judges an event as it happens.
#[inline(always)]
pub(crate) fn judge(act: &Act<'_>, findings: &mut Findings, exercise: &mut Exercise, sample: &mut Option<Sample>) {
    exercise.note_act(act);
    if let (Stage::Use, Some(sample)) = (act.stage, sample) {
        sample.offer(act);
    }
    if act.stage == Stage::Forward && act.parties().next().is_none() {
        return;
    }
    let mut report = |flag| act.report(flag, findings);
    report(restriction::check(act));
    let Some(policy) = act.policy else { return };
    let forbidding = forbidden_stage::overriding(act, policy).unwrap_or(policy);
    report(forbidden_stage::check(act, forbidding));
    report(after_erasure::check(act));
    match act.stage {
        Stage::Collect if act.event.kind == Kind::Collect && forbidding.collect.forbidden.is_none() => {
            report(purpose::check(act, &policy.collect, Rule::CollectPurpose));
            report(consent::check(act, &policy.collect, Rule::CollectConsent));
            report(transparency::check(act, policy));
            report(minimisation::check(act, policy));
        }
        Stage::Use if policy.usage.forbidden.is_none() => {
            report(purpose::check(act, &policy.usage, Rule::UsePurpose));
            report(consent::check(act, &policy.usage, Rule::UseConsent));
            report(use_context::check(act, policy));
            let may_be_third_party = use_actor::may_be_third_party(act, policy);
            report(use_actor::check(act, policy, may_be_third_party));
            report(near_miss::check_act(act, policy, &policy.usage, may_be_third_party));
        }
        Stage::Forward if policy.forward.forbidden.is_none() => {
            report(purpose::check(act, &policy.forward, Rule::ForwardPurpose));
            report(consent::check(act, &policy.forward, Rule::ForwardConsent));
            report(forward_recipient::check(act, policy));
            report(near_miss::check_act(act, policy, &policy.forward, false));
        }
        _ => {}
    }
    report(store_place::check(act, policy));
}

/// A rule's manual entry.
pub fn doc(rule: Rule) -> Option<&'static RuleDoc> {
    Some(match rule {
        Rule::UnreadableRecord => &unreadable_record::DOC,
        Rule::DoubtfulEvent => &doubtful_event::DOC,
        Rule::NearMiss => &near_miss::DOC,
        Rule::Assumption => &assumption::DOC,
        Rule::DataReturned => &data_returned::DOC,
        Rule::NoPolicy => &no_policy::DOC,
        Rule::UntrackedData => &untracked_data::DOC,
        Rule::ForbiddenStage => &forbidden_stage::DOC,
        Rule::Transparency => &transparency::DOC,
        Rule::Minimisation => &minimisation::DOC,
        Rule::CollectPurpose => &purpose::COLLECT,
        Rule::CollectConsent => &consent::COLLECT,
        Rule::UsePurpose => &purpose::USE,
        Rule::UseConsent => &consent::USE,
        Rule::UseContext => &use_context::DOC,
        Rule::UseActor => &use_actor::DOC,
        Rule::ForwardPurpose => &purpose::FORWARD,
        Rule::ForwardConsent => &consent::FORWARD,
        Rule::ForwardRecipient => &forward_recipient::DOC,
        Rule::Restriction => &restriction::DOC,
        Rule::StorePlace => &store_place::DOC,
        Rule::StorageReview => &storage_review::MISSED,
        Rule::ReviewWindow => &storage_review::UNTIMELY,
        Rule::Retention => &retention::DOC,
        Rule::AccessDeadline => &access_deadline::DOC,
        Rule::ErasureDeadline => &erasure_deadline::ERASURE,
        Rule::UnmatchedRequest => &unmatched_request::DOC,
        Rule::AfterErasure => &after_erasure::DOC,
        Rule::UnregisterDeadline => &erasure_deadline::UNREGISTER,
        Rule::DeleteOrder => &delete_order::DOC,
        Rule::LegalHold => &legal_hold::DOC,
        Rule::Obligation => &obligation::DOC,
        Rule::BreakGlass => &break_glass::DOC,
        Rule::SpotCheck => &spot_check::DOC,
        _ => return None,
    })
}
