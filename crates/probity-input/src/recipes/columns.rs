//! What is worked out once about a table's columns, so that a usual row needs no branch for each cell.

use crate::mapping::Role;

/// The layouts of rows that were taken at once, and a cell at a time. Their shapes are not alike.
pub(crate) const AT_ONCE: u32 = 0;
pub(crate) const BY_CELL: u32 = 1;

pub(crate) struct Columns {
    pub roles: Vec<Role>,
    /// For each, the bit that says that its cell is blank, if that matters.
    pub blank_bits: Vec<u64>,
    /// False if there were too few bits, so that no row is usual.
    pub may_be_usual: bool,
    pub(super) deciding: Vec<usize>,
}

impl Columns {
    pub fn new(roles: Vec<Role>) -> Columns {
        let (needs_bit, mut bits) =
            (|role: &Role| matches!(role, Role::Carried | Role::Watched), (0..64).map(|bit| 1 << bit));
        Columns {
            blank_bits: roles.iter().map(|role| needs_bit(role).then(|| bits.next()).flatten().unwrap_or(0)).collect(),
            may_be_usual: roles.iter().filter(|role| needs_bit(role)).count() <= 64,
            deciding: (0..roles.len()).filter(|&column| roles[column] == Role::Deciding).collect(),
            roles,
        }
    }
}
