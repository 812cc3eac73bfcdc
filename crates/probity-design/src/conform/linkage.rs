//! `linkage`: an `unlinkable` pair is linkable.

use foldhash::HashSet;
use probity_model::policy::Unlinkable;
use probity_model::{Diagnostic, Rule};

use super::Case;
use super::flaws::{Flag, Flaws};
use crate::deduction::{Knowledge, Links};
use crate::ids::{IndexMap, TypeId};
use crate::language::hint;

const ADVICE: &str = "Take a shared identifier out of one of the records, or replace it with a keyed pseudonym.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) -> Result<(), Diagnostic> {
    let names = &case.design.entities.names;
    let mut by_entity = IndexMap::<_, Vec<_>>::default();
    for pair @ Unlinkable { entity, types: [first, second], .. } in &case.file.unlinkable {
        let id = names.find(entity).ok_or_else(|| {
            let error =
                case.policy_error(&pair.entity_clause, entity, format!("the design has no entity \"{entity}\""));
            error.help(hint(entity, names.words(), "name an entity that the design declares"))
        })?;
        by_entity.entry(id).or_default().push((pair, [covered(case, pair, first)?, covered(case, pair, second)?]));
    }
    for (entity, pairs) in by_entity {
        let links = Links::new(Knowledge::of(&case.grants, entity));
        for (Unlinkable { entity, types: [first, second], any_field, clause, .. }, kinds) in pairs {
            let kinds = kinds.map(|types| move |term| case.design.types_of(term).any(|it| types.contains(&it)));
            if let Some(proof) = links.prove(kinds, *any_field) {
                let message = format!("{entity} can link {first} to {second}, which {clause} forbids");
                let flag = Flag::violation(Rule::Linkage, clause, message, ADVICE);
                flaws.add(first, Some(entity), flag.concerning(second.clone()).proved(proof));
            }
        }
    }
    Ok(())
}

/// The design's types that `name` covers. With none, a misspelt pair would pass.
fn covered(case: &Case<'_>, pair: &Unlinkable, name: &str) -> Result<HashSet<TypeId>, Diagnostic> {
    let types = &case.design.types;
    let covered: HashSet<_> = types.ids().filter(|&id| case.file.covers(name, &types[id])).collect();
    if covered.is_empty() {
        let error = case.policy_error(&pair.clause, name, format!("the design has no type \"{name}\""));
        return Err(error.help(hint(name, types.words(), "name a type that the design has")));
    }
    Ok(covered)
}
