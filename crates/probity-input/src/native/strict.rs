//! One line of JSON to one event.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use probity_model::event::Draft;
use probity_model::text::shortened;
use probity_model::{Batch, Field, Mark};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::dates::{self, Dates};
use crate::limits::{LINE_TOO_LONG, MAX_DEPTH, MAX_LINE_BYTES};
use crate::names::{folded, kind_named, meaning};

/// Adds the event in `bytes` to `batch`, at `mark` but for its time. A blank line adds nothing.
pub(crate) fn parse(bytes: &[u8], mark: Mark, dates: &Dates, batch: &mut Batch) -> Result<(), String> {
    if bytes.len() > MAX_LINE_BYTES {
        return Err(LINE_TOO_LONG.to_owned());
    }
    let text = utf8(bytes)?;
    // Joining files with `cat` leaves byte-order marks in the middle of a log.
    let text = text.trim_start_matches('\u{feff}').trim_ascii_end();
    if text.is_empty() {
        return Ok(());
    }
    if !text.trim_ascii_start().starts_with('{') {
        return Err("not a JSON object; a log has one event on each line, like {\"time\":…,\"event\":…}".to_owned());
    }
    let mut draft = batch.draft();
    let mut json = serde_json::Deserializer::from_str(text);
    let head = json.deserialize_map(EventReader { draft: &mut draft }).and_then(|head| json.end().map(|()| head));
    let Head { time, kind, unknown_keys } = head.map_err(describe)?;
    let kind = kind_named(&kind.ok_or("\"event\" is missing, or is not text")?)?;
    let reading = dates.read(&time.ok_or("\"time\" is missing, or is not text like \"2026-03-01T10:00:00Z\"")?)?;
    for (key, has_value) in unknown_keys {
        draft.unknown_key(&key, kind, has_value);
    }
    draft.finish(kind, Mark { time: reading.time, ..mark })?;
    dates::qualify(batch, reading);
    Ok(())
}

pub(crate) fn utf8(bytes: &[u8]) -> Result<&str, String> {
    str::from_utf8(bytes).map_err(|error| {
        let at = error.valid_up_to() + 1;
        format!("byte {at} is not UTF-8, as JSON must be; if the file has a code page, pass --encoding")
    })
}

pub(crate) fn describe(error: serde_json::Error) -> String {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
    match error.classify() {
        serde_json::error::Category::Eof => "the line ends before its JSON object does".to_owned(),
        serde_json::error::Category::Data => cause.to_owned(),
        _ => format!("not valid JSON at column {}: {cause}", error.column()),
    }
}

/// The two fields that every event has, and the keys that can be judged only once its kind is known.
#[derive(Default)]
struct Head<'de> {
    time: Option<Cow<'de, str>>,
    kind: Option<Cow<'de, str>>,
    /// Each with whether it has a value.
    unknown_keys: Vec<(Cow<'de, str>, bool)>,
}

#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

struct EventReader<'d, 'b> {
    draft: &'d mut Draft<'b>,
}

impl<'de> Visitor<'de> for EventReader<'_, '_> {
    type Value = Head<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Head<'de>, A::Error> {
        let (mut head, mut keys, mut inexact) = (Head::default(), BTreeSet::new(), Vec::new());
        // Tools disagree on which of two values wins, so neither is trusted.
        let twice = |key: &str| de::Error::custom(format!("\"{}\" appears twice", shortened(key, 60)));
        while let Some(Key(key)) = map.next_key()? {
            let value = map.next_value::<Json<'de>>()?;
            if !keys.insert(key.clone()) {
                return Err(twice(&key));
            }
            match meaning(&key).or_else(|| meaning(&folded(&key))) {
                Some(name) if name == key => head.take(name, value, self.draft),
                Some(name) => inexact.push((key, name, value)),
                None => head.unknown_keys.push((key, !matches!(value, Json::Null))),
            }
        }
        // `Subject` stands for `subject`, unless that is there too.
        let mut taken = BTreeSet::new();
        for (key, name, value) in inexact {
            if keys.contains(name) {
                head.unknown_keys.push((key, !matches!(value, Json::Null)));
            } else if taken.insert(name) {
                head.take(name, value, self.draft);
            } else {
                return Err(twice(name));
            }
        }
        Ok(head)
    }
}

