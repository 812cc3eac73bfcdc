//! A design together with the policy that it is held to.

use foldhash::HashSet;
use probity_model::{Clause, Diagnostic, Policy, PolicyFile, Stage};

use crate::acts::{Act, acts};
use crate::deduction::Grants;
use crate::design::Design;
use crate::ids::{EntityId, NameId, TypeId};

/// What every rule may ask about the design and the policy.
pub(super) struct Case<'a> {
    pub design: &'a Design,
    pub file: &'a PolicyFile,
    pub grants: Grants<'a>,
    pub acts: Vec<Act>,
    /// For each type; none if it is not personal data.
    pub policies: Vec<Option<&'a Policy>>,
    /// The outermost entities that each type is forwarded to.
    pub recipients: HashSet<(TypeId, EntityId)>,
}

impl<'a> Case<'a> {
    pub fn new(design: &'a Design, file: &'a PolicyFile) -> Case<'a> {
        let acts = acts(design, file);
        let mut recipients = HashSet::default();
        for act in acts.iter().filter(|act| act.stage == Stage::Forward) {
            recipients.extend(design.concerns[act.name].iter().map(|&it| (it, design.entities.outermost(act.holder))));
        }
        let policies = design.types.words().map(|name| file.default_for(name).map(|id| &file[id])).collect();
        Case { design, file, grants: Grants::new(design), acts, policies, recipients }
    }

    /// The types with a policy that an activity on `name` concerns.
    pub fn personal(&self, name: NameId) -> impl Iterator<Item = (TypeId, &'a Policy)> {
        self.design.concerns[name].iter().filter_map(|&data_type| Some((data_type, self.policies[data_type]?)))
    }

    pub fn stores(&self) -> impl Iterator<Item = &Act> {
        self.acts.iter().filter(|act| act.stage == Stage::Store)
    }

    pub fn entity(&self, id: EntityId) -> &'a str {
        &self.design.entities.names[id]
    }

    /// `email`, or `email (in box)` where the name is not the type itself.
    pub fn datum(&self, name: NameId, data_type: TypeId) -> String {
        match (&self.design.types[data_type], &self.design.names[name]) {
            (data_type, name) if data_type == name => name.to_owned(),
            (data_type, name) => format!("{data_type} (in {name})"),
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
