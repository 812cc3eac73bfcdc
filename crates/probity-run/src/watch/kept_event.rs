//! An event that outlives its batch.

use probity_model::{Batch, Event, Field, Kind, Mark};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

#[derive(Clone, Serialize, Deserialize)]
pub struct KeptEvent {
    kind: Kind,
    pub mark: Mark,
    values: Vec<(Field, String)>,
}

impl From<&Event<'_>> for KeptEvent {
    fn from(event: &Event<'_>) -> KeptEvent {
        let values = event.values().map(|(field, value)| (field, value.to_owned()));
        KeptEvent { kind: event.kind, mark: event.mark, values: values.collect() }
    }
}

pub fn batch_of<'a>(events: impl IntoIterator<Item = &'a KeptEvent>) -> Batch {
    let mut batch = Batch::default();
    for event in events {
        batch.push(event.kind, event.mark, event.values.iter().map(|(field, value)| (*field, value.as_str())));
    }
    batch
}

/// Of all that an event says, and where. Such digests are added up.
pub fn digest_of(event: &Event<'_>) -> u64 {
    let seed = xxh3_64_with_seed(&event.mark.to_bytes(), xxh3_64(event.kind.name().as_bytes()));
    let of_value = |(field, value): (Field, &str)| {
        xxh3_64_with_seed(value.as_bytes(), xxh3_64_with_seed(field.name().as_bytes(), seed))
    };
    event.values().map(of_value).fold(seed, u64::wrapping_add)
}
