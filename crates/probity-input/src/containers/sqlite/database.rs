//! Opens a database so that nothing is written to it or beside it, and no program that uses it has to wait.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::{Connection, OpenFlags};
use tempfile::TempDir;

/// The endings of the files in which SQLite keeps changes that are not yet settled in the database itself.
const JOURNALS: [&str; 2] = ["-wal", "-journal"];
const MAX_VALUE_BYTES: i32 = 256 << 20;

const CHANGED: &str = "changed while it was being read; check a copy, made with `sqlite3 FILE \".backup COPY\"`";

/// Where a database's bytes come from.
pub(in crate::containers) enum Origin {
    /// A plain file on this machine.
    File(PathBuf),
    /// A pipe, or a compressed file.
    Stream,
}

pub(super) struct Database {
    pub connection: Connection,
    /// With its views, in order of name.
    pub tables: Vec<String>,
    pub size: u64,
    /// The file as it was at first, if it is read where it lies.
    original: Option<Stamp>,
    /// Dropped after the connection.
    _copy: Option<TempDir>,
}

impl Database {
    pub fn open(origin: Origin, content: impl Read) -> Result<Database, String> {
        match origin {
            Origin::File(path) => {
                // SQLite keeps its journals beside the file that a link leads to.
                let original = Stamp::of(path.canonicalize().unwrap_or(path));
                if journals(&original.path).is_empty() {
                    Database::in_place(original)
                } else {
                    Database::copy_of(original)
                }
            }
            Origin::Stream => {
                let copy = PrivateCopy::new()?;
                let size = copy.add("", content)?;
                copy.open(size)
            }
        }
    }

    /// `immutable` keeps SQLite from taking locks and from making files, so a read-only folder will do.
    fn in_place(original: Stamp) -> Result<Database, String> {
        let path = percent_encode(original.path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let (connection, tables) = connect(Path::new(&format!("file:{path}?immutable=1")), flags, original.size)?;
        Ok(Database { connection, tables, size: original.size, original: Some(original), _copy: None })
    }

    /// SQLite writes in order to bring a journal's changes into effect, so it is given a copy.
    fn copy_of(original: Stamp) -> Result<Database, String> {
        let (copy, mut size) = (PrivateCopy::new()?, 0);
        let mut files = journals(&original.path);
        files.push(("", original));
        for (ending, stamp) in &files {
            let file =
                File::open(&stamp.path).map_err(|error| format!("cannot read {}: {error}", stamp.path.display()))?;
            size += copy.add(ending, file)?;
        }
        if files.iter().any(|(_, stamp)| stamp.is_outdated()) {
            return Err(CHANGED.to_owned());
        }
        copy.open(size)
    }

    /// With no lock, rows that were read while the file changed cannot be trusted.
    pub fn check_unchanged(&self) -> Result<(), String> {
        if self.original.as_ref().is_some_and(Stamp::is_outdated) { Err(CHANGED.to_owned()) } else { Ok(()) }
    }
}

/// Those that are not empty, each with its ending.
fn journals(database: &Path) -> Vec<(&'static str, Stamp)> {
    let stamps = JOURNALS.into_iter().map(|ending| {
        let mut path = database.as_os_str().to_owned();
        path.push(ending);
        (ending, Stamp::of(path.into()))
    });
    stamps.filter(|(_, stamp)| stamp.size > 0).collect()
}

/// What shows that a file has changed.
#[derive(PartialEq)]
struct Stamp {
    path: PathBuf,
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(path: PathBuf) -> Stamp {
        let about = path.metadata().ok();
        Stamp {
            path,
            size: about.as_ref().map_or(0, fs::Metadata::len),
            modified: about.and_then(|it| it.modified().ok()),
        }
    }

    fn is_outdated(&self) -> bool {
        *self != Stamp::of(self.path.clone())
    }
}

/// A database and its journals, in a temporary folder that only this user can read.
struct PrivateCopy(TempDir);

impl PrivateCopy {
    fn new() -> Result<PrivateCopy, String> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        builder.tempdir().map(PrivateCopy).map_err(no_copy)
    }

    fn path(&self, ending: &str) -> PathBuf {
        self.0.path().join(format!("database{ending}"))
    }

    fn add(&self, ending: &str, mut content: impl Read) -> Result<u64, String> {
        File::create(self.path(ending)).and_then(|mut file| io::copy(&mut content, &mut file)).map_err(no_copy)
    }

    fn open(self, size: u64) -> Result<Database, String> {
        let own_size = Stamp::of(self.path("")).size;
        let (connection, tables) = connect(&self.path(""), OpenFlags::SQLITE_OPEN_READ_WRITE, own_size)?;
        // Where open files can lose their names, no personal data is left behind even if the run is killed.
        let _ = fs::remove_dir_all(self.0.path());
        Ok(Database { connection, tables, size, original: None, _copy: Some(self.0) })
    }
}

fn no_copy(error: io::Error) -> String {
    format!("cannot be read, as making a temporary copy of it in TMPDIR failed: {error}")
}

fn unreadable(error: rusqlite::Error) -> String {
    format!("cannot be read as SQLite: {error}")
}

/// A connection that can only select, and the names of its tables.
fn connect(path: &Path, flags: OpenFlags, size: u64) -> Result<(Connection, Vec<String>), String> {
    let mut connection =
        Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX).map_err(unreadable)?;
    restrict(&connection).map_err(unreadable)?;
    let tables = tables(&connection).map_err(unreadable)?;
    let page_size: u32 = connection.query_row("PRAGMA page_size", [], |row| row.get(0)).map_err(unreadable)?;
    // SQLite would fill the rest of the last page with zeros, and so change the values on it.
    if !size.is_multiple_of(page_size.into()) {
        return Err("cannot be read as SQLite: it is cut short; copy it again".to_owned());
    }
    connection.authorizer(Some(allow_only_reading)).map_err(unreadable)?;
    Ok((connection, tables))
}

fn restrict(connection: &Connection) -> rusqlite::Result<()> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    // SQLite would take a misspelt "column" for a piece of text.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES)?;
    connection.execute_batch("PRAGMA cell_size_check = ON; PRAGMA query_only = ON; BEGIN")
}

fn tables(connection: &Connection) -> rusqlite::Result<Vec<String>> {
    let names = r"SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')
        AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name";
    connection.prepare(names)?.query_map([], |row| row.get(0))?.collect()
}

fn allow_only_reading(context: AuthContext<'_>) -> Authorization {
    match context.action {
        AuthAction::Function { function_name: "load_extension" | "fts3_tokenizer" } => Authorization::Deny,
        AuthAction::Select | AuthAction::Read { .. } | AuthAction::Function { .. } | AuthAction::Recursive => {
            Authorization::Allow
        }
        _ => Authorization::Deny,
    }
}
