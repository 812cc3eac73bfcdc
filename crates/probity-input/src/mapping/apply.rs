//! One record to its events.

use std::collections::HashSet;

use probity_model::event::Draft;
use probity_model::{Assumption, Batch, Field, Kind, Mark};

use super::path::{Node, Path};
use super::template::{Scope, Template};
use super::{Emit, Mapping};
use crate::dates::{self, Dates};
use crate::native::kind_named;
use crate::native::strict::meaning;
use crate::record::{folded, trimmed};

/// Why a record was not turned into events, or not wholly.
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
    /// Adds the record's events to the batch: all of them, or none if one has a fault.
    pub(crate) fn apply(&self, record: Node<'_>, mut output: Output<'_>) -> Result<(), Fault> {
        let mut values = Vec::with_capacity(self.values.len());
        for value in &self.values {
            values.push(value.work_out(Scope { record, values: &values, item: None }));
        }
        let scope = Scope { record, values: &values, item: None };
        let rule = match self.rule_for(scope)? {
            Some(rule) => rule,
            None if self.skips_unmatched => return Ok(()),
            None => return Err(self.unmatched(scope).into()),
        };
        let before = output.batch.len();
        let added = rule.emit.iter().try_for_each(|emit| self.add_each(emit, scope, &mut output));
        added.inspect_err(|_| output.batch.truncate(before))?;
        rule.refusal.clone().map_or(Ok(()), |refusal| Err(Fault::Unusable(refusal)))
    }

    fn add_each(&self, emit: &Emit, scope: Scope<'_>, output: &mut Output<'_>) -> Result<(), Fault> {
        let Some(list) = &emit.each else { return self.add(emit, scope, output) };
        let items: Vec<_> = list.find(scope)?.into_iter().filter(|item| !item.is_blank()).collect();
        // A misspelt path must not make events vanish.
        if items.is_empty() {
            return Err(Fault::Unusable(format!("the record has nothing at `{}`, which `each` lists", list.text)));
        }
        items.into_iter().try_for_each(|item| self.add(emit, Scope { item: Some(item), ..scope }, output))
    }

    fn add(&self, emit: &Emit, scope: Scope<'_>, output: &mut Output<'_>) -> Result<(), Fault> {
        let only = |name: &str, template: &Template| match <[String; 1]>::try_from(distinct(template.fill(scope)?)) {
            Ok([text]) => Ok(text),
            Err(texts) => {
                Err(format!("\"{name}\" {}", if texts.is_empty() { "is missing" } else { "has several values" }))
            }
        };
        let kind = kind_named(&only("event", &emit.kind)?)?;
        let reading = output.dates.read(&only("time", &emit.time)?)?;
        let shape = kind.shape();
        let (mut fields, mut malformed) = (Vec::new(), Vec::new());
        for (field, template) in emit.fields.iter().filter(|(field, _)| shape.known.contains(*field)) {
            match template.fill(scope) {
                Ok(values) => fields.push((*field, template, distinct(values))),
                Err(_) if kind.tolerates(*field) => malformed.push(*field),
                Err(cause) => return Err(cause.into()),
            }
        }
        let stated = |wanted| fields.iter().find(|(field, ..)| *field == wanted).map_or(&[][..], |(.., values)| values);
        let (subjects, has_ref) = (stated(Field::Subject), !stated(Field::Ref).is_empty());
        let needs_subject =
            shape.required.contains(Field::Subject) || kind.needs_without_ref().contains(Field::Subject) && !has_ref;
        if needs_subject && subjects.is_empty() && !self.is_native {
            return Err(Fault::Unusable(format!("the record is a `{}`, but gives no subject", kind.name())));
        }
        if subjects.len() > 1 && !shape.lists.contains(Field::Subject) && !self.is_native {
            return Err(Fault::Unusable(format!("the record is a `{}`, but gives several subjects", kind.name())));
        }
        let subject = subjects.first().cloned();
        let (mut draft, mut has_blank_scope) = (output.batch.draft(), false);
        for (field, template, values) in fields {
            if !values.is_empty() {
                add_values(&mut draft, kind, field, values, subject.as_deref(), scope.record)?;
            } else if template.reads(scope, &self.values, Path::meets_empty_list) {
                draft.empty_list(field);
            } else if template.reads(scope, &self.values, Path::is_cut_off) {
                draft.cut_off(field);
            } else {
                has_blank_scope |= !template.0.is_empty() && kind.scope_fields().contains(field);
            }
        }
        for field in malformed {
            draft.malformed(field);
        }
        for field in emit.empty_lists.iter() {
            draft.empty_list(field);
        }
        if self.is_native {
            for name in unread_names(scope.record, kind) {
                draft.unknown_key(name, kind, true);
            }
        }
        draft.finish(kind, Mark { time: reading.time, ..*output.mark })?;
        dates::qualify(output.batch, reading);
        let may_widen = matches!(kind, Kind::Consent | Kind::Declare | Kind::Delete | Kind::Anonymize) && !has_ref;
        let is_in_effect = output.batch.last().is_some_and(|event| event.kind == kind && !event.is_void());
        if has_blank_scope && may_widen && is_in_effect && !self.is_native {
            output.batch.assume(Assumption::BlankMeansAll);
        }
        output.mark.part += 1;
        Ok(())
    }
}

/// Gives `field` its values. Those from a table are read as a spreadsheet or a database export writes them.
fn add_values(
    draft: &mut Draft<'_>,
    kind: Kind,
    field: Field,
    mut values: Vec<String>,
    subject: Option<&str>,
    record: Node<'_>,
) -> Result<(), String> {
    let is_table = matches!(record, Node::Row(_));
    // A subject such as `auth0|123` must still be itself when it is the recipient.
    let is_subject = field == Field::To && values.first().map(String::as_str) == subject;
    if is_table && kind.shape().lists.contains(field) && !is_subject {
        values = values.iter().flat_map(|cell| list_in(cell)).collect();
    }
    if values.is_empty() || is_table && values == ["[]"] {
        draft.empty_list(field);
        return Ok(());
    }
    // pandas writes 42 as `42.0` in a column that has gaps.
    for value in values.iter_mut().filter(|_| is_table && field.takes_integers()) {
        let whole = value.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()));
        value.truncate(whole.map_or(value.len(), str::len));
    }
    let values = distinct(values);
    for value in &values {
        let value = if kind.choices(field).is_some() { &folded(value) } else { value };
        match check_cell(kind, field, value) {
            Err(_) if is_table && kind.tolerates(field) => draft.malformed(field),
            Err(cause) if is_table => return Err(cause),
            _ if values.len() > 1 => draft.list_item(field, value),
            _ => draft.value(field, value),
        }
    }
    Ok(())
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
    let is_read = move |key: &str| {
        meaning(&folded(key))
            .is_some_and(|name| Field::from_name(name).is_none_or(|it| kind.shape().known.contains(it)))
    };
    names.into_iter().map(String::as_str).filter(move |name| !is_read(name))
}
