//! The quick reader and the strict one accept the same lines, and give the same events.

use std::io::Write;
use std::sync::Arc;

use fastrand::Rng;
use probity_model::intake::Unreadable;
use probity_model::{Calendar, CustomEvents, Event, PolicyFile};

use super::quick;
use crate::{Logs, Mapping, Settings};

const LINES: usize = 20_000;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "time", "event", "subject", "type", "ref", "to_ref", "purpose", "to", "by", "id", "reason", "stage", "place", "x", "y",
    "traceId", "Subject", "REF", "Time", " ref", "ref\u{a0}", "\u{feff}type", "\u{212a}ind", "r\\u0065f", "\\u0078", "", "é", "ignored",
    "ward", "Ward", "rows", "status",
];
#[rustfmt::skip]
const VALUES: &[&str] = &[
    r#""a""#, r#""use""#, r#""""#, r#"" a ""#, r#""é€😀""#, r#""a name that is longer than one block""#, r#""a\"b""#, r#""\\""#,
    r#""\/\b\f\n\r\t""#, r#""\u00e9""#, r#""\ud83d\ude00""#, r#""\ud800""#, r#""\u12""#, r#""\x""#, "\"a\tb\"", "\"\u{7f}\"", "'a'",
    "0", "7", "-7", "-0", "007", "1.5", "1.0", "1.", ".5", "-", "+1", "1e3", "1E999", "1.5e", "9999999999999999999",
    "18446744073709551616", "1772631000", "null", "true", "false", "nul", "nulll", "True", "NaN", "[]", "[ ]", "{}", "[,]",
    r#"["a"]"#, r#"["a","b"]"#, r#"["a",]"#, r#"["a",1]"#, "[null]", r#"[""]"#, r#"{"k":1,"k":2}"#, r#"{"k"}"#, "{1:2}", "[}",
];
#[rustfmt::skip]
const TIMES: &[&str] = &[
    r#""2026-03-04T13:30:00.25+01:00""#, r#""2026-03-04 13:30""#, r#""2026-02-30T00:00:00Z""#, r#""2026-03-04T23:59:60Z""#,
    r#"" 2026-03-04 ""#, r#""4 Mar 2026""#, r#""1772631000""#, "1772631000", r#""2026-03-04T13:30:00\u005a""#,
];

const OWN_EVENTS: &str =
    "version = 1\nevent.use.fields = ['ward']\nevent.export.fields = ['subject', 'type', 'rows', 'by']
    promise.p = { says = 'x', when = { event = 'use', status = 'use' }, never = true }";

const LAYOUTS: &[&str] = &[
    r#"{"time":$T$,"event":"export","rows":$N$,"by":[$S$,$N$],"ward":$S$,"status":$S$}"#,
    r#"{"time":$T$,"event":"use","ref":$S$,"purpose":$S$}"#,
    r#"{"time":$T$,"event":"use","ref":$S$,"purpose":[$S$,$S$],"to":$S$}"#,
    r#"{"time":$T$,"event":"consent","subject":$N$,"stage":$S$,"x":$N$}"#,
    "{ \"event\": \"forward\", \"subject\": $S$, \"to\": $S$, \"y\": $S$, \"time\": $T$, \"reason\": $S$ }\r",
];

fn pick(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].to_owned()
}

fn space(rng: &mut Rng) -> String {
    match rng.u8(..200) {
        0 => pick(rng, &["\u{c}", "\u{b}", "\u{a0}", "\u{feff}", "\0"]),
        1..20 => pick(rng, &[" ", "\t", "\r", "  "]),
        _ => String::new(),
    }
}

fn value(rng: &mut Rng) -> String {
    let depth = if rng.u8(..5) == 0 { rng.choice([1, 2, 3, 4, 5, 63, 64]).unwrap() } else { 0 };
    (0..depth).fold(pick(rng, VALUES), |inner, _| match rng.u8(..3) {
        0 => format!("[{inner}]"),
        1 => format!("[1, {inner}]"),
        _ => format!("{{\"k\":{inner}}}"),
    })
}

