//! A database is read as it stands, and never changed.

use std::fs;

use probity_input::{Mapping, Settings};
use rusqlite::Connection;

use super::{CONVERT, SKIPPING, each, mapped, run};
use crate::sandbox::Sandbox;
use crate::writers::{gzip, sqlite};

const USERS: &str =
    "CREATE TABLE users (who, at); INSERT INTO users VALUES ('ann', '2026-01-01'), ('bob', '2026-01-02');";

fn convert(keys: &str, statements: &str) -> crate::sandbox::Run {
    mapped(keys, "{who}", sqlite(statements)).run(CONVERT)
}

fn files_in(sandbox: &Sandbox, folder: &str) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let paths = fs::read_dir(sandbox.path(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files =
        Vec::from_iter(paths.filter(|path| path.is_file()).map(|path| (path.clone(), fs::read(path).unwrap())));
    files.sort();
    files
}

#[test]
fn a_table_a_view_or_a_query_is_read() {
    let more = format!(r#"{USERS} CREATE VIEW "late ""ones""" AS SELECT * FROM users WHERE at > '2026-01-01';"#);
    assert_eq!(each("subject", convert("", USERS)), ["ann", "bob"]);
    assert_eq!(each("subject", convert("table = 'Users'", &more)), ["ann", "bob"]);
    assert_eq!(each("subject", convert(r#"table = 'late "ones"'"#, &more)), ["bob"]);
    let query = r#"query = '''-- each address
        WITH lists AS (SELECT at, json_array(who, upper(who)) AS names FROM users LIMIT 1)
        SELECT at, value AS who FROM lists, json_each(names);'''"#;
    assert_eq!(each("subject", convert(query, &more)), ["ann", "ANN"]);
    convert("", &more).assert_refused(&["log:", "\"users\"", "late", "`table`"]);
    convert("table = 'user'", &more).assert_refused(&["no table \"user\"", "users"]);
    convert("table = 'users'\nquery = 'SELECT 1'", USERS).assert_refused(&["map.toml:3", "not both"]);
    convert("query = 'SELECT at, \"woh\" AS who FROM users'", USERS).assert_refused(&["no such column", "woh"]);
    convert("query = 'SELECT who FROM users'", USERS).assert_refused(&["no column \"at\"", "\"who\""]);
    convert("query = 'SELECT * FROM users a, users b'", USERS).assert_refused(&["two columns"]);
    mapped("query = 'SELECT 1'", "{who}", "at,who\n2026-01-01,ann\n").run(CONVERT).assert_refused(&["not a SQLite"]);
}

#[test]
fn native_columns_need_no_mapping() {
    let events = "CREATE TABLE log (time, event, subject); INSERT INTO log VALUES (1767225600, 'own', 7);";
    assert_eq!(
        run("convert", sqlite(events)).out,
        "{\"time\":\"2026-01-01T00:00:00Z\",\"event\":\"own\",\"subject\":\"7\"}\n"
    );
}

#[test]
fn each_type_of_value_is_the_identifier_that_it_would_be_in_csv() {
    let rows = "CREATE TABLE t (who, at DEFAULT '2026-01-01', photo DEFAULT NULL);
        INSERT INTO t (who) VALUES (42.0), (9007199254740993), ('007'), (x'616e6e'), (x'ff01');
        INSERT INTO t (who, photo) VALUES ('zoë', zeroblob(2000000));";
    for encoding in ["UTF-8", "UTF-16le"] {
        let run = convert("", &format!("PRAGMA encoding = '{encoding}'; {rows}"));
        assert_eq!(each("subject", run), ["42", "9007199254740993", "007", "ann", "ff01", "zoë"]);
    }
    for (value, cause) in
        [("9007199254740993.0", "spoilt"), ("CAST(x'ff' AS TEXT)", "not UTF-8"), ("zeroblob(2000000)", "1 MiB")]
    {
        convert("", &format!("{USERS} INSERT INTO users VALUES ({value}, '2026-01-03')"))
            .assert_refused(&["log:3:", cause]);
    }
}

#[test]
fn findings_cite_the_row_whatever_indexes_there_are() {
    let rows = "CREATE TABLE t (id INTEGER PRIMARY KEY, who, at); CREATE INDEX covering ON t (who, at, id);
        INSERT INTO t VALUES (10, 'zoe', '2026-01-01'), (20, 'yan', '2026-01-01'), (30, NULL, '2026-01-01');";
    let run = mapped("", "{who}", sqlite(rows)).run(SKIPPING);
    assert_eq!(run.findings(&["rule", "line"]), ["unreadable-record 3"]);
}

#[test]
fn a_query_can_only_read() {
    let sandbox = mapped("", "{who}", sqlite(USERS));
    let mapping = sandbox.read("map.toml");
    for query in [
        "DELETE FROM users RETURNING *",
        "SELECT * FROM users; DELETE FROM users",
        "ATTACH 'other' AS other",
        "VACUUM INTO 'other'",
        "PRAGMA journal_mode = WAL",
        "CREATE TEMP TABLE t AS SELECT * FROM users",
        "EXPLAIN SELECT * FROM users",
        "BEGIN",
        "-- nothing",
    ] {
        sandbox.write("map.toml", format!("query = \"{query}\"\n{mapping}"));
        let before = files_in(&sandbox, ".");
        sandbox.run(CONVERT).assert_refused(&["must be one SELECT"]);
        assert!(files_in(&sandbox, ".") == before, "{query}");
    }
    convert("query = \"SELECT at, load_extension('other') AS who FROM users\"", USERS)
        .assert_refused(&["load_extension"]);
}

#[test]
fn a_query_that_never_ends_is_stopped() {
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)";
    for select in ["SELECT max(i) AS who, 1 AS at", "SELECT 'a' AS who, '2026-01-01' AS at, hex(zeroblob(2000))"] {
        let query = format!("query = \"{endless} {select} FROM n\"");
        mapped(&query, "{who}", sqlite(USERS)).run(SKIPPING).assert_refused(&["may never end"]);
    }
}

#[test]
fn committed_rows_in_a_wal_file_count_and_no_file_is_touched() {
    let sandbox = mapped("", "{who}", "");
    fs::create_dir(sandbox.path("live")).unwrap();
    let writer = Connection::open(sandbox.path("live/shop #1?.db")).unwrap();
    let changes =
        "PRAGMA wal_checkpoint; DELETE FROM users WHERE who = 'ann'; INSERT INTO users VALUES ('cy', '2026-01-03');";
    writer.execute_batch(&format!("PRAGMA journal_mode = WAL; {USERS} {changes}")).unwrap();
    for count_of_files in [3, 1] {
        let before = files_in(&sandbox, "live");
        assert_eq!(before.len(), count_of_files);
        assert_eq!(each("subject", sandbox.run("convert --map map.toml live")), ["bob", "cy"]);
        sandbox.write("probity.toml", "version = 1\n[[source]]\nlogs = ['live/*']\nmap = 'map.toml'");
        assert_eq!(each("subject", sandbox.run("convert")), ["bob", "cy"]);
        assert!(files_in(&sandbox, "live") == before);
        if count_of_files == 3 {
            sandbox.write("log", &before[2].1).run(CONVERT).assert_refused(&["-wal file"]);
            writer.execute_batch("PRAGMA journal_mode = DELETE").unwrap();
        }
    }
}

#[test]
fn a_deletion_that_was_never_committed_did_not_happen() {
    let sandbox = mapped("", "{who}", sqlite(USERS));
    let writer = Connection::open(sandbox.path("log")).unwrap();
    writer.execute_batch("BEGIN; DELETE FROM users;").unwrap();
    writer.cache_flush().unwrap();
    assert_eq!(each("subject", sandbox.run(CONVERT)), ["ann", "bob"]);
}

#[test]
fn a_log_that_is_only_named_like_a_journal_is_read() {
    let sandbox =
        super::with_files(&[("logs/audit", super::CSV), ("logs/audit-journal", &super::CSV.replace("007", "8"))]);
    assert_eq!(each("subject", sandbox.run("convert logs")).len(), 6);
}

#[test]
fn a_database_may_be_compressed_or_piped_but_not_cut_short() {
    let database = sqlite(&format!("PRAGMA journal_mode = WAL; {USERS}"));
    for content in [database.clone(), gzip(&database)] {
        let sandbox = mapped("", "{who}", &content);
        assert_eq!(each("subject", sandbox.run(CONVERT)), ["ann", "bob"]);
        assert_eq!(each("subject", sandbox.pipe("convert --map map.toml -", content)), ["ann", "bob"]);
    }
    for length in [16, 100, database.len() / 2, database.len() - 1] {
        mapped("", "{who}", &database[..length]).run(SKIPPING).assert_refused(&["log:", "SQLite"]);
    }
}

#[test]
fn two_tables_of_one_file_are_two_logs() {
    let sandbox = mapped(
        "table = 'users'",
        "{who}",
        sqlite(&format!("{USERS} CREATE TABLE old AS SELECT 'cy' AS who, '2026-01-03' AS at")),
    );
    sandbox.write("old.toml", sandbox.read("map.toml").replace("users", "old"));
    assert_eq!(each("subject", sandbox.run(&format!("{CONVERT} --map old.toml log"))), ["ann", "bob", "cy"]);
}

#[test]
fn a_cluster_refuses_a_database_by_name() {
    let sandbox = mapped("", "{who}", sqlite(USERS));
    let settings = Settings::new(Default::default());
    let log = probity_input::FetchedLog { name: "shop.db", index: 0, mapping: &Mapping::native(), settings: &settings };
    let error =
        log.read_file(fs::File::open(sandbox.path("log")).unwrap(), None, None, || (), |(), _, _| ()).unwrap_err();
    assert!(error.to_string().starts_with("shop.db: is a SQLite database, which is not read on Spark"), "{error}");
}
