//! A format that is not read is named as what it is.

use super::{CONVERT, CSV, EVENTS, each, mapped, run};
use crate::writers::{gzip, utf16};

#[test]
fn each_is_named_with_or_without_a_mapping() {
    let xml = "<?xml version=\"1.0\"?>\n<log><entry at=\"2026-01-01\"/></log>\n";
    let (packed, wide) = (gzip(xml), utf16(xml, u16::to_le_bytes));
    let noise = Vec::from_iter((0..2000_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8 | 1));
    let samples: [(&[u8], &str); 19] = [
        (xml.as_bytes(), "XML"),
        (&packed, "XML"),
        (&wide, "XML"),
        (b"<Events>\n <Event>1</Event>\n</Events>", "XML"),
        (b"\n<!DOCTYPE html>\n<title>Sign in</title>", "HTML"),
        (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (b"Obj\x01\x04\x14avro.codec", "Avro"),
        (b"ORC\x11\0\0\n\x06", "ORC"),
        (b"ElfFile\0\0\0", "EVTX"),
        (b"PGDMP\x01\x0f\0\x04\x08", "pg_dump"),
        (b"BZh91AY&SYabcdefgh", "bzip2"),
        (b"\xfd7zXZ\0\0\x04", "xz"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"\x89PNG\r\n\x1a\n", "image"),
        (b"--\n-- PostgreSQL database dump\n--\n\nSET row_security = off;\n", "SQL statements"),
        (b"PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n", "SQL statements"),
        (b"# export\nevents:\n  - when: 2026-01-01\n    who: ann\n", "YAML"),
        (&noise, "not text"),
    ];
    for (content, name) in samples {
        let sandbox = mapped("", "{who}", content);
        for command in ["convert log", CONVERT] {
            sandbox.run(command).assert_refused(&["log: ", name]);
        }
    }
}

#[test]
fn plain_text_is_told_to_use_line() {
    for log in [
        "<34>Nov  3 09:23:38 host sshd[7]: session closed\n",
        "2026-01-01 10:00:00,123 INFO user ann signed in\n2026-01-01 10:00:01,456 INFO user bob signed in\n",
        "10.0.0.1 - ann [20/Jul/2026:22:59:26 +0000] \"GET / HTTP/1.0\" 200 134 \"-\" \"A (B, like C)\"\n",
        "time=2026-01-01 user=ann\n",
        "INFO: the job has started\nWARN: the disk is full\n",
    ] {
        run("convert", log).assert_refused(&["is plain text", "`line`", "map suggest"]);
    }
    run("convert", "When,What\n2026-01-01,signed up for the newsletter\n").assert_refused(&["header"]);
}

#[test]
fn a_table_that_starts_like_another_format_is_read() {
    for title in ["ORCID export", "BZh", "---", "<draft>", "CREATE TABLE report", "GIF89a"] {
        assert_eq!(run("convert", format!("{title}\n{CSV}")).out, EVENTS, "{title}");
    }
    let keys = r#"line = '<e at="(?<at>.*)">(?<who>.*)</e>'"#;
    assert_eq!(each("subject", mapped(keys, "{who}", "<e at=\"2026-01-01\">ann</e>\n").run(CONVERT)), ["ann"]);
}
