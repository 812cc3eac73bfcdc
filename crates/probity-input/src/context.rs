//! What a reader knows about its log.

use std::ops::Range;
use std::sync::Mutex;

use encoding_rs::Encoding;

use crate::dates::{Dates, Years};
use crate::mapping::Roles;
use crate::partition::Partition;
use crate::{Mapping, Progress, Settings};

/// All that reading one log depends on.
pub(crate) struct Context<'a> {
    pub name: String,
    pub index: u32,
    pub mapping: &'a Mapping,
    pub settings: &'a Settings,
    pub progress: &'a dyn Progress,
    /// None until it is given or has been worked out.
    pub encoding: Option<&'static Encoding>,
    pub dates: Dates,
    /// Whether the whole log has been searched for the order of day and month.
    pub has_sought_order: bool,
    /// Whether a log that needs its mapping may be cut into chunks, rather than read a record at a time.
    pub may_split: bool,
    /// Only for such a log, and only if its folders give it fields.
    pub partition: Option<&'a Partition>,
    /// The only row groups to read, if it is a part of a Parquet file.
    pub row_groups: Option<Range<usize>>,
    pub warnings: Mutex<Vec<String>>,
}

impl<'a> Context<'a> {
    /// For a log about which nothing has been learnt yet.
    pub fn new(
        name: &str,
        index: u32,
        mapping: &'a Mapping,
        settings: &'a Settings,
        progress: &'a dyn Progress,
    ) -> Context<'a> {
        Context {
            name: name.to_owned(),
            index,
            mapping,
            settings,
            progress,
            encoding: mapping.encoding.or(settings.encoding),
            dates: Dates {
                calendar: mapping.calendar.clone().unwrap_or_else(|| settings.calendar.clone()),
                order: mapping.date_order.or(settings.date_order),
                unit: mapping.time_unit,
                format: mapping.time_format.clone(),
                years: mapping.first_year.map(Years::starting_in),
                taken: mapping.taken.clone(),
                ..Dates::default()
            },
            has_sought_order: false,
            may_split: false,
            partition: None,
            row_groups: None,
            warnings: Mutex::default(),
        }
    }

    /// Those of the values of this log's records.
    pub fn roles(&self) -> Roles<'a> {
        Roles::of(self.mapping).with_folders(self.partition)
    }

    pub fn warn(&self, warning: String) {
        if let Ok(mut warnings) = self.warnings.lock() {
            warnings.push(format!("{}: {warning}", self.name));
        }
    }
}
