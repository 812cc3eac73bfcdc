//! A mapping's `time_format` and `year`.

use std::sync::Arc;

use probity_model::toml_reader::{Node, Result};

use super::definition::{Mapping, Match};
use super::evaluate::Scope;
use crate::dates::{Dates, TimeFormat};

/// The format, and the year of the first record if the format gives none.
pub(super) fn parse(
    format: Option<Node<'_>>,
    year: Option<Node<'_>>,
) -> Result<(Option<Arc<TimeFormat>>, Option<i16>)> {
    let Some(node) = format else {
        let Some(year) = year else { return Ok((None, None)) };
        return Err(year
            .key_error("`year` needs a `time_format`")
            .help("for syslog, time_format = \"%b %e %H:%M:%S\""));
    };
    let format = TimeFormat::parse(node.text()?)
        .map_err(|cause| node.error(cause).help("write it as for strftime, like \"%d/%b/%Y:%H:%M:%S %z\""))?;
    let year = match year {
        Some(year) => {
            let number = i16::try_from(year.count()?).ok().filter(|number| (1000..=9999).contains(number));
            Some(number.ok_or_else(|| year.error("a year has four digits"))?)
        }
        None if format.has_year => None,
        None => {
            return Err(node.error("this format has no year").help("give that of the first record, as in year = 2026"));
        }
    };
    let year = year.filter(|_| !format.has_year);
    Ok((Some(Arc::new(format)), year))
}

impl Mapping {
    /// In a log with no years, moves on to this record's day, and says so if its year is in doubt.
    ///
    /// A record that gives no event counts too, since it may be the first, or the only one for months.
    pub(super) fn advance_year(&self, rule: Option<&Match>, scope: Scope<'_>, dates: &Dates) -> Option<&'static str> {
        let years = dates.years.as_ref()?;
        let mut emits = rule.into_iter().chain(&self.rules).flat_map(|rule| &rule.emit);
        years.advance(emits.find_map(|emit| dates.day_of(emit.time.fill(scope).ok()?.first()?))?)
    }
}
