//! One record to its events.

use std::collections::HashSet;

use probity_model::event::{Draft, FieldSet};
use probity_model::{Assumption, Batch, Field, Kind, Mark};

use super::cells::{is_error, is_rounded, list_in, without_zero_fraction};
use super::definition::{Emit, Mapping, TAKEN, TAKEN_HINT};
use super::doubts::may_be_rounded;
use super::evaluate::Scope;
use super::input::Input;
use super::path::{Node, Path};
use super::template::Template;
use crate::dates::{self, Dates};
use crate::names::{folded, kind_named};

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
    /// If given, it gets the text of each event's time, which is then not read.
    pub times: Option<&'a mut Vec<String>>,
}

impl Mapping {
    /// Adds the record's events to the batch: all of them, or none if one has a fault.
    pub(crate) fn apply(&self, input: &Input<'_>, mut output: Output<'_>) -> Result<(), Fault> {
        let (scope, mut doubts) = (input.scope(), input.doubts.clone());
        let rule = self.rule_for(scope, &mut doubts)?;
        if let Some(doubt) = self.advance_year(rule, scope, output.dates) {
            doubts.push(doubt.to_owned());
        }
        if rule.is_none() && !self.skips_unmatched {
            return Err(self.unmatched(scope).into());
        }
        let before = output.batch.len();
        for emit in rule.iter().flat_map(|rule| &rule.emit) {
            if let Err(fault) = self.add_each(emit, scope, &doubts, &mut output) {
                output.batch.truncate(before);
                return Err(fault);
            }
        }
        if let Some(refusal) = rule.and_then(|rule| rule.refusal.clone()) {
            return Err(Fault::Unusable(refusal));
        }
        // With no event to carry it, a doubt would be skipped with its record.
        match doubts.first() {
            Some(doubt) if output.batch.len() == before => {
                Err(Fault::Unusable(format!("the mapping would skip this record, but {doubt}")))
            }
            _ => Ok(()),
        }
    }

    fn add_each(&self, emit: &Emit, scope: Scope<'_>, doubts: &[String], output: &mut Output<'_>) -> Result<(), Fault> {
        let Some(list) = &emit.each else { return self.add(emit, scope, doubts, output) };
        let items = list.items(scope)?;
        // A misspelt path must not make events vanish.
        if items.is_empty() {
            return Err(Fault::Unusable(format!("the record has nothing at `{}`, which `each` lists", list.text)));
        }
        for item in items {
            self.add(emit, Scope { item: Some(item), ..scope }, doubts, output)?;
        }
        Ok(())
    }

