//! An event that handles data, with everything that a rule may ask about it.

use std::cell::Cell;

use probity_model::{Event, Field, Kind, Mark, Policy, PolicyFile, PolicyId, Stage};

use crate::state::{Bond, Collection, CollectionId, Datum, DatumId, Erased, State, Subject, SubjectId, Term};

/// A collect, derive, copy, store, use or forward, seen before it changes the state.
pub struct Act<'a> {
    pub event: &'a Event<'a>,
    /// `Collect` for a derive or an adoption too, and `Store` for a copy. A derive is also a `Use` of each source.
    pub stage: Stage,
    pub subject_name: &'a str,
    pub data_type: &'a str,
    pub policy: Option<&'a Policy>,
    pub policy_id: Option<PolicyId>,
    /// The policy that says which stages are forbidden.
    pub policy_on_stages: Option<&'a Policy>,
    /// `policy`, if this stage has terms and is not forbidden.
    pub permitting: Option<&'a Policy>,
    /// False only if no actor of a use is one of the policy's third parties, however it is spelt.
    pub may_be_by_third_party: bool,
    pub subject_id: Option<SubjectId>,
    pub datum_id: Option<DatumId>,
    /// Known without reading the datum: it has had consent to every use.
    pub any_use_allowed: bool,
    /// The target, if it is held.
    pub collection: Option<CollectionId>,
    /// Where the act puts the data.
    pub place: Option<&'a str>,
    /// Set if `data_type` and `policy` are not the target's own, but those of data that it was derived from.
    pub bond: Option<&'a Bond>,
    /// Set by a rule that allows the act only because the subject has not opted out.
    pub rests_on_opt_out: Cell<bool>,
    pub file: &'a PolicyFile,
    pub partial: bool,
    pub state: &'a State,
}

impl<'a> Act<'a> {
    /// An act on a datum of which nothing is known.
    #[inline(always)]
    pub fn new(
        event: &'a Event<'a>,
        stage: Stage,
        (subject_name, data_type): (&'a str, &'a str),
        policy_id: Option<PolicyId>,
        file: &'a PolicyFile,
        state: &'a State,
        partial: bool,
    ) -> Act<'a> {
        let policy = policy_id.map(|id| &file[id]);
        let policy_on_stages = match policy {
            Some(named) if stage == Stage::Collect && event.has(Field::Policy) => {
                Some(stricter(named, data_type, event, file))
            }
            _ => policy,
        };
        let terms = policy_on_stages.and_then(|policy| match stage {
            Stage::Use => Some(&policy.usage),
            Stage::Forward => Some(&policy.forward),
            _ => (event.kind == Kind::Collect).then_some(&policy.collect),
        });
        Act {
            policy_on_stages,
            permitting: if terms.is_some_and(|terms| terms.forbidden.is_none()) { policy } else { None },
            may_be_by_third_party: stage == Stage::Use && may_name_third_party(event, policy),
            event,
            stage,
            subject_name,
            data_type,
            policy,
            policy_id,
            subject_id: None,
            datum_id: None,
            any_use_allowed: false,
            collection: None,
            place: None,
            bond: None,
            rests_on_opt_out: Cell::new(false),
            file,
            partial,
            state,
        }
    }

    /// The policy, if this is a `collect`, `use` or `forward` as `stage` says, and that is not forbidden.
    /// A forbidden act is one finding, however many other terms it breaks.
    #[inline(always)]
    pub fn policy_at(&self, stage: Stage) -> Option<&'a Policy> {
        if self.stage == stage { self.permitting } else { None }
    }

    #[inline]
    pub fn subject(&self) -> Option<&'a Subject> {
        self.subject_id.map(|id| &self.state.subjects[id])
    }

    #[inline]
    pub fn term(&self) -> Term<'a> {
        Term::new(self.file, self.data_type)
    }

    #[inline]
    pub fn datum(&self) -> Option<&'a Datum> {
        self.datum_id.map(|id| &self.state.data[id])
    }

    /// Whether the subject may have a withdrawal, a restriction or an erasure. Most have none,
    /// and then their record need not be read.
    #[inline(always)]
    pub fn may_have_exceptions(&self) -> bool {
        self.subject_id.is_some_and(|id| self.state.has_exceptions.contains(id))
    }

    #[inline]
    pub fn purposes(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.event.all(Field::Purpose)
    }

    /// Who uses the data, or the third parties that it is forwarded to.
    #[inline]
    pub fn parties(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let (field, subject) = (if self.stage == Stage::Forward { Field::To } else { Field::By }, self.subject_name);
        self.event.all(field).filter(move |&party| field == Field::By || party != subject)
    }

    /// The event's own context, or else the current one and the event that set it.
    pub fn context(&self) -> Option<(&'a str, Option<Mark>)> {
        let current = || self.state.context.as_ref().map(|(context, mark)| (context.as_str(), Some(*mark)));
        self.event.get(Field::Context).map(|own| (own, None)).or_else(current)
    }

    /// The latest erasure met that covers the target. That of data which binds it does not matter.
    #[inline(always)]
    pub fn erasure(&self) -> Option<Erased> {
        if !self.may_have_exceptions() || self.bond.is_some() {
            return None;
        }
        self.datum()?.erasures.as_ref()?.erasure_of(self.target()?.origin.mark)
    }

    pub fn target(&self) -> Option<&'a Collection> {
        Some(&self.state.collections[self.collection?])
    }

    #[inline]
    pub fn is_use_or_forward(&self) -> bool {
        matches!(self.stage, Stage::Use | Stage::Forward)
    }
}

/// A policy that an event names lifts `forbidden = true` from a type only if it has no `types`, or they cover it.
fn stricter<'a>(named: &'a Policy, data_type: &str, event: &Event<'_>, file: &'a PolicyFile) -> &'a Policy {
    let is_lifted = named.types.as_ref().is_none_or(|types| types.is_empty() || types.covers(data_type));
    let default = file.default_at(data_type, event.mark.time).map(|id| &file[id]);
    default.filter(|default| default.forbidden.is_some() && !is_lifted).unwrap_or(named)
}

#[inline(always)]
fn may_name_third_party(event: &Event<'_>, policy: Option<&Policy>) -> bool {
    let Some(third_parties) = policy.and_then(|policy| policy.forward.parties.as_ref()) else { return false };
    for by in event.all(Field::By) {
        if third_parties.may_resemble(by) {
            return true;
        }
    }
    false
}
