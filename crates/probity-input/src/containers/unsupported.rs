//! Names the formats that are not read, and says what to do about each.

const DECOMPRESS: &str = "only one layer of gzip or Zstandard is undone, so decompress it first";
const CONVERT: &str = "export its rows as Parquet, CSV or JSON Lines";
const RESTORE: &str = "restore it to a database, and export the tables as CSV";
const ASK_FOR_DATA: &str = "ask its source for an export in CSV or JSON";
const GIVE_DATABASE: &str = "give the database alone, which is read together with it";

/// The first bytes of a binary format, what it is, and what to do.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"\xd0\xcf\x11\xe0", "an old (.xls) or encrypted workbook, or another Office file", "save it as xlsx or CSV"),
    (b"BZh", "compressed with bzip2", DECOMPRESS),
    (b"\xfd7zX", "compressed with xz", DECOMPRESS),
    (b"\x04\x22\x4d\x18", "compressed with LZ4", DECOMPRESS),
    (b"\xff\x06\0\0sNaPpY", "compressed with Snappy", DECOMPRESS),
    (b"\x1f\x8b", "compressed twice", DECOMPRESS),
    (b"\x28\xb5\x2f\xfd", "compressed twice", DECOMPRESS),
    (b"7z\xbc\xaf", "a 7z archive", "decompress it first, and give the folder"),
    (b"Rar!\x1a\x07", "a RAR archive", "decompress it first, and give the folder"),
    (b"\xff\xfe\0\0", "UTF-32", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32", "save it as UTF-8"),
    (b"Obj\x01", "an Avro file", CONVERT),
    (b"ORC", "an ORC file", CONVERT),
    (b"ARROW1\0\0", "an Arrow or Feather file", CONVERT),
    (b"\0\x01\0\0Standard ", "an Access database", CONVERT),
    (b"PGDMP", "a dump in pg_dump's custom format", "restore it with pg_restore, and export the tables as CSV"),
    (b"\xfebin", "a MySQL binary log", "stream its changes with Debezium, and use `--map debezium`"),
    (b"ElfFile\0", "a Windows event log (EVTX)", "export it as CSV or JSON, as with PowerShell's Get-WinEvent"),
    (b"LPKSHHRH", "a systemd journal", "export it with `journalctl --output json`"),
    (b"\x37\x7f\x06\x82", "the -wal file of a SQLite database", GIVE_DATABASE),
    (b"\x37\x7f\x06\x83", "the -wal file of a SQLite database", GIVE_DATABASE),
    (b"\x18\xe2\x2d\0", "the -shm file of a SQLite database", GIVE_DATABASE),
    (b"\xd9\xd5\x05\xf9", "the -journal file of a SQLite database", GIVE_DATABASE),
    (b"\x89PNG", "a PNG image", ASK_FOR_DATA),
    (b"\xff\xd8\xff", "a JPEG image", ASK_FOR_DATA),
    (b"GIF8", "a GIF image", ASK_FOR_DATA),
    (b"II*\0", "a TIFF image", ASK_FOR_DATA),
    (b"MM\0*", "a TIFF image", ASK_FOR_DATA),
];

fn refusal(what: &str, remedy: &str) -> String {
    format!("it is {what}; {remedy}")
}

/// Of a file that starts with these bytes.
pub(super) fn by_signature(start: &[u8]) -> Option<String> {
    // A header may start with `ORCID`, but is all printable.
    let is_binary = start.iter().any(|&byte| byte < b' ' && !b"\t\r\n".contains(&byte))
        || str::from_utf8(start).is_err_and(|error| error.error_len().is_some());
    let (what, remedy) = match SIGNATURES.iter().find(|(signature, ..)| start.starts_with(signature)) {
        Some(&(_, what, remedy)) if is_binary => (what, remedy),
        _ if start.get(3..10).is_some_and(|it| it.ends_with(b"1AY&SY")) => ("compressed with bzip2", DECOMPRESS),
        _ if start.starts_with(b"%PDF-") => ("a PDF document", ASK_FOR_DATA),
        _ if start.starts_with(br"{\rtf") => ("an RTF document", ASK_FOR_DATA),
        _ if start.starts_with(b"RIFF") && start.get(8..12) == Some(b"WEBP") => ("a WebP image", ASK_FOR_DATA),
        _ if is_binary && start.get(8..12) == Some(b"DUCK") => ("a DuckDB database", CONVERT),
        _ => return None,
    };
    Some(refusal(what, remedy))
}

