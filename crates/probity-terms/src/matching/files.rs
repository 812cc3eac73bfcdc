//! The two files under comparison.

use probity_model::PolicyFile;
use probity_model::policy::Moment;

use super::lengths::Clocks;

pub struct Files<'a> {
    pub preferences: &'a PolicyFile,
    pub policy: &'a PolicyFile,
    pub clocks: Clocks,
}

impl Files<'_> {
    /// A moment of the preferences, as the policy must write it. In another zone, a bare date is another instant.
    pub fn carried_over(&self, moment: Moment) -> Moment {
        let is_one_zone = self.preferences.calendar.zone_name() == self.policy.calendar.zone_name();
        Moment { is_date: moment.is_date && is_one_zone, ..moment }
    }
}
