//! Turns systems, declarations and flows into who does what with which categories.

use foldhash::{HashMap, HashSet};

use super::categories::{CategoryCount, SUBJECT, is_personal};
use super::manifest::{Declaration, Flow, Kind, Manifest, Names, System, is_in};
use crate::ids::IndexMap;
use crate::import::notes::Notes;
use crate::import::script::{commas, unique};
use crate::import::source_line::{Result, SourceLine};

pub(super) enum Step<'a> {
    Uses(&'a Declaration<'a>),
    Stores {
        place: String,
    },
    Receives {
        from: String,
    },
    /// No flow brings the data, so it is taken to come from the subject, or to be the system's own.
    Originates,
}

pub(super) struct Move<'a> {
    pub spot: SourceLine<'a>,
    pub actor: String,
    pub step: Step<'a>,
    pub categories: Names,
}

pub(super) struct Plan<'a> {
    pub controller: String,
    /// Each system and dataset, and whether it is a third party.
    pub entities: IndexMap<String, bool>,
    pub moves: Vec<Move<'a>>,
    /// The purposes that each entity declares for each category.
    pub purposes: HashMap<(String, String), Names>,
}

struct Planner<'a, 'n> {
    manifest: &'a Manifest<'a>,
    notes: &'n mut Notes,
    plan: Plan<'a>,
    /// A system and a dataset may have the same key.
    names: HashMap<(Kind, String), String>,
    taken: HashSet<String>,
    listed: CategoryCount,
}

impl<'a> Plan<'a> {
    pub fn new(manifest: &'a Manifest<'a>, notes: &mut Notes) -> Result<Plan<'a>> {
        let mut taken = HashSet::from_iter([SUBJECT.to_owned()]);
        let controller = unique(manifest.organization.as_deref().unwrap_or("organization").to_owned(), &mut taken);
        let plan = Plan { controller, entities: IndexMap::default(), moves: Vec::new(), purposes: HashMap::default() };
        let mut planner =
            Planner { manifest, notes, plan, names: HashMap::default(), taken, listed: CategoryCount::default() };
        for (key, system) in &manifest.systems {
            planner.add_declarations(key, system)?;
        }
        let mut held = HashMap::<String, Names>::default();
        for Move { actor, categories, .. } in &planner.plan.moves {
            held.entry(actor.clone()).or_default().extend(categories.iter().cloned());
        }
        planner.add_flows(&held)?;
        for (key, (spot, _)) in &manifest.datasets {
            if !planner.names.contains_key(&(Kind::Dataset, key.clone())) {
                planner.notes.left_out(*spot, format!("the dataset {key}, which no system refers to"));
            }
        }
        planner.add_origins()?;
        Ok(planner.plan)
    }

    pub fn is_third_party(&self, entity: &str) -> bool {
        self.entities.get(entity) == Some(&true)
    }

    pub fn is_inside(&self, entity: &str) -> bool {
        self.entities.get(entity) == Some(&false)
    }
}

