//! Published hierarchies of purposes and types: `[taxonomy.NAME]`, in which a term may have several parents.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::sync::Arc;

use super::parse::dotted_name;
use super::{Allowed, Cause, Policy, PolicyFile, Trigger};
use crate::name::{EVERYTHING, ancestors, covers};
use crate::toml_reader::{Node, Result};
use crate::{Event, Field};

/// The most names that may cover one term.
const MAX_BROADER: usize = 256;

/// What covers what, besides dots. An empty one adds nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Taxonomy {
    parents: BTreeMap<String, BTreeSet<String>>,
    /// For each term, every name that covers it, by dots and parents together.
    broader: BTreeMap<String, BTreeSet<String>>,
    /// For each name, the terms that it covers but that its dots do not show.
    narrower: BTreeMap<String, Vec<String>>,
}

impl Taxonomy {
    pub(super) fn parse(tables: Option<Node<'_>>) -> Result<Taxonomy> {
        let (mut taxonomy, mut terms) = (Taxonomy::default(), Vec::new());
        for table in tables.iter().map(Node::entries).next().transpose()?.unwrap_or_default() {
            for term in
                table.entries().map_err(|error| error.help("give the hierarchy a name, as in [taxonomy.purposes]"))?
            {
                let parents =
                    term.items().map_err(|error| error.help("list its parents, and put a term with dots in quotes"))?;
                let parents = parents.iter().map(dotted_name).collect::<Result<Vec<_>>>()?;
                taxonomy.parents.entry(term.key().to_owned()).or_default().extend(parents);
                terms.push(term);
            }
        }
        for term in terms {
            let broader =
                taxonomy.climb(term.key()).map_err(|cause| term.key_error(format!("\"{}\" {cause}", term.key())))?;
            taxonomy.broader.insert(term.key().to_owned(), broader);
        }
        for (term, broader) in &taxonomy.broader {
            for wide in broader.iter().filter(|wide| !covers(wide, term)) {
                taxonomy.narrower.entry(wide.clone()).or_default().push(term.clone());
            }
        }
        Ok(taxonomy)
    }

    fn climb(&self, term: &str) -> std::result::Result<BTreeSet<String>, String> {
        if term.is_empty() || term == EVERYTHING {
            return Err("cannot be a term".to_owned());
        }
        let (mut found, mut waiting) = (BTreeSet::from([term.to_owned()]), vec![term]);
        while let Some(name) = waiting.pop() {
            for wide in ancestors(name)
                .nth(1)
                .into_iter()
                .chain(self.parents.get(name).into_iter().flatten().map(String::as_str))
            {
                if wide == term {
                    return Err("is its own ancestor".to_owned());
                }
                waiting.extend(found.insert(wide.to_owned()).then_some(wide));
            }
            if found.len() > MAX_BROADER {
                return Err(format!("has over the limit of {MAX_BROADER} ancestors"));
            }
        }
        Ok(found)
    }

    pub fn is_empty(&self) -> bool {
        self.parents.is_empty()
    }

    /// Each term, with the parents that it was given.
    pub fn terms(&self) -> impl Iterator<Item = (&str, &BTreeSet<String>)> {
        self.parents.iter().map(|(term, parents)| (term.as_str(), parents))
    }

    /// Every name that covers `name`, each once.
    pub fn ancestors<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let nearest_term = ancestors(name).find_map(|dotted| self.broader.get(dotted));
        let broader = nearest_term.into_iter().flatten().map(String::as_str);
        ancestors(name).chain(broader.filter(move |wide| !covers(wide, name)))
    }

    /// `name`, and every term that it covers. Two names that overlap have one of these in common, or one below it.
    pub fn with_terms_below<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let later = self.parents.range::<str, _>((Bound::Excluded(name), Bound::Unbounded)).map(|(term, _)| term);
        let by_dots = later.take_while(move |term| term.starts_with(name)).filter(move |term| covers(name, term));
        self.spread(name).chain(by_dots.map(String::as_str))
    }

    #[inline(always)]
    pub fn covers(&self, wide: &str, narrow: &str) -> bool {
        covers(wide, narrow) || !self.is_empty() && self.is_ancestor(wide, narrow)
    }

    #[inline(never)]
    fn is_ancestor(&self, wide: &str, narrow: &str) -> bool {
        self.ancestors(narrow).any(|ancestor| ancestor == wide)
    }

    /// `name`, then more names, so that together their dots cover all that `name` covers.
    #[inline]
    pub fn spread<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> + Clone {
        std::iter::once(name).chain(self.narrower.get(name).map_or(&[][..], Vec::as_slice).iter().map(String::as_str))
    }

    /// [`Event::scope`], with each name spread.
    #[inline]
    pub fn scope<'a>(&'a self, event: &Event<'a>, field: Field) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        event.scope(field).flat_map(|name| self.spread(name))
    }
}

impl PolicyFile {
    /// The same tables, read under another taxonomy.
    pub fn under(&self, taxonomy: &Arc<Taxonomy>) -> std::result::Result<PolicyFile, String> {
        let entries = self.iter().flat_map(|(id, policy)| {
            policy.types.iter().flat_map(Allowed::names).map(move |entry| (entry.to_owned(), id))
        });
        let mut file = PolicyFile { taxonomy: taxonomy.clone(), by_type: entries.collect(), ..self.clone() };
        file.adopt_taxonomy().map(|()| file)
    }

    /// Gives each term its default policy. With several parents, two may have an equal claim.
    pub(super) fn adopt_taxonomy(&mut self) -> std::result::Result<(), String> {
        let taxonomy = Some(&self.taxonomy).filter(|taxonomy| !taxonomy.is_empty());
        self.policies.iter_mut().for_each(|policy| policy.adopt(taxonomy));
        let mut defaults = Vec::new();
        for (term, _) in self.taxonomy.terms() {
            let entries: BTreeMap<_, _> =
                self.taxonomy.ancestors(term).filter_map(|name| Some((name, *self.by_type.get(name)?))).collect();
            let is_narrowest = |entry: &str| entries.keys().all(|&other| other == entry || !self.covers(entry, other));
            let mut claims = entries.iter().filter(|(entry, _)| is_narrowest(entry));
            let Some((entry, &id)) = claims.next() else { continue };
            if let Some((other, &rival)) = claims.find(|(_, rival)| **rival != id) {
                return Err(format!(
                    "\"{term}\" is below both \"{entry}\" of {} and \"{other}\" of {}",
                    self[id].clause, self[rival].clause
                ));
            }
            defaults.push((term.to_owned(), id));
        }
        self.by_type.extend(defaults);
        Ok(())
    }
}

impl Policy {
    /// Makes each list of purposes or types cover by `taxonomy` too.
    fn adopt(&mut self, taxonomy: Option<&Arc<Taxonomy>>) {
        let Policy { types, collect, usage, forward, delete, obligations, .. } = self;
        let triggers = obligations.iter_mut().filter_map(|obligation| match &mut obligation.when {
            Trigger::On { cause: Cause::Use, only } => Some(only),
            _ => None,
        });
        let lists =
            [types, &mut collect.purposes, &mut usage.purposes, &mut forward.purposes, &mut delete.keep.purposes];
        lists.into_iter().chain(triggers).flatten().for_each(|list| list.taxonomy = taxonomy.cloned());
    }
}
