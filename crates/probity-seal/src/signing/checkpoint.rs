//! The text that is signed: c2sp.org/tlog-checkpoint.

use std::fmt;

use crate::{Fault, Hash};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    /// Names the log.
    pub origin: String,
    pub lines: u64,
    pub root: Hash,
}

impl Checkpoint {
    /// One key may seal many logs, and each needs an origin of its own. The file's name is escaped as in a URL.
    pub fn origin_for(key_name: &str, file_name: &str) -> String {
        let escape = |byte: u8| match byte {
            b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        format!("{key_name}/{}", file_name.bytes().map(escape).collect::<String>())
    }

    /// Whether the log had this name when it was first sealed.
    pub fn names(&self, file_name: &str) -> bool {
        self.origin.ends_with(&Checkpoint::origin_for("", file_name))
    }

    /// Extension lines are passed over.
    pub(crate) fn parse(text: &str) -> Result<Checkpoint, Fault> {
        let lines: Vec<_> = text.lines().collect();
        if let Some(empty) = lines.iter().position(|line| line.is_empty()) {
            return Err(Fault::at(empty + 1, "a checkpoint has no empty line before its signatures"));
        }
        let [origin, size, root, ..] = lines[..] else {
            return Err(Fault::at(lines.len(), "a checkpoint has an origin, a number of lines and a root"));
        };
        let count = size.parse::<u64>().ok().filter(|count| count.to_string() == size);
        Ok(Checkpoint {
            origin: origin.to_owned(),
            lines: count.ok_or_else(|| Fault::at(2, "this must be the number of lines, in plain digits"))?,
            root: root.parse().map_err(|cause| Fault::at(3, format!("this must be the root; {cause}")))?,
        })
    }
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n{}\n{}", self.origin, self.lines, self.root)
    }
}
