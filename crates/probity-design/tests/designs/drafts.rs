//! Designs and policies from text.

use probity_design::{Assessment, Design, conform};
use probity_model::{Diagnostic, PolicyFile, TextFile, Verdict};

/// The first five lines of a small design.
pub const CAST: &str = "controller sp
subject user
party lab, bank
sp includes app, db, vault
user owns note, key
";

pub fn design(text: &str) -> Result<Design, Diagnostic> {
    Design::parse(vec![TextFile { file: "d.arch".to_owned(), text: text.to_owned() }])
}

pub fn assess(policy: &str, text: &str) -> Result<Assessment, Diagnostic> {
    conform(&design(text)?, &PolicyFile::parse("p.toml", &format!("version = 1\n{policy}"))?)
}

/// Holds `note` to `terms`, and compares the findings of the rules whose names contain `about`.
/// `;` separates lines. A finding is `rule type entity`, with `?` if it is no violation.
#[track_caller]
pub fn check(about: &str, terms: &str, statements: &str, expected: &[&str]) {
    let policy = format!("[policy.p]\ntypes = ['note']\n{}", terms.replace(';', "\n"));
    let flaws = assess(&policy, &(CAST.to_owned() + &statements.replace(';', "\n"))).unwrap().flaws;
    let mut found = Vec::new();
    for flaw in flaws.iter().filter(|flaw| flaw.rule.name().contains(about)) {
        let (entity, mark) =
            (flaw.entity.as_deref().unwrap_or("-"), if flaw.verdict == Verdict::Violation { "" } else { "?" });
        found.push(format!("{} {} {entity}{mark}", flaw.rule, flaw.data_type));
    }
    found.sort();
    assert_eq!(found, expected, "{terms} / {statements}");
}

pub const BOX: &str = "user computes box = enc(note, key);";
