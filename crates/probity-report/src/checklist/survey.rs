//! Is a log fit to be audited? What a policy asks of it, and how well it answers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use probity_audit::{Facts, Observer};
use probity_model::{CustomEvents, Event, Field, Kind, Outcome, PolicyFile, Requirement, Verdict};

use super::demonstrations;

/// The most names of unneeded fields that are counted. A log could invent one on every line.
const MAX_FIELD_NAMES: usize = 1000;

#[derive(Clone, Debug)]
pub struct Checklist {
    pub requirements: Vec<Requirement>,
    /// What the controller must demonstrate about the logging of each kind of event.
    pub assumptions: Vec<(Kind, &'static str)>,
    /// Present if a log was read.
    pub fitness: Option<Fitness>,
}

#[derive(Clone, Debug)]
pub struct Fitness {
    pub events: u64,
    /// What is missing, with the number of undecidable findings that it causes, most first.
    pub missing: Vec<(&'static str, u64)>,
    /// The fields that no clause needs, with how many events of each kind carry them.
    pub unneeded: BTreeMap<String, BTreeMap<Kind, u64>>,
}

impl Checklist {
    /// What a policy asks of any log.
    pub fn of(file: &PolicyFile) -> Checklist {
        Checklist::new(probity_audit::requirements(file), [], None)
    }

    fn new(
        requirements: Vec<Requirement>,
        seen: impl IntoIterator<Item = Kind>,
        fitness: Option<Fitness>,
    ) -> Checklist {
        let needed = requirements.iter().flat_map(|requirement| &requirement.needs).map(|&(kind, _)| kind);
        let kinds: BTreeSet<_> = needed.chain(seen).collect();
        let assumptions = kinds.into_iter().map(|kind| (kind, demonstrations::assumption(kind))).collect();
        Checklist { assumptions, requirements, fitness }
    }
}

/// Looks on at an audit, and counts the fields that its log carries.
pub struct Survey {
    needs: Vec<Requirement>,
    events: Arc<CustomEvents>,
    /// By each kind in the log, the fields worth counting: those that are optional, and that no clause needs.
    spare: BTreeMap<Kind, Vec<Field>>,
    unneeded: BTreeMap<String, BTreeMap<Kind, u64>>,
}

impl Observer for Survey {
    fn before(&mut self, event: &Event<'_>, _: Facts<'_>) {
        self.note_kind(event.kind);
        let carried = self.spare[&event.kind].iter().filter(|&&field| event.has(field)).map(|field| field.name());
        for name in carried.chain(event.ignored_fields()) {
            if !self.unneeded.contains_key(name) && self.unneeded.len() < MAX_FIELD_NAMES {
                self.unneeded.insert(name.to_owned(), BTreeMap::new());
            }
            if let Some(kinds) = self.unneeded.get_mut(name) {
                *kinds.entry(event.kind).or_default() += 1;
            }
        }
    }

    fn ignored(&mut self, event: &Event<'_>) {
        self.note_kind(event.kind);
    }
}

impl Survey {
    pub fn new(file: &PolicyFile) -> Survey {
        Survey {
            needs: probity_audit::requirements(file),
            events: file.events.clone(),
            spare: BTreeMap::new(),
            unneeded: BTreeMap::new(),
        }
    }

    fn note_kind(&mut self, kind: Kind) {
        self.spare.entry(kind).or_insert_with(|| spare_fields(kind, &self.events, &self.needs));
    }

    /// `outcome` is that of the audit which it looked on at.
    pub fn finish(self, outcome: &Outcome) -> Checklist {
        let mut missing = BTreeMap::<_, u64>::new();
        for finding in outcome.findings.iter().filter(|finding| finding.verdict == Verdict::Undecidable) {
            *missing.entry(finding.missing().unwrap_or("other")).or_default() += 1;
        }
        let mut missing: Vec<_> = missing.into_iter().collect();
        missing.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let fitness = Fitness { events: outcome.events, missing, unneeded: self.unneeded };
        Checklist::new(outcome.requirements.clone(), self.spare.into_keys(), Some(fitness))
    }
}

/// The optional fields of `kind` that neither a clause nor the tracking of data depends on.
fn spare_fields(kind: Kind, events: &CustomEvents, requirements: &[Requirement]) -> Vec<Field> {
    let needs = || requirements.iter().flat_map(|requirement| &requirement.needs);
    let is_asked_for = |field| needs().any(|(needed, fields)| *needed == kind && fields.contains(&field));
    let is_needed = |field| match field {
        Field::WRITTEN_STATUS => true,
        Field::Via | Field::Custom(_) => false,
        Field::To if matches!(kind, Kind::Notify | Kind::Done) => is_asked_for(field),
        Field::Context if kind != Kind::Use && needs().any(|&(needed, _)| needed == Kind::Context) => true,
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
        Field::Id => is_asked_for(field) || needs().any(|(_, fields)| fields.contains(&Field::For)),
        Field::Reason => matches!(kind, Kind::Use | Kind::BreakGlass | Kind::Refuse),
        // The sources of a derive are used, so their policies judge these too.
        Field::Purpose | Field::By | Field::Context if kind == Kind::Derive => {
            needs().any(|(_, fields)| fields.contains(&field))
        }
        Field::Purpose | Field::By | Field::Context | Field::Channel | Field::Name | Field::For | Field::Status => {
            is_asked_for(field)
        }
        _ => true,
    };
    let is_promised = |field| {
        let of_promises =
            requirements.iter().filter(|requirement| requirement.rules.iter().any(|rule| rule.is_promise()));
        of_promises.flat_map(|it| &it.needs).any(|(needed, fields)| *needed == kind && fields.contains(&field))
    };
    let mut fields = events.fields_of(kind);
    fields.retain(|&field| !kind.shape().required.contains(field) && !is_needed(field) && !is_promised(field));
    fields
}
