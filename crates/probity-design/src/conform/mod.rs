//! Holds a design against a policy. Each file has one family of rules.

mod assessment;
mod case;
mod flaws;
pub(crate) mod functional;
mod handling;
pub(crate) mod hidden_storage;
pub(crate) mod linkage;
pub(crate) mod privacy;
mod statements;
mod storage;
pub(crate) mod unrealisable;

use probity_model::{Diagnostic, PolicyFile};

pub use self::assessment::{Assessment, Conformance, Flaw};
use self::case::Case;
use self::flaws::Flaws;
use self::statements::Statements;
use crate::deduction::Knowledge;
use crate::design::Design;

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
            hidden_storage::check(&case, &knowledge, &mut flaws);
        }
        types_had[entity] = types.into_keys().filter(|&data_type| case.policies[data_type].is_some()).collect();
    }
    functional::check(&case, &types_had, &mut flaws);
    let statements = Statements::new(&case);
    handling::check(&case, &statements, &mut flaws);
    storage::check(&case, &statements, &mut flaws);
    unrealisable::check(&case, &mut flaws);
    Ok(Assessment {
        files: design.sources.iter().map(|source| source.file.clone()).collect(),
        entities: design.entities.names.count(),
        activities: design.activities.len(),
        one_way: design.openings.one_way.clone(),
        first_one_way: design.first_one_way(),
        flaws: flaws.finish(),
    })
}
