//! `left-out`: the policy says that it lacks a rule.

use probity_model::left_out::{ADVICE, messages};
use probity_model::{PolicyFile, Rule, Verdict};

use super::flaws::{Flag, Flaws};

pub(super) fn check(file: &PolicyFile, flaws: &mut Flaws<'_>) {
    for (message, clause) in messages(file) {
        let flag = Flag::new(Rule::LeftOut, Verdict::Review, message.clone(), ADVICE);
        flaws.add("", None, flag.against(clause).concerning(message));
    }
}
