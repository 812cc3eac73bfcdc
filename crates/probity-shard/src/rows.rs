//! Events, and the other things that are dealt to shards, as bytes.

use probity_model::{Batch, Event, Field, Kind, Mark};

use crate::error::{Error, Result};

/// The first byte of a row. Rows with the same sort key are sorted by their bytes.
pub const CLAIMS: u8 = 0;
pub const UNREADABLE: u8 = 1;
pub const EVENT: u8 = 2;

const NO_MORE_FIELDS: u8 = u8::MAX;

/// The mark comes first, so that the bytes sort as the events do.
pub fn put_event(out: &mut Vec<u8>, mark: Mark, event: &Event<'_>) {
    out.extend(mark.to_bytes());
    out.push(event.kind as u8);
    for (field, value) in event.values() {
        out.push(field as u8);
        match u8::try_from(value.len()) {
            Ok(short) if short < u8::MAX => out.push(short),
            _ => out.extend([u8::MAX].into_iter().chain((value.len() as u32).to_le_bytes())),
        }
        out.extend(value.as_bytes());
    }
    out.push(NO_MORE_FIELDS);
}

pub fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk().ok_or_else(damaged)?;
    *bytes = rest;
    Ok(*first)
}

/// Moves one event from the front of `bytes` to `batch`. `values` is only room to work in.
pub fn take_event<'a>(bytes: &mut &'a [u8], batch: &mut Batch, values: &mut Vec<(Field, &'a str)>) -> Result<()> {
    let (mark, [kind]) = (Mark::from_bytes(&take(bytes)?), take(bytes)?);
    while let Some(field) = take::<1>(bytes)?.into_iter().find(|&field| field != NO_MORE_FIELDS) {
        let length = match take(bytes)? {
            [u8::MAX] => u32::from_le_bytes(take(bytes)?) as usize,
            [short] => short.into(),
        };
        let value = bytes.split_off(..length).and_then(|value| str::from_utf8(value).ok());
        values.push(Field::from_code(field).zip(value).ok_or_else(damaged)?);
    }
    batch.push(*Kind::ALL.get(usize::from(kind)).ok_or_else(damaged)?, mark, values.drain(..));
    Ok(())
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
