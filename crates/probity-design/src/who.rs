//! Who has what, who never does, and who still does after a deletion (H10–H14).

use foldhash::HashSet;
use probity_model::PolicyFile;

use crate::acts::places;
use crate::deduction::{Grant, Grants, Knowledge, Means, Proof, Step};
use crate::design::{Deed, Design, Trigger};
use crate::ids::{EntityId, NameId, Symbols, TypeId};
use crate::spelling::hint;

/// Who has one type: a row of `probity who`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Possession {
    pub data_type: String,
    /// Positions in [`Census::entities`], in order.
    pub holders: Vec<usize>,
    /// Each trigger that deletes the type, and who still has it then.
    pub after: Vec<(&'static str, Vec<usize>)>,
}

/// Who has what.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Census {
    pub entities: Vec<String>,
    /// Sorted by type.
    pub rows: Vec<Possession>,
}

/// The design once every deletion of one trigger is done.
struct AfterDeletion {
    trigger: Trigger,
    deleted: HashSet<(NameId, EntityId)>,
    types: HashSet<TypeId>,
}

/// A table of every outermost entity and every type, or of only those named.
/// `policy` can name places that the design does not.
pub fn census(
    design: &Design,
    policy: Option<&PolicyFile>,
    data_type: Option<&str>,
    entity: Option<&str>,
) -> Result<Census, String> {
    let entities: Vec<_> = match entity {
        Some(name) => vec![find(&design.entities.names, name, "entity")?],
        None => design.entities.roots().collect(),
    };
    let wanted = data_type.map(|name| find(&design.types, name, "type")).transpose()?;
    let (grants, concerns, mut is_place) = (Grants::new(design), &design.concerns, places(design, policy));
    let mut deletions =
        Trigger::ALL.map(|trigger| AfterDeletion { trigger, deleted: HashSet::default(), types: HashSet::default() });
    for activity in &design.activities {
        // These statements too show what the design takes for one.
        if let Deed::Reviews { place, .. } | Deed::Deletes { place, .. } = activity.deed {
            is_place[place] = true;
        }
        if let Deed::Deletes { name, place, trigger, .. } = activity.deed {
            deletions[trigger as usize].deleted.insert((name, place));
            deletions[trigger as usize].types.extend(&concerns[name]);
        }
    }
    let row = |id: TypeId| Possession {
        data_type: design.types[id].to_owned(),
        holders: Vec::new(),
        after: deletions.iter().filter(|it| it.types.contains(&id)).map(|it| (it.trigger.name(), Vec::new())).collect(),
    };
    let mut rows: Vec<_> = design.types.ids().map(row).collect();
    for (position, &entity) in entities.iter().enumerate() {
        let given = grants.pooled(entity);
        for &id in Knowledge::given(&grants, entity, given.clone()).types().keys() {
            rows[id].holders.push(position);
        }
        for AfterDeletion { trigger, deleted, types } in deletions.iter().filter(|it| !it.types.is_empty()) {
            let remains = |&Grant { means, holder, name, .. }: &Grant| {
                let is_kept = is_place[holder]
                    && matches!(means, Means::Received | Means::Collected | Means::Forwarded | Means::Stored)
                    && design.entities.upwards(holder).all(|place| !deleted.contains(&(name, place)));
                // Keys and other data that the deletion is not about stay where they were.
                is_kept || concerns[name].iter().all(|data_type| !types.contains(data_type))
            };
            for &id in Knowledge::given(&grants, entity, given.iter().copied().filter(remains)).types().keys() {
                if let Some((_, holders)) = rows[id].after.iter_mut().find(|(name, _)| *name == trigger.name()) {
                    holders.push(position);
                }
            }
        }
    }
    rows.retain(|row| wanted.is_none_or(|id| row.data_type == design.types[id]));
    rows.sort_by(|a, b| a.data_type.cmp(&b.data_type));
    Ok(Census { entities: entities.iter().map(|&id| design.entities.names[id].to_owned()).collect(), rows })
}

/// The shortest proof that an entity has a type; empty if it never does.
pub fn why(design: &Design, data_type: &str, entity: &str) -> Result<Vec<Step>, String> {
    let (entity, data_type) =
        (find(&design.entities.names, entity, "entity")?, find(&design.types, data_type, "type")?);
    let knowledge = Knowledge::of(&Grants::new(design), entity);
    Ok(knowledge.types().get(&data_type).map(|&term| Proof::of_having(&knowledge, term).steps).unwrap_or_default())
}

fn find<I: From<usize>>(symbols: &Symbols<I>, name: &str, kind: &str) -> Result<I, String> {
    let help = || hint(name, symbols.words(), "`probity who` with no flag lists them");
    symbols.find(name).ok_or_else(|| format!("the design has no {kind} \"{name}\"; {}", help()))
}
