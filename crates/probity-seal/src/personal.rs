//! Notices subjects and refs that look like personal values.

use probity_model::{Event, Field, Kind, Mark};
use serde::{Deserialize, Serialize};

/// After this many events, only those that bring data in or copy it are looked at. The others
/// repeat their subjects and refs, and are most of a log.
const LOOKED_AT_IN_FULL: u64 = 10_000;

const WATCHED_FIELDS: [Field; 3] = [Field::Subject, Field::Ref, Field::ToRef];

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PersonalValueDetector {
    events: u64,
    /// For each of [`WATCHED_FIELDS`], its first value that has a likeness: where it is, and what it looks like.
    first: [Option<(Mark, String)>; WATCHED_FIELDS.len()],
}

impl PersonalValueDetector {
    /// For some of the events of a log, whose start another has seen.
    pub fn past_the_start() -> PersonalValueDetector {
        PersonalValueDetector { events: LOOKED_AT_IN_FULL, ..PersonalValueDetector::default() }
    }

    /// Whether it still looks at every event.
    pub fn is_at_the_start(&self) -> bool {
        self.events < LOOKED_AT_IN_FULL
    }

    #[inline]
    pub fn see(&mut self, events: &[Event<'_>]) {
        let [subject, address, new_address] = &mut self.first;
        for (event, number) in events.iter().zip(self.events..) {
            match event.kind {
                _ if number < LOOKED_AT_IN_FULL => {
                    for (field, first) in
                        WATCHED_FIELDS.into_iter().zip([&mut *subject, &mut *address, &mut *new_address])
                    {
                        for value in event.all(field) {
                            look(first, event, value);
                        }
                    }
                }
                Kind::Collect | Kind::Derive => {
                    look(subject, event, event.required(Field::Subject));
                    look(address, event, event.get(Field::Ref).unwrap_or_default());
                }
                Kind::Copy => look(new_address, event, event.required(Field::ToRef)),
                _ => {}
            }
        }
        self.events += events.len() as u64;
    }

    /// Adds what was seen in other events of the same logs.
    pub fn absorb(&mut self, other: PersonalValueDetector) {
        self.events += other.events;
        for (ours, theirs) in self.first.iter_mut().zip(other.first) {
            *ours = ours.take().into_iter().chain(theirs).min();
        }
    }

    /// One for each field, in the order of their events. `names` are those of the logs.
    pub fn warnings(&self, names: &[String]) -> Vec<String> {
        let seen =
            WATCHED_FIELDS.into_iter().zip(&self.first).filter_map(|(field, first)| Some((field, first.as_ref()?)));
        let mut seen: Vec<_> = seen.collect();
        seen.sort_by_key(|(_, (mark, _))| mark);
        let warning = |(field, (mark, likeness)): (Field, &(Mark, String))| {
            let (file, line, field) = (&names[mark.source as usize], mark.line, field.name());
            format!(
                "{file}:{line}: this `{field}` looks like {likeness}; log opaque identifiers, or run `probity pseudonymise`"
            )
        };
        seen.into_iter().map(warning).collect()
    }
}

#[inline(always)]
fn look(first: &mut Option<(Mark, String)>, event: &Event<'_>, value: &str) {
    if first.is_none()
        && let Some(likeness) = likeness(value)
    {
        *first = Some((event.mark, likeness.to_owned()));
    }
}

/// What `value`, or a part of it as in `users/ann@example.org`, looks like.
#[inline]
pub fn likeness(value: &str) -> Option<&'static str> {
    if has_clue(value.as_bytes()) { examine(value) } else { None }
}

/// Each likeness has a sign, a capital or a space, or ends as `555-0143` does. Most keys have none,
/// and this shows that eight bytes at a time.
#[inline]
fn has_clue(bytes: &[u8]) -> bool {
    const EACH: u64 = u64::MAX / 0xff;
    let clues = |word: &[u8; 8]| {
        let word = u64::from_ne_bytes(*word) & (EACH * 0x7f);
        let from = |byte: u8| word + EACH * u64::from(0x80 - byte);
        !from(b',') | from(b'@') & !from(b'[')
    };
    let Some(last) = bytes.last_chunk() else { return bytes.contains(&b'@') };
    last[3] == b'-'
        || bytes.as_chunks().0.iter().fold(clues(last), |found, word| found | clues(word)) & (EACH * 0x80) != 0
}

