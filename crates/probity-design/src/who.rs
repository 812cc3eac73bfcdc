//! Who has what, who never does, and who still does after a deletion (H10–H14).

use foldhash::HashSet;
use probity_model::policy::Taxonomy;
use probity_model::{PolicyFile, Stage};

use crate::acts::{places, stage_of};
use crate::deduction::{Grant, Grants, Knowledge, Proof, Step};
use crate::design::{Deed, Design, Trigger};
use crate::erasure::{Deletions, Erasure, Lifetime, Occasion};
use crate::ids::{Symbols, TypeId};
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
struct AfterDeletion<'a> {
    erasure: &'a Erasure<'a>,
    trigger: Trigger,
    is_place: Vec<bool>,
    /// Those that are deleted from somewhere, or whose key is.
    types: HashSet<TypeId>,
}

impl<'a> AfterDeletion<'a> {
    fn new(erasure: &'a Erasure<'a>, mut is_place: Vec<bool>, trigger: Trigger) -> AfterDeletion<'a> {
        let (design, occasion) = (erasure.deletions.design, Occasion { trigger, counts_expiry: false });
        let mut types = HashSet::default();
        for activity in &design.activities {
            // These statements too show what the design takes for a place.
            if let Deed::Reviews { place, .. } | Deed::Deletes { place, .. } = activity.deed {
                is_place[place] = true;
            }
            match &activity.deed {
                Deed::Deletes { name, trigger: own, .. } if *own == trigger => types.extend(&design.concerns[*name]),
                Deed::Transfers(it) => {
                    let loses_key = |&&inside: &&TypeId| {
                        let is_asked = |deleter| erasure.deletions.requests.reaches(inside, deleter);
                        erasure.by_keys(it.name, inside, occasion, is_asked) != Lifetime::Forever
                    };
                    types.extend(design.concerns[it.name].iter().filter(loses_key));
                }
                _ => {}
            }
        }
        AfterDeletion { erasure, trigger, is_place, types }
    }

    fn leaves(&self, &Grant { means, activity, holder, name }: &Grant) -> bool {
        let (deletions, design) = (&self.erasure.deletions, self.erasure.deletions.design);
        let mut deleted_types = design.concerns[name].iter().filter(|it| self.types.contains(it)).peekable();
        // Keys and other data that the deletion is not about stay where they were.
        if deleted_types.peek().is_none() {
            return true;
        }
        let Deed::Transfers(transfer) = &design.activities[activity].deed else { return false };
        if !means.is_arrival() || deletions.of_copy(name, holder).any(|it| it.trigger == self.trigger) {
            return false;
        }
        let is_recipient = stage_of(design, transfer) == Some(Stage::Forward);
        self.is_place[holder]
            || is_recipient && !deleted_types.all(|&it| deletions.requests.is_told(it, transfer.from, holder))
    }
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
    let (grants, is_place, no_taxonomy) = (Grants::new(design), places(design, policy), Taxonomy::default());
    let taxonomy = policy.map_or(&no_taxonomy, |policy| &policy.taxonomy);
    let erasure = Erasure::new(Deletions::new(design, taxonomy), &grants, &is_place);
    let deletions = Trigger::ALL.map(|trigger| AfterDeletion::new(&erasure, is_place.clone(), trigger));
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
        for deletion in deletions.iter().filter(|it| !it.types.is_empty()) {
            let (trigger, left) = (deletion.trigger, given.iter().copied().filter(|grant| deletion.leaves(grant)));
            for &id in Knowledge::given(&grants, entity, left).types().keys() {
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
