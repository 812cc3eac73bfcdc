//! Durations such as `6m`, which mean minutes where their author may have meant months.

/// How long a duration in some place usually is.
#[derive(Clone, Copy, Debug)]
pub enum Horizon {
    /// As for a notice, where a round number of minutes is natural.
    Days,
    /// As for a request.
    Months,
    /// As for retention.
    Years,
}

/// A warning if `text` has a bare `m` that could well be meant as months. `1h 30m` and `6min` have none.
pub fn doubtful_minutes(text: &str, horizon: Horizon) -> Option<String> {
    let text = text.trim();
    let before_unit = text.strip_suffix('m')?.trim_end();
    let larger_units = before_unit.trim_end_matches(|c: char| c.is_ascii_digit());
    let count: u32 = before_unit[larger_units.len()..].parse().ok()?;
    let last_larger_unit = larger_units.rsplit(|c: char| !c.is_ascii_alphabetic()).find(|unit| !unit.is_empty());
    let is_doubtful = match (last_larger_unit, horizon) {
        (Some(unit), _) => unit.starts_with('y'),
        (None, Horizon::Days) => count <= 24 && !count.is_multiple_of(5),
        (None, Horizon::Months) => count <= 24,
        (None, Horizon::Years) => true,
    };
    (is_doubtful && count > 0).then(|| {
        format!(
            "the `m` in \"{text}\" means minutes; write \"{text}o\" for months, or \"{text}in\" if minutes are meant"
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bare_m_that_could_be_months_is_doubted() {
        for text in ["6m", " 6 m ", "1y 6m", "1 year, 6m", "120m"] {
            assert!(doubtful_minutes(text, Horizon::Years).is_some(), "{text}");
        }
        for text in ["6mo", "6min", "6 minutes", "PT6M", "P6M", "1h 30m", "2d 5m", "0m", "m", ""] {
            assert_eq!(doubtful_minutes(text, Horizon::Years), None, "{text}");
        }
        assert_eq!(doubtful_minutes("60m", Horizon::Months), None);
        assert_eq!(doubtful_minutes("15m", Horizon::Days), None);
        assert!(doubtful_minutes("1m", Horizon::Days).is_some());
    }
}
