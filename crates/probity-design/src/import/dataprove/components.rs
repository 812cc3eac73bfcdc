//! DataProVe's access relation, which is any graph, as wholes and parts, which are a forest.

use super::architecture::{Architecture, Verb};
use super::reserved::{ATTACKER, PROVIDER, STORES};
use super::slots::Slots;
use super::term::word;
use crate::ids::{IndexMap, IndexSet};
use crate::import::notes::Notes;
use crate::import::source_line::Result;

/// Access is followed from every component, so their number is bounded.
const MAX_COMPONENTS: usize = 250;

#[derive(Default)]
pub(super) struct Components {
    pub all: IndexSet<String>,
    /// The whole of each part.
    pub wholes: IndexMap<String, String>,
    /// The components that store something.
    pub places: IndexSet<String>,
    /// A reader, and a component that it can read although that is not one of its parts.
    pub readers: IndexSet<(String, String)>,
}

impl Components {
    pub fn new(architecture: Option<&Architecture<'_>>, policy: Option<&Slots<'_>>, notes: &mut Notes) -> Result<Self> {
        let mut components = Components::default();
        components.all.insert(PROVIDER.to_owned());
        match policy {
            Some(slots) => {
                components.all.extend(slots.map(0)?.iter().map(|(id, _)| word(id)).filter(|it| !it.is_empty()));
            }
            None => components.all.extend([ATTACKER.to_owned()]),
        }
        if let Some(architecture) = architecture {
            components.add_architecture(architecture, notes)?;
        }
        if let Some(slots) = policy.filter(|_| !components.all.contains(ATTACKER)) {
            notes.changed(
                slots.spot,
                format!("nobody eavesdrops, as no file names `{ATTACKER}`; to check that, add `attacker {ATTACKER}`"),
            );
        }
        for store in STORES.into_iter().filter(|store| components.all.contains(*store)) {
            components.wholes.entry(store.to_owned()).or_insert(PROVIDER.to_owned());
        }
        Ok(components)
    }

    fn add_architecture(&mut self, architecture: &Architecture<'_>, notes: &mut Notes) -> Result<()> {
        let Architecture { actions, access, top } = architecture;
        self.all.extend(actions.iter().map(|action| action.component.clone()));
        self.places.extend(actions.iter().filter(|it| it.verb == Verb::Store).map(|it| it.component.clone()));
        self.all.extend(access.iter().flat_map(|(main, (_, subs))| subs.iter().chain([main])).cloned());
        if self.all.len() > MAX_COMPONENTS {
            return Err(top.error("", format!("the architecture is over the limit of {MAX_COMPONENTS} components")));
        }
        // The provider's claims come first, and its stores are always its own.
        let mut mains: Vec<_> = access.iter().filter(|(main, _)| *main != ATTACKER).collect();
        mains.sort_by_key(|(main, _)| *main != PROVIDER);
        for &(main, (_, subs)) in &mains {
            for sub in subs.iter().filter(|sub| ![PROVIDER, ATTACKER].contains(&sub.as_str())) {
                let is_free = match self.wholes.get(sub) {
                    Some(whole) => self.is_within(main, whole),
                    None => !STORES.contains(&sub.as_str()) || self.is_within(main, PROVIDER),
                };
                if is_free && !self.is_within(main, sub) {
                    self.wholes.insert(sub.clone(), main.clone());
                }
            }
        }
        for (main, (spot, subs)) in mains {
            for sub in subs.iter().filter(|sub| !self.is_within(sub, main)) {
                notes.changed(*spot, format!("{sub} cannot be a part of {main} too, so {main} owns what {sub} has"));
            }
            let mut reached = IndexSet::from_iter([main]);
            let mut next = 0;
            while let Some(&reader) = reached.get_index(next) {
                reached.extend(access.get(reader).into_iter().flat_map(|(_, subs)| subs));
                next += 1;
            }
            let outside: Vec<_> = reached.into_iter().filter(|sub| !self.is_within(sub, main)).collect();
            self.readers.extend(outside.into_iter().map(|sub| (main.clone(), sub.clone())));
        }
        Ok(())
    }

    fn upwards<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(name), |&name| self.wholes.get(name).map(String::as_str))
    }

    pub fn is_within(&self, part: &str, whole: &str) -> bool {
        self.upwards(part).any(|name| name == whole)
    }

    pub fn outermost<'a>(&'a self, name: &'a str) -> &'a str {
        self.upwards(name).last().unwrap_or(name)
    }
}
