use super::assert_gives;

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A row of session `s1`, in its transaction `3/1`.
fn row(transaction: u8, state: &str, message: &str) -> String {
    let (start, message) = ("2026-01-01 10:00:00.5 UTC", quote(message));
    format!("{start},app,db,9,,s1,4,TAG,{start},3/1,{transaction},{state},{message},,,,,,,,,psql,client backend,,0\n")
}

fn audit(head: &str, sql: &str, parameters: &str) -> String {
    row(0, "LOG,00000", &format!("AUDIT: SESSION,1,1,{head},{},{}", quote(sql), quote(parameters)))
}

fn on_table(command: &str, sql: &str, parameters: &str) -> String {
    audit(&format!("WRITE,{command},TABLE,public.t"), sql, parameters)
}

fn control(command: &str) -> String {
    audit(&format!("MISC,{command},,"), command, "<none>")
}

fn delete() -> String {
    on_table("DELETE", "DELETE FROM t WHERE id = $1", "a")
}

fn timeout() -> String {
    row(0, "ERROR,57014", "canceling statement due to statement timeout")
}

const DELETED: &str = "delete a public.t app";

#[test]
fn pgaudit_statements_count_only_where_they_show_whose_rows() {
    for (log, expected) in [
        (on_table("INSERT", "INSERT INTO t\nVALUES ($1, $2)", "\"a,\"\"b\",x"), "collect a,\"b public.t s1/4"),
        (on_table("SELECT", "PREPARE q AS SELECT * FROM t WHERE id = $1;", "a"), "use a public.t app"),
        (on_table("UPDATE", "UPDATE t SET x = $2 WHERE id = $1", "a,x"), "update a public.t"),
        (on_table("DELETE", "delete from t where id=$1", "a"), "delete a public.t app"),
        (on_table("DELETE", "DELETE FROM t WHERE id = $1 AND old", "a"), "!which rows"),
        (on_table("SELECT", "SELECT * FROM t WHERE id >= $1", "a"), "!which rows"),
        (on_table("SELECT", "SELECT * FROM t WHERE id = $1 OR id = $2", "a,b"), "!more than one"),
        (on_table("INSERT", "INSERT INTO t VALUES ($1), ($2)", "a,b"), "!more than one"),
        (on_table("SELECT", "SELECT * FROM t WHERE id = $1", "<not logged>"), "!log_parameter"),
        (on_table("SELECT", "SELECT * FROM t WHERE id = 'a'", "<none>"), "!no parameter"),
        (audit("READ,SELECT,,", "SELECT * FROM t WHERE id = $1", "a"), "!log_relation"),
        (audit("READ,SELECT,,", "SELECT 1", "<none>"), ""),
        (audit("MISC,ROLLBACK,,", "ROLLBACK", "<none>"), ""),
        (row(7, "LOG,00000", "AUDIT: SESSION,1,1,MISC,ROLLBACK,,,ROLLBACK,<none>"), "!rolled back"),
        (row(7, "ERROR,23503", "violates a foreign key"), "!failed"),
        (row(0, "FEHLER,57014", "storniere Anfrage"), "!lc_messages"),
        (audit("MISC,ROLLBACK PREPARED,,", "ROLLBACK PREPARED 'x'", "<none>"), "!rolled back"),
        (audit("MISC,RESET,,", "RESET pgaudit.log", "<none>"), "!may be missing"),
        (audit("MISC,SET,,", "SET pgaudit.log_rows = on", "<none>"), ""),
        (on_table("SELECT", "CREATE TABLE k AS SELECT * FROM t WHERE id = $1", "a"), "use a public.t app ?new table"),
        (row(0, "LOG,00000", "checkpoint starting"), ""),
        ("2026-01-01 10:00:00 UTC [9] LOG:  AUDIT: SESSION,1,1,READ,SELECT,,,x,y\n".to_owned(), "!csvlog"),
    ] {
        assert_gives("pgaudit", log, expected);
    }
}

