//! Obligations. One notice meets at most one duty, so each preferred obligation needs its own.

use std::collections::{BTreeMap, VecDeque};
use std::mem::discriminant;

use crate::mismatch::Change;
use probity_model::policy::{Action, Allowed, Cause, Obligation, Trigger};
use probity_model::{Calendar, Clause, Period};

use super::judge::Judge;
use super::lengths::divides;
use super::lists;
use crate::write::{self, syntax::inline};

/// For each offered obligation that answers a preferred one, that one. Both are positions.
pub type Answers = BTreeMap<usize, usize>;

/// A key of an offered obligation that falls short, and how.
type Shortfall = (&'static str, &'static str);

impl Judge<'_> {
    pub fn compare_obligations(&mut self, [preferred, offered]: [&[Obligation]; 2]) -> Answers {
        // Only a loss can concern data that is not held.
        let can_fire =
            |duty: &Obligation| self.may_hold() || matches!(duty.when, Trigger::On { cause: Cause::Lost, .. });
        let wanted = Vec::from_iter((0..preferred.len()).filter(|&index| can_fire(&preferred[index])));
        let candidates = Vec::from_iter(preferred.iter().map(|duty| {
            let mut able =
                Vec::from_iter((0..offered.len()).filter(|&at| self.shortfalls(duty, &offered[at]).is_empty()));
            // Logs refer to obligations by id, so keep an id where that is possible.
            able.sort_by_key(|&at| offered[at].id != duty.id);
            able
        }));
        let mut answers = Answers::new();
        let mut unanswered = Vec::new();
        for index in wanted {
            let is_answered = assign(index, &candidates, &mut answers);
            if !is_answered {
                unanswered.push(index);
            }
        }
        for (&at, &index) in &answers {
            self.note_needs(&preferred[index], offered[at].within);
        }
        for index in unanswered {
            let duty = &preferred[index];
            let nearest = (0..offered.len())
                .filter(|at| !answers.contains_key(at) && is_similar(duty, &offered[*at]))
                .min_by_key(|&at| self.shortfalls(duty, &offered[at]).len());
            self.note_needs(duty, nearest.and_then(|at| offered[at].within));
            match nearest {
                Some(at) => {
                    answers.insert(at, index);
                    self.report_shortfalls(duty, &offered[at]);
                }
                None => self.report_missing(duty, !candidates[index].is_empty()),
            }
        }
        answers
    }

    fn shortfalls(&self, preferred: &Obligation, offered: &Obligation) -> Vec<Shortfall> {
        // The sticky policy takes the preferred id.
        let Obligation { id: _, clause: _, when, each_recipient, within, action, liability, doc } = preferred;
        let mut shortfalls = Vec::new();
        if !fires_whenever(&offered.when, when) {
            shortfalls.push(("when", "it does not fire in every case"));
        }
        if offered.each_recipient.is_some() != each_recipient.is_some() {
            shortfalls.push(("each", "only one of the two is owed to each recipient"));
        }
        let ends_in_time = within
            .is_none_or(|most| offered.within.is_some_and(|given| self.files.clocks.fits_in_one_calendar(given, most)));
        if !ends_in_time {
            shortfalls.push(("within", "its window can close later"));
        } else if is_dated(when) && offered.within != *within {
            // A duty on a fixed date binds only data held during its window.
            let problem = "its window closes sooner, so it misses data collected in the rest of the preferred one";
            shortfalls.push(("within", problem));
        }
        if !does_as_much(&offered.action, action) {
            shortfalls.push(("do", "its action is not the one preferred"));
        }
        if offered.liability < *liability {
            shortfalls.push(("liability", "it does not promise delivery"));
        }
        if matches!(action, Action::Manual { .. }) && offered.doc != *doc {
            shortfalls.push(("doc", "another document defines it"));
        }
        shortfalls
    }

    fn note_needs(&self, preferred: &Obligation, offered_within: Option<Period>) {
        let clocks = &self.files.clocks;
        if let Some(most) = preferred.within {
            clocks.note_needs(offered_within, most);
        }
        let moments = match preferred.when {
            Trigger::At(at) => [Some(at), None],
            Trigger::Every { period, from, until } => {
                clocks.need_same_end(period);
                [from, until]
            }
            Trigger::On { .. } => return,
        };
        if moments.iter().flatten().any(|moment| moment.is_date) {
            clocks.need_one_zone();
        }
        if let Some(within) = preferred.within.filter(|_| is_dated(&preferred.when)) {
            clocks.need_same_end(within);
        }
    }

    fn report_shortfalls(&mut self, preferred: &Obligation, offered: &Obligation) {
        let mut mended = preferred.clone();
        if let (Trigger::On { only, contexts, .. }, Trigger::On { only: cases, contexts: settings, .. }) =
            (&mut mended.when, &offered.when)
        {
            add_names(only, cases);
            add_names(contexts, settings);
        }
        let values = BTreeMap::from(write::obligation(&mended, &self.files.preferences.calendar));
        for (key, problem) in self.shortfalls(preferred, offered) {
            let change = values.get(key).cloned().flatten().map_or(Change::Remove, Change::Set);
            let edit = self.edit(&["obligation", &offered.id, key], change);
            let problem = format!("\"{}\" comes nearest, but {problem}", offered.id);
            let [wanted, given] = [(preferred, self.files.preferences), (offered, self.files.policy)]
                .map(|(duty, file)| cite(duty, &file.calendar));
            self.report(
                &format!("obligation \"{}\"", preferred.id),
                [Some(&wanted), Some(&given)],
                &problem,
                vec![edit],
            );
        }
    }

    fn report_missing(&mut self, preferred: &Obligation, is_taken: bool) {
        let problem = match is_taken {
            true => "each obligation that would do answers another already, and one action meets only one duty",
            false => "the policy has no such obligation",
        };
        let (calendar, mut added) = (&self.files.preferences.calendar, preferred.clone());
        if self.pair.is_shared {
            // Another table of the preferences may want the same id added.
            added.id = format!("{}-{}", self.preferred.name, added.id);
        }
        let has = |duties: &[Obligation], id: &str| duties.iter().any(|duty| duty.id == id);
        if has(&self.offered.obligations, &added.id) {
            let is_taken = |id: &str| self.both(|table| has(&table.obligations, id)).contains(&true);
            added.id = write::unused_name(&added.id, is_taken);
        }
        let table = inline(write::obligation(&added, calendar)).unwrap_or_default();
        let (edit, wanted) = (self.edit(&["obligation"], Change::Append(table)), cite(preferred, calendar));
        self.report(&format!("obligation \"{}\"", preferred.id), [Some(&wanted), None], problem, vec![edit]);
    }
}

