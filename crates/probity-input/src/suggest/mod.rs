//! Drafts a mapping from a sample of a log, and a whole project from a folder of exports.
//!
//! `read` takes a `sample`. `guess` picks its columns, `rules` lists its actions, each perhaps with a `proposal`,
//! and `draft` writes the mapping. No value is copied from the log but the names of columns and of actions.

mod column;
mod desk;
mod document;
mod draft;
mod fit;
mod guess;
mod layout;
mod message;
mod page;
mod project;
mod proposal;
mod read;
mod rules;
mod sample;
mod verbs;
mod words;

use std::path::Path;

use probity_model::text::{printable, quoted, suggestion};

use draft::Terms;
use guess::Guess;
pub use project::{DraftedProject, draft_project};

use crate::InputError;

/// The text of a mapping for the log at `path`. `action` names the column of actions, and `table` the table of a
/// database, if the user has.
pub fn suggest_mapping(path: &Path, action: Option<&str>, table: Option<&str>) -> Result<String, InputError> {
    let refusal = |cause: String| InputError::whole(&path.to_string_lossy(), cause);
    let tables = read::tables_of(path)?;
    let sample = match (table, &tables[..]) {
        (None, [_, ..]) => read::likeliest_table(path, &tables)?,
        (Some(_), []) => {
            return Err(refusal("is not a SQLite database, so it has no tables; leave out --table".to_owned()));
        }
        (table, _) => read::sample_of(&[path.to_owned()], table, read::MAX_RECORDS)?,
    };
    let named = |name: &str| {
        sample.column(name).ok_or_else(|| {
            let hint = suggestion(name, sample.nameable().take(50).map(|column| column.name.as_str()));
            refusal(format!("has no column \"{name}\"; {hint}"))
        })
    };
    let predicates = sample.column("name").filter(|_| sample.shape.is_monpoly);
    let guess = Guess::new(&sample, action.map(named).transpose()?.or(predicates));
    let others =
        Vec::from_iter(tables.iter().filter(|name| table.is_none() && sample.shape.table.as_ref() != Some(name)));
    let other_tables = (!others.is_empty()).then(|| {
        let names = printable(&quoted(others.iter().take(10))).into_owned();
        format!("The database also has {names}. To draft from another table, pass --table TABLE.")
    });
    let advice = fit::advice(&sample)
        .or(other_tables)
        .or_else(|| Some(format!("Of this workbook, {}.", printable(sample.unread_sheets.as_ref()?))));
    Ok(draft::write(&sample, &guess, &Terms::default(), advice.as_deref()).page.text)
}
