//! What templates, conditions and `[values]` come to for one record.
//!
//! Each of the three can use the others, so they are worked out together. A value is worked out when first needed.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashSet;

use smallvec::{SmallVec, smallvec};

use super::definition::{Condition, Derived, Test};
use super::embedded::Embedded;
use super::path::{Node, Nodes, Path};
use super::search::Start;
use super::template::{Choice, Part, Placeholder, Template};
use super::tracing::Tracer;
use crate::csv_row;
use crate::names::folded;

/// The most values that one template may give for one record.
const MAX_VALUES: usize = 100_000;

/// What templates are filled from.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub record: Node<'a>,
    pub values: &'a Values<'a>,
    /// The current item of an `each`.
    pub item: Option<Node<'a>>,
}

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
    pub embedded: Embedded,
    /// Only for a record that has markers.
    pub tracer: Option<Box<Tracer<'m>>>,
}

impl<'m> Values<'m> {
    pub fn new(definitions: &'m [Derived]) -> Values<'m> {
        Values {
            definitions,
            outcomes: vec![OnceCell::new(); definitions.len()],
            from_neighbours: Vec::new(),
            embedded: Embedded::default(),
            tracer: None,
        }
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
    fn start_at(self, node: Node<'a>) -> Start<'a> {
        Start { node, embedded: &self.values.embedded }
    }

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
        texts = match (&self.cell, &scope.values.tracer) {
            (Some(positions), _) => match self.matches(texts) {
                rows if rows.is_empty() => rows,
                rows => self.tidied(self.cells(&rows, &positions.fill(scope)?)?),
            },
            (None, Some(tracer)) if self.pattern.is_some() || self.is_lowercase => {
                texts.iter().flat_map(|text| tracer.extract(self, text)).collect()
            }
            (None, _) => self.tidied(self.matches(texts)),
        };
        if texts.is_empty() {
            let Some(default) = &self.default else { return Ok(Texts::default()) };
            return Ok(Texts { texts: default.fill(scope)?, has_empty_list: self.is_default_empty_list });
        }
        self.looked_up(texts, scope)
    }

    /// What its `pattern` finds in the texts.
    pub(super) fn matches(&self, texts: Vec<String>) -> Vec<String> {
        let Some(pattern) = &self.pattern else { return texts };
        let found = texts.iter().flat_map(|text| pattern.captures_iter(text));
        let groups = found.filter_map(|groups| groups.iter().skip(1).flatten().next().or(groups.get(0)));
        groups.map(|group| group.as_str().to_owned()).collect()
    }

    /// The texts that are not empty, in lower case if it asks for that.
    pub(super) fn tidied(&self, mut texts: Vec<String>) -> Vec<String> {
        texts.retain(|text| !text.is_empty());
        for text in texts.iter_mut().filter(|_| self.is_lowercase) {
            *text = text.to_lowercase();
        }
        texts
    }

    fn cells(&self, rows: &[String], positions: &[String]) -> Result<Vec<String>, String> {
        let mut cells = Vec::new();
        for row in rows {
            let row = csv_row::split(row, ',', || None)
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
            let entry = match &scope.values.tracer {
                Some(tracer) => tracer.look_up(self, key),
                None => table.get(key).cloned(),
            };
            let (is_empty_list, texts) = match (entry, &self.default) {
                (Some(texts), _) => (texts.is_empty(), texts),
                (None, Some(default)) => (self.is_default_empty_list, default.fill(scope)?),
                // Dropping an unknown purpose would hide it from the audit.
                (None, None) => {
                    let name = &self.name;
                    let to = table.file.as_ref().map(|file| format!(" to {file}")).unwrap_or_default();
                    return Err(format!(
                        "the `lookup` of `{name}` lacks this record's value; add it{to}, or a `default`"
                    ));
                }
            };
            found.texts.extend(texts);
            found.has_empty_list |= is_empty_list;
        }
        Ok(found)
    }
}

impl Placeholder {
    /// Whether `test` holds of a path that it reads in this record, itself or through `[values]`.
    pub fn reads(&self, scope: Scope<'_>, test: fn(&Path, Start<'_>) -> bool) -> bool {
        self.choices.iter().any(|choice| match choice {
            Choice::Value(index) => {
                let value = &scope.values.definitions[*index];
                value.neighbour.is_none()
                    && (value.from.reads(scope, test) || value.when.iter().any(|(key, _)| key.reads(scope, test)))
            }
            Choice::Item(path) => scope.item.is_some_and(|item| test(path, scope.start_at(item))),
            Choice::Record(path) => test(path, scope.start_at(scope.record)),
        })
    }

    /// What it stands for. That is blank only if every choice is.
    pub fn find<'a>(&self, scope: Scope<'a>) -> Result<Nodes<'a>, String> {
        let follow = |path: &Path, node| {
            path.find(scope.start_at(node)).map_err(|what| format!("{{{}}} leads into {what}", self.text))
        };
        let mut found = Nodes::new();
        for choice in &self.choices {
            found = match choice {
                Choice::Value(index) => {
                    scope.value(*index).as_ref()?.texts.iter().map(|text| Node::Cell(text)).collect()
                }
                Choice::Item(path) => scope.item.map_or(Ok(Nodes::new()), |item| follow(path, item))?,
                Choice::Record(path) => follow(path, scope.record)?,
            };
            if found.iter().any(|node| !node.is_blank()) {
                break;
            }
        }
        Ok(found)
    }

    /// What it stands for, with the items of a JSON list in place of a text that holds one.
    pub fn items<'a>(&self, scope: Scope<'a>) -> Result<Vec<Node<'a>>, String> {
        let mut items = Vec::new();
        for node in self.find(scope)? {
            let list = match node.text() {
                Some(Cow::Borrowed(text)) if text.starts_with('[') => scope.values.embedded.open(text),
                _ => Ok(None),
            };
            match list.map_err(|what| format!("{{{}}} is {what}", self.text))?.and_then(|tree| tree.value.as_array()) {
                Some(list) => items.extend(list.iter().filter(|item| !item.is_null()).map(Node::Tree)),
                None => items.push(node),
            }
        }
        items.retain(|item| !item.is_blank());
        Ok(items)
    }
}

