//! The rows of a table in a SQLite database, or of a query.

mod budget;
mod database;
mod query;
mod rows;

use std::path::Path;
use std::sync::Arc;

use probity_model::Calendar;
use probity_model::text::quoted;

use self::database::Database;
pub(super) use self::database::Origin;
use self::rows::Rows;
use super::header::{ExpectedColumns, HEADER_SEARCH_ROWS};
use super::{Format, Opened};
use crate::bytes::decode::Stream;
use crate::error::Stop;
use crate::record::{Record, Records};
use crate::{InputError, Logs, Mapping, Settings};

pub(super) fn records<'a>(
    origin: Origin,
    content: Stream<'_>,
    expected: ExpectedColumns<'a>,
) -> Result<Records<'a>, Stop> {
    let context = expected.context;
    let refuse = |cause| Stop::from(InputError::whole(&context.name, cause));
    let database = Database::open(origin, content).map_err(refuse)?;
    let sql = query::sql_for(context.mapping.selection.as_ref(), &database).map_err(refuse)?;
    let columns = query::columns_of(&sql, &database).map_err(refuse)?;
    expected.check_columns(&columns).map_err(refuse)?;
    if let Some(lack) = expected.lacks_key(&columns) {
        return Err(refuse(format!("{lack}; its columns are {}", quoted(columns.iter().take(30)))));
    }
    let is_read = columns.iter().map(|column| context.mapping.reads_cells_of(column)).collect();
    let mut rows = Rows::start(database, sql, columns.clone(), is_read).map_err(refuse)?;
    let top = Vec::from_iter(rows.by_ref().take(HEADER_SEARCH_ROWS));
    let cells =
        top.iter().filter_map(|row| if let Ok(Ok(Record::Row(row))) = row { Some(&row.cells[..]) } else { None });
    expected.check_embedded(&columns, cells);
    let rows = top.into_iter().chain(rows).zip(1..);
    Ok(Box::new(rows.map(move |(row, number)| Ok((number, row.map_err(refuse)?)))))
}

/// The tables and views of the file at `path`, in order of name. None if it is not a SQLite database.
pub(crate) fn tables(path: &Path) -> Result<Option<Vec<String>>, InputError> {
    let (mut logs, settings) = (Logs::default(), Settings::new(Calendar::default()));
    logs.add(path, &Arc::new(Mapping::for_sampling()))?;
    let [log] = &mut logs.logs[..] else { return Ok(None) };
    let (context, Opened { format: Format::Sqlite, origin, stream, .. }) = log.open(0, &settings, &())? else {
        return Ok(None);
    };
    let tables = Database::open(origin, stream).map(|database| database.tables);
    tables.map(Some).map_err(|cause| InputError::whole(&context.name, cause))
}
