//! Assumptions, decisions and the life cycle give the same report when the steps of a cluster judge the log.

use probity_audit::Options;
use std::collections::BTreeMap;

use probity_model::intake::SourceLogs;
use probity_model::{Strictness, TextFile};
use probity_run::Plan;
use probity_shard::wire::{self, Frames, Tag};
use probity_shard::{Error, Job, Log, Wanted};

use crate::evidence::random;
use crate::sandbox::{ANY_TYPE, Run, Sandbox, event};
use crate::triage;

type Frame = (Tag, Vec<u8>);

fn stream(preamble: &[u8], frames: &[Frame]) -> Vec<u8> {
    let mut bytes = preamble.to_vec();
    for (tag, payload) in frames {
        wire::send(&mut bytes, *tag, payload).unwrap();
    }
    wire::end(&mut bytes).unwrap();
    bytes
}

fn step(preamble: &[u8], input: &[Frame], run: fn(&[u8], &mut Vec<u8>) -> Result<(), Error>) -> Vec<Frame> {
    let (mut out, mut frames) = (Vec::new(), Vec::new());
    run(&stream(preamble, input), &mut out).unwrap();
    let mut out = Frames::new(&out[..]);
    while let Some((tag, payload)) = out.take().unwrap() {
        frames.push((tag, payload.to_vec()));
    }
    frames
}

/// The rows of each shard. Their bytes sort as their events do.
fn shuffle(columns: &[u8]) -> impl Iterator<Item = Vec<Frame>> {
    let count = u64::from_le_bytes(columns[..8].try_into().unwrap()) as usize;
    let (numbers, rows) = columns[8 + 8 * count..].split_at(8 * count + 4);
    let numbers: Vec<_> = numbers.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes) as usize).collect();
    let mut shards = BTreeMap::<_, Vec<_>>::new();
    for (shard, ends) in numbers[..count].iter().zip(numbers[count..].windows(2)) {
        shards.entry(*shard).or_default().push(rows[ends[0]..ends[1]].to_vec());
    }
    shards.into_values().map(|mut rows| {
        rows.sort();
        vec![(Tag::Rows, rows.concat())]
    })
}

