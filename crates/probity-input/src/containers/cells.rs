//! One row of a table, before its columns have names.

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
