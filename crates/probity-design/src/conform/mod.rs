//! Holds a design against a policy. Each file has one family of rules.

mod after_erasure;
mod assessment;
mod bonds;
mod case;
mod deadlines;
mod delays;
mod delete_actor;
mod delete_order;
mod derivation;
mod early_deletion;
mod flaws;
pub(crate) mod functional;
mod handling;
pub(crate) mod hidden_storage;
mod left_out;
mod limits;
pub(crate) mod linkage;
mod near_miss;
mod one_way;
pub(crate) mod privacy;
mod reviews;
mod statements;
mod unchecked;
pub(crate) mod unrealisable;

use probity_model::{Diagnostic, PolicyFile};

pub use self::assessment::{Assessment, Conformance, Flaw};
use self::case::Case;
use self::flaws::Flaws;
use self::statements::Statements;
pub use self::unchecked::Unchecked;
use self::unchecked::UncheckedList;
use crate::deduction::Knowledge;
use crate::design::Design;

/// Every way in which `design` breaks `file`. It is an error if the policy names what the design cannot supply.
pub fn conform(design: &Design, file: &PolicyFile) -> Result<Assessment, Diagnostic> {
    let case = Case::new(design, file)?;
    let unchecked = UncheckedList::of(file, |obligation| limits::deletion_for(obligation).is_some());
    let mut flaws = Flaws::new(design, file.rules_off, unchecked);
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
    derivation::check(&case, &mut flaws);
    reviews::check(&case, &mut flaws);
    deadlines::check(&case, &mut flaws);
    early_deletion::check(&case, &mut flaws);
    delete_actor::check(&case, &mut flaws);
    delete_order::check(&case, &mut flaws);
    after_erasure::check(&case, &mut flaws);
    one_way::check(&case, &mut flaws);
    near_miss::check(&case, &mut flaws);
    unrealisable::check(&case, &mut flaws);
    left_out::check(file, &mut flaws);
    let ((flaws, unchecked), first_reliance) = (flaws.finish(), one_way::first_reliance(design));
    Ok(Assessment {
        files: design.sources.iter().map(|source| source.file.clone()).collect(),
        entities: design.entities.count,
        activities: design.activities.len(),
        one_way: one_way::assumed(design),
        first_one_way: first_reliance.map(|activity| design.line(activity)),
        flaws,
        unchecked,
        first_reliance,
    })
}