impl Template {
    /// As [`Placeholder::reads`], of any of its placeholders.
    pub fn reads(&self, scope: Scope<'_>, test: fn(&Path, Start<'_>) -> bool) -> bool {
        self.placeholders().any(|placeholder| placeholder.reads(scope, test))
    }

    /// Whether an entry of `[values]` that it is made from came to `[]`.
    pub fn uses_empty_list(&self, scope: Scope<'_>) -> bool {
        self.placeholders().flat_map(Placeholder::values).any(|index| {
            let value = &scope.values.definitions[index];
            let Ok(found) = scope.value(index) else { return false };
            let inherits = value.neighbour.is_none() && value.default.is_none();
            found.texts.is_empty() && (found.has_empty_list || inherits && value.from.uses_empty_list(scope))
        })
    }

    /// A text for each combination of the placeholders' values, and so none if one of them has none.
    pub fn fill(&self, scope: Scope<'_>) -> Result<Vec<String>, String> {
        let mut all = Vec::new();
        for parts in &self.0 {
            let mut texts: SmallVec<[String; 1]> = smallvec![String::new()];
            for part in parts {
                let pieces: SmallVec<[Cow<'_, str>; 1]> = match part {
                    Part::Literal(text) => smallvec![text.into()],
                    Part::Placeholder(placeholder) => {
                        let found = placeholder.find(scope)?.into_iter().filter(|node| !node.is_blank());
                        found
                            .map(Node::text)
                            .collect::<Option<_>>()
                            .ok_or_else(|| format!("{{{}}} is an object, not text", placeholder.text))?
                    }
                };
                if texts.len() * pieces.len() > MAX_VALUES {
                    return Err("one field would have over the limit of 100,000 values".to_owned());
                }
                if let ([text], [piece]) = (&mut texts[..], &pieces[..]) {
                    text.push_str(piece);
                } else {
                    texts = texts
                        .iter()
                        .flat_map(|start| pieces.iter().map(move |piece| [start, &**piece].concat()))
                        .collect();
                }
            }
            all.reserve_exact(if all.is_empty() { texts.len() } else { 0 });
            all.extend(texts);
        }
        Ok(all)
    }
}

