//! `--output`.

use super::METER;
use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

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

#[test]
fn nor_is_a_seal_a_key_a_mapping_or_a_decisions_file() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "own", r#""subject":"s""#));
    sandbox.run("keygen k");
    sandbox.run("seal --key k.key log.jsonl");
    sandbox.write("map.toml", "version = 1\n[fields]\ntime = '{time}'\nevent = 'own'\nsubject = '{subject}'");
    sandbox.write("decisions.jsonl", "");
    let check = "check --key k.pub --decisions decisions.jsonl --map map.toml log.jsonl --output";
    for file in ["log.jsonl.seal", "log.jsonl.seal.parts", "k.pub", "map.toml", "decisions.jsonl"] {
        let before = sandbox.read(file);
        sandbox.run(&format!("{check} {file}")).assert_refused(&["would write", file]);
        assert_eq!(sandbox.read(file), before);
    }
    // A seal is not read without --key, and outlasts the compression of its log.
    sandbox.run("check log.jsonl.gz --output log.jsonl.seal").assert_refused(&["would write"]);
    assert_eq!(sandbox.run(&format!("{check} log.jsonl.txt")).status, 0);
    assert_eq!(sandbox.run("check --map native log.jsonl --output native").status, 0);
}

#[cfg(unix)]
#[test]
fn nor_an_input_under_another_name() {
    use std::os::unix::fs::symlink;
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "own", r#""subject":"s""#));
    for folder in ["logs", "elsewhere"] {
        std::fs::create_dir(sandbox.path(folder)).unwrap();
    }
    for (target, link) in
        [("../log.jsonl", "logs/a"), ("../elsewhere", "logs/b"), (".", "logs/c"), ("log.jsonl", "soft")]
    {
        symlink(target, sandbox.path(link)).unwrap();
    }
    std::fs::hard_link(sandbox.path("log.jsonl"), sandbox.path("hard")).unwrap();
    std::fs::hard_link(sandbox.path("policy.toml"), sandbox.path("same-policy")).unwrap();
    for arguments in [
        "check log.jsonl --output soft",
        "check log.jsonl --output hard",
        "check soft --output log.jsonl.seal",
        "check logs --output log.jsonl",
        "check logs --output hard",
        "check logs --output elsewhere/report",
        "describe --output same-policy",
    ] {
        sandbox.run(arguments).assert_refused(&["would write"]);
    }
    let log = std::fs::File::open(sandbox.path("log.jsonl")).unwrap();
    let redirected = sandbox.command("check - --output log.jsonl").stdin(log).output().unwrap();
    crate::sandbox::Run::from(redirected).assert_refused(&["would write"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_is_killed_while_it_writes_leaves_no_draft() {
    use std::fs::{read_dir, read_link};
    let sandbox =
        Sandbox::with(ANY_TYPE, (0..20_000).map(|n| event(1, "use", &format!(r#""ref":"{n}""#))).collect::<String>());
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let folder = sandbox.write("out/report.html", "old").path("out").canonicalize().unwrap();
    let mut child = sandbox.command("check log.jsonl --output out/report.html").spawn().unwrap();
    let descriptors = format!("/proc/{}/fd", child.id());
    let is_writing = || {
        let mut open = read_dir(&descriptors).into_iter().flatten().flatten();
        open.any(|entry| read_link(entry.path()).is_ok_and(|file| file.parent() == Some(&folder)))
    };
    while !is_writing() {
        assert_eq!(child.try_wait().unwrap(), None, "it ended before it was seen to write");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!((read_dir(&folder).unwrap().count(), sandbox.read("out/report.html").as_str()), (1, "old"));
}
