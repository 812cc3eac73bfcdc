//! Undoes what spreadsheets and database exports do to the values in a table.

use crate::names::trimmed;

/// The items of a cell: `a|b`, in which `\|` is a bar itself, or a JSON list.
pub(super) fn list_in(cell: &str) -> Vec<String> {
    let split = || {
        cell.replace("\\|", "\0")
            .split('|')
            .map(|item| trimmed(item).replace('\0', "|"))
            .filter(|item| !item.is_empty())
            .collect()
    };
    Some(cell)
        .filter(|cell| cell.starts_with('['))
        .and_then(|cell| serde_json::from_str(cell).ok())
        .unwrap_or_else(split)
}

/// Whether it is a long number that was cut to a few digits, like `1.23E15`.
pub(super) fn is_rounded(value: &str) -> bool {
    value.split_once('E').is_some_and(|(digits, power)| {
        digits.contains(['.', ',']) && digits.replace(',', ".").parse::<f64>().is_ok() && power.parse::<u8>().is_ok()
    })
}

/// Whether it is what a spreadsheet shows for a formula that failed.
pub(super) fn is_error(value: &str) -> bool {
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!"].contains(&value)
}

/// `42` for `42.0`, which pandas writes in a column that has gaps, and a database for a decimal.
/// Three zeros may mean a thousand, so they stay.
pub(super) fn without_zero_fraction(text: &str) -> &str {
    let Some((whole, fraction)) = text.split_once('.') else { return text };
    let is_whole = !matches!(fraction.len(), 0 | 3) && fraction.bytes().all(|byte| byte == b'0');
    if is_whole && whole.bytes().all(|byte| byte.is_ascii_digit()) { whole } else { text }
}

/// Whether none of the above changes or refuses `value`, as the cell of a field that may be a list or a number.
#[inline]
pub(crate) fn is_taken_as_written(value: &str, may_be_list: bool, may_be_number: bool) -> bool {
    let first = value.bytes().next().unwrap_or_default();
    let is_list = || value.bytes().any(|byte| matches!(byte, b'|' | 0)) || trimmed(value).len() < value.len();
    let is_spoilt = || is_rounded(value) || without_zero_fraction(value).len() < value.len();
    !(matches!(first, b'[' | b'#')
        || may_be_list && is_list()
        || may_be_number && may_be_spoilt(value.as_bytes()) && is_spoilt())
}

/// False if the value cannot be a rounded number, or one with a fraction. It is quick for a long key.
#[inline(always)]
pub(crate) fn may_be_spoilt(value: &[u8]) -> bool {
    const EACH: u64 = u64::MAX / 0xff;
    let is_mark = |byte: &u8| matches!(byte, b'.' | b',');
    let digits = value.first_chunk().map_or(8, |&start| {
        let word = u64::from_le_bytes(start);
        let from = |byte: u8| (word & (EACH * 0x7f)) + EACH * u64::from(0x80 - byte);
        ((word | !from(b'0') | from(b':')) & (EACH * 0x80)).trailing_zeros() as usize / 8
    });
    match value.get(digits) {
        Some(next) if digits < 8 => is_mark(next) | (digits == 0) & matches!(next, b'+' | b'-'),
        _ => value.iter().any(is_mark),
    }
}
