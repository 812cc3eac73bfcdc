//! probity's own JSON events.
//!
//! `strict` reads any line with a general JSON parser. `quick` reads the plain lines that nearly
//! every log is made of, and leaves each line that it is not sure of, and every error, to `strict`.
//! `layouts` remembers how `quick` read a line, to read the next such line in a fraction of the steps.

#[cfg(test)]
mod agreement;
pub(crate) mod cursor;
mod layouts;
pub(crate) mod quick;
pub(crate) mod strict;

use probity_model::{Batch, Mark, PolicyFile, Time};
pub(crate) use strict::describe;

use crate::dates::Dates;

/// Adds the event on `line` of log `source` to `batch`, or says what is wrong. A blank line adds nothing.
pub fn parse_line(bytes: &[u8], source: u32, line: u64, policy: &PolicyFile, batch: &mut Batch) -> Result<(), String> {
    let dates = Dates { calendar: policy.calendar.clone(), ..Dates::default() };
    strict::parse(bytes, Mark { time: Time::MIN, source, line, part: 0 }, &dates, &policy.events, batch)
}
