//! The periodic review of a holding.

use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{History, Holding};
use crate::case::event::Kind;

pub fn findings(history: &History) -> Vec<Finding> {
    history.holdings.iter().filter_map(|holding| findings_on(history, holding)).flatten().collect()
}

fn findings_on(history: &History, holding: &Holding) -> Option<Vec<Finding>> {
    let Holding { datum, policy, start, end } = *holding;
    let schedule = policy?.store.as_ref()?.review?;
    let collected = history.collected(history.collection(start), start);
    let windows = || schedule.windows(&history.file.calendar, collected.unwrap_or(history.time(start)));
    // The windows of undated data may lie anywhere.
    let verdict =
        |is_excusable| if collected.is_none() && is_excusable { Verdict::Undecidable } else { Verdict::Violation };
    let reviews = Vec::from_iter((start..end.unwrap_or(history.events.len())).filter(|&step| {
        history.events[step].kind == Kind::Review && history.targets[step].is_some_and(|target| target.datum == datum)
    }));

    let mut findings = Vec::new();
    let missed = windows()
        .skip_while(|&(opens, _)| opens <= history.time(start))
        .take_while(|&(_, closes)| closes < history.time_or_end(end))
        .find(|&(opens, closes)| !reviews.iter().any(|&review| (opens..=closes).contains(&history.time(review))));
    if let Some((_, closes)) = missed {
        let finding = history.finding(start, Rule::StorageReview, verdict(!reviews.is_empty()), datum).under(policy);
        findings.push(Finding { deadline: Some(closes), ..finding });
    }
    for review in reviews {
        let time = history.time(review);
        if !windows().take_while(|&(opens, _)| opens <= time).any(|(_, closes)| time <= closes) {
            findings.push(
                history
                    .citing(history.finding(review, Rule::ReviewWindow, verdict(true), datum).under(policy), [start]),
            );
        }
    }
    Some(findings)
}
