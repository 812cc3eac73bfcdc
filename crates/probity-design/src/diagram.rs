//! What a picture of a design shows, with no geometry.

use std::collections::BTreeSet;

use foldhash::HashMap;
use probity_model::PolicyFile;

use crate::acts::places;
use crate::conform::Assessment;
use crate::design::{Deed, Design, Role};
use crate::ids::{EntityId, IndexMap, IndexSet};

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    /// The role of its outermost whole.
    pub role: Role,
    /// How many wholes it is inside.
    pub depth: usize,
    /// The position after its last part, direct or not.
    pub end: usize,
    pub is_store: bool,
    /// Whether it has or links something that it may not.
    pub is_exposed: bool,
    /// The attackers that include it.
    pub attackers: Vec<String>,
}

/// A transfer, or with `from` equal to `to`, something that an entity does by itself.
#[derive(Clone, Debug)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub is_private: bool,
    pub line: u32,
    /// The numbers of the leaks whose proofs rest on it, counted from 1.
    pub leaks: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Diagram {
    /// Each whole is followed by its parts.
    pub nodes: Vec<Node>,
    pub flows: Vec<Flow>,
    /// Each leak, in a sentence.
    pub leaks: Vec<String>,
}

/// Every entity and transfer, and each other statement that the proof of a leak rests on.
pub fn diagram(design: &Design, file: &PolicyFile, assessment: &Assessment) -> Diagram {
    let entities = &design.entities;
    let (mut order, mut roots) = (IndexMap::default(), entities.roots().collect::<Vec<_>>());
    roots.sort_by_key(|&root| entities.role(root) as u8);
    for root in roots {
        add_with_parts(design, root, &mut order);
    }
    let position = |id: EntityId| order.get_index_of(&id).unwrap_or_default();
    let is_place = places(design, Some(file));
    let node = |(&id, &end): (&EntityId, &usize)| Node {
        name: entities.names[id].to_owned(),
        role: entities.role(id),
        depth: entities.upwards(id).count() - 1,
        end,
        is_store: is_place[id],
        is_exposed: false,
        attackers: Vec::new(),
    };
    let mut nodes: Vec<_> = order.iter().map(node).collect();
    for attacker in entities.roots().filter(|&root| entities.is_attacker(root)) {
        for &victim in entities.included(attacker).iter().filter(|&&id| entities.whole(id) != Some(attacker)) {
            nodes[position(victim)].attackers.push(entities.names[attacker].to_owned());
        }
    }
    let (mut leaks, mut leaks_through) = (Vec::new(), HashMap::<usize, Vec<usize>>::default());
    for flaw in assessment.flaws.iter().filter(|flaw| !flaw.proof.is_empty()) {
        leaks.push(flaw.message.clone());
        for &activity in &flaw.path {
            leaks_through.entry(activity).or_default().push(leaks.len());
        }
        if let Some(entity) = flaw.entity.as_ref().and_then(|name| entities.names.find(name)) {
            nodes[position(entity)].is_exposed = true;
        }
    }
    // One statement between two entities is one flow, however many names it lists. Those that leak go apart.
    let mut flows = IndexMap::<_, (IndexSet<&str>, BTreeSet<usize>)>::default();
    for (id, activity) in design.activities() {
        let through = leaks_through.remove(&usize::from(id)).unwrap_or_default();
        let own = (activity.actor, activity.actor);
        let ((from, to), verb, text, is_private) = match &activity.deed {
            Deed::Transfers(it) if it.from == it.to => (own, "stores ", &design.names[it.name], false),
            Deed::Transfers(it) => ((it.from, it.to), "", &design.names[it.name], it.is_private),
            _ if through.is_empty() => continue,
            Deed::Owns(name) => (own, "owns ", &design.names[*name], false),
            Deed::Uses { name, .. } => (own, "uses ", &design.names[*name], false),
            _ => (own, "", activity.site.text(&design.sources)[entities.names[activity.actor].len()..].trim(), false),
        };
        let (names, numbers) =
            flows.entry((activity.site, from, to, verb, is_private, through.is_empty())).or_default();
        names.insert(text);
        numbers.extend(through);
    }
    let flows = flows.into_iter().map(|((site, from, to, verb, is_private, _), (names, numbers))| Flow {
        from: position(from),
        to: position(to),
        label: verb.to_owned() + &Vec::from_iter(names).join(", "),
        is_private,
        line: site.line,
        leaks: numbers.into_iter().collect(),
    });
    Diagram { flows: flows.collect(), nodes, leaks }
}

/// Maps each entity to the position after its last part.
fn add_with_parts(design: &Design, id: EntityId, order: &mut IndexMap<EntityId, usize>) {
    order.insert(id, 0);
    for &part in design.entities.included(id) {
        if design.entities.whole(part) == Some(id) && !order.contains_key(&part) {
            add_with_parts(design, part, order);
        }
    }
    order.insert(id, order.len());
}
