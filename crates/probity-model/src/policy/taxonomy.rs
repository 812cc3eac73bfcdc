//! Published hierarchies of purposes and types: `[taxonomy.NAME]`, in which a term may have several parents.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use crate::name::{EVERYTHING, ancestors, covers};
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
    /// From terms and their parents. An error has the position of the term at fault, and what is wrong with it.
    pub(super) fn new(terms: &[(&str, Vec<String>)]) -> Result<Taxonomy, (usize, String)> {
        let mut taxonomy = Taxonomy::default();
        for (term, parents) in terms {
            taxonomy.parents.entry((*term).to_owned()).or_default().extend(parents.iter().cloned());
        }
        for (position, &(term, _)) in terms.iter().enumerate() {
            let broader = taxonomy.find_broader(term).map_err(|cause| (position, cause))?;
            taxonomy.broader.insert(term.to_owned(), broader);
        }
        for (term, broader) in &taxonomy.broader {
            for wide in broader.iter().filter(|wide| !covers(wide, term)) {
                taxonomy.narrower.entry(wide.clone()).or_default().push(term.clone());
            }
        }
        Ok(taxonomy)
    }

    fn find_broader(&self, term: &str) -> Result<BTreeSet<String>, String> {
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
                if found.insert(wide.to_owned()) {
                    waiting.push(wide);
                }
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

    /// Whether an event's `type`, which covers everything if it is left out, covers `data_type`.
    pub fn is_in_scope(&self, event: &Event<'_>, data_type: &str) -> bool {
        event.scope(Field::Type).any(|scope| self.covers(scope, data_type))
    }

    /// [`Event::scope`], with each name spread.
    #[inline]
    pub fn scope<'a>(&'a self, event: &Event<'a>, field: Field) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        event.scope(field).flat_map(|name| self.spread(name))
    }
}
