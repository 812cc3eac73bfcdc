//! Readings that are usually right, and that the input cannot show to be.

use serde::{Deserialize, Serialize};

use crate::text::suggestion;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Assumption {
    ReusedRefs,
    Utc,
    ClockChange,
    BlankMeansAll,
    UnknownAge,
    OldOptOuts,
    NoLineage,
    OneWay,
    SeparatePeople,
}

impl Assumption {
    pub const ALL: [Assumption; 9] = [
        Assumption::ReusedRefs,
        Assumption::Utc,
        Assumption::ClockChange,
        Assumption::BlankMeansAll,
        Assumption::UnknownAge,
        Assumption::OldOptOuts,
        Assumption::NoLineage,
        Assumption::OneWay,
        Assumption::SeparatePeople,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Assumption::ReusedRefs => "reused-refs",
            Assumption::Utc => "utc",
            Assumption::ClockChange => "clock-change",
            Assumption::BlankMeansAll => "blank-means-all",
            Assumption::UnknownAge => "unknown-age",
            Assumption::OldOptOuts => "old-opt-outs",
            Assumption::NoLineage => "no-lineage",
            Assumption::OneWay => "one-way",
            Assumption::SeparatePeople => "separate-people",
        }
    }

    pub fn from_name(name: &str) -> Option<Assumption> {
        Assumption::ALL.into_iter().find(|assumption| assumption.name() == name)
    }

    /// What was assumed, to follow "probity assumed that".
    pub fn statement(self) -> &'static str {
        match self {
            Assumption::ReusedRefs => "writing another subject's or type's data to a ref deleted what the ref held",
            Assumption::Utc => "times of day with no offset are in UTC",
            Assumption::ClockChange => {
                "a local time that happens twice is the first, and one that never happens is just after the clocks change"
            }
            Assumption::BlankMeansAll => {
                "a consent, declare or delete covers everything in a field that its record leaves blank"
            }
            Assumption::UnknownAge => "data that is older than the log was collected when the log first showed it",
            Assumption::OldOptOuts => "nobody opted out before the log began",
            Assumption::NoLineage => "a derive with no `from` was made from nothing that limits it",
            Assumption::OneWay => "nothing undoes a function that has no destructor",
            Assumption::SeparatePeople => {
                "a request or withdrawal is not about data in a source that names people in another way"
            }
        }
    }

    /// The message of its finding. `statement` says what was assumed.
    pub fn question(self, statement: &str) -> String {
        format!("probity assumed that {statement}; if that is right, add `--assume {}`", self.name())
    }

    /// The one thing to change so that it need not be assumed.
    pub fn remedy(self) -> &'static str {
        match self {
            Assumption::ReusedRefs => "Give each subject and type a ref of its own, even within one row or dump.",
            Assumption::Utc => "Set `timezone` in the policy or the mapping.",
            Assumption::ClockChange => "Log each time with its offset.",
            Assumption::BlankMeansAll => "Give the field a value: `*` for everything, or an empty list for nothing.",
            Assumption::UnknownAge => {
                "Add an inventory: a `present` event for each row, with the time of its collection as `since`."
            }
            Assumption::OldOptOuts => "Start the log with a `withdraw` for each person who had opted out by then.",
            Assumption::NoLineage => "Log `from` on each derive: the refs or types that it was computed from.",
            Assumption::OneWay => {
                "Give each function that can be undone a `destructor`, and list the others under `oneway`."
            }
            Assumption::SeparatePeople => {
                "Add an `[[identities]]` table to the project, from a file that has both names of each person."
            }
        }
    }
}

impl std::str::FromStr for Assumption {
    type Err = String;

    fn from_str(name: &str) -> Result<Assumption, String> {
        let names = Assumption::ALL.map(Assumption::name);
        Assumption::from_name(name.trim()).ok_or_else(|| format!("no such assumption; {}", suggestion(name, names)))
    }
}
