//! A file that is too large, too deep or damaged is refused, even with `--skip-invalid`.

use crate::sandbox::{ANY_TYPE, Run, Sandbox, event};
use crate::writers::{gzip, parquet, sheet, text_parquet, xlsx, zstd};

const MIB: usize = 1 << 20;
const MONPOLY: &str = "--map examples/monpoly/gdpr.map.toml";

fn check(arguments: &str, log: impl AsRef<[u8]>) -> Run {
    Sandbox::with(ANY_TYPE, "").write("log", log).run(&format!("check {arguments} log"))
}

#[test]
fn a_bomb_is_refused() {
    let line = event(1, "use", r#""ref":"r""#);
    let padded = format!("{line}{line}{}\n", " ".repeat(MIB / 2));
    for bomb in [gzip(&padded).repeat(400), zstd(&padded).repeat(400)] {
        check("--skip-invalid", bomb).assert_refused(&["250 times its size"]);
    }
    // Here many cells share one text. Parquet unpacks only the columns that are read.
    let table = format!("time,event,ref,reason\n{}", format!("2026-01-01,use,r,{}\n", "x".repeat(32_000)).repeat(1400));
    for bomb in [xlsx([sheet(&table)]), text_parquet(&table)] {
        check("--skip-invalid", bomb).assert_refused(&["250 times its size"]);
    }
    let page = parquet("required binary time;", &[vec![&"x".repeat(40 * MIB)]]);
    check("--skip-invalid", page).assert_refused(&["250 times its size"]);
}

#[test]
fn an_endless_line_or_value_is_refused() {
    for (map, start, filler, line) in [
        ("", "{\"time\":\"", "x", 1),
        ("", "[\n{\"time\":\"", "x", 2),
        ("", "time,event\n", "x", 2),
        ("", "time,event\n\"", "a line inside a cell\n", 2),
        (MONPOLY, "{\"time\":\"", "x", 1),
        (MONPOLY, "@1 use(\"", "x", 1),
    ] {
        let log = format!("{start}{}", filler.repeat(3 * MIB / filler.len()));
        check(&format!("--skip-invalid {map}"), log).assert_refused(&[&format!("log:{line}: "), "1 MiB"]);
    }
}

#[test]
fn a_record_with_too_many_parts_is_refused() {
    check("", format!("time,event\n{}", ",".repeat(20_000))).assert_refused(&["log:2: ", "16,384 cells"]);
    check("", format!("time,event{}\n", ",x".repeat(17_000))).assert_refused(&["log:1: ", "16,384 cells"]);
    check(MONPOLY, format!("@1 tick{}", "()".repeat(100_001))).assert_refused(&["100,000 tuples"]);
    check(MONPOLY, format!("@1 {}()", "x".repeat(257))).assert_refused(&["256 bytes"]);
}

#[test]
fn deep_nesting_is_refused() {
    let deep = "[".repeat(100_000);
    for log in [format!("{{\"x\":{deep}"), format!("[{{\"x\":{deep}"), format!("{{\n\"events\":{deep}")] {
        check("", log).assert_refused(&["log:1: ", "64 levels"]);
    }
    // A footer whose schema is 100,000 groups, each inside the last.
    let footer =
        [&b"\x15\x02\x19\xfc\xa0\x8d\x06"[..], &b"\x35\x00\x18\x01g\x15\x02\x00".repeat(100_000), b"\0"].concat();
    let file = [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    check("", file).assert_refused(&["64 levels"]);
}

#[test]
fn a_cut_or_damaged_file_never_passes_on_a_part_of_its_events() {
    let rows: String = (0..40).map(|n| format!("2026-01-01,collect,s{n},t\n")).collect();
    let table = format!("time,event,subject,type\n{rows}");
    let sandbox = Sandbox::with(ANY_TYPE, "");
    let check = |log: &[u8]| sandbox.write("log", log).run("check --skip-invalid --format json log");
    for file in [gzip(&table), zstd(&table), xlsx([sheet(&table)]), text_parquet(&table)] {
        assert_eq!(check(&file).json()["events"], 40);
        for at in (4..file.len()).step_by(file.len() / 16).chain([file.len() - 1]) {
            check(&file[..at]).assert_refused(&["log: cannot be read"]);
            let mut damaged = file.clone();
            damaged[at] ^= 0x55;
            let run = check(&damaged);
            assert!(run.status != 0 || run.json()["events"] == 40, "byte {at}: {run:?}");
        }
    }
}
