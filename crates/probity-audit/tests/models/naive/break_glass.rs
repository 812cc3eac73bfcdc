//! Emergencies, and what they excuse.

use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{History, Step};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{any_covers, distinct};

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (step, event) in history.events.iter().enumerate().filter(|(_, event)| event.kind == Kind::BreakGlass) {
        for &subject in distinct(&event.subjects) {
            findings.push(history.finding_on(
                step,
                Rule::BreakGlass,
                Verdict::Review,
                Some(subject),
                event.data_type(),
            ));
        }
    }
    findings
}

/// The verdict that an open window puts in place of a finding's own, and the step that opened it.
pub fn excuse(history: &History, step: Step, act: Kind, datum: Datum, rule: Rule) -> Option<(Verdict, Step)> {
    if !matches!(act, Kind::Use | Kind::Forward) {
        return None;
    }
    let offered_by = |opening: &Event| {
        let emergency = history.file.emergencies.iter().find(|it| Some(it.name) == opening.emergency)?;
        let is_open = history.time(step) <= history.file.calendar.add(opening.time, emergency.window);
        let is_excused = emergency
            .excuses
            .as_ref()
            .map_or(!matches!(rule, Rule::UntrackedData | Rule::NearMiss), |rules| rules.contains(&rule));
        if !(is_open && is_excused) {
            return None;
        }
        match (emergency.contexts.as_ref().filter(|contexts| !contexts.contains(&"*")), history.context(step)) {
            (None, _) => Some(Verdict::Review),
            (Some(_), None) => Some(Verdict::Undecidable),
            (Some(contexts), Some(context)) => any_covers(contexts, context).then_some(Verdict::Review),
        }
    };
    // One window that surely excuses is enough, and `Review` sorts after `Undecidable`.
    let openings = history.covering(0..step, &[Kind::BreakGlass], datum).into_iter();
    openings.filter_map(|opened| Some((offered_by(history.events[opened])?, opened))).max()
}