impl<'de> Head<'de> {
    fn take(&mut self, key: &str, value: Json<'de>, draft: &mut Draft<'_>) {
        match (Field::from_name(key), key, value) {
            (Some(field), _, value) => value.add_to(draft, field),
            (_, "event", Json::Text(text)) => self.kind = Some(text),
            (_, "time", Json::Text(text)) => self.time = Some(text),
            (_, "time", Json::Integer(number)) => self.time = Some(number.to_string().into()),
            (_, "time", Json::Fraction(number)) => self.time = Some(number.to_string().into()),
            _ => {}
        }
    }
}

/// As much of a JSON value as an event can use.
enum Json<'de> {
    Null,
    Text(Cow<'de, str>),
    Integer(i128),
    Fraction(f64),
    Flag(bool),
    List(Vec<Json<'de>>),
    Other,
}

impl Json<'_> {
    fn add_to(&self, draft: &mut Draft<'_>, field: Field) {
        match self {
            Json::Null => {}
            Json::List(items) if items.is_empty() => draft.empty_list(field),
            Json::List(items) => {
                for item in items {
                    match item.as_name(field) {
                        Some(name) => draft.list_item(field, &name),
                        None => draft.malformed(field),
                    }
                }
            }
            _ => match self.as_name(field) {
                Some(name) => draft.value(field, &name),
                None => draft.malformed(field),
            },
        }
    }

    fn as_name(&self, field: Field) -> Option<Cow<'_, str>> {
        match self {
            Json::Text(text) => Some(Cow::Borrowed(text)),
            Json::Integer(number) if field.takes_integers() || field == Field::Status => {
                Some(Cow::Owned(number.to_string()))
            }
            Json::Flag(flag) if field == Field::Status => Some(Cow::Owned(flag.to_string())),
            // pandas writes 42 as `42.0` in a column that has gaps. Past 15 digits, some may be lost.
            Json::Fraction(number) if field.takes_integers() && number.fract() == 0.0 && number.abs() < 1e15 => {
                Some(Cow::Owned((*number as i64).to_string()))
            }
            _ => None,
        }
    }
}

impl<'de> Deserialize<'de> for Json<'de> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Json<'de>, D::Error> {
        Nested { depth: 1 }.deserialize(json)
    }
}

/// Reads a value that lies inside `depth` lists and objects.
#[derive(Clone, Copy)]
struct Nested {
    depth: usize,
}

impl Nested {
    fn deeper<E: de::Error>(self) -> Result<Nested, E> {
        if self.depth == MAX_DEPTH {
            return Err(E::custom(format!("lists and objects nest past the limit of {MAX_DEPTH} levels")));
        }
        Ok(Nested { depth: self.depth + 1 })
    }
}

impl<'de> DeserializeSeed<'de> for Nested {
    type Value = Json<'de>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Json<'de>, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Nested {
    type Value = Json<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_unit<E>(self) -> Result<Json<'de>, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Json<'de>, E> {
        Ok(Json::Flag(flag))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json<'de>, E> {
        Ok(Json::Fraction(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json<'de>, E> {
        Ok(Json::Integer(number.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json<'de>, E> {
        Ok(Json::Integer(number.into()))
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Json<'de>, E> {
        Ok(Json::Text(Cow::Borrowed(text)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json<'de>, E> {
        Ok(Json::Text(Cow::Owned(text.to_owned())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Json<'de>, A::Error> {
        let inner = self.deeper()?;
        std::iter::from_fn(|| list.next_element_seed(inner).transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Json<'de>, A::Error> {
        let inner = self.deeper()?;
        while map.next_entry_seed(inner, inner)?.is_some() {}
        Ok(Json::Other)
    }
}
