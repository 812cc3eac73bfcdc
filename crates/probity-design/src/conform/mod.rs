//! Holds a design against a policy. Each file has one family of rules.

mod flaws;
mod functional;
mod handling;
mod linkage;
mod privacy;
mod realisable;
mod statements;
mod storage;

use crate::assessment::Assessment;
use foldhash::HashSet;
use probity_model::{Clause, Diagnostic, Policy, PolicyFile, Stage};

use self::flaws::Flaws;
use self::statements::Statements;
use crate::acts::{Act, acts};
use crate::deduction::{Grants, Knowledge};
use crate::design::Design;
use crate::ids::{EntityId, NameId, TypeId};

/// What every rule may ask about the design and the policy.
struct Case<'a> {
    design: &'a Design,
    file: &'a PolicyFile,
    grants: Grants<'a>,
    acts: Vec<Act>,
    /// For each type; none if it is not personal data.
    policies: Vec<Option<&'a Policy>>,
    /// The outermost entities that each type is forwarded to.
    recipients: HashSet<(TypeId, EntityId)>,
}

impl<'a> Case<'a> {
    fn new(design: &'a Design, file: &'a PolicyFile) -> Case<'a> {
        let acts = acts(design, file);
        let mut recipients = HashSet::default();
        for act in acts.iter().filter(|act| act.stage == Stage::Forward) {
            recipients.extend(design.concerns[act.name].iter().map(|&it| (it, design.entities.outermost(act.holder))));
        }
        let policies = design.types.words().map(|name| file.default_for(name).map(|id| &file[id])).collect();
        Case { design, file, grants: Grants::new(design), acts, policies, recipients }
    }

    /// The types with a policy that an activity on `name` concerns.
    fn personal(&self, name: NameId) -> impl Iterator<Item = (TypeId, &'a Policy)> {
        self.design.concerns[name].iter().filter_map(|&data_type| Some((data_type, self.policies[data_type]?)))
    }

    fn entity(&self, id: EntityId) -> &'a str {
        &self.design.entities.names[id]
    }

    /// `email`, or `email (in box)` where the name is not the type itself.
    fn datum(&self, name: NameId, data_type: TypeId) -> String {
        match (&self.design.types[data_type], &self.design.names[name]) {
            (data_type, name) if data_type == name => name.to_owned(),
            (data_type, name) => format!("{data_type} (in {name})"),
        }
    }

    /// A complaint about `word` in a clause of the policy, of whose file only that line is kept.
    fn policy_error(&self, clause: &Clause, word: &str, message: String) -> Diagnostic {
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

/// Every way in which `design` breaks `file`. It is an error if the policy names what the design cannot supply.
pub fn conform(design: &Design, file: &PolicyFile) -> Result<Assessment, Diagnostic> {
    let case = Case::new(design, file);
    let mut flaws = Flaws::new(design, file.rules_off);
    privacy::require_outermost_holders(&case)?;
    linkage::check(&case, &mut flaws)?;
    let mut types_had = vec![Vec::new(); design.entities.names.count()];
    for entity in design.entities.roots() {
        let knowledge = Knowledge::of(&case.grants, entity);
        let types = knowledge.types();
        privacy::check(&case, &knowledge, &types, &mut flaws);
        if entity == design.entities.controller {
            storage::check_hidden(&case, &knowledge, &mut flaws);
        }
        types_had[entity] = types.into_keys().filter(|&data_type| case.policies[data_type].is_some()).collect();
    }
    functional::check(&case, &types_had, &mut flaws);
    let statements = Statements::new(&case);
    handling::check(&case, &statements, &mut flaws);
    storage::check(&case, &statements, &mut flaws);
    realisable::check(&case, &mut flaws);
    Ok(Assessment {
        files: design.sources.iter().map(|source| source.file.clone()).collect(),
        entities: design.entities.names.count(),
        activities: design.activities.len(),
        one_way: design.openings.one_way.clone(),
        first_one_way: design.first_one_way(),
        flaws: flaws.finish(),
    })
}
