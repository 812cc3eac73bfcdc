//! A seal stays valid when `seal` is killed, or runs beside itself.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use super::{SEAL, VERIFY, append, assert_says, collections, sealed};
use crate::sandbox::{ANY_TYPE, Run};

const SIGKILL: i32 = 9;
const SIGXFSZ: i32 = 25;

#[test]
fn a_kill_in_the_middle_of_either_write_leaves_a_valid_seal() {
    // The limit on a file's size kills the process: with no room as it writes the seal, and with one block, the parts.
    for (blocks, status) in [(0, 3), (1, 0)] {
        let sandbox = sealed(ANY_TYPE, collections(100));
        append(&sandbox, "more\n");
        let script = format!("ulimit -c 0; ulimit -f {blocks}; exec \"$0\" {SEAL}");
        let mut shell = Command::new("sh");
        let killed = shell.args(["-c", &script, env!("CARGO_BIN_EXE_probity")]).current_dir(sandbox.path("")).output();
        assert_eq!(killed.unwrap().status.signal(), Some(SIGXFSZ));
        assert_says(&sandbox.run(VERIFY), status, "sealed");
        assert_says(&sandbox.run(SEAL), 0, "Sealed 101 lines");
    }
}

#[test]
fn a_kill_at_any_moment_leaves_a_valid_seal() {
    let sandbox = sealed(ANY_TYPE, collections(500));
    for round in 0..25 {
        append(&sandbox, "more\n");
        let mut child = sandbox.command(SEAL).spawn().unwrap();
        std::thread::sleep(Duration::from_micros(800 * round));
        child.kill().unwrap();
        let ending = child.wait().unwrap();
        assert!(ending.success() || ending.signal() == Some(SIGKILL), "{ending}");
        let run = sandbox.run(VERIFY);
        assert!(run.status == 0 || run.status == 3 && ending.signal().is_some(), "{run:?}");
    }
    assert_says(&sandbox.run(SEAL), 0, "Sealed 525 lines");
}

#[test]
fn runs_take_turns_and_each_reads_the_log_in_its_own() {
    let sandbox = sealed(ANY_TYPE, collections(500));
    let turn = File::open(sandbox.path(".log.jsonl.seal.lock")).unwrap();
    turn.lock().unwrap();
    let mut children = Vec::new();
    for _ in 0..5 {
        append(&sandbox, "more\n");
        children.push(sandbox.command(SEAL).spawn().unwrap());
        assert_says(&sandbox.run(VERIFY), 3, "log.jsonl:501: ");
    }
    turn.unlock().unwrap();
    let runs: Vec<_> = children.into_iter().map(|child| Run::from(child.wait_with_output().unwrap())).collect();
    assert!(runs.iter().all(|run| run.status == 0), "{runs:?}");
    let count = |words: &str| runs.iter().filter(|run| run.out.contains(words)).count();
    assert_eq!((count("Sealed 505 lines"), count("5 new"), count("0 new")), (5, 1, 4));
    assert_says(&sandbox.run(VERIFY), 0, "VERIFIED");
}
