//! One line of JSON to one event.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use probity_model::event::{Draft, FieldSet};
use probity_model::text::{nearest, shortened};
use probity_model::{Batch, Calendar, Field, Kind, Mark};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::MAX_LINE_BYTES;

/// How deeply lists and objects may nest in a line, the event itself included.
pub const MAX_DEPTH: usize = 64;

/// Adds the event on `line` of log `source` to `batch`, or says what is wrong. A blank line adds nothing.
pub fn parse_line(bytes: &[u8], source: u32, line: u64, calendar: &Calendar, batch: &mut Batch) -> Result<(), String> {
    if bytes.len() > MAX_LINE_BYTES {
        return Err("the line is over the limit of 1 MiB; a log has one event on each line".to_owned());
    }
    let text = str::from_utf8(bytes).map_err(|error| format!("byte {} is not UTF-8", error.valid_up_to() + 1))?;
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
    let Head { time, kind } = head.map_err(describe)?;
    let kind = kind_named(&kind.ok_or("\"event\" is missing, or is not text")?)?;
    let time = calendar.parse(&time.ok_or("\"time\" is missing, or is not text like \"2026-03-01T10:00:00Z\"")?)?;
    draft.finish(kind, Mark { time, source, line })
}

fn kind_named(name: &str) -> Result<Kind, String> {
    Kind::from_name(name).ok_or_else(|| {
        let hint = match nearest(name, Kind::names()) {
            Some(kind) => format!("did you mean `{kind}`?"),
            None => format!("the events are {}", Kind::names().collect::<Vec<_>>().join(", ")),
        };
        format!("unknown event \"{}\"; {hint}", shortened(name, 60))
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

/// The two fields that every event has.
#[derive(Default)]
struct Head<'de> {
    time: Option<Cow<'de, str>>,
    kind: Option<Cow<'de, str>>,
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
        let (mut head, mut fields, mut others) = (Head::default(), FieldSet::default(), BTreeSet::new());
        while let Some(Key(key)) = map.next_key()? {
            let value = map.next_value::<Json<'de>>()?;
            let field = Field::from_name(&key);
            // Tools disagree on which of two values wins, so neither is trusted.
            if field.map_or_else(|| !others.insert(key.clone()), |field| fields.contains(field)) {
                return Err(de::Error::custom(format!("\"{}\" appears twice", shortened(&key, 60))));
            }
            match (field, &*key, value) {
                (Some(field), _, value) => {
                    fields.insert(field);
                    value.add_to(self.draft, field);
                }
                (_, "time", Json::Text(text)) => head.time = Some(text),
                (_, "event", Json::Text(text)) => head.kind = Some(text),
                (_, name, _) => self.draft.ignored(name),
            }
        }
        Ok(head)
    }
}

/// As much of a JSON value as an event can use.
enum Json<'de> {
    Null,
    Text(Cow<'de, str>),
    Integer(i128),
    List(Vec<Json<'de>>),
    Other,
}

impl Json<'_> {
    fn add_to(&self, draft: &mut Draft<'_>, field: Field) {
        match self {
            Json::Null => {}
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
            Json::Integer(number) if field.takes_integers() => Some(Cow::Owned(number.to_string())),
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

    fn visit_bool<E>(self, _: bool) -> Result<Json<'de>, E> {
        Ok(Json::Other)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Json<'de>, E> {
        Ok(Json::Other)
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