#[cold]
fn examine(value: &str) -> Option<&'static str> {
    value.as_bytes().split(|byte| matches!(byte, b'/' | b':' | b'=' | b',' | b';' | b'<' | b'>' | b'#')).find_map(
        |part| match part {
            _ if is_email(part) => Some("an email address"),
            [b'+' | b'(' | b'0'..=b'9', ..] if is_phone(part) => Some("a phone number"),
            [b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9', ..] if is_iban(part) => Some("an IBAN"),
            _ => None,
        },
    )
}

fn is_email(part: &[u8]) -> bool {
    let Some(at @ 1..) = memchr::memchr(b'@', part) else { return false };
    let mut labels = part[at + 1..].rsplit(|&byte| byte == b'.');
    labels.next().is_some_and(|top| top.len() >= 2 && top.iter().all(u8::is_ascii_alphabetic))
        && labels.next().is_some_and(|domain| !domain.is_empty())
}

/// Bare digits are far more often a row's key, so a number needs its `+` or its usual grouping.
fn is_phone(part: &[u8]) -> bool {
    let number = part.strip_prefix(b"+").unwrap_or(part);
    if !number.iter().all(|byte| byte.is_ascii_digit() || b" -.()".contains(byte)) {
        return false;
    }
    let groups = || number.split(|byte| !byte.is_ascii_digit()).map(<[u8]>::len).filter(|&length| length > 0);
    match (part, groups().sum::<usize>()) {
        ([b'+', ..], 8..=15) => true,
        ([b'0' | b'(', ..], 9..=12) if part.contains(&b' ') => true,
        _ => groups().eq([3, 3, 4]) && part.contains(&b'-'),
    }
}

/// One random key in 97 has the right checksum, so the shape must be right too.
fn is_iban(part: &[u8]) -> bool {
    let iban: Vec<_> = part.iter().copied().filter(|&byte| byte != b' ').collect();
    let is_hex_key = iban.iter().all(u8::is_ascii_hexdigit) && !iban[2..].iter().all(u8::is_ascii_digit);
    let has_account = iban.split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() >= 8);
    let remainder = iban[4..].iter().chain(&iban[..4]).try_fold(0, |remainder, &byte| {
        char::from(byte).to_digit(36).map(|digit| (remainder * if digit < 10 { 10 } else { 100 } + digit) % 97)
    });
    (15..=34).contains(&iban.len()) && has_account && !is_hex_key && remainder == Some(1)
}

#[cfg(test)]
mod tests {
    use super::likeness;

    #[test]
    fn personal_values_are_told_from_keys() {
        let alike = [
            (
                "an email address",
                &["a@b.fr", "ann@example.org", "users/a.b+c@mail.example.co/photo", "Ann <a@b.fr>"][..],
            ),
            ("a phone number", &["+4915112345678", "tel:+1 (202) 555-0143", "202-555-0143", "06 12 34 56 78"]),
            ("an IBAN", &["DE89370400440532013000", "acct/GB82 WEST 1234 5698 7654 32", "BE68539007547034"]),
        ];
        for (what, values) in alike {
            for value in values {
                assert_eq!(likeness(value), Some(what), "{value}");
            }
        }
        let keys = ["u1", "4915112345678", "14a-027", "2026-01-05", "192.168.100.200", "pkg@1.2.3", "@ann", "+1"];
        let uuid = "01234567-1234-4234-8234-123456789012";
        for key in keys.into_iter().chain(["DE88370400440532013000", "AB12", "row@db", uuid]) {
            assert_eq!(likeness(key), None, "{key}");
        }
    }
}