impl<'a> Planner<'a, '_> {
    fn entity(&mut self, spot: SourceLine<'_>, kind: Kind, key: &str) -> String {
        if kind == Kind::User {
            return SUBJECT.to_owned();
        }
        if let Some(name) = self.names.get(&(kind, key.to_owned())) {
            return name.clone();
        }
        let name = unique(key.to_owned(), &mut self.taken);
        if name != key {
            self.notes.changed(spot, format!("a second {key} is written {name}"));
        }
        let system = self.manifest.systems.get(key).filter(|_| kind == Kind::System);
        if kind == Kind::System && system.is_none() {
            self.notes.assumed(spot, format!("the system {key} is not defined, and is taken for a third party"));
        } else if kind == Kind::Dataset && !self.manifest.datasets.contains_key(key) {
            self.notes.assumed(spot, format!("the dataset {key} is not defined, and holds only what is declared"));
        }
        self.plan.entities.insert(name.clone(), system.map_or(kind == Kind::System, |it| it.is_third_party));
        self.names.insert((kind, key.to_owned()), name.clone());
        name
    }

    fn fields(&self, dataset: &str) -> impl Iterator<Item = String> + use<'a> {
        self.manifest.datasets.get(dataset).into_iter().flat_map(|(_, names)| names).cloned()
    }

    fn add(&mut self, spot: SourceLine<'a>, actor: &str, step: Step<'a>, categories: Names) -> Result<()> {
        self.listed.add(spot, categories.len())?;
        if !categories.is_empty() {
            self.plan.moves.push(Move { spot, actor: actor.to_owned(), step, categories });
        }
        Ok(())
    }

    fn add_store(&mut self, spot: SourceLine<'a>, actor: &str, dataset: &str, declared: &Names) -> Result<()> {
        let place = self.entity(spot, Kind::Dataset, dataset);
        let categories = self.fields(dataset).chain(declared.iter().cloned()).collect();
        self.add(spot, actor, Step::Stores { place }, categories)
    }

    fn add_declarations(&mut self, key: &str, system: &'a System<'a>) -> Result<()> {
        let actor = self.entity(system.spot, Kind::System, key);
        for declaration @ Declaration { spot, purpose, datasets, .. } in &system.declarations {
            let mut categories = declaration.categories.clone();
            if categories.is_empty() {
                categories.extend(datasets.iter().flat_map(|dataset| self.fields(dataset)));
            }
            if categories.is_empty() {
                self.notes.left_out(*spot, format!("a declaration of {key} for {purpose}, which has no categories"));
            }
            for category in &categories {
                self.plan.purposes.entry((actor.clone(), category.clone())).or_default().insert(purpose.clone());
            }
            self.add(*spot, &actor, Step::Uses(declaration), categories)?;
            for dataset in datasets {
                self.add_store(*spot, &actor, dataset, &declaration.categories)?;
            }
        }
        for dataset in &system.datasets {
            self.add_store(system.spot, &actor, dataset, &Names::new())?;
        }
        Ok(())
    }

    /// `held` is what each system uses or stores.
    fn add_flows(&mut self, held: &HashMap<String, Names>) -> Result<()> {
        // Both ends may describe a flow, and only one of them list its categories.
        let mut flows = IndexMap::<_, (&Flow<'a>, Names)>::default();
        for (key, system) in &self.manifest.systems {
            for flow in &system.flows {
                let own = self.entity(flow.spot, Kind::System, key);
                let other = self.entity(flow.spot, flow.other.0, &flow.other.1);
                let ends = if flow.is_inward { (other, own) } else { (own, other) };
                flows.entry(ends).or_insert((flow, Names::new())).1.extend(flow.categories.iter().cloned());
            }
        }
        for ((from, to), (&Flow { spot, is_inward, other: (kind, ref key), .. }, mut categories)) in flows {
            if categories.is_empty() {
                let fields =
                    Some(Names::from_iter(self.fields(key))).filter(|it| kind == Kind::Dataset && !it.is_empty());
                categories = fields.or_else(|| held.get(&from).or(held.get(&to)).cloned()).unwrap_or_default();
                if categories.is_empty() {
                    self.notes.left_out(spot, format!("the flow from {from} to {to}: neither end has a category"));
                } else {
                    self.notes.assumed(spot, format!("the flow from {from} to {to} carries {}", commas(&categories)));
                }
            }
            // A flow of `user.contact` is how its recipient gets the `user.contact.email` that it declares.
            let narrower =
                Names::from_iter(held.get(&to).into_iter().flatten().filter(|it| is_in(&categories, it)).cloned());
            categories.extend(narrower);
            match kind == Kind::Dataset && !is_inward {
                true => self.add(spot, &from, Step::Stores { place: to }, categories)?,
                false => self.add(spot, &to, Step::Receives { from }, categories)?,
            }
        }
        Ok(())
    }

    fn add_origins(&mut self) -> Result<()> {
        let mut arriving = HashSet::default();
        for Move { actor, step, categories, .. } in &self.plan.moves {
            let holder = match step {
                Step::Stores { place } => place,
                Step::Receives { .. } => actor,
                _ => continue,
            };
            arriving.extend(categories.iter().map(|category| (holder, category)));
        }
        let mut lacking = IndexMap::<String, (SourceLine<'a>, Names)>::default();
        for Move { spot, actor, step, categories } in &self.plan.moves {
            let holder = if let Step::Receives { from } = step { from } else { actor };
            for category in categories.iter().filter(|&it| holder != SUBJECT && !arriving.contains(&(holder, it))) {
                lacking.entry(holder.clone()).or_insert((*spot, Names::new())).1.insert(category.clone());
            }
        }
        for (actor, (spot, categories)) in lacking {
            let personal = commas(categories.iter().filter(|it| is_personal(it)));
            if !personal.is_empty() {
                self.notes.assumed(spot, format!("{actor} gets from the subject what no flow brings it: {personal}"));
            }
            self.add(spot, &actor, Step::Originates, categories)?;
        }
        Ok(())
    }
}
