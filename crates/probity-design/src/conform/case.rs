//! A design together with the policy that it is held to.

use foldhash::{HashMap, HashSet};
use probity_model::{Clause, Diagnostic, Policy, PolicyFile, Stage};

use super::bonds::{Ancestry, Bond, ancestries, distinct};
use crate::acts::{Act, acts, places};
use crate::deduction::Grants;
use crate::design::{Computation, Deed, Design};
use crate::erasure::{Deletions, Erasure};
use crate::ids::{ActivityId, EntityId, IndexMap, IndexSet, NameId, TypeId};

/// A name at an entity, and the first statement that puts it there.
#[derive(Clone, Copy)]
pub(super) struct Holding {
    pub activity: ActivityId,
    pub name: NameId,
    pub holder: EntityId,
    /// If not, the data only arrives or comes to be there.
    pub is_stored: bool,
}

/// What every rule may ask about the design and the policy.
pub(super) struct Case<'a> {
    pub design: &'a Design,
    pub file: &'a PolicyFile,
    pub grants: Grants<'a>,
    pub acts: Vec<Act>,
    /// For each type, the newest; none if it is not personal data.
    pub policies: Vec<Option<&'a Policy>>,
    /// The outermost entities that each type is forwarded to.
    pub recipients: HashSet<(TypeId, EntityId)>,
    pub erasure: Erasure<'a>,
    /// Where the controller keeps each type: where it stores it or sends it to be stored, or else where it gets it.
    pub holdings: IndexMap<TypeId, Vec<Holding>>,
    /// For each term.
    ancestries: Vec<Ancestry>,
    /// For each type, those that bind some value of it.
    binding_types: HashMap<TypeId, IndexSet<TypeId>>,
}

impl<'a> Case<'a> {
    pub fn new(design: &'a Design, file: &'a PolicyFile) -> Result<Case<'a>, Diagnostic> {
        let acts = acts(design, file);
        let mut recipients = HashSet::default();
        for act in acts.iter().filter(|act| act.stage == Stage::Forward) {
            recipients.extend(design.concerns[act.name].iter().map(|&it| (it, design.entities.outermost(act.holder))));
        }
        let grants = Grants::new(design);
        let erasure = Erasure::new(Deletions::new(design, &file.taxonomy), &grants, &places(design, Some(file)));
        let holdings = holdings(design, &acts);
        let policies: Vec<_> = design.types.words().map(|name| file.default_for(name).map(|id| &file[id])).collect();
        let (ancestries, mut binding_types) = (ancestries(design, &policies)?, HashMap::<_, IndexSet<_>>::default());
        for bond in ancestries.iter().flat_map(|it| &it.bonds) {
            binding_types.entry(bond.result).or_default().insert(bond.source);
        }
        Ok(Case { design, file, grants, acts, policies, recipients, erasure, holdings, ancestries, binding_types })
    }

    /// The types with a policy that an activity on `name` concerns.
    pub fn personal(&self, name: NameId) -> impl Iterator<Item = (TypeId, &'a Policy)> {
        self.design.concerns[name].iter().filter_map(|&data_type| Some((data_type, self.policies[data_type]?)))
    }

    /// The other types with a policy that went into `name`, and do not free it.
    pub fn sources(&self, name: NameId) -> impl Iterator<Item = (TypeId, &'a Policy)> {
        let others = self.ancestry(name).sources.iter().filter(move |&&it| !self.concerns(name, it));
        others.filter_map(|&data_type| Some((data_type, self.policies[data_type]?)))
    }

    /// What binds the results in `name` that have a policy of their own.
    pub fn bonds(&self, name: NameId) -> &[Bond] {
        &self.ancestry(name).bonds
    }

    /// The types that `act` does not concern, but whose policies it must keep.
    /// A result with no policy is personal data only while it is used.
    pub fn binding(&self, act: &Act) -> Vec<(TypeId, &'a Policy)> {
        match act.stage {
            Stage::Use => self.sources(act.name).collect(),
            Stage::Store | Stage::Forward => {
                let types = distinct(self.bonds(act.name).iter().map(|bond| bond.source).collect());
                let others = types.into_iter().filter(|&it| !self.concerns(act.name, it));
                others.filter_map(|data_type| Some((data_type, self.policies[data_type]?))).collect()
            }
            Stage::Collect | Stage::Delete => Vec::new(),
        }
    }

    /// Every type whose policy `act` must keep.
    pub fn governing(&self, act: &Act) -> impl Iterator<Item = (TypeId, &'a Policy)> {
        self.personal(act.name).chain(self.binding(act))
    }

    /// The types by which a log would speak of `name`.
    pub fn logged_types(&self, name: NameId) -> impl Iterator<Item = TypeId> {
        self.personal(name).map(|(data_type, _)| data_type).chain(self.ancestry(name).stand_ins.iter().copied())
    }

    pub fn is_logged_as(&self, name: NameId, data_type: TypeId) -> bool {
        self.concerns(name, data_type) || self.ancestry(name).stand_ins.binary_search(&data_type).is_ok()
    }

    /// The type, and each that binds some value of it. A request to delete any of them covers it.
    pub fn with_binding_types(&self, data_type: TypeId) -> impl Iterator<Item = TypeId> {
        [data_type].into_iter().chain(self.binding_types.get(&data_type).into_iter().flatten().copied())
    }

    /// Whether an erasure of the type may leave this copy.
    pub fn is_spared(&self, copy: Holding, data_type: TypeId) -> bool {
        let places = self.policies[data_type].and_then(|policy| policy.delete.keep.places.as_ref());
        copy.is_stored && places.is_some_and(|places| self.design.entities.is_listed(copy.holder, places))
    }

    fn ancestry(&self, name: NameId) -> &Ancestry {
        &self.ancestries[self.design.term_of[name]]
    }

    pub fn concerns(&self, name: NameId, data_type: TypeId) -> bool {
        self.design.concerns[name].binary_search(&data_type).is_ok()
    }

    pub fn stores(&self) -> impl Iterator<Item = &Act> {
        self.acts.iter().filter(|act| act.stage == Stage::Store)
    }

    pub fn entity(&self, id: EntityId) -> &'a str {
        &self.design.entities.names[id]
    }

    /// `email`, or `email (in box)` or `email (through score)` where the name is not the type itself.
    pub fn datum(&self, name: NameId, data_type: TypeId) -> String {
        let relation = if self.concerns(name, data_type) { "in" } else { "through" };
        match (&self.design.types[data_type], &self.design.names[name]) {
            (data_type, name) if data_type == name => name.to_owned(),
            (data_type, name) => format!("{data_type} ({relation} {name})"),
        }
    }

    /// A complaint about `word` in a clause of the policy, of whose file only that line is kept.
    pub fn policy_error(&self, clause: &Clause, word: &str, message: String) -> Diagnostic {
        let source = "\n".repeat(clause.line().saturating_sub(1)) + clause.text();
        let at = source.find(&format!("\"{word}\"")).map(|at| at..at + word.len() + 2);
        Diagnostic::new(
            &self.file.file,
            &source,
            at.unwrap_or(source.len() - clause.text().len()..source.len()),
            message,
        )
    }
}

