//! The files of other tools, as a design and a policy that a person can go on to edit.

mod dataprove;
mod fides;
mod notes;
mod script;
mod source_line;
mod yaml;

pub use dataprove::dataprove;
pub use fides::fides;
pub use notes::{Import, Warning};
