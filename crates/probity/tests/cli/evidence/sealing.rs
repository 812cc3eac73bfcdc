//! `keygen`, `seal` and `verify`.

use std::fs;
use std::io::Write;

use super::{SEAL, VERIFY, append, assert_says, collections, sealed};
use crate::sandbox::{ANY_TYPE, Sandbox};

#[test]
fn a_private_key_is_never_overwritten_or_printed() {
    let sandbox = sealed(ANY_TYPE, collections(3));
    let key = sandbox.read("acme.key");
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&sandbox.path("acme.key").metadata().unwrap()) & 0o777, 0o600);
    let slips = [
        "keygen acme",
        "keygen acme.key",
        "verify --key acme.key log.jsonl",
        "verify --key acme.pub --since acme.key log.jsonl",
        "check --key acme.key log.jsonl",
        "check --policy acme.key log.jsonl",
        "check --map acme.key log.jsonl",
        "check acme.key",
        "conform acme.key",
        "seal --key acme.pub log.jsonl",
    ];
    for slip in slips {
        let run = sandbox.run(slip);
        run.assert_refused(&["acme."]);
        assert!(!run.err.contains(&key[key.len() - 40..key.len() - 30]), "{slip}");
    }
    assert_eq!(sandbox.read("acme.key"), key);
    sandbox.run("keygen a+b").assert_refused(&["a key's name"]);
    sandbox.run("keygen examples/").assert_refused(&["is a folder"]);
}

#[test]
fn every_kind_of_change_fails_at_its_line_and_cannot_be_sealed_over() {
    type Change = fn(&mut Vec<String>);
    let changes: [(Change, &str); 7] = [
        (|lines| lines[4] = lines[4].replace("u5", "u6"), "log.jsonl:5: a line was edited"),
        (
            |lines| {
                lines.remove(2);
            },
            "log.jsonl:3: the log has 8 of the 9 lines",
        ),
        (|lines| lines.insert(6, "\n".to_owned()), "log.jsonl:7: "),
        (|lines| lines.swap(1, 7), "log.jsonl:2: "),
        (|lines| lines.truncate(6), "log.jsonl:7: the log has 6 of the 9 lines"),
        (|lines| lines.clear(), "log.jsonl:1: the log has 0 of"),
        (|lines| lines[8].truncate(10), "log.jsonl:9: this sealed line has lost its end"),
    ];
    let sandbox = sealed(ANY_TYPE, collections(9));
    let seal = sandbox.read("log.jsonl.seal");
    assert_says(&sandbox.run(VERIFY), 0, "VERIFIED");
    for (change, words) in changes {
        let mut lines = collections(9).split_inclusive('\n').map(str::to_owned).collect();
        change(&mut lines);
        sandbox.write("log.jsonl", lines.concat());
        assert_says(&sandbox.run(VERIFY), 1, &format!("FAILED: {words}"));
        assert_says(&sandbox.run(SEAL), 1, words);
        sandbox.run("check --key acme.pub log.jsonl").assert_refused(&[words]);
        assert_eq!(sandbox.read("log.jsonl.seal"), seal);
    }
}

#[test]
fn a_wrong_key_or_a_changed_seal_fails() {
    let sandbox = sealed(ANY_TYPE, collections(9));
    sandbox.run("keygen examples/acme");
    assert_says(&sandbox.run("verify --key examples/acme.pub log.jsonl"), 1, "signed by the key acme+");
    assert_says(&sandbox.run("seal --key examples/acme.key log.jsonl"), 1, "signed by the key acme+");
    let seal = sandbox.read("log.jsonl.seal");
    sandbox.write("log.jsonl.seal", seal.replace("\n9\n", "\n8\n"));
    assert_says(&sandbox.run(VERIFY), 1, "signature does not match");
    sandbox.write("log.jsonl.seal", seal.replace("\n9\n", "\nnine\n"));
    for command in [VERIFY, SEAL] {
        sandbox.run(command).assert_refused(&["log.jsonl.seal:2: "]);
    }
    fs::remove_file(sandbox.path("log.jsonl.seal")).unwrap();
    sandbox.run(VERIFY).assert_refused(&["has no seal"]);
}

#[test]
fn a_tail_is_reported_and_half_a_line_waits_for_its_end() {
    let sandbox = sealed(ANY_TYPE, collections(4));
    append(&sandbox, "five\nsi");
    assert_says(&sandbox.run(VERIFY), 3, "log.jsonl:5: 2 lines from here on are not sealed");
    assert_says(&sandbox.run(SEAL), 0, "warning: log.jsonl:6: 1 line from here on is not sealed");
    assert_says(&sandbox.run(VERIFY), 3, "line break");
    append(&sandbox, "x\n");
    assert_says(&sandbox.run(SEAL), 0, "Sealed 6 lines in log.jsonl.seal: 1 new");
    assert_says(&sandbox.run(VERIFY), 0, "VERIFIED");
}

#[test]
fn only_an_earlier_checkpoint_catches_the_key_holder() {
    let sandbox = sealed(ANY_TYPE, collections(5));
    sandbox.write("kept", sandbox.read("log.jsonl.seal"));
    let since = "verify --key acme.pub --since kept log.jsonl";
    let rewritten = collections(8).replace("u2", "u9");
    for (log, status, words) in
        [(collections(8), 0, "with 3 sealed after"), (rewritten, 1, "rewritten"), (collections(4), 1, "cut back")]
    {
        fs::remove_file(sandbox.write("log.jsonl", log).path("log.jsonl.seal")).unwrap();
        sandbox.run(SEAL);
        assert_says(&sandbox.run(VERIFY), 0, "VERIFIED");
        assert_says(&sandbox.run(since), status, words);
    }
    sandbox.write("other", collections(5)).run("seal --key acme.key other");
    assert_says(&sandbox.run("verify --key acme.pub --since kept other"), 1, "is a checkpoint of acme/log.jsonl");
}

#[test]
fn a_seal_outlasts_compression_and_notes_renaming() {
    let sandbox = sealed(ANY_TYPE, collections(5));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(collections(5).as_bytes()).unwrap();
    sandbox.write("log.jsonl.gz", packed.finish().unwrap());
    assert_says(&sandbox.run("verify --key acme.pub log.jsonl.gz"), 0, "VERIFIED");
    assert_says(&sandbox.run("check --key acme.pub log.jsonl.gz"), 0, "acme/log.jsonl: 5 lines");
    sandbox.write("old", collections(5)).write("old.seal", sandbox.read("log.jsonl.seal"));
    assert_says(&sandbox.run("verify --key acme.pub old"), 0, "warning: old: was sealed under another name");
}

#[test]
fn what_has_no_lines_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("book.xlsx", b"PK\x03\x04\x14\0").run("keygen acme");
    for (log, words) in
        [("book.xlsx", "probity convert"), ("examples", "not a file"), ("-", "not a file"), ("gone", "cannot be read")]
    {
        sandbox.run(&format!("seal --key acme.key {log}")).assert_refused(&[words]);
    }
}
