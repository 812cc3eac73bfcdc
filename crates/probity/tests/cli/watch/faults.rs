//! What goes wrong gets a clear error, and loses nothing.

use std::fs;

use super::{ONCE, POLICY, append, collect, gists, misuse};
use crate::sandbox::{Run, Sandbox};

const WATCH: &str = "watch --once --format json --state state log.jsonl";

/// With a state, and a violation that has not been read.
fn behind() -> Sandbox {
    let sandbox = Sandbox::with(POLICY, collect(1, "a"));
    assert_eq!(sandbox.run(WATCH).status, 0);
    append(&sandbox, "log.jsonl", misuse(2, "a"));
    sandbox
}

#[track_caller]
fn assert_catches_up(sandbox: &Sandbox) {
    let run = sandbox.run(WATCH);
    assert!(run.out.starts_with(r#"{"seq":1,"#) && gists(&run) == ["opened use-purpose violation"], "{run:?}");
    assert_eq!(sandbox.run(WATCH).out, "");
}

#[cfg(unix)]
#[test]
fn a_full_disk() {
    let sandbox = behind();
    // The limit is in blocks of 512 bytes. The notices fit in it, and the state does not.
    let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {WATCH}");
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_probity")]).current_dir(sandbox.path("")).output();
    Run::from(output.unwrap()).assert_refused(&["state: the state cannot be saved"]);
    assert_catches_up(&sandbox);
}

#[test]
fn a_closed_pipe() {
    let (sandbox, (reader, writer)) = (behind(), std::io::pipe().unwrap());
    drop(reader);
    // A process that another test is starting may hold the reader for an instant.
    while std::io::Write::write_all(&mut &writer, b" ").is_ok() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    Run::from(sandbox.command(WATCH).stdout(writer).output().unwrap())
        .assert_refused(&["standard output", "no change is lost"]);
    fs::remove_file(sandbox.path("log.jsonl")).unwrap();
    assert_catches_up(&sandbox);
}

#[test]
fn a_damaged_state() {
    let sandbox = behind();
    let sound = fs::read(sandbox.path("state/state")).unwrap();
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;
    for damaged in [&flipped[..], &sound[..sound.len() - 1], b""] {
        sandbox.write("state/state", damaged);
        for command in [WATCH, "check --state state"] {
            sandbox.run(command).assert_refused(&["state: is damaged", "--rebuild"]);
        }
        assert_eq!(fs::read(sandbox.path("state/state")).unwrap(), damaged);
    }
    assert_eq!(gists(&sandbox.run(&format!("{WATCH} --rebuild"))), ["opened use-purpose violation"]);
}

#[test]
fn another_policy_mapping_or_table_of_identities() {
    let sandbox = behind();
    sandbox.write("other.toml", POLICY.replace("20d", "21d"));
    for (flags, what) in
        [("-p other.toml", "another policy"), ("--partial", "--partial"), ("--map native", "another mapping")]
    {
        sandbox.run(&format!("{ONCE} {flags} log.jsonl")).assert_refused(&[what, "--rebuild"]);
    }
    sandbox.run("check --state state -p other.toml").assert_refused(&["another policy"]);
    assert_catches_up(&sandbox);

    let project = "version = 1\npolicy = 'policy.toml'\n[[source]]\nname = 'app'\nlogs = ['log.jsonl']
        [[identities]]\nlogs = ['people.csv']\nnames = ['{id}', '{email}']";
    sandbox.write("probity.toml", project).write("people.csv", "id,email\na,a@example.org\n");
    assert_eq!(sandbox.run("watch --once --state other").status, 1);
    sandbox.write("people.csv", "id,email\na,b@example.org\n");
    sandbox.run("watch --once --state other").assert_refused(&["another identity table", "--rebuild"]);
}

#[cfg(unix)]
#[test]
fn the_state_is_private_and_has_a_folder_of_its_own() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = behind();
    let mode = |name: &str| sandbox.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(["state", "state/state", "state/lock"].map(mode), [0o700, 0o600, 0o600]);
    sandbox.run("watch --once --state examples log.jsonl").assert_refused(&["examples", "new or empty"]);
    sandbox.run("check --state examples").assert_refused(&["examples", "has no state"]);
}
