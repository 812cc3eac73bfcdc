//! Reads plain values, rather than events, from a table in any format.

use std::path::Path;
use std::sync::Arc;

use probity_model::text::shortened;
use probity_model::toml_reader::Node;
use probity_model::{Diagnostic, Field};

use super::apply::Fault;
use super::conditions::{template, tested, when_of};
use super::definition::{Condition, Mapping};
use super::doubts::may_be_rounded;
use super::evaluate::{Scope, answer};
use super::input::Input;
use super::queue::{Item, Queue};
use super::template::{Names, Placeholder, Template};
use super::{cells, layout, path};
use crate::containers::Container;
use crate::error::Stop;
use crate::log::Log;
use crate::{InputError, Logs, Settings, survey};

/// Takes a record's file, its line, and the values of each template.
type Take<'a> = &'a mut dyn FnMut(&str, u64, &[Vec<String>]) -> Result<(), String>;

/// Some templates, and how to read the table whose records fill them.
#[derive(Clone, Debug)]
pub struct Projection {
    /// It says how to read, and has no rules.
    mapping: Arc<Mapping>,
    when: Vec<Condition>,
    templates: Vec<Template>,
}

impl Projection {
    /// The keys that say how to read. Each means what it does in a mapping.
    pub const KEYS: &[&str] = &["when", "records", "encoding", "sheet", "columns", "table", "query", "line"];

    /// Reads those of the [`Projection::KEYS`] that `table` has, and ignores its other keys.
    pub fn parse(table: &Node<'_>, templates: &[Node<'_>]) -> Result<Projection, Diagnostic> {
        let names = Names { values: &[], has_item: false };
        let when = when_of(table.entries()?.into_iter().find(|entry| entry.key() == "when"), names)?;
        let templates = templates.iter().map(|node| template(node, names)).collect::<Result<Vec<_>, _>>()?;
        let mut mapping = Mapping { skips_unmatched: true, ..layout::parse(table)? };
        let all = Vec::from_iter(templates.iter().flat_map(Template::placeholders).chain(tested(&when)).cloned());
        let first = templates.iter().take(1).flat_map(Template::placeholders).flat_map(Placeholder::columns);
        mapping.note_columns(&all, first.cloned().collect());
        Ok(Projection { mapping: Arc::new(mapping), when, templates })
    }

    /// Gives `take` each record whose `when` holds, from a file or a folder, and returns the warnings.
    ///
    /// A file whose code page must be worked out is read again, so `take` may get a record twice.
    pub fn read(&self, path: &Path, settings: &Settings, take: Take<'_>) -> Result<Vec<String>, InputError> {
        let mut logs = Logs::default();
        logs.add(path, &self.mapping)?;
        let mut warnings = std::mem::take(&mut logs.finder.warnings);
        for log in &mut logs.logs {
            warnings.extend(survey::with_encoding(log, settings, |log, settings| self.read_log(log, settings, take))?);
        }
        Ok(warnings)
    }

    fn read_log(&self, log: &mut Log, settings: &Settings, take: Take<'_>) -> Result<Vec<String>, Stop> {
        let (context, opened) = log.open(0, settings, &())?;
        if let Container::Records(mut records) = opened.container(&context, 128 << 10)? {
            let (mut queue, mut values) = (Queue::new(&self.mapping), Vec::new());
            while let Some((line, item)) = queue.next(&mut records)? {
                let taken = match item {
                    Item::Input(input) => match self.fill(&input, &mut values) {
                        Ok(true) => take(&context.name, line, &values),
                        other => other.map(|_| ()),
                    },
                    Item::Faulty(Fault::Unreadable(cause) | Fault::Unusable(cause), _) => Err(cause),
                    Item::Native(_) => Ok(()),
                };
                taken.map_err(|cause| InputError::at(&context.name, line, cause))?;
            }
        }
        Ok(context.warnings.into_inner().unwrap_or_default())
    }

    /// False if the `when` does not hold. There is no event to carry a doubt, so a doubt is an error.
    fn fill(&self, input: &Input<'_>, values: &mut Vec<Vec<String>>) -> Result<bool, String> {
        let scope = input.scope();
        let answer = answer(&self.when, scope, false)?;
        if let Some(doubt) = answer.doubt.as_ref().or(input.doubts.first()) {
            return Err(format!("this record cannot be trusted: {doubt}"));
        }
        values.clear();
        if answer.holds {
            for template in &self.templates {
                values.push(identifiers(template, scope)?);
            }
        }
        Ok(answer.holds)
    }
}

/// A template's values, read as an event's subject would be.
fn identifiers(template: &Template, scope: Scope<'_>) -> Result<Vec<String>, String> {
    let mut texts = template.fill(scope)?;
    if may_be_rounded(Field::Subject, template, &texts, scope) {
        return Err("this record has a number that may have lost digits; write it in quotes".to_owned());
    }
    if matches!(scope.record, path::Node::Row(_)) {
        for text in &mut texts {
            if cells::is_rounded(text) || cells::is_error(text) {
                let text = shortened(text, 60);
                return Err(format!("this row has \"{text}\", which a spreadsheet has spoilt; export it as text"));
            }
            text.truncate(cells::without_zero_fraction(text).len());
        }
    }
    Ok(texts)
}
