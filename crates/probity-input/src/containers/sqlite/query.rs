//! The one statement that is run on a database.

use std::sync::Arc;

use probity_model::text::{quoted, shortened, suggestion};
use rusqlite::{Error, ErrorCode};

use super::database::Database;
use crate::mapping::Selection;
use crate::names::folded;

/// The most tables that an error names.
const MAX_NAMED: usize = 30;
const NOT_A_SELECT: &str = "the `query` must be one SELECT, which only reads";

pub(super) fn sql_for(selection: Option<&Selection>, database: &Database) -> Result<String, String> {
    let tables = &database.tables;
    let table = match (selection, &tables[..]) {
        (Some(Selection::Query(sql)), _) => return Ok(sql.clone()),
        (_, []) => return Err("is a SQLite database with no tables".to_owned()),
        (None, [only]) => only,
        (None, _) => {
            let among = if tables.len() > MAX_NAMED { ", among others" } else { "" };
            return Err(format!(
                "is a SQLite database with the tables {}{among}; choose one with `table` in a mapping, or give a `query`",
                quoted(tables.iter().take(MAX_NAMED).map(|name| shortened(name, 60)))
            ));
        }
        (Some(Selection::Table(name)), _) => {
            tables.iter().find(|table| table.eq_ignore_ascii_case(name)).ok_or_else(|| {
                let hint = suggestion(name, tables.iter().take(MAX_NAMED).map(String::as_str));
                format!("has no table \"{}\"; {hint}", shortened(name, 60))
            })?
        }
    };
    // An index could give the rows in another order, and findings cite a row by its number.
    Ok(format!("SELECT * FROM \"{}\" NOT INDEXED", table.replace('"', "\"\"")))
}

/// Refuses anything but one `SELECT`, before it runs.
pub(super) fn columns_of(sql: &str, database: &Database) -> Result<Arc<[String]>, String> {
    let statement = database.connection.prepare(sql).map_err(describe)?;
    if !statement.readonly() || statement.column_count() == 0 || statement.is_explain() != 0 {
        return Err(NOT_A_SELECT.to_owned());
    }
    // The library panics on a name that is not UTF-8.
    let names = super::super::guard::guarded(|| Ok(statement.column_names().map(folded).collect()));
    names.map_err(|cause| format!("cannot be read as SQLite: {cause}"))
}

pub(super) fn describe(error: Error) -> String {
    match (error.sqlite_error_code(), error) {
        (Some(ErrorCode::AuthorizationForStatementDenied), _) | (_, Error::MultipleStatement | Error::Empty) => {
            NOT_A_SELECT.to_owned()
        }
        (Some(ErrorCode::OperationInterrupted), _) => {
            "the query takes far longer than a database of this size calls for, and may never end; \
            give any recursion a limit, and use a JOIN in place of a subquery for each row"
                .to_owned()
        }
        (_, Error::SqlInputError { msg, .. }) => format!("SQLite cannot run the query: {}", shortened(&msg, 200)),
        (_, other) => format!("cannot be read as SQLite: {}", shortened(&other.to_string(), 200)),
    }
}
