//! Works out a mapping's `[values]` for one record, each when it is first needed.

use std::cell::OnceCell;

use super::Derived;
use super::choose::all_hold;
use super::template::Scope;
use crate::containers::csv;

/// What an entry of `[values]` comes to. Its fault counts only where it is used, and never quotes the record.
pub(super) type Outcome = Result<Texts, String>;

#[derive(Clone, Default)]
pub(super) struct Texts {
    pub texts: Vec<String>,
    /// Whether the `lookup` or the `default` gave `[]`, which is not the same as the record having no value.
    pub has_empty_list: bool,
}

/// The values of one record.
pub(super) struct Values<'m> {
    pub definitions: &'m [Derived],
    outcomes: Vec<OnceCell<Outcome>>,
    /// What other records gave to the values that look at neighbours, by the value's position.
    from_neighbours: Vec<(usize, Outcome)>,
}

impl<'m> Values<'m> {
    pub fn new(definitions: &'m [Derived]) -> Values<'m> {
        Values { definitions, outcomes: vec![OnceCell::new(); definitions.len()], from_neighbours: Vec::new() }
    }

    pub fn set_from_neighbour(&mut self, index: usize, outcome: Outcome) {
        self.from_neighbours.push((index, outcome));
    }

    /// Whether the value was needed, and no neighbour gave it.
    pub fn was_sought_in_vain(&self, index: usize) -> bool {
        self.outcomes[index].get().is_some() && self.from_neighbours.iter().all(|(given, _)| *given != index)
    }
}

impl<'a> Scope<'a> {
    pub fn value(self, index: usize) -> &'a Outcome {
        self.values.outcomes[index].get_or_init(|| {
            let definition = &self.values.definitions[index];
            if definition.neighbour.is_none() {
                return definition.work_out(Scope { item: None, ..self });
            }
            match self.values.from_neighbours.iter().find(|(given, _)| *given == index) {
                Some((_, outcome)) => outcome.clone(),
                None => Ok(Texts::default()),
            }
        })
    }
}

impl Derived {
    /// Applies its steps to the record of `scope`.
    pub(super) fn work_out(&self, scope: Scope<'_>) -> Outcome {
        let mut texts = match &self.count {
            _ if !all_hold(&self.when, scope)? => Vec::new(),
            Some(path) => vec![path.find(scope)?.iter().filter(|node| !node.is_blank()).count().to_string()],
            None => self.from.fill(scope)?,
        };
        if let Some(pattern) = &self.pattern {
            let found = texts.iter().flat_map(|text| pattern.captures_iter(text));
            let groups = found.filter_map(|groups| groups.iter().skip(1).flatten().next().or(groups.get(0)));
            texts = groups.map(|group| group.as_str().to_owned()).collect();
        }
        if let Some(positions) = &self.cell
            && !texts.is_empty()
        {
            texts = self.cells(&texts, &positions.fill(scope)?)?;
        }
        texts.retain(|text| !text.is_empty());
        if texts.is_empty() {
            let Some(default) = &self.default else { return Ok(Texts::default()) };
            return Ok(Texts { texts: default.fill(scope)?, has_empty_list: self.is_default_empty_list });
        }
        self.looked_up(texts, scope)
    }

    fn cells(&self, rows: &[String], positions: &[String]) -> Result<Vec<String>, String> {
        let mut cells = Vec::new();
        for row in rows {
            let row = csv::split(row, ',', || None)
                .map_err(|_| format!("the value `{}` is a cell of text that is not CSV", self.name))?;
            let mut positions = positions
                .iter()
                .map(|position| position.parse::<usize>())
                .collect::<Result<Vec<_>, _>>()
                .map_err(|_| format!("the `cell` of `{}` is not a position, counted from 0", self.name))?;
            positions.sort_unstable();
            positions.dedup();
            cells.extend(positions.into_iter().filter_map(|position| row.get(position).cloned()));
        }
        Ok(cells)
    }

    fn looked_up(&self, keys: Vec<String>, scope: Scope<'_>) -> Outcome {
        let Some(table) = &self.lookup else { return Ok(Texts { texts: keys, has_empty_list: false }) };
        let mut found = Texts::default();
        for key in &keys {
            let (texts, is_empty_list) = match (table.get(key), &self.default) {
                (Some(texts), _) => (texts.clone(), texts.is_empty()),
                (None, Some(default)) => (default.fill(scope)?, self.is_default_empty_list),
                // Dropping an unknown purpose would hide it from the audit.
                (None, None) => {
                    let name = &self.name;
                    return Err(format!("the `lookup` of `{name}` lacks this record's value; add it, or a `default`"));
                }
            };
            found.texts.extend(texts);
            found.has_empty_list |= is_empty_list;
        }
        Ok(found)
    }
}