/// Widens `wanted`, so that a mended obligation still fires wherever it did.
fn add_names(wanted: &mut Option<Allowed>, given: &Option<Allowed>) {
    if let (Some(wanted), Some(given)) = (wanted, given) {
        let names = wanted.names().chain(given.names()).map(str::to_owned);
        *wanted = Allowed::new(Vec::from_iter(names), given.clause.clone());
    }
}

/// An obligation spans several lines, of which its own clause quotes only one.
fn cite(duty: &Obligation, calendar: &Calendar) -> Clause {
    let text = inline(write::obligation(duty, calendar)).unwrap_or_default();
    Clause::new(duty.clause.key().to_owned(), duty.clause.line(), text)
}

/// Finds `wanted` an obligation of its own, moving earlier answers along an augmenting path.
fn assign(wanted: usize, candidates: &[Vec<usize>], answers: &mut Answers) -> bool {
    // For each offered obligation reached: who would take it, and which one they would give up.
    let mut claims = BTreeMap::<usize, (usize, Option<usize>)>::new();
    let mut queue = VecDeque::from([(wanted, None)]);
    while let Some(claim @ (claimant, _)) = queue.pop_front() {
        for &at in &candidates[claimant] {
            if claims.contains_key(&at) {
                continue;
            }
            claims.insert(at, claim);
            if let Some(&holder) = answers.get(&at) {
                queue.push_back((holder, Some(at)));
                continue;
            }
            let path = std::iter::successors(Some(at), |at| claims.get(at)?.1);
            answers.extend(path.filter_map(|at| Some((at, claims.get(&at)?.0))));
            return true;
        }
    }
    false
}

/// Whether changing some keys of one would be a smaller mend than adding the other.
fn is_similar(a: &Obligation, b: &Obligation) -> bool {
    let same_cause = match (&a.when, &b.when) {
        (Trigger::On { cause, .. }, Trigger::On { cause: other, .. }) => cause == other,
        (a, b) => discriminant(a) == discriminant(b),
    };
    same_cause
        && a.each_recipient.is_some() == b.each_recipient.is_some()
        && match (&a.action, &b.action) {
            (Action::Notify { .. }, Action::Notify { .. }) => true,
            (Action::Delete | Action::Anonymize, Action::Delete | Action::Anonymize) => true,
            (a, b) => a == b,
        }
}

fn is_dated(when: &Trigger) -> bool {
    matches!(when, Trigger::At(_) | Trigger::Every { from: Some(_), .. })
}

fn fires_whenever(offered: &Trigger, preferred: &Trigger) -> bool {
    match (offered, preferred) {
        (Trigger::At(at), Trigger::At(wanted)) => at == wanted,
        (Trigger::Every { period, from, until }, Trigger::Every { period: wanted, from: start, until: end }) => {
            let lasts = until
                .is_none_or(|until| end.is_some_and(|end| until.time >= end.time && (until.is_date || !end.is_date)));
            divides(*period, *wanted) && from == start && lasts
        }
        (Trigger::On { cause, only, contexts }, Trigger::On { cause: wanted, only: cases, contexts: settings }) => {
            let covers =
                |list: &Option<Allowed>, all: &Option<Allowed>| lists::excess(all.as_ref(), list.as_ref()).is_empty();
            cause == wanted && covers(only, cases) && covers(contexts, settings)
        }
        _ => false,
    }
}

fn does_as_much(offered: &Action, preferred: &Action) -> bool {
    offered == preferred
        || matches!(
            (offered, preferred),
            (Action::Notify { .. }, Action::Notify { channel: None }) | (Action::Delete, Action::Anonymize)
        )
}
