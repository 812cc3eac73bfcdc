//! One row of a table, before its columns have names, and typed values as the text of a cell.

use crate::record::Damage;

pub(super) struct Cells {
    pub number: u64,
    pub cells: Result<Vec<String>, Damage>,
    /// Each with its column.
    pub doubts: Vec<(usize, Doubt)>,
    /// False if the file ends in this row, which may then be cut short.
    pub is_ended: bool,
}

impl Cells {
    pub fn new(number: u64, cells: Result<Vec<String>, Damage>, is_ended: bool) -> Cells {
        Cells { number, cells, doubts: Vec::new(), is_ended }
    }

    pub fn is_blank(&self) -> bool {
        self.doubts.is_empty() && self.cells.as_ref().is_ok_and(|cells| cells.iter().all(String::is_empty))
    }
}

/// Why a workbook's cell may not mean what it holds. That matters only in a column that is read.
pub(super) enum Doubt {
    /// It has this formula, which was never worked out.
    NoResult(String),
    /// Its format makes it show this.
    Shown(String),
    Date,
    Error,
}

impl Doubt {
    pub const NO_RESULT: &str =
        "a formula in this row has no saved result; open the workbook, recalculate it and save it again";
}

/// The text that the bytes spell, or else their hexadecimal digits.
pub(super) fn bytes_as_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
    }
}

/// A whole number has no point. One with more than `exact_bits` is in a form that an identifier's reader refuses.
pub(super) fn float_as_text(number: f64, exact_bits: u32) -> String {
    if number.abs() >= (1_u64 << exact_bits) as f64 { format!("{number:.16E}") } else { number.to_string() }
}
