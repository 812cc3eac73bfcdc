//! The registry of rules. Each rule's check and manual entry are in the crate that applies it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::CustomName;

/// Hands the one list of rules, in the order of a datum's life, to the macro `$then`.
///
/// A line has the rule's variant of [`Rule`], its name, and where it is: a file in `probity-audit/src/rules`,
/// or an entry of `probity_design::manuals`. The list is here because policies and decisions name rules.
#[macro_export]
macro_rules! rule_registry {
    ($then:ident) => {
        $then! {
            logs {
                UnreadableRecord "unreadable-record" unreadable_record,
                LateEvent "late-event" late_event,
                DoubtfulEvent "doubtful-event" doubtful_event,
                NearMiss "near-miss" near_miss,
                Assumption "assumption" assumption,
                LeftOut "left-out" left_out,
                NoPolicy "no-policy" no_policy,
                UntrackedData "untracked-data" untracked_data,
                StillPresent "still-present" still_present,
                ForbiddenStage "forbidden-stage" forbidden_stage,
                Transparency "transparency" transparency,
                Minimisation "minimisation" minimisation,
                CollectPurpose "collect-purpose" collect_purpose,
                CollectConsent "collect-consent" collect_consent,
                UsePurpose "use-purpose" use_purpose,
                UseConsent "use-consent" use_consent,
                UseContext "use-context" use_context,
                UseActor "use-actor" use_actor,
                ForwardPurpose "forward-purpose" forward_purpose,
                ForwardConsent "forward-consent" forward_consent,
                ForwardRecipient "forward-recipient" forward_recipient,
                Restriction "restriction" restriction,
                Derivation "derivation" derivation,
                SmallGroup "small-group" small_group,
                StorePlace "store-place" store_place,
                StorageReview "storage-review" storage_review,
                ReviewWindow "review-window" review_window,
                Retention "retention" retention,
                Inactivity "inactivity" inactivity,
                EarlyDeletion "early-deletion" early_deletion,
                DeleteActor "delete-actor" delete_actor,
                AccessDeadline "access-deadline" access_deadline,
                ErasureDeadline "erasure-deadline" erasure_deadline,
                UnmatchedRequest "unmatched-request" unmatched_request,
                AfterErasure "after-erasure" after_erasure,
                KeepDeadline "keep-deadline" keep_deadline,
                DataReturned "data-returned" data_returned,
                UnregisterDeadline "unregister-deadline" unregister_deadline,
                DeleteOrder "delete-order" delete_order,
                LegalHold "legal-hold" legal_hold,
                Obligation "obligation" obligation,
                BreakGlass "break-glass" break_glass,
                SpotCheck "spot-check" spot_check,
            }
            designs {
                DesignDrift "design-drift" DRIFT,
                Privacy "privacy" PRIVACY,
                Linkage "linkage" LINKAGE,
                HiddenStorage "hidden-storage" HIDDEN_STORAGE,
                Functional "functional" FUNCTIONAL,
                Unrealisable "unrealisable" UNREALISABLE,
            }
        }
    };
}

macro_rules! define_rule {
    ($($crate_of_rules:ident { $($variant:ident $name:literal $place:ident,)* })*) => {
        /// A rule that a finding can be reported under.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Rule {
            $($($variant,)*)*
            /// One of the policy's own. The name starts with `promise.`.
            Promise(CustomName),
        }

        enum RuleIndex { $($($variant,)*)* }

        impl Rule {
            /// The built-in ones.
            pub const ALL: &[Rule] = &[$($(Rule::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Rule::$variant => $name,)*)* Rule::Promise(name) => name.as_str() }
            }

            /// Its place in [`Rule::ALL`].
            #[inline]
            pub(crate) fn index(self) -> Option<usize> {
                match self { $($(Rule::$variant => Some(RuleIndex::$variant as usize),)*)* Rule::Promise(_) => None }
            }
        }
    };
}

rule_registry!(define_rule);

impl Rule {
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        Rule::ALL.iter().map(|rule| rule.name())
    }

    /// Any name that starts with `promise.` is a rule's, whether or not some policy has that promise.
    pub fn from_name(name: &str) -> Option<Rule> {
        match name.strip_prefix("promise.") {
            Some("") => None,
            Some(_) => CustomName::new(name).ok().map(Rule::Promise),
            None => Rule::ALL.iter().copied().find(|rule| rule.name() == name),
        }
    }

    /// Whether it tells of a part of the log that was not judged, which could then pass in silence.
    pub fn is_always_on(self) -> bool {
        matches!(self, Rule::UnreadableRecord | Rule::LateEvent)
    }

    #[inline]
    pub fn is_promise(self) -> bool {
        matches!(self, Rule::Promise(_))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of built-in rules. It has a bit for each, however many there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RuleSet([u8; Rule::ALL.len().div_ceil(8)]);

impl RuleSet {
    pub fn contains(self, rule: Rule) -> bool {
        rule.index().is_some_and(|index| self.0[index / 8] >> (index % 8) & 1 == 1)
    }

    pub fn insert(&mut self, rule: Rule) {
        if let Some(index) = rule.index() {
            self.0[index / 8] |= 1 << (index % 8);
        }
    }

    pub fn iter(self) -> impl Iterator<Item = Rule> {
        Rule::ALL.iter().copied().filter(move |&rule| self.contains(rule))
    }
}

impl FromIterator<Rule> for RuleSet {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> RuleSet {
        let mut set = RuleSet::default();
        for rule in rules {
            set.insert(rule);
        }
        set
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_holds_any_one_rule_and_no_other() {
        for &rule in Rule::ALL {
            assert_eq!(Vec::from_iter(RuleSet::from_iter([rule]).iter()), [rule]);
        }
    }
}
