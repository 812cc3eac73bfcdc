//! The names that a policy gives to its own events, fields and promises.
//!
//! Events and findings are small and are copied freely, so they hold a number in place of such a name. The number
//! means nothing in another process: a name is saved, sent and sorted as its text.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, OnceLock};

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::lock;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CustomName(u16);

/// Those that the code itself refers to, by number.
const RESERVED: [&str; 3] = ["status", "type", "promise.NAME"];
const PAGE: usize = 256;

/// By number. Reading takes no lock, since every thread of an audit does it.
static TEXTS: [OnceLock<Box<[OnceLock<&str>; PAGE]>>; PAGE] = [const { OnceLock::new() }; PAGE];
static NUMBERS: Mutex<BTreeMap<&str, u16>> = Mutex::new(BTreeMap::new());

impl CustomName {
    pub const STATUS: CustomName = CustomName(0);
    pub const TYPE: CustomName = CustomName(1);
    /// Stands for any promise, in the manual.
    pub const ANY_PROMISE: CustomName = CustomName(2);

    /// Each text is kept until the process ends.
    pub fn new(text: &str) -> Result<CustomName, &'static str> {
        if let Some(number) = RESERVED.iter().position(|reserved| *reserved == text) {
            return Ok(CustomName(number as u16));
        }
        let mut numbers = lock(&NUMBERS);
        if let Some(&number) = numbers.get(text) {
            return Ok(CustomName(number));
        }
        let number = RESERVED.len() + numbers.len();
        let page = TEXTS.get(number / PAGE).ok_or("over the limit of 65,000 names for events, fields and promises")?;
        let page = page.get_or_init(|| Box::new([const { OnceLock::new() }; PAGE]));
        numbers.insert(page[number % PAGE].get_or_init(|| text.to_owned().leak()), number as u16);
        Ok(CustomName(number as u16))
    }

    pub fn as_str(self) -> &'static str {
        CustomName::text_of(self.0.into()).unwrap_or_default()
    }

    pub(crate) const fn number(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn from_number(number: usize) -> Option<CustomName> {
        CustomName::text_of(number).map(|_| CustomName(number as u16))
    }

    fn text_of(number: usize) -> Option<&'static str> {
        RESERVED.get(number).or_else(|| TEXTS.get(number / PAGE)?.get()?[number % PAGE].get()).copied()
    }
}

impl Ord for CustomName {
    fn cmp(&self, other: &CustomName) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for CustomName {
    fn partial_cmp(&self, other: &CustomName) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for CustomName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for CustomName {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for CustomName {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<CustomName, D::Error> {
        CustomName::new(&String::deserialize(input)?).map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_by_their_text_whichever_came_first() {
        let [later, earlier] = ["zebra", "aardvark"].map(|text| CustomName::new(text).unwrap());
        assert!(earlier < later);
        assert_eq!((CustomName::new("zebra"), later.as_str()), (Ok(later), "zebra"));
        assert_eq!(CustomName::new("status"), Ok(CustomName::STATUS));
    }
}
