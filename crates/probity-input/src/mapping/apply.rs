//! One record to its events.

use std::collections::HashSet;

use probity_model::text::{listed, shortened};
use probity_model::{Batch, Field, Kind, Mark};

use super::template::{Scope, Template};
use super::{Derived, Emit, Mapping, Match, Test};
use crate::containers::csv;
use crate::dates::Dates;
use crate::native::kind_named;
use crate::record::{Node, folded, trimmed};

/// Why a record gave no events.
pub(crate) enum Fault {
    Unreadable(String),
    /// It was read, but names no subject or is refused by the mapping. This never stops the run.
    Unusable(String),
}

impl From<String> for Fault {
    fn from(cause: String) -> Fault {
        Fault::Unreadable(cause)
    }
}

/// Where events go. `mark` is the next one's, but for its time.
pub(crate) struct Output<'a> {
    pub batch: &'a mut Batch,
    pub mark: &'a mut Mark,
    pub dates: &'a Dates,
}

impl Mapping {
    /// Adds the record's events to the batch: all of them, or none if there is a fault.
    pub(crate) fn apply(&self, record: Node<'_>, mut output: Output<'_>) -> Result<(), Fault> {
        let mut values = Vec::with_capacity(self.values.len());
        for value in &self.values {
            values.push(value.work_out(Scope { record, values: &values, item: None })?);
        }
        let scope = Scope { record, values: &values, item: None };
        let matching = |is_exact| self.rules.iter().find(|rule| rule.holds(scope, is_exact));
        // Letter case counts only where two rules differ by it.
        let rule = match (matching(false), matching(true)) {
            (Some(loose), Some(exact)) if exact.when.len() >= loose.when.len() => exact,
            (Some(rule), _) | (None, Some(rule)) => rule,
            (None, None) if self.skips_unmatched => return Ok(()),
            (None, None) => return Err(self.unmatched(scope).into()),
        };
        if let Some(refusal) = &rule.refusal {
            return Err(Fault::Unusable(refusal.clone()));
        }
        let before = output.batch.len();
        let added = rule.emit.iter().try_for_each(|emit| match &emit.each {
            Some(list) => list
                .find(scope)
                .into_iter()
                .filter(|item| !item.is_blank())
                .try_for_each(|item| self.add(emit, Scope { item: Some(item), ..scope }, &mut output)),
            None => self.add(emit, scope, &mut output),
        });
        added.inspect_err(|_| output.batch.truncate(before))
    }

    /// Names the values that a `when` lists, which are kinds of action rather than personal data.
    fn unmatched(&self, scope: Scope<'_>) -> String {
        let mut seen = HashSet::new();
        let tested = self
            .rules
            .iter()
            .flat_map(|rule| &rule.when)
            .filter(|(key, test)| matches!(test, Test::OneOf(_)) && seen.insert(&key.text));
        let stated = tested.take(3).map(|(key, _)| match key.find(scope).into_iter().find_map(Node::text) {
            Some(value) => format!("{} \"{}\"", key.text, shortened(&value, 60)),
            None => format!("no {}", key.text),
        });
        format!("no [[match]] takes this record, with {}; add one, or set unmatched = \"skip\"", listed(stated, "and"))
    }

    fn add(&self, emit: &Emit, scope: Scope<'_>, output: &mut Output<'_>) -> Result<(), Fault> {
        let only = |name: &str, template: &Template| match <[String; 1]>::try_from(distinct(template.fill(scope)?)) {
            Ok([text]) => Ok(text),
            Err(texts) => {
                Err(format!("\"{name}\" {}", if texts.is_empty() { "is missing" } else { "has several values" }))
            }
        };
        let kind = kind_named(&only("event", &emit.kind)?)?;
        let time = output.dates.parse(&only("time", &emit.time)?)?;
        let (shape, is_table) = (kind.shape(), matches!(scope.record, Node::Row(_)));
        let mut fields = Vec::new();
        for (field, template) in emit.fields.iter().filter(|(field, _)| shape.known.contains(*field)) {
            fields.push((*field, template.fill(scope)?));
        }
        let stated =
            |wanted| fields.iter().find(|(field, _)| *field == wanted).and_then(|(_, values)| values.first()).cloned();
        let subject = stated(Field::Subject);
        let needs_subject = shape.required.contains(Field::Subject)
            || kind.needs_without_ref().contains(Field::Subject) && stated(Field::Ref).is_none();
        if needs_subject && subject.is_none() && !self.is_native {
            return Err(Fault::Unusable(format!("the record is a `{}`, but gives no subject", kind.name())));
        }
        let mut draft = output.batch.draft();
        for (field, mut values) in fields {
            // A subject such as `auth0|123` must still be itself when it is the recipient.
            if is_table && shape.lists.contains(field) && (field != Field::To || values.first() != subject.as_ref()) {
                values = values.iter().flat_map(|cell| list_in(cell)).collect();
            }
            // pandas writes 42 as `42.0` in a column that has gaps.
            for value in values.iter_mut().filter(|_| is_table && field.takes_integers()) {
                let whole = value.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()));
                value.truncate(whole.map_or(value.len(), str::len));
            }
            let values = distinct(values);
            for value in &values {
                let value = if field.choices().is_some() { &folded(value) } else { value };
                check_cell(kind, field, value).or_else(|cause| if is_table { Err(cause) } else { Ok(()) })?;
                if values.len() > 1 { draft.list_item(field, value) } else { draft.value(field, value) }
            }
        }
        if self.is_native {
            unread_names(scope.record, kind).for_each(|name| draft.ignored(name));
        }
        draft.finish(kind, Mark { time, ..*output.mark })?;
        output.mark.part += 1;
        Ok(())
    }
}

