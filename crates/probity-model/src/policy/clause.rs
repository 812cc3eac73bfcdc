//! Where in its file a policy says something.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A place in the policy file. Displays as `[policy.shop] forward.to`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Clause(Arc<(usize, String, String)>);

impl Clause {
    pub fn new(key: String, line: usize, text: String) -> Clause {
        Clause(Arc::new((line, key, text)))
    }

    pub(crate) fn renamed(&self, key: String) -> Clause {
        Clause::new(key, self.line(), self.text().to_owned())
    }

    pub fn line(&self) -> usize {
        self.0.0
    }

    pub fn key(&self) -> &str {
        &self.0.1
    }

    /// The line as it is written.
    pub fn text(&self) -> &str {
        &self.0.2
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

/// A value, and the clause that states it.
#[derive(Clone, Debug)]
pub struct Stated<T> {
    pub value: T,
    pub clause: Clause,
}
