//! What counts as consent to a stage.

use probity_model::PolicyFile;
use probity_model::policy::ConsentTerms;

use super::chapter::Chapter;
use super::words::{limit, moment, names, period};

impl Chapter {
    /// `done` is the stage, as in "it is used".
    pub fn consent(&mut self, done: &str, terms: &ConsentTerms, file: &PolicyFile) {
        let ConsentTerms { clause, bases, lasts, since, grace, opt_out } = terms;
        let basis = match limit(bases) {
            Some(list) => format!("a recorded legal basis, which must be {}", names(list, "or")),
            None => "consent or another recorded legal basis".to_owned(),
        };
        match opt_out {
            Some(clause) => self.say(
                clause,
                format!("It is {done} without asking until the person objects, and then only with {basis}."),
            ),
            None => {
                self.say(limit(bases).map_or(clause, |list| &list.clause), format!("It is {done} only with {basis}."))
            }
        }
        if let Some(it) = lasts {
            self.say(&it.clause, format!("A consent to its being {done} lapses after {}.", period(it.value)));
        }
        if let Some(it) = since {
            let time = moment(it.value, file);
            self.say(&it.clause, format!("From {time} on, an earlier consent to its being {done} no longer counts."));
        }
        if let Some(it) = grace {
            let text =
                format!("It may still be {done} for {} after the person withdraws or objects.", period(it.value));
            self.say(&it.clause, text);
        }
    }
}