fn distinct(mut values: Vec<String>) -> Vec<String> {
    if values.len() > 1 {
        let mut seen = HashSet::new();
        values.retain(|value| seen.insert(value.clone()));
    }
    values
}

/// The items of a cell: `a|b`, in which `\|` is a bar itself, or a JSON list.
fn list_in(cell: &str) -> Vec<String> {
    let split = || {
        cell.replace("\\|", "\0")
            .split('|')
            .map(|item| trimmed(item).replace('\0', "|"))
            .filter(|item| !item.is_empty())
            .collect()
    };
    Some(cell)
        .filter(|cell| cell.starts_with('['))
        .and_then(|cell| serde_json::from_str(cell).ok())
        .unwrap_or_else(split)
}

/// Refuses what a spreadsheet has visibly spoilt.
fn check_cell(kind: Kind, field: Field, value: &str) -> Result<(), String> {
    let is_rounded = value.split_once('E').is_some_and(|(digits, power)| {
        digits.contains(['.', ',']) && digits.replace(',', ".").parse::<f64>().is_ok() && power.parse::<u8>().is_ok()
    });
    let is_error = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!"].contains(&value);
    if field.takes_integers() && is_rounded || is_error && field != Field::Reason {
        return Err(format!(
            "the {} of this `{}` is \"{value}\", which a spreadsheet has spoilt; export it as text",
            field.name(),
            kind.name()
        ));
    }
    Ok(())
}

/// The columns or keys of a native record that have a value and mean nothing on its kind of event.
fn unread_names(record: Node<'_>, kind: Kind) -> impl Iterator<Item = &str> {
    let names: Vec<&String> = match record {
        Node::Row(row) => {
            row.columns.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()).map(|(name, _)| name).collect()
        }
        Node::Tree(value) => value
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, _)| name)
            .collect(),
        Node::Cell(_) => Vec::new(),
    };
    let is_read = move |name: &str| {
        matches!(name, "time" | "event")
            || Field::from_name(name).is_some_and(|field| kind.shape().known.contains(field))
    };
    names.into_iter().map(String::as_str).filter(move |name| !is_read(name))
}

impl Match {
    fn holds(&self, scope: Scope<'_>, is_exact: bool) -> bool {
        self.when.iter().all(|(key, test)| {
            let found = key.find(scope);
            let texts = || found.iter().filter_map(|node| node.text()).chain(found.is_empty().then_some("".into()));
            let is_among = |listed: &[String]| {
                texts().any(|text| listed.iter().any(|one| *one == text || !is_exact && is_alike(one, &text)))
            };
            match test {
                Test::OneOf(listed) => is_among(listed),
                Test::NoneOf(listed) => !is_among(listed),
                Test::Present(wanted) => found.iter().any(|node| !node.is_blank()) == *wanted,
                Test::Pattern(pattern) => texts().any(|text| pattern.is_match(&text)),
            }
        })
    }
}

fn is_alike(one: &str, other: &str) -> bool {
    if one.is_ascii() && other.is_ascii() {
        one.trim().eq_ignore_ascii_case(other.trim())
    } else {
        folded(one) == folded(other)
    }
}

impl Derived {
    fn work_out(&self, scope: Scope<'_>) -> Result<Vec<String>, String> {
        let mut texts = self.from.fill(scope)?;
        if let Some(pattern) = &self.pattern {
            let found = texts.iter().flat_map(|text| pattern.captures_iter(text));
            texts = found
                .filter_map(|groups| {
                    groups.iter().skip(1).flatten().next().or(groups.get(0)).map(|text| text.as_str().to_owned())
                })
                .collect();
        }
        if let Some(index) = self.cell {
            texts =
                texts.iter().filter_map(|text| csv::split(text, ',', || None).ok()?.into_iter().nth(index)).collect();
        }
        texts.retain(|text| !text.is_empty());
        let default = || self.default.as_ref().map_or(Ok(Vec::new()), |template| template.fill(scope));
        match &self.lookup {
            _ if texts.is_empty() => default(),
            Some(table) => Ok(texts
                .iter()
                .map(|text| table.get(text).cloned().map_or_else(default, Ok))
                .collect::<Result<Vec<_>, _>>()?
                .concat()),
            None => Ok(texts),
        }
    }
}
