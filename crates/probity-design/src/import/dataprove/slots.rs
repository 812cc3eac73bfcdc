//! The JSON array in which DataProVe saves a policy or a drawn architecture.

use probity_model::Diagnostic;
use serde_json::Value;

use super::term::{Term, word};
use crate::import::source_line::{Result, SourceLine};

const POLICY_SLOTS: usize = 27;
const ARCHITECTURE_SLOTS: usize = 20;

pub(super) struct Slots<'a> {
    /// The tool writes the whole file as one line.
    pub spot: SourceLine<'a>,
    values: Vec<Value>,
}

impl<'a> Slots<'a> {
    pub fn read(spot: SourceLine<'a>) -> Result<Slots<'a>> {
        let values: Vec<Value> = serde_json::from_str(&spot.source.text).map_err(|error| {
            SourceLine { line: error.line(), ..spot }.error("", format!("this is not JSON: {error}"))
        })?;
        if ![POLICY_SLOTS, ARCHITECTURE_SLOTS].contains(&values.len()) {
            let help = format!("DataProVe 0.9.8 writes {POLICY_SLOTS} in a .pol and {ARCHITECTURE_SLOTS} in an .arch");
            return Err(spot.error("[", format!("this array has {} slots", values.len())).help(help));
        }
        Ok(Slots { spot, values })
    }

    pub fn is_policy(&self) -> bool {
        self.values.len() == POLICY_SLOTS
    }

    pub fn misshapen(&self, slot: usize, key: &str, wanted: &str) -> Diagnostic {
        self.spot.error(key, format!("slot {slot} should hold {wanted}"))
    }

    pub fn list(&self, slot: usize) -> Result<Vec<&str>> {
        let texts = self.values[slot].as_array().and_then(|items| items.iter().map(Value::as_str).collect());
        texts.ok_or_else(|| self.misshapen(slot, "", "a list of texts"))
    }

    /// Each key, with its text or its list of texts.
    pub fn map(&self, slot: usize) -> Result<Vec<(&str, Vec<&str>)>> {
        let entries = self.values[slot].as_object().ok_or_else(|| self.misshapen(slot, "", "an object"))?;
        let mut found = Vec::new();
        for (key, value) in entries {
            let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            let texts = items.iter().map(Value::as_str).collect::<Option<_>>();
            found.push((key.as_str(), texts.ok_or_else(|| self.misshapen(slot, key, "only texts"))?));
        }
        Ok(found)
    }

    /// The entity, data and `N` texts of each entry of a sub-policy.
    pub fn rows<const N: usize>(&self, slot: usize) -> Result<Vec<(String, Term, [&str; N])>> {
        let mut rows = Vec::new();
        for (key, texts) in self.map(slot)? {
            // A description may have commas, and the data has no space before a bracket.
            let described = key.split_once(" (").and_then(|(id, rest)| Some((id, self.after_description(id, rest)?)));
            let split = described.or_else(|| key.split_once(','));
            let (id, data) = split.ok_or_else(|| self.misshapen(slot, key, "keys like \"sp (provider),email\""))?;
            let texts = texts.try_into().map_err(|_| self.misshapen(slot, key, &format!("lists of {N}")))?;
            if !data.trim().is_empty() {
                rows.push((word(id), Term::read(self.spot, data)?, texts));
            }
        }
        Ok(rows)
    }

    fn after_description<'k>(&self, id: &str, rest: &'k str) -> Option<&'k str> {
        let known = self.values[0].get(id).and_then(Value::as_str);
        known.and_then(|it| rest.strip_prefix(it)?.strip_prefix("),")).or_else(|| Some(rest.split_once("),")?.1))
    }
}

/// The lines of a text box that are not empty.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}
