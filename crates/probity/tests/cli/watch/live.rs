//! A watch that goes on. Each test waits for what it prints, and none for a deadline.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, SystemTime};

use probity_model::Time;

use super::{ONCE, POLICY, Reader, append, gist, gzipped, notices};
use crate::sandbox::Sandbox;

const HOUR: i128 = 3600;

struct Running {
    child: Child,
    lines: Receiver<String>,
    reader: Reader,
}

impl Running {
    fn start(sandbox: &Sandbox, logs: &str) -> Running {
        let mut child =
            sandbox.command(&format!("watch --format json --state state --lateness 1s {logs}")).spawn().unwrap();
        let (out, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            for line in out.lines() {
                let _ = sender.send(line.unwrap() + "\n");
            }
        });
        Running { child, lines, reader: Reader::default() }
    }

    #[track_caller]
    fn expect(&mut self, expected: &str) {
        let line = self.lines.recv_timeout(Duration::from_secs(60)).unwrap();
        assert_eq!(gist(&notices(&line)[0]), expected, "{line}");
        self.reader.read(&line);
    }

    fn kill(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.kill();
    }
}

/// So many seconds from now. A slow machine cannot make an event late that is dated a little ahead.
fn line(seconds: i128, kind: &str, subject: &str) -> String {
    let time = Time::from_nanos(Time::from(SystemTime::now()).nanos() + seconds * 1_000_000_000);
    format!(r#"{{"time":"{time}","event":"{kind}","subject":"{subject}","type":"email","purpose":"ads"}}"#) + "\n"
}

#[test]
fn the_clock_passes_deadlines_and_a_kill_loses_nothing() {
    let old = line(-12 * 24 * HOUR, "collect", "a") + &line(-11 * 24 * HOUR, "delete_request", "a");
    let sandbox = Sandbox::with(POLICY, old + &line(9 * 24 * HOUR, "use", "a"));
    let mut watch = Running::start(&sandbox, "log.jsonl");
    watch.expect("opened erasure-deadline violation");
    sandbox.run(&format!("{ONCE} log.jsonl")).assert_refused(&["state", "in use by another"]);
    append(&sandbox, "log.jsonl", "nonsense\n");
    watch.expect("opened unreadable-record undecidable");
    append(&sandbox, "log.jsonl", line(-HOUR, "use", "a"));
    watch.expect("opened late-event undecidable");
    // It is read to its end, though it is gone.
    append(&sandbox, "log.jsonl", line(1, "use", "a").trim_end());
    fs::remove_file(sandbox.path("log.jsonl")).unwrap();
    watch.expect("opened use-purpose violation");
    assert_eq!(watch.reader.standing, Reader::of_report(&sandbox.run("check --format json --state state")));
    watch.kill();

    let journal = fs::read(sandbox.path("state/journal")).unwrap();
    let mut flipped = journal.clone();
    flipped[journal.len() / 2] ^= 1;
    sandbox.write("state/journal", flipped).run(&format!("{ONCE} log.jsonl")).assert_refused(&["journal: is damaged"]);
    // It was killed while it wrote one more step.
    let again =
        sandbox.write("state/journal", [&journal[..], &journal[..40]].concat()).run(&format!("{ONCE} log.jsonl"));
    watch.reader.read(&again.out);
    assert_eq!((again.status, watch.reader.told.len()), (1, 4), "{again:?}");
    assert_eq!(watch.reader.standing, Reader::of_report(&sandbox.run("check --format json --state state")));
}

#[test]
fn events_of_two_sources_are_put_in_order() {
    let sandbox = Sandbox::with(POLICY, line(-HOUR, "collect", "b") + &line(-HOUR, "use", "b"));
    let mut watch = Running::start(&sandbox, "log.jsonl -");
    watch.expect("opened use-purpose violation");
    let (collected, used) = (line(1, "collect", "a"), line(1, "use", "a"));
    watch.child.stdin.as_mut().unwrap().write_all(used.as_bytes()).unwrap();
    append(&sandbox, "log.jsonl", collected);
    // Out of order, it would be untracked data.
    watch.expect("opened use-purpose violation");
}

#[test]
fn no_deadline_passes_by_the_clock_while_a_file_cannot_be_read() {
    let old = line(-12 * 24 * HOUR, "collect", "a") + &line(-11 * 24 * HOUR, "delete_request", "a");
    let (sandbox, packed) = (Sandbox::with(POLICY, old), gzipped(line(-10 * 24 * HOUR, "delete", "a").as_bytes()));
    let mut watch = Running::start(sandbox.write("more.gz", &packed[..30]), "--warn 1h log.jsonl more.gz");
    watch.expect("opened erasure-deadline pending");
    watch.expect("opened unreadable-record undecidable");
    sandbox.write("more.gz", packed);
    watch.expect("closed unreadable-record undecidable");
    watch.expect("closed erasure-deadline pending");
}
