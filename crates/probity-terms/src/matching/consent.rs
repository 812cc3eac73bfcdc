//! What counts as consent to a stage.

use probity_model::policy::ConsentTerms;
use probity_model::{Rule, Stage};

use super::judge::{Judge, stated_at, value_of};
use crate::write;

impl Judge<'_> {
    pub fn compare_consent(&mut self, stage: Stage, rule: Rule, both: [&Option<ConsentTerms>; 2]) {
        let Some(preferred) = both[0].as_ref().filter(|_| self.asks(rule)) else { return };
        let key = format!("{}.consent", stage.name());
        match both[1] {
            Some(offered) => self.compare_consent_terms(&key, rule, [preferred, offered]),
            None => self.demand_consent(&key, preferred),
        }
    }

    fn demand_consent(&mut self, key: &str, preferred: &ConsentTerms) {
        let mut mended = preferred.clone();
        if let Some(since) = &mut mended.since {
            since.value = self.files.carried_over(since.value);
        }
        for period in [&mended.lasts, &mended.grace].into_iter().filter_map(value_of) {
            self.files.clocks.note_needs(None, period);
        }
        let value = write::consent_terms(&mended, &self.files.policy.calendar);
        self.demand(key, [Some(&preferred.clause), None], "the policy does not promise this", Some(value));
    }

    fn compare_consent_terms(&mut self, key: &str, rule: Rule, [preferred, offered]: [&ConsentTerms; 2]) {
        let ConsentTerms { clause, bases, lasts, since, grace, opt_out } = preferred;
        self.compare_list(&format!("{key}.bases"), rule, [bases, &offered.bases]);
        self.compare_limit(&format!("{key}.lasts"), [lasts, &offered.lasts]);
        // An earlier time accepts a consent from between the two, and a later one an act from between them.
        if let Some(wanted) = value_of(since)
            && value_of(&offered.since).is_none_or(|given| given.time != wanted.time)
        {
            let time = write::moment(self.files.carried_over(wanted), &self.files.policy.calendar);
            let problem = format!("an act from {time} on may rest on a consent that was given before then");
            self.demand(&format!("{key}.since"), stated_at([since, &offered.since]), &problem, Some(time));
        }
        let problem = "the preferences want a withdrawal honoured at once";
        self.compare_grace(&format!("{key}.grace"), [grace, &offered.grace], problem);
        if let [None, Some(opt_out)] = [opt_out, &offered.opt_out] {
            let problem = "the policy takes silence for consent, and the preferences do not";
            self.demand(&format!("{key}.opt_out"), [Some(clause), Some(opt_out)], problem, None);
        }
    }
}