fn holdings(design: &Design, acts: &[Act]) -> IndexMap<TypeId, Vec<Holding>> {
    let is_controller = |entity| design.entities.is_controller(entity);
    let (mut stored, mut arriving) = (Vec::new(), Vec::new());
    for &Act { activity, stage, name, holder, .. } in acts {
        let Deed::Transfers(transfer) = &design.activities[activity].deed else { continue };
        let holding = Holding { activity, name, holder, is_stored: stage == Stage::Store };
        match stage {
            Stage::Store if is_controller(holder) || is_controller(transfer.from) => stored.push(holding),
            Stage::Collect if is_controller(holder) && !is_controller(transfer.from) => arriving.push(holding),
            _ => {}
        }
    }
    let mut holdings = IndexMap::<_, Vec<_>>::default();
    let mut seen = HashSet::default();
    let mut add = |data_type, holding: Holding| {
        let list = holdings.entry(data_type).or_default();
        let is_superseded = !holding.is_stored && list.first().is_some_and(|first: &Holding| first.is_stored);
        if !is_superseded && seen.insert((data_type, holding.name, holding.holder)) {
            list.push(holding);
        }
    };
    for holding in stored.into_iter().chain(arriving) {
        for &data_type in &design.concerns[holding.name] {
            add(data_type, holding);
        }
    }
    for (activity, statement) in design.activities().filter(|(_, it)| is_controller(it.actor)) {
        let (name, inputs) = match &statement.deed {
            Deed::Owns(name) => (*name, &[][..]),
            Deed::Computes(Computation { name, inputs, .. }) => (*name, &inputs[..]),
            Deed::CanCompute(it) if design.lineage.computations.binary_search(&activity).is_ok() => {
                (it.name, &it.inputs[..])
            }
            _ => continue,
        };
        let had_before: IndexSet<_> = inputs.iter().flat_map(|&input| &design.concerns[input]).collect();
        for &data_type in design.concerns[name].iter().filter(|it| !had_before.contains(it)) {
            add(data_type, Holding { activity, name, holder: statement.actor, is_stored: false });
        }
    }
    holdings
}