pub(super) struct Answer {
    pub holds: bool,
    /// Why it could have been the other way.
    pub doubt: Option<String>,
}

pub(super) fn all_hold(conditions: &[Condition], scope: Scope<'_>) -> Result<bool, String> {
    Ok(answer(conditions, scope, false)?.holds)
}

pub(super) fn answer(conditions: &[Condition], scope: Scope<'_>, is_exact: bool) -> Result<Answer, String> {
    let mut answer = Answer { holds: true, doubt: None };
    for (key, test) in conditions {
        let found = match key.find(scope) {
            Ok(found) => found,
            Err(cause) if answer.holds => return Err(cause),
            Err(_) => break,
        };
        let (holds, doubt) = (test.holds(&found, scope, is_exact)?, test.doubt(key, &found, scope));
        if !holds && doubt.is_none() {
            return Ok(Answer { holds, doubt });
        }
        answer = Answer { holds: answer.holds && holds, doubt: answer.doubt.or(doubt) };
    }
    Ok(answer)
}

impl Test {
    /// Why the record cannot answer this test.
    fn doubt(&self, key: &Placeholder, found: &[Node<'_>], scope: Scope<'_>) -> Option<String> {
        let name = &key.text;
        let is_cut_short = matches!(scope.record, Node::Row(row) if row.is_cut_short);
        if is_cut_short && found.iter().all(|node| node.is_blank()) && key.reads(scope, Path::is_cut_off) {
            return Some(format!(
                "its row ends before the cell for `{name}`, which the mapping tests; write that cell, even if it is empty"
            ));
        }
        let tests_text = match self {
            Test::Present(_) => false,
            Test::OneOf(listed) | Test::NoneOf(listed) => listed.iter().any(|one| !one.is_empty()),
            _ => true,
        };
        if tests_text && found.iter().any(|node| node.text().is_none()) {
            return Some(format!("its `{name}` is an object, which the mapping tests as text; test a key inside it"));
        }
        None
    }

    fn holds(&self, found: &[Node<'_>], scope: Scope<'_>, is_exact: bool) -> Result<bool, String> {
        let is_absent = found.iter().all(|node| node.is_blank());
        let texts = || found.iter().filter_map(|node| node.text()).chain(is_absent.then_some("".into()));
        let is_among = |listed: &[String]| {
            texts().any(|text| listed.iter().any(|one| *one == text || !is_exact && is_alike(one, &text)))
        };
        Ok(match self {
            Test::OneOf(listed) => is_among(listed),
            Test::NoneOf(listed) => !is_among(listed),
            Test::Present(wanted) => is_absent != *wanted,
            Test::Pattern(pattern) => match &scope.values.tracer {
                Some(tracer) => texts().any(|text| tracer.test(pattern, &text)),
                None => texts().any(|text| pattern.is_match(&text)),
            },
            Test::NotIn(_) | Test::Above(_) if is_absent => false,
            Test::NotIn(others) => {
                let others: HashSet<String> = others.fill(scope)?.into_iter().collect();
                texts().any(|text| !others.contains(&*text))
            }
            Test::Above(limits) => {
                let limits = limits.fill(scope)?;
                let least = limits.iter().filter_map(|limit| limit.parse().ok()).fold(f64::INFINITY, f64::min);
                texts().any(|text| text.parse::<f64>().is_ok_and(|number| number > least))
            }
        })
    }
}

fn is_alike(one: &str, other: &str) -> bool {
    let is_bare = |text: &str| matches!(text.as_bytes(), [b'!'..=b'~', .., b'!'..=b'~']);
    // Texts that start with different letters of ASCII are the usual case.
    if is_bare(one) && is_bare(other) && !one.as_bytes()[0].eq_ignore_ascii_case(&other.as_bytes()[0]) {
        false
    } else if one.is_ascii() && other.is_ascii() {
        one.trim().eq_ignore_ascii_case(other.trim())
    } else {
        folded(one) == folded(other)
    }
}
