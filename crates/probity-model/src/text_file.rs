//! A file that a person wrote, such as a policy, a mapping or a design, once it has been read.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TextFile {
    /// Its name, as messages cite it.
    pub file: String,
    pub text: String,
}
