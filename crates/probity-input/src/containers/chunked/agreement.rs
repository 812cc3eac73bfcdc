//! A log that is cut into chunks gives the events, faults and warnings that it gives a record at a time.

use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use parquet::basic::{Compression, Encoding};
use parquet::data_type::{ByteArrayType, Int64Type};
use parquet::file::properties::{WriterProperties, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use probity_model::{Batch, Calendar};

use crate::error::Stop;
use crate::reader::Reader;
use crate::{Logs, Mapping, Settings};

const RECORDS: usize = 250;
const CHUNK_BYTES: usize = 700;

/// Each key with its usual values. `purposes` is a slip for `purpose`, and nothing reads `note`.
const KEYS: [(&str, &[&str]); 11] = [
    ("time", &["2026-03-04T13:30:00Z", "2026-03-04T13:31:05Z", "1772631000", "2026-03-04 13:30"]),
    ("event", &["use", "use", "collect", "delete", "consent", "forward", "other"]),
    ("subject", &["u1", "u2", "17", "a@example.org"]),
    ("type", &["email", "health"]),
    ("ref", &["r/1", "2", ""]),
    ("purpose", &["ads", "billing", ""]),
    ("to", &["lab", "u1"]),
    ("status", &["", "", "", "failed"]),
    ("since", &[""]),
    ("purposes", &["", "", "", "x"]),
    ("note", &["", "a note", "7"]),
];

#[rustfmt::skip]
const ODD: &[&str] = &[
    "", " ", "NULL", "\\N", "NU", "LL", "*", "a|b", "a|a", "a\\|b", "|", "[]", "[\"a\",\"b\"]", "[x", "{\"id\":\"u9\"}", "{", "42.0", "1.000",
    "1.23E15", "1,5E3", "0", "#N/A", "#1", " u1 ", "\u{a0}u1", "u1\u{200b}", "é€😀", "\"", "a\"b", "a,b", "a\nb", "a\tb", "time", "Event",
    "USE", "U1", "N", "*x", "12345678.0", "123456789012.00", "-1.5E3", "a cell of sixteen", "u1", "lab", "0001-01-01T00:00:00Z", "2026-02-30T00:00:00Z", "2020-01-01", "4 Mar 2026", "\u{fdd0}2\u{fdd0}", "a\0b",
];
#[rustfmt::skip]
const ODD_JSON: &[&str] = &[
    "null", "true", "false", "7", "-7", "007", "1.5", "1.0", "1e3", "1E999", "18446744073709551616", "1772631000", "[]", "{}", "[null]",
    r#"["a","b"]"#, r#"["a","a"]"#, r#"["a", 1]"#, r#"{"id":"u3"}"#, r#"{"type":1,"type":2}"#, r#"[{"k":"a"}]"#, r#""\u00e9""#, r#""\ud800""#, "nul",
];

const FIELDS: &str = "[fields]\ntime = '{time}'\nsubject = '{subject}'\ntype = '{type}'\npurpose = '{purpose}'\n";

/// Each starts with the keys `top`.
fn mappings(top: &str) -> Vec<Arc<Mapping>> {
    let texts = [
        format!("unmatched = 'skip'\n{FIELDS}event = '{{event}}'\nref = '{{ref}}'\nto = '{{to}}'\nstatus = '{{status}}'\n[[match]]\nwhen = {{ event.not = 'other' }}\nemit = [{{}}]"),
        format!(
            "{FIELDS}[[match]]\nwhen = {{ event = 'use', ref.present = true }}\nemit = [{{ event = 'use', ref = 'db/{{ref}}', by = ['{{to}}', '{{subject}}'] }}, {{ event = 'active' }}]
            [[match]]\nwhen = {{ event = 'forward' }}\nemit = [{{ event = 'forward', to = '{{to}}', type = '' }}]
            [[match]]\nwhen = {{ event = 'collect' }}\nemit = [{{ event = 'present', since = '{{since}}', ref = '{{ref}}.{{note}}' }}]
            [[match]]\nwhen = {{ event = ['delete', 'consent'] }}\nemit = [{{ event = '{{event}}', time = '2026-01-01 10:00' }}]
            [[match]]\nwhen = {{ event = 'other' }}\nemit = []"
        ),
        "[values]\nwho = '{subject.id|subject}'\nboth = '{ref}{to}'\nlower = { from = '{type}', lowercase = true }
        kind = { from = '{event}', lookup = { use = 'use', collect = 'collect' }, default = 'consent' }
        why = { when.purpose.pattern = '^a', from = '{purpose}-{to}', default = [] }
        [fields]\ntime = '{time}'\nevent = '{kind}'\nsubject = '{who}'\ntype = '{lower}'\npurpose = '{why}'\nid = '{both}'".to_owned(),
        "unmatched = 'skip'\n[values]\nwho = { from = '{subject}', lowercase = true }
        person = { from = '{who}', lookup = { u1 = 'p1', u2 = ['p2', 'p3'], 17 = [], use = 'NULL' }, default = '{who}' }
        key = { from = 'db/{ref}', pattern = '([0-9]+)|^db/([^r].*)' }
        verb = { from = '{event}{note}', pattern = '^[a-z]{3}', lookup = { use = 'use', col = 'collect' }, default = 'active' }
        [fields]\ntime = '{time}'\nevent = '{verb}'\nsubject = '{person}'\ntype = '{type}'\nref = '{key}'\nby = '{who}'
        [[match]]\nwhen = { to.pattern = '^u', key.present = true }\nemit = [{ purpose = '{purpose}' }]
        [[match]]\nwhen = { who.pattern = '[12]$', type = 'email' }\nemit = [{}]".to_owned(),
        format!("{FIELDS}event = 'use'\neach = 'to'\nby = '{{item}}'\ncontext = '{{ref[k=a].k|ref.0|note.*}}'"),
    ];
    let parsed =
        texts.iter().map(|text| Arc::new(Mapping::parse("m", &format!("version = 1\n{top}\n{text}")).unwrap()));
    parsed.chain(top.is_empty().then(Mapping::native)).collect()
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn cells(rng: &mut Rng) -> Vec<String> {
    let cell = |(_, usual): &(&str, &[&str])| match rng.u16(..600) {
        0 => "long".repeat(1100),
        1..40 => pick(rng, ODD).to_owned(),
        _ => pick(rng, usual).to_owned(),
    };
    KEYS.iter().map(cell).collect()
}

fn csv(rng: &mut Rng) -> Vec<u8> {
    let (delimiter, ending, is_all_quoted) = (pick(rng, &[",", ";", "\t"]), pick(rng, &["\n", "\r\n"]), rng.bool());
    let header = KEYS.map(|(key, _)| key).join(delimiter);
    let mut lines = vec![header.clone()];
    for _ in 0..RECORDS {
        let quoted = |cell: &String| match is_all_quoted || cell.contains(['"', ',', '\n', '\t']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        let row = Vec::from_iter(cells(rng).iter().map(quoted)).join(delimiter);
        lines.push(match rng.u16(..3000) {
            0 => row.replacen(delimiter, "\r", 1),
            1 => row.replacen("e", "\"", 1),
            2 => format!("event{delimiter}time"),
            3..20 => header.clone(),
            20..40 => delimiter.repeat(rng.choice([0, KEYS.len() - 1]).unwrap()),
            40..60 => row.rsplit_once(delimiter).unwrap().0.to_owned(),
            60..80 => format!("{row}{delimiter}more"),
            80..100 => format!("\u{feff}{row}"),
            100..140 => row.replace(delimiter, &format!(" {delimiter} ")),
            _ => row,
        });
    }
    (lines.join(ending) + pick(rng, &[ending, ending, "", "\n\u{1a}"])).into_bytes()
}

fn json_lines(rng: &mut Rng) -> Vec<u8> {
    let (comma, ending, mut text) = (pick(rng, &[",", ", "]), pick(rng, &["\n", "\r\n"]), String::new());
    for number in 0..RECORDS {
        let mut members = Vec::new();
        for ((key, _), cell) in KEYS.iter().zip(cells(rng)) {
            let value = match rng.u8(..60) {
                0 if number > 1 => pick(rng, ODD_JSON).to_owned(),
                _ if cell.is_empty() => pick(rng, &["null", "null", "null", "\"\""]).to_owned(),
                _ if cell.parse::<u32>().is_ok() => cell,
                _ => serde_json::Value::from(cell).to_string(),
            };
            members.push(format!("\"{key}\":{value}"));
        }
        match rng.u8(..100) {
            0 => members.push(format!("\"type\":\"{}\"", pick(rng, &["email", "health"]))),
            1 => members[2] = members[2].replace("subject", " Subject"),
            2 => members.push("\"subject.id\":\"u4\"".to_owned()),
            3 if number > 1 => text += pick(rng, &["\n", "\u{feff}", "[", "null\n"]),
            _ => {}
        }
        text += &format!("{{{}}}{ending}", members.join(comma));
    }
    text.truncate(text.len() - rng.usize(..3));
    text.into_bytes()
}

const PATTERN: &str = r"line = '^(?<time>[^;]*);(?<event>[^;]*);(?<subject>[^;]*);(?<type>[^;]*);(?<ref>[^;]*);(?<purpose>[^;]*);(?<to>[^;]*);(?<status>[^;]*);(?<since>[^;]*);(?<purposes>[^;]*);(?<note>[a-z7 ]*)'";

/// `line` writes one record.
fn text_lines(rng: &mut Rng, line: fn(Vec<String>) -> String) -> Vec<u8> {
    let (ending, mut text) = (pick(rng, &["\n", "\r\n"]), String::new());
    for _ in 0..RECORDS {
        text +=
            if rng.u8(..30) == 0 { pick(rng, &["\n", " \n", "\u{feff}", "\x1b[31m", "\0\0", "noise\n"]) } else { "" };
        text += &(line(cells(rng)) + ending);
    }
    text.truncate(text.len() - rng.usize(..3));
    text.into_bytes()
}

/// A name, then `subject`, `type`, `ref` and `purpose`.
fn monpoly(rng: &mut Rng) -> Vec<u8> {
    let (ending, comma, mut text) = (pick(rng, &["\n", "\r\n", ";\n"]), pick(rng, &[",", ", "]), String::new());
    for second in 0..RECORDS {
        text += &format!("@{}", 1_772_631_000 + second);
        for number in 0..rng.u8(..4) {
            let cells = cells(rng);
            let is_bare = |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_alphanumeric());
            let mut word = |cell: &String| match is_bare(cell) && rng.bool() {
                true => cell.clone(),
                false => format!("\"{}\"", cell.replace(['"', '\\', '\n'], "")),
            };
            let values = Vec::from_iter(cells[2..6].iter().map(&mut word))[..rng.usize(3..5)].join(comma);
            let name = if number > 0 && rng.bool() { "" } else { pick(rng, KEYS[1].1) };
            text += &format!(" {name}({values})");
        }
        text += if rng.u16(..1500) == 0 { pick(rng, &["\n use(a)", " # why", " use", "(", "\r"]) } else { "" };
        text += ending;
        text += if rng.u8(..40) == 0 { pick(rng, &["\n", "# a comment\n"]) } else { "" };
    }
    text.into_bytes()
}

fn parquet(rng: &mut Rng) -> Vec<u8> {
    let units = [("TIMESTAMP(MILLIS,true)", 1), ("TIMESTAMP(MILLIS,false)", 1), ("INTEGER(64,true)", 1)];
    let finer = [("TIMESTAMP(MICROS,true)", 1000), ("TIMESTAMP(NANOS,false)", 1_000_000)];
    let (stamp, per_milli) = rng.choice([&units[..], &finer].concat()).unwrap();
    let text_encoding =
        rng.choice([Encoding::PLAIN, Encoding::DELTA_BYTE_ARRAY, Encoding::DELTA_LENGTH_BYTE_ARRAY]).unwrap();
    let properties = WriterProperties::builder()
        .set_writer_version(if rng.bool() { WriterVersion::PARQUET_1_0 } else { WriterVersion::PARQUET_2_0 })
        .set_compression(rng.choice([Compression::UNCOMPRESSED, Compression::SNAPPY]).unwrap())
        .set_dictionary_enabled(rng.u8(..3) > 0)
        .set_dictionary_page_size_limit(rng.choice([60, 1 << 20]).unwrap())
        .set_encoding(text_encoding)
        .set_column_encoding("time".into(), rng.choice([Encoding::PLAIN, Encoding::DELTA_BINARY_PACKED]).unwrap())
        .set_write_batch_size(rng.usize(1..60))
        .set_data_page_size_limit(rng.choice([100, 1 << 20]).unwrap());
    let texts = String::from_iter(KEYS[1..].iter().map(|(key, _)| format!("OPTIONAL BYTE_ARRAY {key} (UTF8);")));
    let schema = parse_message_type(&format!("message log {{ REQUIRED INT64 time ({stamp}); {texts} }}")).unwrap();
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build())).unwrap();
    for count in [RECORDS / 3, 1, RECORDS / 2] {
        let (rows, mut group) = (Vec::from_iter((0..count).map(|_| cells(rng))), file.next_row_group().unwrap());
        let mut column = group.next_column().unwrap().unwrap();
        let time = |_| match rng.u8(..20) {
            0 => rng.i64(-100_000_000..100_000_000) * per_milli,
            1..5 => 1_772_631_000_000 * per_milli + rng.i64(0..200_000_000 * per_milli),
            _ => (1_772_631_000_000 + rng.i64(0..3) * 500) * per_milli,
        };
        let times = Vec::from_iter(rows.iter().map(time));
        column.typed::<Int64Type>().write_batch(&times, None, None).unwrap();
        column.close().unwrap();
        for index in 1..KEYS.len() {
            let mut column = group.next_column().unwrap().unwrap();
            let levels = Vec::from_iter(rows.iter().map(|row| i16::from(!row[index].is_empty())));
            let cells = rows.iter().map(|row| row[index].as_str()).filter(|cell| !cell.is_empty());
            column
                .typed::<ByteArrayType>()
                .write_batch(&Vec::from_iter(cells.map(Into::into)), Some(&levels), None)
                .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

/// All that the reader makes of the log, in order of line. None if the log cannot be split.
fn read(path: &Path, mapping: &Arc<Mapping>, skips_invalid: bool, may_split: bool) -> Option<Vec<String>> {
    let (mut logs, settings) = (Logs::default(), Settings { skips_invalid, ..Settings::new(Calendar::default()) });
    logs.add(path, mapping).unwrap();
    logs.logs[0].may_split = may_split;
    let (context, opened) = logs.logs[0].open_for_events(0, &settings, &()).unwrap();
    let (mut lines, mut skipped) = (Vec::new(), 0);
    let read = opened.container(&context, CHUNK_BYTES).and_then(|container| {
        let mut reader = Reader::new(container, &context, CHUNK_BYTES);
        while let Some(stretch) = reader.next(Batch::default())? {
            let parsed = context.parse(stretch)?;
            skipped += parsed.notes.skipped;
            lines.extend(parsed.notes.unreadable.iter().map(|it| (it.mark.line, format!("{it:?}"))));
            for event in parsed.batch.iter() {
                let mut values = Vec::from_iter(event.values());
                values.sort_by_key(|&(field, value)| (field == probity_model::Field::Assumed).then_some(value));
                lines.push((event.mark.line, format!("{:?} {:?} {values:?}", event.mark, event.kind)));
            }
        }
        Ok(())
    });
    lines.sort();
    let warnings = context.warnings.lock().unwrap().join("\n").replace(&context.name, "");
    match read {
        Ok(()) => Some(lines.into_iter().map(|(_, line)| line).chain([format!("{skipped} {warnings}")]).collect()),
        Err(Stop::Failed(error)) => Some(vec![format!("{:?} {}", error.line, error.cause)]),
        Err(Stop::CannotSplit(_)) => None,
        Err(other) => Some(vec![format!("{other:?}")]),
    }
}

fn agree(write: fn(&mut Rng) -> Vec<u8>, mappings: &[Arc<Mapping>]) {
    let seeds = std::env::var("PROBITY_SEEDS").map_or(16, |seeds| seeds.parse().unwrap());
    let (mut compared, mut unsplit, lake) = (0, 0, tempfile::tempdir().unwrap());
    for seed in 0..seeds {
        let folder = lake.path().join(["plain", "plain", "plain", "type=email", "place=db"][seed as usize % 5]);
        let path = folder.join("log");
        std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, write(&mut Rng::with_seed(seed)))).unwrap();
        for (number, mapping) in mappings.iter().enumerate() {
            let skips_invalid = seed % 8 > 0;
            let Some(split) = read(&path, mapping, skips_invalid, true) else {
                unsplit += 1;
                continue;
            };
            let plain = read(&path, mapping, skips_invalid, false).unwrap();
            for (split, plain) in split.iter().zip(&plain) {
                assert_eq!(split, plain, "seed {seed}, mapping {number}");
            }
            assert_eq!(split.len(), plain.len(), "seed {seed}, mapping {number}");
            compared += plain.len() as u64;
        }
    }
    assert!(compared > 100 * seeds, "only {compared} lines were compared, and {unsplit} logs could not be split");
}

#[test]
fn csv_in_chunks_reads_as_it_does_whole() {
    agree(csv, &mappings(""));
}

#[test]
fn json_lines_in_chunks_read_as_they_do_whole() {
    agree(json_lines, &mappings(""));
}

#[test]
fn parquet_by_column_reads_as_it_does_by_row() {
    agree(parquet, &mappings(""));
}

#[test]
fn plain_lines_in_chunks_read_as_they_do_whole() {
    agree(|rng| text_lines(rng, |cells| cells.join(";")), &mappings(PATTERN));
}

#[test]
fn logfmt_in_chunks_reads_as_it_does_whole() {
    fn pairs(cells: Vec<String>) -> String {
        Vec::from_iter(KEYS.iter().zip(cells).map(|((key, _), cell)| format!("{key}={cell:?}"))).join(" ")
    }
    agree(|rng| text_lines(rng, pairs), &mappings("line = 'logfmt'"));
}

#[test]
fn monpoly_in_chunks_reads_as_it_does_whole() {
    let text = "version = 1\ntime_unit = 's'\n[fields]\ntime = '{time}'\nsubject = '{0}'\ntype = '{1}'
        [[match]]\nwhen = { name = 'use' }\nemit = [{ event = 'use', purpose = '{3}' }, { event = 'review' }]
        [[match]]\nwhen = { name = ['collect', 'delete'] }\nemit = [{ event = '{name}', ref = 'db/{2}' }]
        [[match]]\nwhen = { name = 'other' }\nemit = []";
    agree(monpoly, &[Arc::new(Mapping::parse("m", text).unwrap())]);
}
