//! Turns systems, declarations and flows into who does what with which categories.

use foldhash::{HashMap, HashSet};
use probity_model::name::ancestors;

use super::categories::{CategoryCount, SUBJECT, is_personal};
use super::manifest::{Declaration, Flow, Kind, Manifest, System};
use super::rules::{Names, is_in};
use crate::ids::IndexMap;
use crate::import::notes::Notes;
use crate::import::script::{commas, unique};
use crate::import::source_line::{Result, SourceLine};

pub(super) enum Step<'a> {
    Uses {
        declaration: &'a Declaration<'a>,
        /// The declaration's, unless that had to be narrowed.
        purpose: String,
        is_rejected: bool,
    },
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
        planner.narrow_purposes();
        let mut held = HashMap::<String, Names>::default();
        for Move { actor, categories, .. } in &planner.plan.moves {
            held.entry(actor.clone()).or_default().extend(categories.iter().cloned());
        }
        planner.add_flows(&held)?;
        for (key, dataset) in &manifest.datasets {
            if !planner.names.contains_key(&(Kind::Dataset, key.clone())) {
                planner.notes.left_out(dataset.spot, format!("the dataset {key}, which no system refers to"));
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
        self.manifest.datasets.get(dataset).into_iter().flat_map(|it| &it.categories).cloned()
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
            categories.extend(datasets.iter().flat_map(|dataset| self.fields(dataset)));
            if categories.is_empty() {
                self.notes.left_out(*spot, format!("a declaration of {key} for {purpose}, which has no categories"));
            }
            for category in &categories {
                self.plan.purposes.entry((actor.clone(), category.clone())).or_default().insert(purpose.clone());
            }
            let rejected = self.rejected(declaration);
            for (is_rejected, categories) in [(false, &categories - &rejected), (true, rejected)] {
                self.add(*spot, &actor, Step::Uses { declaration, purpose: purpose.clone(), is_rejected }, categories)?;
            }
            for dataset in datasets {
                self.add_store(*spot, &actor, dataset, &declaration.categories)?;
            }
        }
        for dataset in &system.datasets {
            self.add_store(system.spot, &actor, dataset, &Names::new())?;
        }
        Ok(())
    }

    /// The categories, of its own or of its datasets, for which some rule rejects a declaration.
    fn rejected(&self, Declaration { categories, purpose, subjects, datasets, .. }: &Declaration<'_>) -> Names {
        let of_datasets = datasets.iter().filter_map(|key| self.manifest.datasets.get(key)).flat_map(|it| &it.lists);
        let mut rejected = Names::new();
        for list in of_datasets.chain([categories]) {
            for rule in &self.manifest.rules {
                rejected.extend(
                    rule.rejected(list.iter().map(String::as_str), purpose, subjects).into_iter().map(str::to_owned),
                );
            }
        }
        rejected
    }

    /// A policy that allows a purpose allows all below it. So one that covers a rejected purpose moves below itself.
    fn narrow_purposes(&mut self) {
        let mut covering = HashSet::default();
        for Move { step, categories, .. } in &self.plan.moves {
            if let Step::Uses { purpose, is_rejected: true, .. } = step {
                for category in categories {
                    covering.extend(ancestors(purpose).map(|wide| (category.clone(), wide.to_owned())));
                }
            }
        }
        for old in std::mem::take(&mut self.plan.moves) {
            let Step::Uses { declaration, purpose, is_rejected: false } = &old.step else {
                self.plan.moves.push(old);
                continue;
            };
            let (too_wide, others): (Names, Names) = old.categories.iter().cloned().partition(|category| {
                covering.contains(&(category.clone(), purpose.clone()))
                    || self
                        .manifest
                        .rules
                        .iter()
                        .any(|rule| rule.rejects_below(category, purpose, &declaration.subjects))
            });
            let narrow = format!("{purpose}.other");
            if !too_wide.is_empty() {
                let message = format!(
                    "{purpose} is written {narrow} for {}, so that it allows no use that a rule rejects",
                    commas(&too_wide)
                );
                self.notes.changed(old.spot, message);
            }
            for (purpose, categories) in [(purpose.clone(), others), (narrow, too_wide)] {
                if !categories.is_empty() {
                    let step = Step::Uses { declaration, purpose, is_rejected: false };
                    self.plan.moves.push(Move { spot: old.spot, actor: old.actor.clone(), step, categories });
                }
            }
        }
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