/// A sound event, with a few things added or done to it.
fn line(rng: &mut Rng) -> Vec<u8> {
    let time = if rng.u8(..8) == 0 { pick(rng, TIMES) } else { r#""2026-03-04T13:30:00Z""#.to_owned() };
    let kind = pick(rng, &["collect", "use", "use", "delete", "consent", "withdraw", "forward", "Use", "export"]);
    let sound =
        [("time", time), ("event", format!("\"{kind}\"")), ("subject", "\"s\"".into()), ("type", "\"t\"".into())];
    let mut members = sound.map(|(key, value)| (key.to_owned(), value)).to_vec();
    members.retain(|_| rng.u8(..40) > 0);
    members.extend((0..rng.usize(..3)).map(|_| (pick(rng, KEYS), value(rng))));
    rng.shuffle(&mut members);
    let members: Vec<_> = members
        .iter()
        .map(|(key, value)| format!("{}\"{key}\":{}{value}{}", space(rng), space(rng), space(rng)))
        .collect();
    let mut bytes = format!("{}{{{}}}{}", space(rng), members.join(","), space(rng)).into_bytes();
    damaged(rng, &mut bytes)
}

/// One of a few layouts, as in a real log, with anything at all in its holes.
fn line_like_others(rng: &mut Rng) -> Vec<u8> {
    let layout = pick(rng, LAYOUTS);
    let mut hole = |usual: &str| match rng.u8(..24) {
        0 => value(rng),
        1 => pick(rng, TIMES),
        2 => format!("\"{}\"", "x".repeat(rng.choice([1, 15, 16, 17, 4096, 4097]).unwrap())),
        _ => usual.to_owned(),
    };
    let fill = |piece: &str| match piece {
        "T" => hole("\"2026-03-04T13:30:00Z\""),
        "S" => hole("\"use\""),
        "N" => hole("42"),
        literal => literal.to_owned(),
    };
    let mut bytes = String::from_iter(layout.split('$').map(fill)).into_bytes();
    damaged(rng, &mut bytes)
}

fn damaged(rng: &mut Rng, bytes: &mut Vec<u8>) -> Vec<u8> {
    let at = rng.usize(..bytes.len());
    match rng.u8(..30) {
        0 => bytes.truncate(at),
        1 => {
            bytes.remove(at);
        }
        2 => bytes.insert(at, *rng.choice(b"\"\\,:{}[]0 \n\x1f").unwrap()),
        _ => {}
    }
    // A cut may have split a character.
    String::from_utf8_lossy(bytes).into_owned().into_bytes()
}

fn read(log: &[u8], events: &Arc<CustomEvents>, is_strict: bool) -> (Vec<String>, Vec<Unreadable>) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(log).unwrap();
    let mut logs = Logs::default();
    logs.add(file.path(), &Mapping::native_with(events)).unwrap();
    let settings =
        Settings { skips_invalid: true, names_ignored_fields: is_strict, ..Settings::new(Calendar::default()) };
    let describe =
        |event: &Event<'_>| format!("{:?} {:?} {:?}", event.mark, event.kind, event.values().collect::<Vec<_>>());
    let (events, intake) =
        logs.replay(&settings, &(), Vec::new, |all, events| all.extend(events.iter().map(describe))).unwrap();
    (events, intake.notes.unreadable)
}

#[test]
fn on_sound_odd_and_damaged_lines() {
    agree(&Arc::default());
}

#[test]
fn on_events_and_fields_of_the_policys_own() {
    agree(&PolicyFile::parse("policy", OWN_EVENTS).unwrap().events);
}

fn agree(own: &Arc<CustomEvents>) {
    let mut rng = Rng::with_seed(1);
    let mut lines = vec![br#"{"time":"2026-01-01T00:00:00Z","event":"use","ref":"r"}"#.to_vec(); 2];
    lines.extend((0..LINES / 2).map(|_| line_like_others(&mut rng)));
    lines.extend((0..LINES).map(|_| line(&mut rng)));
    // One byte that is not UTF-8 sends its whole chunk to the strict reader, so these come last.
    for bad in [&b"\xff"[..], b"\xc3", b"\xc0\xaf", b"\xed\xa0\x80"] {
        lines.push([br#"{"time":"2026-03-04T13:30:00Z","event":"use","ref":"r","x":""#, bad, b"\"}"].concat());
    }
    let log = lines.join(&b'\n');
    let ((events, unreadable), (strict_events, strict_unreadable)) = (read(&log, own, false), read(&log, own, true));
    for (quick, strict) in events.iter().zip(&strict_events) {
        assert_eq!(quick, strict);
    }
    for (quick, strict) in unreadable.iter().zip(&strict_unreadable) {
        assert_eq!(quick, strict);
    }
    assert_eq!((events.len(), unreadable.len()), (strict_events.len(), strict_unreadable.len()));
    assert_eq!(unreadable.iter().filter(|record| record.cause.contains("not UTF-8")).count(), 4);

    let texts = lines.iter().flat_map(|line| str::from_utf8(line));
    let scanned = texts.filter(|text| quick::Line::of(text, own).scan(text, 0).is_some()).count();
    assert!(
        scanned > LINES / 4 && events.len() > LINES / 4 && unreadable.len() > LINES / 4,
        "{scanned} {} {}",
        events.len(),
        unreadable.len()
    );
}
