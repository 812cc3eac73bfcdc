//! `--output`.

use super::METER;
use crate::sandbox::{SHOP, Sandbox};

#[test]
fn a_file_gets_what_standard_output_would_and_its_extension_names_the_format() {
    let sandbox = Sandbox::new();
    for command in [format!("check {SHOP}"), format!("conform {METER}")] {
        for (format, file) in
            [("text", "r.txt"), ("json", "r.json"), ("html", "r.HTML"), ("sarif", "r.sarif"), ("csv", "r.csv")]
        {
            let run = sandbox.run(&format!("{command} --output {file}"));
            assert_eq!((run.status, run.out.as_str()), (1, ""), "{run:?}");
            assert_eq!(sandbox.read(file), sandbox.run(&format!("{command} --format {format}")).out);
        }
        sandbox.run(&format!("{command} --format sarif --output r.json"));
        assert_eq!(sandbox.read("r.json"), sandbox.read("r.sarif"));
    }
}

#[test]
fn a_check_that_cannot_run_leaves_the_file_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("report.html", "old").write("bad.jsonl", "{}");
    sandbox.run(&format!("check {SHOP} bad.jsonl --output report.html")).assert_refused(&["bad.jsonl:1"]);
    assert_eq!(sandbox.read("report.html"), "old");
    sandbox
        .run(&format!("check {SHOP} --output absent/report.html"))
        .assert_refused(&["cannot write absent/report.html"]);
    sandbox.run(&format!("check {SHOP} --output examples")).assert_refused(&["cannot write examples"]);
}

#[test]
fn no_input_is_written_over() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check {SHOP} --output old.json"));
    for arguments in [
        format!("check {SHOP} --output examples/bank/../shop/log.jsonl"),
        format!("check {SHOP} --output examples/shop/policy.toml"),
        format!("check {SHOP} --baseline old.json --output ./old.json"),
        format!("check {SHOP} examples/bank --output examples/bank/report.json"),
        format!("conform {METER} --output examples/smart-meter/paper.arch"),
    ] {
        sandbox.run(&arguments).assert_refused(&["would write"]);
    }
}

#[cfg(unix)]
#[test]
fn a_private_file_stays_private_and_a_link_stays_a_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::new();
    std::fs::set_permissions(sandbox.write("real", "old").path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real", sandbox.path("link")).unwrap();
    sandbox.run(&format!("check {SHOP} --output link"));
    assert!(sandbox.path("link").is_symlink() && sandbox.read("real").starts_with("Verdict"));
    assert_eq!(sandbox.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(sandbox.run(&format!("check {SHOP} --output /dev/stdout")).out.starts_with("Verdict"));
}
