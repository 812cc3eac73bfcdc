//! What is said of one part of a policy, and what it leaves unsaid.

use probity_model::Clause;

pub struct Sentence {
    /// None for what holds by default.
    pub line: Option<usize>,
    pub text: String,
}

#[derive(Default)]
pub struct Chapter {
    pub title: String,
    pub sentences: Vec<Sentence>,
    pub gaps: Vec<String>,
}

impl Chapter {
    pub fn say<'c>(&mut self, clause: impl Into<Option<&'c Clause>>, text: impl Into<String>) {
        self.sentences.push(Sentence { line: clause.into().map(Clause::line), text: text.into() });
    }

    pub fn gap(&mut self, text: impl Into<String>) {
        self.gaps.push(text.into());
    }
}
