//! The usual layouts of a log in plain text.

use std::sync::LazyLock;

use regex_lite::Regex;

/// How a mapping reads the lines of a log.
#[derive(Clone, PartialEq)]
pub(super) struct Layout {
    /// The value of `line`.
    pub line: String,
    /// For a clock that has no year.
    pub time_format: Option<&'static str>,
}

const DATE_AND_TIME: &str = concat!(
    r"(?<time>(?:\d{4}[-/]\d\d[-/]\d\d|\d\d[-/.](?:\d\d|\w{3})[-/.]\d{4})[T :]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?",
    r"(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?)"
);
const ANY_LINE: &str = "|^.*";
const REQUEST: &str = r#""(?<request>[^"?]*?)(?:\?(?<query>[^" ]*))?(?: HTTP/[\d.]+)?" (?<status>\S+)"#;
const LEVEL: &str = r"(?:\[?(?<level>(?i:trace|debug|info|notice|warn|warning|error|fatal))\]?:? +)?";

/// Each with its `time_format`, and the particular before the general.
fn known() -> [(String, Option<&'static str>); 7] {
    [
        // Apache and nginx
        (format!(r"^(?:\S+ )?(?<host>\S+) \S+ (?:-|(?<auth_user>\S+)) \[(?<time>[^\]]+)\] {REQUEST}"), None),
        // Amazon S3
        (
            r"^\S+ (?<bucket>\S+) \[(?<time>[^\]]+)\] (?<host>\S+) (?<caller>\S+) \S+ (?<operation>[A-Z0-9]+\.\S+) (?<object_key>\S+) .*"
                .to_owned(),
            None,
        ),
        // Syslog, by RFC 5424 and by RFC 3164
        (r"^<\d+>1 (?<time>\S+) (?<host>\S+) (?<program>\S+) \S+ \S+ (?<message>.*)".to_owned(), None),
        (
            r"^(?:<\d+>)?(?<time>[A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d) (?<host>\S+) (?<message>.*)".to_owned(),
            Some("%b %e %H:%M:%S"),
        ),
        // Ruby's Logger
        (r"^[A-Z], \[(?<time>\S+) #\d+\] +(?<level>\w+) -- [^:]*: (?<message>.*)".to_owned(), None),
        (format!(r"^\[?{DATE_AND_TIME}\]?:? +{LEVEL}(?<message>.*)"), None),
        (format!(r"^[^,;\t]*?[ \[]{DATE_AND_TIME}\]?:? +(?<message>.*)"), None),
    ]
}

static PATTERNS: LazyLock<Vec<(Regex, Option<&str>)>> = LazyLock::new(|| {
    known().into_iter().filter_map(|(line, format)| Some((Regex::new(&line).ok()?, format))).collect()
});

impl Layout {
    /// Takes each line whole.
    pub fn whole_lines() -> Layout {
        Layout { line: "^(?<message>.*)".to_owned(), time_format: None }
    }

    /// The layout of a log that starts with these lines, unless they are those of a table.
    pub fn of(lines: &[String]) -> Option<Layout> {
        // A table's rows may look like anything, but its header does not.
        let may_be_header = lines.first()?.contains([',', ';', '\t', '|']);
        let fits = |test: &dyn Fn(&str) -> bool, one_in: usize| {
            (!may_be_header || test(&lines[0]))
                && lines.iter().filter(|line| test(line)).count() * one_in >= lines.len()
        };
        if fits(&is_logfmt, 1) {
            return Some(Layout { line: "logfmt".to_owned(), time_format: None });
        }
        // Most lines of a log may be those of stack traces.
        [2, 10].into_iter().find_map(|one_in| {
            let (pattern, time_format) =
                PATTERNS.iter().find(|(pattern, _)| fits(&|line| pattern.is_match(line), one_in))?;
            Some(Layout { line: pattern.as_str().to_owned(), time_format: *time_format })
        })
    }

    /// Also takes the lines that do not fit, as records with nothing in them. None if it is no pattern.
    pub fn or_any_line(&self) -> Option<Layout> {
        (self.line != "logfmt").then(|| Layout { line: format!("{}{ANY_LINE}", self.line), ..self.clone() })
    }

    /// Undoes [`Layout::or_any_line`].
    pub fn strict(&self) -> Layout {
        Layout { line: self.line.trim_end_matches(ANY_LINE).to_owned(), ..self.clone() }
    }
}

fn is_logfmt(line: &str) -> bool {
    let is_pair = |token: &str| {
        token.split_once('=').is_some_and(|(key, _)| key.chars().all(|c| c.is_alphanumeric() || "_.-@".contains(c)))
    };
    line.split(' ').next().is_some_and(is_pair) && line.split(' ').filter(|token| is_pair(token)).count() > 1
}
