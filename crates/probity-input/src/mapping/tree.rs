//! Parses a JSON record, and notes the keys that it gives twice.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::map::Entry;
use serde_json::{Map, Value};

use crate::native::describe;

pub(super) struct Tree {
    /// Of two values for one key, it has the last.
    pub value: Value,
    /// The keys that have two different values in one object.
    pub repeated_keys: Vec<String>,
}

impl Tree {
    pub fn parse(bytes: &[u8]) -> Result<Tree, String> {
        let mut repeated_keys = Vec::new();
        let mut json = serde_json::Deserializer::from_slice(bytes);
        let value = Builder { repeated_keys: &mut repeated_keys }.deserialize(&mut json).map_err(describe)?;
        json.end().map_err(describe)?;
        Ok(Tree { value, repeated_keys })
    }
}

struct Builder<'k> {
    repeated_keys: &'k mut Vec<String>,
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Value, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(Builder { repeated_keys: self.repeated_keys })? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut members = Map::new();
        while let Some(key) = map.next_key::<String>()? {
            let value = map.next_value_seed(Builder { repeated_keys: self.repeated_keys })?;
            match members.entry(key) {
                Entry::Vacant(place) => {
                    place.insert(value);
                }
                Entry::Occupied(place) if *place.get() == value => {}
                Entry::Occupied(mut place) => {
                    self.repeated_keys.push(place.key().clone());
                    place.insert(value);
                }
            }
        }
        Ok(Value::Object(members))
    }
}
