//! What a picture of a design shows, with no geometry.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use probity_model::{Counts, PolicyFile, Rule, Verdict};

use crate::acts::places;
use crate::conform::{Assessment, Flaw, Unchecked};
use crate::design::{Activity, Deed, Design, Purposes, Role};
use crate::ids::{EntityId, IndexMap, IndexSet, NameId};
use crate::site::Site;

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

/// A transfer; or with `from` equal to `to`, something else that happens at an entity.
#[derive(Clone, Debug)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    /// What moves or is done, with its purposes.
    pub label: String,
    pub is_private: bool,
    pub line: u32,
    /// The position of its file in [`Diagram::files`].
    pub file: usize,
    /// The numbers of the leaks whose proofs rest on it, counted from 1.
    pub leaks: Vec<usize>,
    /// The numbers of the other findings on it, which follow those of the leaks.
    pub faults: Vec<usize>,
    /// The gravest among all those.
    pub verdict: Option<Verdict>,
}

/// A finding that is not a proven leak.
#[derive(Clone, Debug)]
pub struct Fault {
    pub verdict: Verdict,
    pub message: String,
}

#[derive(Clone, Debug)]
pub struct Diagram {
    /// Each whole is followed by its parts.
    pub nodes: Vec<Node>,
    pub flows: Vec<Flow>,
    /// Each leak, in a sentence.
    pub leaks: Vec<String>,
    pub faults: Vec<Fault>,
    pub counts: Counts,
    pub files: Vec<String>,
    /// What the verdict rests on, and what it does not vouch for.
    pub one_way_statement: Option<String>,
    pub unchecked: Vec<Unchecked>,
    pub rules_off: Vec<Rule>,
}

impl Diagram {
    /// Every finding, with its number.
    pub fn findings(&self) -> impl Iterator<Item = (usize, (Verdict, &str))> {
        let leaks = self.leaks.iter().map(|leak| (Verdict::Violation, leak.as_str()));
        (1..).zip(leaks.chain(self.faults.iter().map(|fault| (fault.verdict, fault.message.as_str()))))
    }
}

/// Every entity, transfer, use and deletion, and each other statement that a finding is about or rests on.
pub fn diagram(design: &Design, file: &PolicyFile, assessment: &Assessment) -> Diagram {
    let entities = &design.entities;
    let (mut order, mut roots) = (IndexMap::default(), entities.roots().collect::<Vec<_>>());
    roots.sort_by_key(|&root| entities.role(root) as u8);
    for root in roots {
        add_with_parts(design, root, &mut order);
    }
    let (leaks, faults): (Vec<_>, Vec<_>) =
        assessment.flaws.iter().partition(|flaw| !flaw.proof.is_empty() && flaw.verdict == Verdict::Violation);
    Diagram {
        nodes: nodes(design, file, &order, &leaks),
        flows: flows(design, &order, &leaks, &faults),
        leaks: leaks.iter().map(|flaw| flaw.message.clone()).collect(),
        faults: faults.iter().map(|flaw| Fault { verdict: flaw.verdict, message: flaw.message.clone() }).collect(),
        counts: assessment.counts(),
        files: assessment.files.clone(),
        one_way_statement: assessment.one_way_statement(),
        unchecked: assessment.unchecked.clone(),
        rules_off: file.rules_off.iter().collect(),
    }
}

fn nodes(design: &Design, file: &PolicyFile, order: &IndexMap<EntityId, usize>, leaks: &[&Flaw]) -> Vec<Node> {
    let (entities, is_place) = (&design.entities, places(design, Some(file)));
    let mut exposed = HashSet::default();
    for entity in leaks.iter().filter_map(|flaw| entities.names.find(flaw.entity.as_ref()?)) {
        exposed.insert(entity);
        if entities.is_coalition(entity) {
            exposed.extend(entities.included(entity));
        }
    }
    let mut attackers = HashMap::<EntityId, Vec<String>>::default();
    for attacker in entities.roots().filter(|&root| entities.is_attacker(root)) {
        for &victim in entities.included(attacker).iter().filter(|&&id| entities.whole(id) != Some(attacker)) {
            attackers.entry(victim).or_default().push(entities.names[attacker].to_owned());
        }
    }
    let node = |(&id, &end): (&EntityId, &usize)| Node {
        name: entities.names[id].to_owned(),
        role: entities.role(id),
        depth: entities.upwards(id).count() - 1,
        end,
        is_store: is_place[id],
        is_exposed: exposed.contains(&id),
        attackers: attackers.remove(&id).unwrap_or_default(),
    };
    order.iter().map(node).collect()
}

