//! The names of the rules. Each rule's check and manual entry are in the crate that applies it.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! rules {
    ($($variant:ident $name:literal,)*) => {
        /// A rule that a finding can be reported under.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Rule { $($variant,)* }

        impl Rule {
            /// Every rule, in the order of a datum's life.
            pub const ALL: &[Rule] = &[$(Rule::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => $name,)* }
            }
        }
    };
}

rules! {
    UnreadableRecord "unreadable-record",
    DoubtfulEvent "doubtful-event",
    NearMiss "near-miss",
    Assumption "assumption",
    NoPolicy "no-policy",
    UntrackedData "untracked-data",
    ForbiddenStage "forbidden-stage",
    Transparency "transparency",
    Minimisation "minimisation",
    CollectPurpose "collect-purpose",
    CollectConsent "collect-consent",
    UsePurpose "use-purpose",
    UseConsent "use-consent",
    UseContext "use-context",
    UseActor "use-actor",
    ForwardPurpose "forward-purpose",
    ForwardConsent "forward-consent",
    ForwardRecipient "forward-recipient",
    Restriction "restriction",
    StorePlace "store-place",
    StorageReview "storage-review",
    ReviewWindow "review-window",
    Retention "retention",
    AccessDeadline "access-deadline",
    ErasureDeadline "erasure-deadline",
    UnmatchedRequest "unmatched-request",
    AfterErasure "after-erasure",
    DataReturned "data-returned",
    UnregisterDeadline "unregister-deadline",
    DeleteOrder "delete-order",
    LegalHold "legal-hold",
    Obligation "obligation",
    BreakGlass "break-glass",
    SpotCheck "spot-check",
    DesignDrift "design-drift",
    Privacy "privacy",
    Linkage "linkage",
    HiddenStorage "hidden-storage",
    Functional "functional",
    Unrealisable "unrealisable",
}

impl Rule {
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        Rule::ALL.iter().map(|rule| rule.name())
    }

    pub fn from_name(name: &str) -> Option<Rule> {
        Rule::ALL.iter().copied().find(|rule| rule.name() == name)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RuleSet(u64);

impl RuleSet {
    pub fn contains(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }

    pub fn insert(&mut self, rule: Rule) {
        self.0 |= 1 << rule as u32;
    }

    pub fn iter(self) -> impl Iterator<Item = Rule> {
        Rule::ALL.iter().copied().filter(move |&rule| self.contains(rule))
    }
}

impl FromIterator<Rule> for RuleSet {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> RuleSet {
        RuleSet(rules.into_iter().fold(0, |bits, rule| bits | 1 << rule as u32))
    }
}

/// A rule's manual entry: the one source of `probity rules` and of the rules page.
#[derive(Debug)]
pub struct RuleDoc {
    pub rule: Rule,
    /// The promise that the rule checks, in a line.
    pub summary: &'static str,
    pub checks: &'static str,
    pub why: &'static str,
    /// A policy, less its `version` line, that `log` breaks under this rule and no other.
    pub policy: &'static str,
    pub log: &'static str,
    /// The rule of the papers that this one implements; empty if it has none.
    pub papers: &'static str,
    pub gdpr: &'static str,
}
