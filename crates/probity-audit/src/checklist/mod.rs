//! Is a log fit to be audited? What a policy needs of it, and what it has put to the test.

mod assumptions;
mod requirements;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use probity_model::checklist::{Checklist, Fitness, Requirement};
use probity_model::intake::Intake;
use probity_model::{Event, Field, Finding, Kind, PolicyFile, PolicyId, Stage, Verdict};

use crate::audit::Refusal;
use crate::obligations::ObligationId;
use crate::rules::Act;
use crate::{Audit, Options};

/// The most names of unneeded fields that are counted. A log could invent one on every line.
const MAX_FIELD_NAMES: usize = 1000;

/// Something that happens to data and puts clauses of its policy to the test.
#[derive(Clone, Copy)]
pub(crate) enum Occasion {
    Collected,
    /// Collected or derived.
    Held,
    Used,
    Stored,
    Forwarded,
    Requested,
    Unregistered,
    UsedAfterErasure,
    LeftRecipients,
}

/// What has happened so far under each policy.
#[derive(Default)]
pub(crate) struct Exercise {
    occasions: Vec<u16>,
    kinds: u64,
    pub obligations: BTreeSet<ObligationId>,
}

impl Exercise {
    pub fn new(file: &PolicyFile) -> Exercise {
        Exercise { occasions: vec![0; file.policies.len()], ..Exercise::default() }
    }

    #[inline]
    pub fn see(&mut self, kind: Kind) {
        self.kinds |= 1 << kind as u8;
    }

    fn saw(&self, kind: Kind) -> bool {
        self.kinds >> kind as u8 & 1 == 1
    }

    #[inline]
    pub fn note(&mut self, policy: Option<PolicyId>, occasion: Occasion) {
        if let Some(policy) = policy {
            self.occasions[policy.index()] |= 1 << occasion as u8;
        }
    }

    fn has(&self, policy: PolicyId, occasion: Occasion) -> bool {
        self.occasions[policy.index()] >> occasion as u8 & 1 == 1
    }

    #[inline(always)]
    pub fn note_act(&mut self, act: &Act<'_>) {
        let occasion = match act.stage {
            Stage::Use => Occasion::Used,
            Stage::Forward if act.parties().next().is_none() => return,
            Stage::Forward => Occasion::Forwarded,
            Stage::Collect => Occasion::Held,
            _ => Occasion::Stored,
        };
        self.note(act.policy_id, occasion);
        if act.stage == Stage::Collect {
            self.note(act.policy_id.filter(|_| act.event.kind == Kind::Collect), Occasion::Collected);
            self.note(act.policy_id.filter(|_| act.event.has(Field::Place)), Occasion::Stored);
        } else if let Some(erased) = act.erasure().filter(|_| act.is_use_or_forward()) {
            self.note(erased.policy, Occasion::UsedAfterErasure);
        }
    }

    /// The policy's requirements. A clause that a finding cites has been exercised.
    pub fn requirements(&self, file: &PolicyFile, findings: &[Finding]) -> Vec<Requirement> {
        let cited: BTreeSet<_> = findings.iter().filter_map(|finding| finding.clause.as_ref()).collect();
        let mut all = requirements::of(file, self);
        for requirement in all.iter_mut().filter(|requirement| cited.contains(&requirement.clause)) {
            requirement.is_exercised = Some(true);
        }
        all
    }
}

/// What a policy asks of any log.
pub fn checklist(file: &PolicyFile) -> Checklist {
    with_assumptions(Exercise::new(file).requirements(file, &[]), [], None)
}

fn with_assumptions(
    requirements: Vec<Requirement>,
    seen: impl IntoIterator<Item = Kind>,
    fitness: Option<Fitness>,
) -> Checklist {
    let needed = requirements.iter().flat_map(|requirement| &requirement.needs).map(|&(kind, _)| kind);
    let kinds: BTreeSet<_> = needed.chain(seen).collect();
    Checklist {
        assumptions: kinds.into_iter().map(|kind| (kind, assumptions::assumption(kind))).collect(),
        requirements,
        fitness,
    }
}

/// Audits a log, and counts the fields that it carries.
pub struct Survey {
    audit: Audit,
    needs: Vec<Requirement>,
    /// By kind, the fields worth counting: those that are optional, and that no clause needs.
    spare: BTreeMap<Kind, Vec<Field>>,
    unneeded: BTreeMap<String, BTreeMap<Kind, u64>>,
}

impl Survey {
    pub fn new(file: Arc<PolicyFile>, options: Options) -> Survey {
        Survey {
            needs: checklist(&file).requirements,
            audit: Audit::new(file, options),
            spare: BTreeMap::new(),
            unneeded: BTreeMap::new(),
        }
    }

    pub fn feed(&mut self, event: Event<'_>) {
        let spare = self.spare.entry(event.kind).or_insert_with(|| spare_fields(event.kind, &self.needs));
        let carried = spare.iter().filter(|&&field| event.has(field)).map(|field| field.name());
        for name in carried.chain(event.ignored_fields()).filter(|_| !self.audit.ignores(&event)) {
            if !self.unneeded.contains_key(name) && self.unneeded.len() < MAX_FIELD_NAMES {
                self.unneeded.insert(name.to_owned(), BTreeMap::new());
            }
            self.unneeded.get_mut(name).into_iter().for_each(|kinds| *kinds.entry(event.kind).or_default() += 1);
        }
        self.audit.feed(event);
    }

    pub fn finish(self, intake: Intake) -> Result<Checklist, Refusal> {
        let outcome = self.audit.finish(intake)?;
        let mut missing = BTreeMap::<_, u64>::new();
        for finding in outcome.findings.iter().filter(|finding| finding.verdict == Verdict::Undecidable) {
            *missing.entry(finding.missing.unwrap_or("other")).or_default() += 1;
        }
        let mut missing: Vec<_> = missing.into_iter().collect();
        missing.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let fitness =
            Fitness { events: outcome.events, missing, unneeded: self.unneeded, reliances: outcome.assumptions };
        Ok(with_assumptions(outcome.requirements, self.spare.into_keys(), Some(fitness)))
    }
}

/// The optional fields of `kind` that neither a clause nor the tracking of data depends on.
fn spare_fields(kind: Kind, requirements: &[Requirement]) -> Vec<Field> {
    let needs = || requirements.iter().flat_map(|requirement| &requirement.needs);
    let is_asked_for = |field| needs().any(|(needed, fields)| *needed == kind && fields.contains(field));
    let is_needed = |field| match field {
        Field::Via => false,
        // It shows that an erased subject has come back.
        Field::Origin => needs().any(|&(needed, _)| matches!(needed, Kind::DeleteRequest | Kind::Unregister)),
        Field::Status if kind != Kind::Delivery => true,
        // A purpose on an `unregister` decides whether it opens duties.
        Field::Purpose if kind == Kind::Unregister => true,
        _ if matches!(kind, Kind::Consent | Kind::Withdraw | Kind::Declare)
            && !matches!(field, Field::Id | Field::Reason) =>
        {
            needs().any(|&(needed, _)| needed == kind)
        }
        Field::Id => is_asked_for(field) || needs().any(|(_, fields)| fields.contains(Field::For)),
        Field::Reason => matches!(kind, Kind::Use | Kind::BreakGlass),
        Field::Purpose | Field::By | Field::Context | Field::Channel | Field::Name | Field::For | Field::Status => {
            is_asked_for(field)
        }
        _ => true,
    };
    let shape = kind.shape();
    shape.known.iter().filter(|&field| !shape.required.contains(field) && !is_needed(field)).collect()
}
