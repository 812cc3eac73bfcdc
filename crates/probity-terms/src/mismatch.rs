//! A point on which a controller's policy does not keep a subject's preferences.

use std::fmt;

use probity_model::Clause;

#[derive(Clone, Debug)]
pub struct Mismatch {
    /// The key at fault, as in `use.purposes`.
    pub key: String,
    /// The types that it concerns. None for a setting of the whole file, or a table that events name.
    pub types: Vec<String>,
    pub problem: String,
    pub preferred: Side,
    pub offered: Side,
    /// The smallest change to the controller's policy that would mend it.
    pub mend: Vec<Edit>,
    /// The controller's table answers to other preferences too, which may ask for something else.
    pub is_shared: bool,
}

/// What one of the two files says on the point.
#[derive(Clone, Debug)]
pub enum Side {
    States(Clause),
    /// This table leaves the key out.
    Omits(Clause),
    /// A setting of the whole file, in words.
    File(String),
}

#[derive(Clone, Debug)]
pub struct Edit {
    /// The keys from the root of the file. An obligation's id stands for its place in the list.
    pub path: Vec<String>,
    pub change: Change,
}

/// Values are written in TOML.
#[derive(Clone, Debug)]
pub enum Change {
    Set(String),
    Append(String),
    Remove,
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (place, key) = match self.path.as_slice() {
            [root, name, list, id, key] if root == "policy" && list == "obligation" => {
                (format!(" in obligation \"{id}\" of [policy.{name}]"), key.clone())
            }
            [root, key] if root == "rules" => (" in [rules]".to_owned(), key.clone()),
            [root, name] => (String::new(), format!("[{root}.{name}]")),
            [root, name, keys @ ..] => (format!(" in [{root}.{name}]"), keys.join(".")),
            keys => (String::new(), keys.join(".")),
        };
        match &self.change {
            Change::Set(value) => write!(f, "set {key} = {value}{place}"),
            Change::Append(value) => write!(f, "add the {key} {value}{place}"),
            Change::Remove => write!(f, "remove {key}{place}"),
        }
    }
}
