//! However a log is cut and rotated, and wherever the watch is killed, its notices add up to one `check`.

use std::fs;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::{ONCE, POLICY, Reader, append, gzipped};
use crate::sandbox::Sandbox;

const MORE_POLICY: &str = "use.consent = true
[promise.few]
says = 'No one is used more than twice a week'
when = { event = 'use' }
per = ['subject']
limit = { at_most = 2 }
within = '7d'
";
const HEADER: &str = "time,event,subject,type,purpose,note\n";

fn records(rng: &mut Rng, is_table: bool) -> Vec<String> {
    let kinds =
        ["collect", "collect", "use", "use", "consent", "withdraw", "delete_request", "delete", "present", "odd"];
    let mut hour = 0;
    let record = |number| {
        hour += rng.choice([0, 1, 30, 100]).unwrap();
        let (kind, subject) = (if number == 0 { "collect" } else { rng.choice(kinds).unwrap() }, rng.u8(..4));
        let (time, purpose) = (1_767_225_600 + 3600 * hour, rng.choice(["billing", "billing", "ads"]).unwrap());
        match is_table {
            true => format!("{time},{kind},u{subject},email,{purpose},\"n{number}, \"\"two\"\"\nlines\"\n"),
            false => {
                format!(
                    r#"{{"n":{number},"time":{time},"event":"{kind}","subject":"u{subject}","type":"email","purpose":"{purpose}"}}"#
                ) + "\n"
            }
        }
    };
    (0..90).map(record).collect()
}

/// As logrotate does with `delaycompress`. It keeps every copy.
fn rotate(sandbox: &Sandbox, copies: usize, by_copying: bool) {
    let path = |suffix: &str| sandbox.path(&format!("logs/app.log{suffix}"));
    for number in (2..=copies).rev() {
        let _ = fs::rename(path(&format!(".{number}.gz")), path(&format!(".{}.gz", number + 1)));
    }
    if let Ok(bytes) = fs::read(path(".1")) {
        fs::write(path(".2.gz"), gzipped(&bytes)).and_then(|()| fs::remove_file(path(".1"))).unwrap();
    }
    if by_copying { fs::copy(path(""), path(".1")).map(drop) } else { fs::rename(path(""), path(".1")) }.unwrap();
    fs::write(path(""), "").unwrap();
}

fn agree(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let (is_table, watched) = (seed % 2 == 1, ["logs", "logs/app.log", "logs/*"][seed as usize % 3]);
    let (records, header) = (records(&mut rng, is_table), if is_table { HEADER } else { "" });
    let sandbox = Sandbox::with(&format!("{POLICY}{MORE_POLICY}"), format!("{header}{}", records.concat()));
    let (command, mut reader, mut copies) = (format!("{ONCE} {watched}"), Reader::default(), 0);
    fs::create_dir(sandbox.path("logs")).unwrap();
    sandbox.write("logs/app.log", "");
    let started = Instant::now();
    sandbox.run(&command);
    let (one_run, mut rest) = (started.elapsed(), &records[..]);
    while !rest.is_empty() {
        let file = header.to_owned() + &rest.split_off(..rng.usize(1..70).min(rest.len())).unwrap().concat();
        let mut bytes = file.as_bytes();
        while !bytes.is_empty() {
            let most = rng.choice([10, 100, 2000, 5000]).unwrap();
            append(&sandbox, "logs/app.log", bytes.split_off(..rng.usize(1..most).min(bytes.len())).unwrap());
            match rng.u8(..4) {
                0 => {
                    let mut child = sandbox.command(&command).spawn().unwrap();
                    std::thread::sleep(Duration::from_micros(rng.u64(..1000)) * one_run.as_millis() as u32 * 2);
                    child.kill().unwrap();
                    reader.read(&String::from_utf8_lossy(&child.wait_with_output().unwrap().stdout));
                }
                1 => {}
                _ => reader.read(&sandbox.run(&command).out),
            }
        }
        copies += 1;
        rotate(&sandbox, copies, rng.bool());
    }
    let (last, whole) = (sandbox.run(&command), sandbox.run("check --format json --skip-invalid log.jsonl"));
    reader.read(&last.out);
    let expected = Reader::of_report(&whole);
    assert_eq!((last.status, &reader.standing), (whole.status, &expected), "seed {seed}: {}", last.err);
    let saved = sandbox.run("check --format json --state state");
    assert_eq!(
        (Reader::of_report(&saved), &saved.json()["events"]),
        (expected, &whole.json()["events"]),
        "seed {seed}"
    );
    assert!(reader.told.len() > 20);
}

#[test]
fn the_notices_add_up_to_one_check() {
    for seed in 0..std::env::var("PROBITY_SEEDS").map_or(6, |seeds| seeds.parse().unwrap()) {
        agree(seed);
    }
}
