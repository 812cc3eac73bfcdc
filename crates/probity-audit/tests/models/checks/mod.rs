//! The tests.

mod agreement;
mod compliance;
mod erasure;
mod finding_ids;
mod incremental;
mod literal_model;
mod lived_coverage;
mod obligation_coverage;
mod sharding;
pub mod threads;
mod traces;
