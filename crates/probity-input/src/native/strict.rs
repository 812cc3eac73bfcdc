//! One line of JSON to one event.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use probity_model::event::{Draft, an_event};
use probity_model::text::shortened;
use probity_model::{Batch, CustomEvents, Field, Kind, Mark};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::dates::{self, Dates};
use crate::limits::{LINE_TOO_LONG, MAX_DEPTH, MAX_LINE_BYTES};
use crate::names::{folded, kind_named, meaning};

/// Adds the event in `bytes` to `batch`, at `mark` but for its time. A blank line adds nothing.
pub(crate) fn parse(
    bytes: &[u8],
    mark: Mark,
    dates: &Dates,
    events: &CustomEvents,
    batch: &mut Batch,
) -> Result<(), String> {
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
    let mut json = serde_json::Deserializer::from_str(text);
    let members = json.deserialize_map(EventReader).and_then(|members| json.end().map(|()| members));
    let Members { time, kind, fields, unknown } = members.map_err(describe)?;
    let kind = kind_named(&kind.ok_or("\"event\" is missing, or is not text")?, events)?;
    let reading = dates.read(&time.ok_or("\"time\" is missing, or is not text like \"2026-03-01T10:00:00Z\"")?)?;
    let (mut draft, mut ignored) = (batch.draft(), Vec::new());
    for (name, value) in &fields {
        match (events.field(kind, name), Field::from_name(name)) {
            (Some(field), _) if field.is_custom() || kind.is_custom() => value.add_declared(&mut draft, kind, field)?,
            // The draft drops what is foreign to a built-in kind.
            (_, Some(field)) if !kind.is_custom() => value.add_to(&mut draft, field),
            _ => ignored.push((&**name, value)),
        }
    }
    ignored.extend(unknown.iter().map(|(key, value)| (&**key, value)));
    add_in_any_case(&mut ignored, &fields, kind, events, &mut draft)?;
    for (key, value) in ignored {
        draft.unknown_key(key, kind, !matches!(value, Json::Null));
    }
    draft.finish(kind, Mark { time: reading.time, ..mark })?;
    dates::qualify(batch, reading);
    Ok(())
}

/// Takes out of `ignored` each key like `Ward` that stands for a declared field, unless that is among `fields` too.
fn add_in_any_case(
    ignored: &mut Vec<(&str, &Json<'_>)>,
    fields: &[(Cow<'_, str>, Json<'_>)],
    kind: Kind,
    events: &CustomEvents,
    draft: &mut Draft<'_>,
) -> Result<(), String> {
    let mut given = Vec::new();
    for (key, value) in std::mem::take(ignored) {
        let meant =
            events.field_in_any_case(kind, key).filter(|field| fields.iter().all(|(name, _)| name != field.name()));
        match meant {
            Some(field) if given.contains(&field) => return Err(format!("\"{}\" appears twice", field.name())),
            Some(field) => {
                given.push(field);
                value.add_declared(draft, kind, field)?;
            }
            None => ignored.push((key, value)),
        }
    }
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

/// An object's members. What its other keys mean depends on its kind, which may come last.
#[derive(Default)]
struct Members<'de> {
    time: Option<Cow<'de, str>>,
    kind: Option<Cow<'de, str>>,
    /// A built-in field has its proper name here, and any other key is as it was written.
    fields: Vec<(Cow<'de, str>, Json<'de>)>,
    /// The keys that spell a built-in field in a second way.
    unknown: Vec<(Cow<'de, str>, Json<'de>)>,
}

#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

struct EventReader;

impl<'de> Visitor<'de> for EventReader {
    type Value = Members<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Members<'de>, A::Error> {
        let (mut members, mut keys, mut inexact) = (Members::default(), BTreeSet::new(), Vec::new());
        // Tools disagree on which of two values wins, so neither is trusted.
        let twice = |key: &str| de::Error::custom(format!("\"{}\" appears twice", shortened(key, 60)));
        while let Some(Key(key)) = map.next_key()? {
            let value = map.next_value::<Json<'de>>()?;
            if !keys.insert(key.clone()) {
                return Err(twice(&key));
            }
            match meaning(&key).or_else(|| meaning(&folded(&key))) {
                Some(name) if name != key => inexact.push((key, name, value)),
                _ => members.take(key, value),
            }
        }
        // `Subject` stands for `subject`, unless that is there too.
        let mut taken = BTreeSet::new();
        for (key, name, value) in inexact {
            if keys.contains(name) {
                members.unknown.push((key, value));
            } else if taken.insert(name) {
                members.take(name.into(), value);
            } else {
                return Err(twice(name));
            }
        }
        Ok(members)
    }
}

impl<'de> Members<'de> {
    fn take(&mut self, key: Cow<'de, str>, value: Json<'de>) {
        match (&*key, value) {
            ("event", Json::Text(text)) => self.kind = Some(text),
            ("time", Json::Text(text)) => self.time = Some(text),
            ("time", Json::Integer(number)) => self.time = Some(number.to_string().into()),
            ("time", Json::Fraction(number)) => self.time = Some(number.to_string().into()),
            ("event" | "time", _) => {}
            (_, value) => self.fields.push((key, value)),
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

    /// For a field that the policy declares, which may also hold numbers, `true` and `false`.
    fn add_declared(&self, draft: &mut Draft<'_>, kind: Kind, field: Field) -> Result<(), String> {
        if matches!(field, Field::Id | Field::Reason | Field::Doubt) {
            self.add_to(draft, field);
            return Ok(());
        }
        let (items, is_list) = match self {
            Json::List(items) => (&items[..], true),
            other => (std::slice::from_ref(other), false),
        };
        for item in items {
            let text = match item {
                Json::Null => continue,
                Json::Text(text) => Cow::Borrowed(&**text),
                Json::Integer(number) => number.to_string().into(),
                Json::Fraction(number) => number.to_string().into(),
                Json::Flag(flag) => flag.to_string().into(),
                Json::List(_) | Json::Other if kind.tolerates(field) => {
                    draft.malformed(field);
                    continue;
                }
                Json::List(_) | Json::Other => {
                    let (event, name) = (an_event(kind), field.name());
                    return Err(format!(
                        "in {event}, \"{name}\" must be text, a number, true or false, or a list of those"
                    ));
                }
            };
            if matches!(item, Json::Fraction(number) if number.abs() >= 1e15) {
                let doubt = format!("its `{}` is a number that may have lost digits; write it in quotes", field.name());
                draft.value(Field::Doubt, &doubt);
            }
            if is_list { draft.list_item(field, &text) } else { draft.value(field, &text) }
        }
        Ok(())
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
