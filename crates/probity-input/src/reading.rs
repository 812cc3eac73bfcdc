//! How the user asked for logs to be read, in a form that can be sent to another machine.

use std::sync::Arc;

use encoding_rs::Encoding;
use probity_model::{Calendar, CustomEvents, Diagnostic, Identities};
use serde::{Deserialize, Serialize};

use crate::{DateOrder, FetchedLog, Mapping, MappingFile, Settings};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Reading {
    /// None stands for `native`.
    pub mappings: Vec<Option<MappingFile>>,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<String>,
    pub skips_invalid: bool,
    pub identities: Option<Arc<Identities>>,
}

/// A [`Reading`], parsed.
pub struct Readers {
    mappings: Vec<Arc<Mapping>>,
    native: Arc<Mapping>,
    pub settings: Settings,
}

impl Reading {
    /// `calendar` and `events` are the policy's.
    pub fn readers(&self, calendar: &Calendar, events: &Arc<CustomEvents>) -> Result<Readers, Diagnostic> {
        let native = Mapping::native_with(events);
        let parse = |mapping: &Option<MappingFile>| match mapping {
            Some(mapping) => mapping.parse(events).map(Arc::new),
            None => Ok(native.clone()),
        };
        Ok(Readers {
            mappings: self.mappings.iter().map(parse).collect::<Result<_, _>>()?,
            native,
            settings: self.settings(calendar),
        })
    }

    pub fn settings(&self, calendar: &Calendar) -> Settings {
        Settings {
            date_order: self.date_order,
            encoding: self.encoding.as_ref().and_then(|label| Encoding::for_label(label.as_bytes())),
            skips_invalid: self.skips_invalid,
            identities: self.identities.clone(),
            ..Settings::new(calendar.clone())
        }
    }
}

impl Readers {
    /// The one at this place in [`Reading::mappings`], or the native one.
    pub fn mapping(&self, place: Option<usize>) -> &Arc<Mapping> {
        place.map_or(&self.native, |place| &self.mappings[place])
    }

    pub fn fetched_log<'a>(&'a self, name: &'a str, index: u32, mapping: Option<usize>) -> FetchedLog<'a> {
        FetchedLog { name, index, mapping: self.mapping(mapping), settings: &self.settings }
    }
}
