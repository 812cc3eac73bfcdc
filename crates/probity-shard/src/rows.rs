//! Events, and the other things that are dealt to shards, as bytes.

use probity_model::{Batch, CustomEvents, Event, Field, Kind, Mark};

use crate::error::{Error, Result};

/// The first byte of a row. Rows with the same sort key are sorted by their bytes.
pub const CLAIMS: u8 = 0;
pub const UNREADABLE: u8 = 1;
pub const EVENT: u8 = 2;

const NO_MORE_FIELDS: u8 = u8::MAX;
/// A custom kind or field. Its place among the policy's follows, since its own code holds only in one process.
const CUSTOM: u8 = u8::MAX - 1;

/// Turns events into bytes, and back.
pub struct EventCodec {
    kinds: Vec<Kind>,
    fields: Vec<Field>,
}

fn put_code<T: PartialEq>(out: &mut Vec<u8>, built_in: Option<usize>, item: T, custom: &[T]) {
    match built_in {
        Some(code) => out.push(code as u8),
        None => {
            let place = custom.iter().position(|known| *known == item).unwrap_or(usize::from(u16::MAX));
            out.push(CUSTOM);
            out.extend((place as u16).to_le_bytes());
        }
    }
}

fn take_code<T: Copy>(first: u8, bytes: &mut &[u8], built_in: fn(usize) -> Option<T>, custom: &[T]) -> Result<T> {
    match first {
        CUSTOM => custom.get(usize::from(u16::from_le_bytes(take(bytes)?))).copied().ok_or_else(damaged),
        code => built_in(code.into()).ok_or_else(damaged),
    }
}

impl EventCodec {
    pub fn new(events: &CustomEvents) -> EventCodec {
        let fields = events.custom_fields().into_iter().map(Field::Custom).collect();
        EventCodec { kinds: events.kinds().filter(|kind| kind.is_custom()).collect(), fields }
    }

    /// The mark comes first, so that the bytes sort as the events do.
    pub fn put(&self, out: &mut Vec<u8>, mark: Mark, event: &Event<'_>) {
        out.extend(mark.to_bytes());
        put_code(out, (!event.kind.is_custom()).then(|| event.kind.code()), event.kind, &self.kinds);
        for (field, value) in event.values() {
            put_code(out, (!field.is_custom()).then(|| field.code()), field, &self.fields);
            match u8::try_from(value.len()) {
                Ok(short) if short < u8::MAX => out.push(short),
                _ => out.extend([u8::MAX].into_iter().chain((value.len() as u32).to_le_bytes())),
            }
            out.extend(value.as_bytes());
        }
        out.push(NO_MORE_FIELDS);
    }

    /// Moves one event from the front of `bytes` to `batch`. `values` is only room to work in.
    pub fn take<'a>(&self, bytes: &mut &'a [u8], batch: &mut Batch, values: &mut Vec<(Field, &'a str)>) -> Result<()> {
        let (mark, [first]) = (Mark::from_bytes(&take(bytes)?), take(bytes)?);
        let kind = take_code(first, bytes, Kind::from_code, &self.kinds)?;
        while let Some(first) = take::<1>(bytes)?.into_iter().find(|&first| first != NO_MORE_FIELDS) {
            let field = take_code(first, bytes, Field::from_code, &self.fields)?;
            let length = match take(bytes)? {
                [u8::MAX] => u32::from_le_bytes(take(bytes)?) as usize,
                [short] => short.into(),
            };
            let value = bytes.split_off(..length).and_then(|value| str::from_utf8(value).ok());
            values.push((field, value.ok_or_else(damaged)?));
        }
        batch.push(kind, mark, values.drain(..));
        Ok(())
    }
}

pub fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk().ok_or_else(damaged)?;
    *bytes = rest;
    Ok(*first)
}

/// Moves one message from the front of `bytes`.
pub fn take_message<'a, T: serde::Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T> {
    let message;
    (message, *bytes) = postcard::take_from_bytes(bytes)?;
    Ok(message)
}

pub fn damaged() -> Error {
    Error::Broken("a row between the steps is damaged".to_owned())
}
