//! Consents, declarations and registrations, found by the type that they speak of.
//!
//! Thousands of names may share a type, so repeats are dropped and nothing is found by a scan of statements.

use foldhash::{HashMap, HashSet};
use probity_model::Stage;

use super::case::Case;
use crate::design::{Activity, Consent, Deed};
use crate::ids::{IndexSet, TypeId};

/// What is said of one type.
#[derive(Default)]
struct SaidOfType {
    /// Positions in [`Statements::consents`].
    consents: HashSet<usize>,
    is_declared: [bool; Stage::ALL.len()],
    is_registered: bool,
}

pub(super) struct Statements<'a> {
    case: &'a Case<'a>,
    by_type: HashMap<TypeId, SaidOfType>,
    consents: IndexSet<&'a Consent>,
    consents_for: HashMap<&'a str, HashSet<usize>>,
    /// As in a log, the subject's services are one set, whichever types each came with.
    services: HashSet<&'a str>,
}

impl<'a> Statements<'a> {
    pub fn new(case: &'a Case<'a>) -> Statements<'a> {
        let mut statements = Statements {
            case,
            by_type: HashMap::default(),
            consents: IndexSet::default(),
            consents_for: HashMap::default(),
            services: HashSet::default(),
        };
        for activity in &case.design.activities {
            statements.add(activity);
        }
        statements
    }

    fn add(&mut self, Activity { actor, deed, .. }: &'a Activity) {
        let (design, entities) = (self.case.design, &self.case.design.entities);
        let mut say = |note: &dyn Fn(&mut SaidOfType)| {
            for &data_type in deed.name().into_iter().flat_map(|name| &design.concerns[name]) {
                note(self.by_type.entry(data_type).or_default());
            }
        };
        match (deed, entities.is_subject(*actor)) {
            (Deed::Consents { consent, .. }, true) => {
                let (at, _) = self.consents.insert_full(consent);
                for purpose in consent.purposes.iter() {
                    self.consents_for.entry(purpose).or_default().insert(at);
                }
                say(&|said| said.consents.extend([at]));
            }
            (Deed::Registers { purposes, .. }, true) => {
                self.services.extend(purposes.iter().map(String::as_str));
                say(&|said| said.is_registered = true);
            }
            (&Deed::Declares { stage, to, .. }, false) if entities.is_subject(to) => {
                say(&|said| said.is_declared[stage as usize] = true);
            }
            _ => {}
        }
    }

    /// What is said of the type, and of each that covers it.
    fn on(&self, data_type: TypeId) -> impl Iterator<Item = &SaidOfType> {
        let types = &self.case.design.types;
        self.case.file.taxonomy.ancestors(&types[data_type]).filter_map(|name| self.by_type.get(&types.find(name)?))
    }

    pub fn is_declared(&self, data_type: TypeId, stage: Stage) -> bool {
        self.on(data_type).any(|said| said.is_declared[stage as usize])
    }

    pub fn is_registered(&self, data_type: TypeId) -> bool {
        self.on(data_type).any(|said| said.is_registered)
    }

    pub fn is_service(&self, purpose: &str) -> bool {
        self.case.file.taxonomy.ancestors(purpose).any(|wide| self.services.contains(wide))
    }

    /// Whether a consent that `fits` covers the type, and the purpose if one is given.
    pub fn has_consent(&self, data_type: TypeId, purpose: Option<&str>, fits: impl Fn(&Consent) -> bool) -> bool {
        let fits = |&at: &usize| fits(self.consents[at]);
        self.on(data_type).any(|SaidOfType { consents, .. }| {
            let Some(purpose) = purpose else { return consents.iter().any(fits) };
            let mut covering = self.case.file.taxonomy.ancestors(purpose).filter_map(|it| self.consents_for.get(it));
            covering.any(|others| consents.intersection(others).any(fits))
        })
    }
}
