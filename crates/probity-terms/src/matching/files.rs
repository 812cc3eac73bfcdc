//! The two files under comparison.

use probity_model::PolicyFile;

use super::lengths::Clocks;

pub struct Files<'a> {
    pub preferences: &'a PolicyFile,
    pub policy: &'a PolicyFile,
    pub clocks: Clocks,
}
