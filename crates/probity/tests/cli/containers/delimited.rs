//! A table with no header loses no cell in silence.

use super::{each, run};
use crate::sandbox::{ANY_TYPE, Run, Sandbox};
use crate::writers::{sheet, xlsx};

fn convert(mapping: &str, log: impl AsRef<[u8]>) -> Run {
    Sandbox::with(ANY_TYPE, log).write("m", format!("version = 1\n{mapping}")).run("convert --map m log.jsonl")
}

fn named(columns: &str) -> String {
    format!("columns = [{columns}]\n[fields]\ntime = '{{at}}'\nevent = 'own'\nsubject = '{{who}}'")
}

#[test]
fn a_log_of_one_column_is_never_cut() {
    let mapping = "columns = ['line']\n[values]\nwho = { from = '{line}', pattern = 'id=(.*)' }
        [fields]\ntime = '2026-01-01'\nevent = 'own'\nsubject = '{who}'";
    let log = "GET /?a,b;c|d\tid=u1\n\"GET\" id=u,2\n\"GET id=\"\"u3\"\"\"\n";
    assert_eq!(each("subject", convert(mapping, log)), ["u1", "u,2", "\"u3\""]);
    assert_eq!(each("subject", convert(mapping, "{worker} id=u1\n{\"a\"} id=u2\n")), ["u1", "u2"]);
    convert(mapping, "\"id=u1\nid=u2\"\n").assert_refused(&["log.jsonl:1: ", "not closed"]);
}

#[test]
fn a_row_that_is_wider_than_the_others_is_refused() {
    let refusal = ["log.jsonl:1: ", "3 cells and the mapping names 2"];
    convert(&named("'at', 'who'"), "2026-01-01,Doe, Jane\n2026-01-02,u2\n").assert_refused(&refusal);
    assert_eq!(each("subject", convert(&named("'at', 'who'"), "2026-01-01,u1,,\n2026-01-02,u2\n")), ["u1", "u2"]);
}

#[test]
fn columns_that_the_mapping_does_not_name_are_warned_of_once() {
    let table = "2026-01-01,u1,x\n2026-01-02,u2,y\n";
    for log in [table.into(), xlsx([sheet(&table.replace(",y", ""))])] {
        let run = convert(&named("'at', 'who'"), log);
        assert!(run.err.contains("line 1 has 3 cells, and only the 2") && run.err.lines().count() == 1, "{run:?}");
        assert_eq!(each("subject", run), ["u1", "u2"]);
    }
}

#[test]
fn the_later_columns_of_a_csvlog_need_no_name() {
    let others = String::from_iter((2..22).map(|number| format!("'c{number}', ")));
    let row = |width: usize| format!("2026-01-01,u{width}{}\n", ",x".repeat(width - 2));
    let mapping = named(&format!("'at', 'who', {others}'application_name'"));
    let run = convert(&mapping, row(23) + &row(24) + &row(26));
    assert_eq!(run.err, "");
    assert_eq!(each("subject", run), ["u23", "u24", "u26"]);
    convert(&mapping, row(26) + &row(27)).assert_refused(&["log.jsonl:2: ", "27 cells"]);
}

#[test]
fn the_commas_of_one_cell_are_not_the_delimiter() {
    let log = "u1\t2026-01-01\ta,b,c,d,e\nu2\t2026-01-02\tf\n";
    assert_eq!(each("subject", convert(&named("'who', 'at', 'note'"), log)), ["u1", "u2"]);
}

#[test]
fn a_damaged_row_above_the_header_is_named() {
    let run = run("convert", "2026-01-01,own,\"u\"1\ntime,event,subject\n2026-01-02,own,u2\n");
    assert!(run.err.contains("line 1 is above the header"), "{run:?}");
}
