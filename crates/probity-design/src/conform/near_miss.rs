//! `near-miss`: a name misses another by letter case, spacing or Unicode form, and so escapes the rules on it.

use foldhash::{HashMap, HashSet};
use probity_model::name::ancestors;
use probity_model::spelling::folded;
use probity_model::{Rule, Verdict};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::ids::{ActivityId, IndexMap, TypeId};

const ADVICE: &str = "Spell the name one way, in the design and in the policy.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let design = case.design;
    let mut first_seen = IndexMap::<TypeId, ActivityId>::default();
    for (id, activity) in design.activities() {
        for &data_type in activity.deed.name().into_iter().flat_map(|name| &design.concerns[name]) {
            first_seen.entry(data_type).or_insert(id);
        }
    }
    check_types(case, &first_seen, flaws);
    check_declarations(case, &first_seen, flaws);
}

/// A type that an entry of the policy would cover but for its spelling, more narrowly than any that does.
fn check_types(case: &Case<'_>, first_seen: &IndexMap<TypeId, ActivityId>, flaws: &mut Flaws<'_>) {
    let lists = case.file.policies.iter().filter_map(|policy| policy.types.as_ref());
    let of_policies: Vec<_> = lists.flat_map(|list| list.names().map(|name| (name, &list.clause))).collect();
    let of_pairs =
        case.file.unlinkable.iter().flat_map(|pair| pair.types.iter().map(|name| (name.as_str(), &pair.clause)));
    for entries in [of_policies, of_pairs.collect()] {
        let exact: HashSet<_> = entries.iter().map(|&(name, _)| name).collect();
        let by_folded: HashMap<_, _> = entries.iter().map(|entry| (folded(entry.0), entry)).collect();
        for (&data_type, &activity) in first_seen {
            let name = &case.design.types[data_type];
            let mut narrower = ancestors(name).take_while(|wide| !exact.contains(wide));
            if let Some((entry, clause)) = narrower.find_map(|wide| by_folded.get(&folded(wide))) {
                let message =
                    format!("\"{name}\" nearly matches \"{entry}\" in {clause}, which therefore does not apply to it");
                let flag = Flag::new(Rule::NearMiss, Verdict::Undecidable, message, ADVICE).against(clause);
                flaws.add(name, None, flag.at(activity).concerning((*entry).to_owned()));
            }
        }
    }
}

/// A `data` or `identifier` statement that is about nothing, and nearly about something.
fn check_declarations(case: &Case<'_>, first_seen: &IndexMap<TypeId, ActivityId>, flaws: &mut Flaws<'_>) {
    let design = case.design;
    let (values, unused): (Vec<_>, Vec<_>) = design.names.ids().partition(|&name| !design.concerns[name].is_empty());
    let is_type = |name| design.types.find(&design.names[name]).is_some_and(|it| first_seen.contains_key(&it));
    let unused: HashMap<_, _> =
        unused.into_iter().filter(|&it| !is_type(it)).map(|it| (folded(&design.names[it]), it)).collect();
    let mut seen = HashSet::default();
    for value in values {
        let data_type = design.type_of[value];
        for spelling in [&design.names[value], &design.types[data_type]] {
            if let Some(&declared) = unused.get(&folded(spelling))
                && seen.insert(declared)
            {
                let declared = &design.names[declared];
                let message =
                    format!("\"{declared}\" is declared but never handled, and nearly matches \"{spelling}\"");
                let mut flag = Flag::new(Rule::NearMiss, Verdict::Undecidable, message, ADVICE);
                if let Some(&activity) = first_seen.get(&data_type) {
                    flag = flag.at(activity);
                }
                flaws.add(&design.types[data_type], None, flag.concerning(declared.to_owned()));
            }
        }
    }
}
