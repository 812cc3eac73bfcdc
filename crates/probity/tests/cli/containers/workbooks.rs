//! A workbook's cell is not trusted where it may show something else than it holds.

use rust_xlsxwriter::{Format, Formula, Worksheet};

use super::{each, run};
use crate::writers::{edited, sheet, xlsx};

const SUBJECT: u16 = 2;
const NOTE: u16 = 3;

fn workbook(change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut sheet = sheet("time,event,subject,note\n2026-01-01,own,u1,");
    change(&mut sheet);
    xlsx([sheet])
}

fn with_formula(row: u32, column: u16, formula: Formula) -> Vec<u8> {
    workbook(|sheet| {
        sheet.write_formula(row, column, formula).unwrap();
    })
}

fn with_number(column: u16, number: u32, format: &str) -> Vec<u8> {
    workbook(|sheet| {
        sheet.write_with_format(1, column, number, &Format::new().set_num_format(format)).unwrap();
    })
}

#[test]
fn the_stand_in_for_a_result_is_not_a_value() {
    let stand_in = with_formula(1, SUBJECT, Formula::new("=A9"));
    run("convert", &stand_in).assert_refused(&["log:2: ", "no saved result"]);
    let blank = edited(&stand_in, "><f>A9</f><v>0</v>", " t=\"str\"><f>A9</f><v></v>");
    run("convert", blank).assert_refused(&["log:2: ", "no saved result"]);
    run("convert", with_formula(0, NOTE, Formula::new("=A9"))).assert_refused(&["log:1: ", "no saved result"]);
    let clock = Format::new().set_num_format("hh:mm");
    let midnight = workbook(|sheet| {
        sheet.write_formula_with_format(1, 0, "=A9", &clock).unwrap();
    });
    run("convert", midnight).assert_refused(&["log:2: ", "no saved result"]);

    assert_eq!(each("subject", run("convert", edited(&stand_in, " fullCalcOnLoad=\"1\"", ""))), ["0"]);
    assert_eq!(each("subject", run("convert", with_formula(1, SUBJECT, Formula::new("=A9").set_result("u2")))), ["u2"]);
    assert_eq!(each("subject", run("convert", with_formula(1, NOTE, Formula::new("=A9")))), ["u1"]);
}

#[test]
fn rows_that_differ_only_in_a_formula_have_other_ids() {
    let id = |formula| {
        let log = with_formula(2, SUBJECT, Formula::new(formula));
        run("check --skip-invalid --format json", log).findings(&["id"])
    };
    assert_ne!(id("=A8"), id("=A9"));
}

#[test]
fn a_format_that_changes_an_identifier_is_refused() {
    for (format, cause) in
        [("0000", "holds 41 but its format shows 0041"), ("\"C-\"0", "shows C-41"), ("d-mmm", "is a date")]
    {
        run("convert", with_number(SUBJECT, 41, format)).assert_refused(&["log:2: ", cause, "as text"]);
    }
    for format in ["General", "0", "0000", "#,##0", "0.00", "@"] {
        assert_eq!(each("subject", run("convert", with_number(SUBJECT, 4141, format))), ["4141"], "{format}");
    }
    assert_eq!(each("subject", run("convert", with_number(NOTE, 41, "0000"))), ["u1"]);
    assert_eq!(each("time", run("convert", with_number(0, 20260102, "0000-00-00"))), ["2026-01-02T00:00:00Z"]);
}

#[test]
fn no_error_is_a_subject() {
    let failed = with_formula(1, SUBJECT, Formula::new("=A9").set_result("#N/A"));
    for error in ["#N/A", "#NULL!", "#SPILL!"] {
        run("convert", edited(&failed, "#N/A", error)).assert_refused(&["log:2: ", error]);
    }
}