/// How one activity is drawn. Those of one statement that differ only in their names share a flow.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    site: Site,
    ends: (EntityId, EntityId),
    /// The words on either side of the names.
    before: &'static str,
    after: String,
    is_private: bool,
    /// So that the names at fault go apart from the others.
    is_marked: bool,
}

fn flows(design: &Design, order: &IndexMap<EntityId, usize>, leaks: &[&Flaw], faults: &[&Flaw]) -> Vec<Flow> {
    let findings = [leaks, faults].concat();
    let mut numbers_at = HashMap::<usize, Vec<usize>>::default();
    for (number, flaw) in (1..).zip(&findings) {
        for &activity in &flaw.path {
            numbers_at.entry(activity).or_default().push(number);
        }
    }
    let mut flows = IndexMap::<Shape, (IndexSet<&str>, BTreeSet<usize>)>::default();
    for (id, activity) in design.activities() {
        let marks = numbers_at.remove(&usize::from(id)).unwrap_or_default();
        if let Some((shape, name)) = shape(design, activity, !marks.is_empty()) {
            let (names, numbers) = flows.entry(shape).or_default();
            names.insert(name);
            numbers.extend(marks);
        }
    }
    let position = |id: EntityId| order.get_index_of(&id).unwrap_or_default();
    let flow = |(shape, (names, numbers)): (Shape, (IndexSet<&str>, BTreeSet<usize>))| Flow {
        from: position(shape.ends.0),
        to: position(shape.ends.1),
        label: [shape.before, &Vec::from_iter(names).join(", "), &shape.after].concat(),
        is_private: shape.is_private,
        line: shape.site.line,
        file: shape.site.file as usize,
        leaks: numbers.range(..=leaks.len()).copied().collect(),
        faults: numbers.range(leaks.len() + 1..).copied().collect(),
        verdict: numbers.iter().map(|number| findings[number - 1].verdict).min(),
    };
    flows.into_iter().map(flow).collect()
}

/// None for what is drawn only when it is marked.
fn shape<'a>(design: &'a Design, activity: &Activity, is_marked: bool) -> Option<(Shape, &'a str)> {
    let Activity { site, actor, ref deed } = *activity;
    let purposes = |list: &Purposes| if list.is_empty() { String::new() } else { format!(" for {}", list.join(", ")) };
    let at = |entity| (entity, entity);
    let (ends, before, after) = match deed {
        Deed::Transfers(it) if it.from == it.to => (at(it.to), "stores ", String::new()),
        Deed::Transfers(it) => ((it.from, it.to), "", purposes(&it.purposes)),
        Deed::Uses { purposes: list, .. } => (at(actor), "uses ", purposes(list)),
        Deed::Deletes { place, within, trigger, .. } => {
            let delay = within.map_or("eventually".to_owned(), |within| format!("within {within}"));
            (at(*place), "deletes ", format!(" {delay} on {}", trigger.name()))
        }
        Deed::Computes(it) if is_marked || !design.entities.is_subject(actor) => {
            (at(actor), "computes ", formula(design, it.name) + &purposes(&it.purposes))
        }
        _ if !is_marked => return None,
        Deed::CanCompute(it) => (at(actor), "can compute ", formula(design, it.name)),
        Deed::Owns(_) => (at(actor), "owns ", String::new()),
        Deed::Reviews { place, every, .. } => (at(*place), "reviews ", format!(" every {every}")),
        _ => (at(actor), "names ", String::new()),
    };
    let is_private = matches!(deed, Deed::Transfers(it) if it.is_private && it.from != it.to);
    Some((Shape { site, ends, before, after, is_private, is_marked }, &design.names[deed.name()?]))
}

/// ` = enc(note, key)`.
fn formula(design: &Design, name: NameId) -> String {
    format!(" = {}", design.spell_out(design.term_of[name]))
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
