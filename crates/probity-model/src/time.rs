//! Instants, exact to the nanosecond.

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// An instant. Packed into 12 bytes, because the audit's state holds one for every live copy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[repr(C, packed(4))]
pub struct Time {
    second: i64,
    nano: u32,
}

impl Time {
    /// The start of the year 0, before any event.
    pub const MIN: Time = Time::from_unix(-62_167_219_200, 0);
    /// Late in the year 9999. A deadline beyond it is cut to it.
    pub const MAX: Time = Time::from_unix(253_402_207_200, 0);

    /// `nano` nanoseconds (less than a second) after Unix second `second`.
    pub const fn from_unix(second: i64, nano: u32) -> Time {
        Time { second, nano }
    }

    /// The instant `nanos` after the Unix epoch, cut to the range from [`Time::MIN`] to [`Time::MAX`].
    pub fn from_nanos(nanos: i128) -> Time {
        let nanos = nanos.clamp(Time::MIN.nanos(), Time::MAX.nanos());
        Time::from_unix(nanos.div_euclid(NANOS_PER_SECOND) as i64, nanos.rem_euclid(NANOS_PER_SECOND) as u32)
    }

    /// The present, to the second.
    pub fn now() -> Time {
        Time::from_unix(Timestamp::now().as_second(), 0)
    }

    pub(crate) fn unix(self) -> (i64, u32) {
        (self.second, self.nano)
    }

    /// Nanoseconds since the Unix epoch.
    pub fn nanos(self) -> i128 {
        i128::from(self.second) * NANOS_PER_SECOND + i128::from(self.nano)
    }

    /// How long after `earlier` this is, in its two largest units: `3d 2h`.
    pub fn since(self, earlier: Time) -> String {
        let nanos = (self.nanos() - earlier.nanos()).max(0);
        let seconds = nanos / NANOS_PER_SECOND;
        let parts =
            [(seconds / 86_400, "d"), (seconds / 3600 % 24, "h"), (seconds / 60 % 60, "m"), (seconds % 60, "s")];
        let largest = parts.iter().skip_while(|(count, _)| *count == 0).take(2).filter(|(count, _)| *count > 0);
        let text = largest.map(|(count, unit)| format!("{count}{unit}")).collect::<Vec<_>>().join(" ");
        if text.is_empty() { "less than 1s".to_owned() } else { text }
    }

    pub(crate) fn timestamp(self) -> Timestamp {
        Timestamp::new(self.second, self.nano as i32).unwrap_or(Timestamp::MAX)
    }

    pub(crate) fn from_timestamp(timestamp: Timestamp) -> Time {
        Time::from_nanos(timestamp.as_nanosecond())
    }
}

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Time {
        Time::from_nanos(match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        })
    }
}

impl From<Time> for SystemTime {
    fn from(time: Time) -> SystemTime {
        let distance = Duration::from_nanos_u128(time.nanos().unsigned_abs());
        if time.nanos() < 0 { UNIX_EPOCH.checked_sub(distance).unwrap_or(UNIX_EPOCH) } else { UNIX_EPOCH + distance }
    }
}

/// RFC 3339, in UTC.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.timestamp().fmt(f)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_reads_in_its_two_largest_units() {
        let after = |seconds, nano| Time::from_unix(seconds, nano).since(Time::from_unix(0, 0));
        assert_eq!(after(3 * 86_400 + 2 * 3600 + 59, 0), "3d 2h");
        assert_eq!(after(86_400 + 60, 0), "1d");
        assert_eq!(after(61, 0), "1m 1s");
        assert_eq!(after(0, 5), "less than 1s");
    }

    #[test]
    fn instants_before_the_epoch_keep_their_order() {
        assert!(Time::from_nanos(-1) < Time::from_nanos(0));
        assert_eq!(Time::from_nanos(-1).to_string(), "1969-12-31T23:59:59.999999999Z");
    }
}