fn on_shards(sandbox: &Sandbox, shards: u32, wanted: Wanted, arguments: &str) -> Run {
    let log = sandbox.read("log.jsonl");
    let policy = TextFile { file: "policy.toml".to_owned(), text: sandbox.read("policy.toml") };
    let plan = Plan {
        strictness: Strictness { is_strict: true, accepted: Vec::new() },
        decisions: Some(probity_input::decisions::read(&sandbox.path("decisions.jsonl")).unwrap()),
        options: Options { preexisting: arguments.contains("--preexisting"), ..Options::default() },
        ..Plan::new(policy.try_into().unwrap())
    };
    let logs = vec![Log::new("log.jsonl".to_owned(), None, Some(log.len() as u64))];
    let sources = vec![SourceLogs { name: "log.jsonl".to_owned(), logs: vec![0] }];
    let job = Job { logs, sources, shards: Some(shards), wanted, ..Job::new(plan) };
    let mut preamble = Vec::new();
    job.send(&mut preamble).unwrap();
    let piece = [(Tag::Piece, br#"{"source":0,"start":0}"#.to_vec()), (Tag::Lines, log.into())];
    let blocks = step(&preamble, &piece, |input, out| probity_shard::read(input, out));
    let schedule =
        step(&preamble, &blocks[blocks.len() - 1..], |input, out| probity_shard::schedule(input, out).map(drop));
    wire::send(&mut preamble, Tag::Schedule, &schedule[0].1).unwrap();
    let dealt = step(&preamble, &blocks, |input, out| probity_shard::deal(input, out));
    let judged =
        shuffle(&dealt[0].1).flat_map(|rows| step(&preamble, &rows, |input, out| probity_shard::judge(input, out)));
    let gathered = step(&preamble, &Vec::from_iter(judged), |input, out| probity_shard::gather(input, out));
    sandbox.pipe(&format!("spark-step report {arguments}"), stream(&preamble, &gathered))
}

#[test]
fn copies_count_once_and_upheld_findings_are_restored_once() {
    let policy = format!("{ANY_TYPE}delete.retention = {{ manual = 'until it is settled' }}");
    let bills =
        |n| ["a", "b"].map(|kind| event(1, "collect", &format!(r#""subject":"s{n}","type":"{kind}""#))).concat();
    let kept = (0..6).map(bills).collect::<String>() + &event(2, "use", r#""subject":"s1","type":"a","reason":"kept""#);
    let rotated = bills(9) + &event(2, "use", r#""subject":"s1","type":"a","reason":"rotated""#);
    let sandbox = Sandbox::with(&policy, kept.clone() + &rotated + "{\n");
    let answers = "c\n\n".to_owned() + &"u\n\n".repeat(16);
    assert!(sandbox.pipe("review --by dpo --skip-invalid --sample 2 log.jsonl", answers).out.contains("Recorded 17"));

    let deletions = (1..4).map(|n| event(3, "delete", &format!(r#""subject":"s{n}","type":"a""#))).collect::<String>();
    let copied = [
        event(4, "context", r#""context":"eu","doubt":"unsure","id":"c""#).repeat(2),
        event(5, "break_glass", r#""subject":["s0","s1","s2","s3"],"kind":"fire","doubt":"unsure""#),
    ];
    let copied = copied.concat().replace("00:00:00Z", "09:00:00");
    let arguments = "check --strict --decisions decisions.jsonl log.jsonl";
    // Without a `context`, some shards have no rows at all.
    for (log, doubts) in [(kept.clone() + &deletions + &copied, 2), (kept + &deletions, 0)] {
        let whole = sandbox.write("log.jsonl", log).run(&format!("{arguments} --format json"));
        assert_eq!(whole.out.matches("outlasts_finding").count(), 7);
        assert_eq!(whole.findings(&["rule"]).iter().filter(|rule| *rule == "doubtful-event").count(), doubts);
        assert_eq!(whole.json()["assumptions"][0]["count"].as_u64().unwrap_or(0), doubts as u64);
        for (format, wanted) in [("json", Wanted::AllAndNew), ("text", Wanted::Examples)] {
            let arguments = format!("{arguments} --format {format}");
            let whole = sandbox.run(&arguments);
            for shards in [1, 3, 40] {
                let sharded = on_shards(&sandbox, shards, wanted, &arguments);
                assert_eq!((sharded.status, &sharded.out), (1, &whole.out), "{shards} shards: {}", sharded.err);
            }
        }
    }
}

#[test]
fn events_on_a_whole_place_reach_every_shard() {
    let mut rules = std::collections::BTreeSet::new();
    for seed in 0..12 {
        let sandbox = Sandbox::with(&random::lived_policy(), random::log(seed, true));
        let flags = if seed % 2 == 0 { "--preexisting" } else { "" };
        let arguments = format!("check --format json --strict --decisions decisions.jsonl {flags} log.jsonl");
        let whole = sandbox.write("decisions.jsonl", "").run(&arguments);
        assert_eq!(on_shards(&sandbox, 7, Wanted::AllAndNew, &arguments).out, whole.out, "seed {seed}");
        rules.extend(whole.findings(&["rule", "subject"]).into_iter().filter(|finding| finding.ends_with(" null")));
    }
    assert!(rules.contains("small-group null") && rules.contains("untracked-data null"), "{rules:?}");
}

#[test]
fn the_same_people_are_named_and_the_same_findings_folded() {
    let policy = format!("{ANY_TYPE}requests.within = '5d'\ndeclare = ['collect']\nuse.consent = true");
    let life = |n: usize| {
        let day = 2 + n * 7 % 26;
        triage::log(&format!("1 collect p{n}; 1 use p{n}; {day} delete_request p{n}; {day} withdraw p{n}; 28 use p{n}"))
    };
    let sandbox = Sandbox::with(&policy, (0..60).map(life).collect::<String>());
    let arguments = "check --strict --decisions decisions.jsonl log.jsonl";
    let whole = sandbox.write("decisions.jsonl", "").run(arguments).out;
    for words in ["Erasure overdue", "Used after withdrawal", "Due within a week", "60 violations of use-consent"] {
        assert!(whole.contains(words), "{whole}");
    }
    for shards in [1, 7] {
        assert_eq!(on_shards(&sandbox, shards, Wanted::Examples, arguments).out, whole);
    }
}