    /// Adds one event, which carries the `doubts` about its record.
    fn add(&self, emit: &Emit, scope: Scope<'_>, doubts: &[String], output: &mut Output<'_>) -> Result<(), Fault> {
        let only = |name: &str, template: &Template| match <[String; 1]>::try_from(distinct(template.fill(scope)?)) {
            Ok([text]) => Ok(text),
            Err(texts) if !texts.is_empty() => Err(format!("\"{name}\" has several values")),
            Err(_) if template.has_column(TAKEN) => Err(format!("\"{name}\" is missing; {TAKEN_HINT}")),
            Err(_) => Err(format!("\"{name}\" is missing")),
        };
        let kind = kind_named(&only("event", &emit.kind)?, &self.events)?;
        let time = only("time", &emit.time)?;
        let reading = match &mut output.times {
            Some(times) => {
                times.push(time);
                output.mark.time.into()
            }
            None => output.dates.read_time(&time)?,
        };
        let shape = kind.shape();
        let (mut fields, mut malformed) = (Vec::new(), Vec::new());
        for (field, template) in &emit.fields {
            let Some(field) = self.events.field(kind, field.name()) else { continue };
            match template.fill(scope) {
                // A promise may add up a list.
                Ok(values) if field.is_custom() => fields.push((field, template, values)),
                Ok(values) => fields.push((field, template, distinct(values))),
                Err(_) if kind.tolerates(field) => malformed.push(field),
                Err(cause) => return Err(cause.into()),
            }
        }
        let stated = |wanted| fields.iter().find(|(field, ..)| *field == wanted).map_or(&[][..], |(.., values)| values);
        let (subjects, has_ref) = (stated(Field::Subject), !stated(Field::Ref).is_empty() && kind != Kind::Update);
        let needs_subject =
            shape.required.contains(Field::Subject) || kind.needs_without_ref().contains(Field::Subject) && !has_ref;
        if needs_subject && subjects.is_empty() && !self.is_native {
            return Err(Fault::Unusable(format!("the record is a `{}`, but gives no subject", kind.name())));
        }
        if subjects.len() > 1 && !shape.lists.contains(Field::Subject) && !self.is_native {
            return Err(Fault::Unusable(format!("the record is a `{}`, but gives several subjects", kind.name())));
        }
        let subject = subjects.first().cloned();
        let (mut draft, mut doubts) = (output.batch.draft(), doubts.to_vec());
        let (mut given, mut has_blank_scope, mut slips) = (FieldSet::default(), false, Vec::new());
        let mut readings = vec![reading];
        for (field, template, mut values) in fields {
            if matches!(field, Field::Since | Field::Until) {
                readings.extend(values.iter_mut().filter_map(|text| output.dates.respell(field, text)));
            }
            if !values.is_empty() {
                if may_be_rounded(field, template, &values, scope) {
                    let name = field.name();
                    doubts.push(format!("its `{name}` is a number that may have lost digits; write it in quotes"));
                }
                add_values(&mut draft, kind, field, values, subject.as_deref(), scope.record)?;
                given.insert(field.as_built_in());
            } else if field == Field::Doubt && !self.is_native {
                // Having no doubt is the usual case, and needs no explaining.
                continue;
            } else if template.reads(scope, Path::meets_empty_list) || template.uses_empty_list(scope) {
                draft.empty_list(field);
                given.insert(field.as_built_in());
            } else if template.reads(scope, Path::is_cut_off) {
                draft.cut_off(field);
            } else if !self.is_native && !template.0.is_empty() {
                slips.extend(self.slips_for(field.as_built_in(), kind, template, scope.record));
                has_blank_scope |= kind.scope_fields().contains(field) && !has_ref && favours_controller(kind);
            }
        }
        for field in malformed {
            draft.malformed(field);
        }
        for field in emit.empty_lists.iter() {
            draft.empty_list(field);
        }
        if self.is_native {
            slips.extend(self.unread_names(scope.record, kind));
        }
        let keys = self.check_native_keys(emit, kind, given, scope)?;
        for key in slips.into_iter().chain(keys.unread.iter().map(String::as_str)) {
            draft.unknown_key(key, kind, true);
        }
        draft.finish(kind, Mark { time: reading.time, ..*output.mark })?;
        for reading in readings {
            dates::qualify(output.batch, reading);
        }
        for doubt in doubts.iter().chain(&keys.doubts) {
            output.batch.doubt(doubt);
        }
        // Among probity's own keys, one that is left out is known to mean everything.
        let is_in_effect = output.batch.last().is_some_and(|event| event.kind == kind && !event.is_void());
        if has_blank_scope && is_in_effect && emit.native_keys.is_none() {
            output.batch.assume(Assumption::BlankMeansAll);
        }
        output.mark.part += 1;
        Ok(())
    }
}

/// Whether it is to the controller's advantage that an event of this kind covers more.
fn favours_controller(kind: Kind) -> bool {
    matches!(kind, Kind::Consent | Kind::Declare | Kind::Delete | Kind::Anonymize)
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
    for value in values.iter_mut().filter(|_| is_table && field.takes_integers()) {
        value.truncate(without_zero_fraction(value).len());
    }
    let values = if field.is_custom() { values } else { distinct(values) };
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

/// Refuses what a spreadsheet has visibly spoilt.
fn check_cell(kind: Kind, field: Field, value: &str) -> Result<(), String> {
    if field.takes_integers() && is_rounded(value) || is_error(value) && field != Field::Reason {
        return Err(format!(
            "the {} of this `{}` is \"{value}\", which a spreadsheet has spoilt; export it as text",
            field.name(),
            kind.name()
        ));
    }
    Ok(())
}