#[test]
fn a_read_must_be_limited_to_the_subject() {
    let (read, unknown, others) = ("use a public.t app", "!which rows", "!everybody but");
    for (filter, expected) in [
        ("id = $1 AND active = $2", read),
        ("(t.active = $2) and (\"t\".\"id\" = $1::uuid)\nORDER BY x LIMIT 1", read),
        ("NOT hidden AND lower(id)=$1 AND x IS NOT NULL /* app='shop' */", read),
        ("id = $1 AND NOT (hidden) FOR UPDATE", read),
        ("id <> $1 AND active = $2", unknown),
        ("id = $2", unknown),
        ("id = $1 + 1", unknown),
        ("active ORDER BY id = $1", unknown),
        ("NOT id = $1", others),
        ("NOT (active AND id = $1)", others),
        ("(id = $1 AND active) IS FALSE", others),
    ] {
        assert_gives("pgaudit", on_table("SELECT", &format!("SELECT * FROM t WHERE {filter}"), "a,t"), expected);
    }
    assert_gives("pgaudit", on_table("DELETE", "DELETE FROM t WHERE id = $2", "a,b"), unknown);
}

#[test]
fn a_write_counts_only_if_its_transaction_went_through() {
    let failed = "delete a public.t app failed";
    let insert = || on_table("INSERT", "INSERT INTO t VALUES ($1)", "a");
    let read = on_table("SELECT", "SELECT * FROM t WHERE id = $1", "a");
    let with_rows = |count: u8| delete().replace("\",,,,,,,,,psql", &format!(",{count}\",,,,,,,,,psql"));
    for (rows, expected) in [
        (vec![delete(), timeout()], failed),
        (vec![delete(), control("ROLLBACK")], failed),
        (vec![delete(), timeout().replace(",s1,", ",s2,")], DELETED),
        (vec![delete(), timeout().replace(",3/1,", ",3/2,")], DELETED),
        (vec![control("BEGIN"), delete(), control("COMMIT")], DELETED),
        (vec![control("BEGIN"), delete(), control("COMMIT"), timeout()], failed),
        (vec![control("BEGIN"), delete()], "delete a public.t app ?being committed"),
        (vec![delete(), control("SAVEPOINT"), timeout()], "delete a public.t app ?a part of"),
        (vec![with_rows(0)], failed),
        (vec![with_rows(2)], DELETED),
        (vec![insert(), timeout()], "collect a public.t s1/4; delete a public.t s1/4 app"),
        (vec![insert(), read, timeout()], "collect a public.t s1/4; use a public.t app"),
        (vec![on_table("UPDATE", "UPDATE t SET x = 1 WHERE id = $1", "a"), timeout()], ""),
    ] {
        assert_gives("pgaudit", rows.concat(), expected);
    }
}

#[test]
fn an_error_too_far_below_its_delete_is_refused() {
    let other = row(0, "LOG,00000", "checkpoint starting").replace(",s1,", ",s2,");
    assert_gives("pgaudit", delete() + &other.repeat(999) + &timeout(), "delete a public.t app failed");
    assert_gives("pgaudit", delete() + &other.repeat(1000) + &timeout(), "delete a public.t app !too far above");
}

#[test]
fn a_long_transaction_that_commits_raises_no_doubt() {
    let log = control("BEGIN") + &delete().repeat(1200) + &control("COMMIT");
    assert_gives("pgaudit", log, &[DELETED; 1200].join("; "));
}

#[test]
fn explaining_and_views_delete_nothing() {
    let explained = || delete().replace(",TAG,", ",EXPLAIN,");
    for (rows, expected) in [
        (vec![explained(), control("EXPLAIN")], ""),
        (vec![explained()], "!was explained"),
        (
            vec![explained(), audit("WRITE,EXPLAIN,,", "EXPLAIN ANALYZE", "<none>")],
            "delete a public.t app !names no table",
        ),
        (vec![delete().replace("TABLE,public.t", "VIEW,public.v"), delete()], "!through a view"),
    ] {
        assert_gives("pgaudit", rows.concat(), expected);
    }
}

#[test]
fn a_parallel_worker_is_skipped_only_if_it_repeats_its_leader() {
    let read = on_table("SELECT", "SELECT * FROM t WHERE id = $1", "a");
    let worker = read.replace(",app,db,", ",,,").replace("client backend", "parallel worker");
    assert_gives("pgaudit", format!("{read}{worker}{worker}"), "use a public.t app");
    assert_gives("pgaudit", worker, "use a public.t");
}

#[test]
fn the_shorter_rows_of_older_servers_raise_no_doubt() {
    let log = on_table("SELECT", "SELECT * FROM t WHERE id = $1", "a") + &delete();
    for added in [",client backend,,0\n", ",,0\n", ",0\n"] {
        assert_gives("pgaudit", log.replace(added, "\n"), "use a public.t app; delete a public.t app");
    }
}
