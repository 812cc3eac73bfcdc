use base64::prelude::{BASE64_STANDARD, Engine};
use probity_seal::{Checkpoint, Hash, Prover, Scan, Seal, is_included};

use crate::rfc6962::{mth, path};

fn hash(bytes: Vec<u8>) -> Hash {
    BASE64_STANDARD.encode(bytes).parse().unwrap()
}

fn lines(count: usize) -> Vec<String> {
    (0..count).map(|n| if n == 3 { String::new() } else { format!("{n}{}\r", "x".repeat(n * 7 % 150)) }).collect()
}

fn scan(seal: Option<Seal>, lines: &[String], piece: usize) -> Scan {
    let (mut scan, text) = (Scan::new(seal), lines.iter().map(|line| format!("{line}\n")).collect::<String>());
    for bytes in text.as_bytes().chunks(piece) {
        scan.update(bytes);
    }
    scan
}

fn checkpoint(lines: &[String]) -> Checkpoint {
    Checkpoint { origin: "o".to_owned(), lines: lines.len() as u64, root: hash(mth(lines)) }
}

fn seal(lines: &[String]) -> Seal {
    Seal::new(checkpoint(lines), &scan(None, lines, 4096).parts())
}

#[test]
fn roots_are_the_rfcs_however_the_bytes_arrive() {
    for count in (0..70).chain([1023, 1024, 1025, 2500]) {
        for piece in [1, 61, 1 << 20] {
            assert_eq!(scan(None, &lines(count), piece).checkpoint("o".to_owned()), checkpoint(&lines(count)));
        }
    }
}

#[test]
fn proofs_are_the_rfcs_and_prove_nothing_else() {
    for count in 1..36 {
        let (lines, size) = (lines(count), count as u64);
        let sealed = checkpoint(&lines);
        for (text, line) in lines.iter().zip(1..) {
            let mut prover = Prover::new(&sealed, [line, size + 1]);
            for text in &lines {
                prover.push(text.as_bytes());
            }
            let (proof, text) = (prover.proof(line).unwrap(), text.as_bytes());
            assert!(prover.is_intact() && prover.proof(size + 1).is_none());
            assert_eq!(proof, path(line as usize - 1, &lines).into_iter().map(hash).collect::<Vec<_>>());
            for claimed in (0..size + 3).chain([u64::MAX]) {
                assert_eq!(is_included(&sealed, claimed, text, &proof), claimed == line);
            }
            assert!(!is_included(&sealed, line, b"other", &proof));
            assert!(!is_included(&sealed, line, text, &[&proof[..], &[sealed.root]].concat()));
            assert!(proof.split_last().is_none_or(|(_, short)| !is_included(&sealed, line, text, short)));
        }
    }
}

#[test]
fn each_change_is_placed_within_one_part() {
    let changes: [fn(&mut Vec<String>, usize); 5] = [
        |lines, at| lines[at].push(' '),
        |lines, at| {
            lines.remove(at);
        },
        |lines, at| lines.insert(at, "new".to_owned()),
        |lines, at| lines.truncate(at),
        |lines, at| if at + 1 < lines.len() { lines.swap(at, at + 1) } else { lines[at].push('!') },
    ];
    for (count, width) in [(1, 1), (13, 1), (1024, 1), (1025, 2), (4099, 8)] {
        let seal = seal(&lines(count));
        for (at, change) in [0, count / 3, count / 2, count - 1].into_iter().flat_map(|at| changes.map(|it| (at, it))) {
            let mut changed = lines(count);
            change(&mut changed, at);
            let found = scan(Some(seal.clone()), &changed, 4096).compare().unwrap_err().lines;
            assert!(found.contains(&(at as u64 + 1)) && found.clone().count() <= width, "{count} {at} {found:?}");
        }
    }
}

#[test]
fn parts_grow_with_the_log_and_only_its_own_are_believed() {
    let grown = scan(Some(seal(&lines(700))), &lines(4200), 4096);
    assert_eq!((grown.compare(), grown.parts()), (Ok(3500), scan(None, &lines(4200), 4096).parts()));
    let mut changed = lines(20);
    changed[9].push(' ');
    let root_alone = format!("{}\n", checkpoint(&lines(20)).root);
    for parts in [scan(None, &changed, 99).parts(), scan(None, &lines(19), 99).parts(), root_alone, String::new()] {
        let seal = Seal::new(checkpoint(&lines(20)), &parts);
        assert_eq!(scan(Some(seal), &changed, 99).compare().unwrap_err().lines, 1..=20);
    }
}

#[test]
fn a_log_extends_just_its_own_prefixes() {
    let all = lines(12);
    for (size, earlier) in (0..=10).flat_map(|size| (0..=12).map(move |earlier| (size, earlier))) {
        let compare = |earlier: &[String]| {
            let mut seal = seal(&all[..size]);
            seal.earlier = Some(checkpoint(earlier));
            scan(Some(seal), &all[..10], 99).compare().ok()
        };
        assert_eq!(compare(&all[..earlier]), (earlier <= size).then_some(10 - size as u64));
        assert_eq!(compare(&all[1..earlier.max(2)]), None);
    }
}