/// Of a text that starts like this, if it is XML or HTML.
pub(super) fn markup(text: &[u8]) -> Option<String> {
    let text = text.trim_ascii_start();
    let start = String::from_utf8_lossy(&text[..text.len().min(4 << 10)]).to_ascii_lowercase();
    let name = start.strip_prefix('<')?;
    // Syslog's lines start with `<34>`, and some exports have headers like `<time>`.
    let is_element = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && ["</", "/>", " xmlns"].iter().any(|mark| start.contains(mark));
    if ["!doctype html", "html", "table", "meta "].iter().any(|html| name.starts_with(html)) {
        Some(refusal("an HTML page", "if it shows a table, open it in a spreadsheet and save it as CSV"))
    } else if is_element || ["?xml", "!doctype", "!--"].iter().any(|xml| name.starts_with(xml)) {
        Some(refusal("XML", "export it as CSV or JSON, or convert it to JSON Lines"))
    } else {
        None
    }
}

/// Of a text with these first lines, in which no header was found.
pub(super) fn other_text(lines: &[&str]) -> Option<String> {
    let starts_with_any = |line: &str, starts: &[&str]| {
        starts.iter().any(|start| line.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start)))
    };
    let is_comment = |line: &&str| line.starts_with('#') || line.starts_with("--") && !line.starts_with("---");
    let first = lines.iter().copied().find(|line| !is_comment(line)).unwrap_or_default();
    let statements =
        ["create table ", "insert into ", "drop table ", "begin transaction", "pragma ", "/*!", "\\restrict "];
    let is_dump =
        |line: &&str| starts_with_any(line, &["-- postgresql database dump", "-- mysql dump", "-- mariadb dump"]);
    // A crash leaves zeros in a text, and a terminal's colours start with an escape.
    let is_odd = |c: &char| c.is_ascii_control() && !matches!(c, '\0' | '\t' | '\u{1b}');
    let characters = || lines.iter().flat_map(|line| line.chars());
    if characters().filter(is_odd).count() * 20 > characters().count() + 100 {
        Some(refusal("not text, and in no format that probity knows", "if it is encrypted, decrypt it first"))
    } else if starts_with_any(first, &statements) || lines.iter().any(is_dump) {
        Some(refusal("a dump of SQL statements", RESTORE))
    } else if starts_with_any(first, &["-----begin pgp message", "-----begin age", "age-encryption.org/", "Salted__"]) {
        Some(refusal("encrypted", "decrypt it first"))
    } else if first.starts_with("%YAML") || is_yaml(lines) {
        Some(refusal("YAML", "convert it to JSON"))
    } else {
        None
    }
}

/// Whether it is nested keys and lists. Lines like `INFO: started` alone are not enough.
fn is_yaml(lines: &[&str]) -> bool {
    let has_key = |line: &str| {
        let key = line.split_once(": ").map(|(key, _)| key).or(line.strip_suffix(':'));
        key.is_some_and(|key| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)))
    };
    let is_structure = |line: &str| line == "---" || line.starts_with("- ") || line.starts_with("  ");
    let lines = Vec::from_iter(lines.iter().copied().filter(|line| !line.starts_with('#')));
    lines.iter().all(|line| is_structure(line) || has_key(line))
        && lines.iter().any(|line| is_structure(line) && has_key(line.trim_start_matches([' ', '-'])) || *line == "---")
}
