//! A design as a picture shows it, with no geometry.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Subject,
    Controller,
    Party,
    Attacker,
}

impl Role {
    pub fn name(self) -> &'static str {
        ["subject", "controller", "party", "attacker"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    /// The role of its outermost whole.
    pub role: Role,
    /// How many wholes it is inside.
    pub depth: usize,
    /// The position after its last part, direct or not.
    pub end: usize,
    pub is_store: bool,
    /// Whether it has or links something that it may not.
    pub is_exposed: bool,
    /// The attackers that include it.
    pub attackers: Vec<String>,
}

/// A transfer, or with `from` equal to `to`, something that an entity does by itself.
#[derive(Clone, Debug)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub is_private: bool,
    pub line: u32,
    /// The numbers of the leaks whose proofs rest on it, counted from 1.
    pub leaks: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Diagram {
    /// Each whole is followed by its parts.
    pub nodes: Vec<Node>,
    pub flows: Vec<Flow>,
    /// Each leak, in a sentence.
    pub leaks: Vec<String>,
}
