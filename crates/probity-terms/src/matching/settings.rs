//! What holds for a whole file: break-glass kinds, unlinkable pairs, rules that are off, and the calendar.

use crate::mismatch::{Change, Edit, Mismatch, Side};
use probity_model::policy::{BreakGlass, Unlinkable};
use probity_model::text::listed;
use probity_model::{Policy, PolicyFile, Rule};

use super::files::Files;
use super::lists::{self, widening};
use crate::write;
use crate::write::syntax::{inline, string, strings};

pub fn compare(files: &Files<'_>, found: &mut Vec<Mismatch>) {
    // The calendar and the taxonomy bear on how the tables are compared. No rule reads the controller's name.
    // A rule that was left out cannot be compared, so the sticky policy keeps it for review.
    // More promises, and more events, only hold the controller to more.
    let PolicyFile {
        file: _,
        controller: _,
        calendar: _,
        policies: _,
        break_glass,
        unlinkable,
        events: _,
        promises: _,
        rules_off,
        taxonomy: _,
        left_out: _,
        warnings: _,
        index: _,
    } = files.policy;
    for kind in break_glass {
        compare_kind(files, kind, found);
    }
    found.extend(files.preferences.unlinkable.iter().filter_map(|wanted| linkable(files, wanted, unlinkable)));
    found.extend(rules_off.iter().filter_map(|rule| switched_off(files, rule)));
}

pub fn other_zone(files: &Files<'_>) -> Mismatch {
    let zones = [files.preferences, files.policy].map(|file| file.calendar.zone_name());
    let problem = "days and months end at other instants in the two zones, and some period has no room for that";
    let sides = zones.map(|zone| Side::File(format!("the time zone is {zone}")));
    mismatch(&["timezone"], sides, problem, Change::Set(string(zones[0])))
}

pub fn other_holidays(files: &Files<'_>) -> Mismatch {
    let lists = [files.preferences, files.policy].map(|file| write::holidays(&file.calendar));
    let problem =
        "business days end on other dates with the two lists of holidays, and some period has no room for that";
    let sides = lists.each_ref().map(|list| match list {
        Some(list) => Side::File(format!("the holidays are {list}")),
        None => Side::File("there are no holidays".to_owned()),
    });
    let [preferred, _] = lists;
    mismatch(&["holidays"], sides, problem, preferred.map_or(Change::Remove, Change::Set))
}

/// Under the taxonomy of the preferences, two of the policy's tables have an equal claim to a type.
pub fn unclear_term(clash: &str) -> Mismatch {
    let sides = [clash, "neither table lists it"].map(|words| Side::File(words.to_owned()));
    let problem = "the policy does not say which table applies; add the type to the `types` of one";
    Mismatch { mend: Vec::new(), ..mismatch(&["taxonomy"], sides, problem, Change::Remove) }
}

fn linkable(files: &Files<'_>, wanted: &Unlinkable, promised: &[Unlinkable]) -> Option<Mismatch> {
    let Unlinkable { entity, types, any_field, entity_clause: _, clause } = wanted;
    let is_promised = promised.iter().any(|pair| {
        pair.entity == *entity && pair.any_field >= *any_field && types.iter().all(|name| pair.types.contains(name))
    });
    if is_promised || files.preferences.rules_off.contains(Rule::Linkage) {
        return None;
    }
    let sides = [Side::States(clause.clone()), Side::File("no such pair".to_owned())];
    let change = Change::Append(inline(write::unlinkable(wanted))?);
    Some(mismatch(&["unlinkable"], sides, "the policy does not promise to keep these types apart", change))
}

fn mismatch(path: &[&str], [preferred, offered]: [Side; 2], problem: &str, change: Change) -> Mismatch {
    let mend = vec![Edit { path: path.iter().map(|&key| key.to_owned()).collect(), change }];
    let (key, problem) = (path.join("."), problem.to_owned());
    Mismatch { key, types: Vec::new(), problem, preferred, offered, mend, is_shared: false }
}

fn compare_kind(files: &Files<'_>, offered: &BreakGlass, found: &mut Vec<Mismatch>) {
    let side = |kind: &BreakGlass| Side::States(kind.clause.clone());
    let Some(preferred) = files.preferences.break_glass.iter().find(|kind| kind.kind == offered.kind) else {
        let sides = [Side::File("no such kind".to_owned()), side(offered)];
        let problem = "the preferences accept no such emergency";
        return found.push(mismatch(&["break_glass", &offered.kind], sides, problem, Change::Remove));
    };
    let BreakGlass { kind: _, clause: _, window, excuses, contexts, basis } = preferred;
    let mut demand = |key, problem: &str, value| {
        let sides = [preferred, offered].map(side);
        found.push(mismatch(&["break_glass", &offered.kind, key], sides, problem, Change::Set(value)));
    };
    if let Some(most) = window.filter(|_| !files.clocks.fits_if_limited(offered.window, *window)) {
        let window = offered.window.map_or("a window with no end".to_owned(), |window| window.to_string());
        demand("window", &format!("{window} can end later than {most}"), write::period(most));
    }
    let (shared, extra): (Vec<_>, Vec<_>) = offered.excuses.iter().partition(|&rule| excuses.contains(rule));
    if !extra.is_empty() {
        let problem = format!("the policy also excuses {}", listed(extra, "and"));
        demand("excuses", &problem, strings(shared.into_iter().map(Rule::name)));
    }
    let contexts = [contexts.as_ref(), offered.contexts.as_ref()];
    if let Some(problem) = widening(contexts) {
        demand("contexts", &problem, strings(lists::common(contexts[0], contexts[1])));
    }
    if let Some(basis) = basis.as_ref().filter(|_| offered.basis != *basis) {
        demand("basis", "the policy does not rest it on the preferred legal basis", string(basis));
    }
}

fn switched_off(files: &Files<'_>, rule: Rule) -> Option<Mismatch> {
    let is_on = !files.preferences.rules_off.contains(rule);
    // The other comparisons take it that uncovered, forbidden and unknown data cannot pass.
    let is_relied_on = matches!(rule, Rule::NoPolicy | Rule::ForbiddenStage | Rule::UntrackedData);
    let problem = if is_on && can_break(files.preferences, rule) {
        "the policy switches off a rule that the preferences need"
    } else if is_relied_on {
        "with this rule off, data can escape every other limit"
    } else {
        return None;
    };
    let sides = [if is_on { "on" } else { "off" }, "off"].map(|state| Side::File(format!("{rule} is {state}")));
    Some(mismatch(&["rules", rule.name()], sides, problem, Change::Set(string("on"))))
}

/// Whether any log could have a finding under `rule`. Yes is the safe answer for a rule that is not listed.
pub fn can_break(file: &PolicyFile, rule: Rule) -> bool {
    let can_break =
        |Policy { collect, usage, forward, store, delete, derive, declare, obligations, .. }: &Policy| match rule {
            Rule::Transparency => declare.is_some(),
            Rule::Minimisation => collect.minimal.is_some(),
            Rule::CollectPurpose => collect.purposes.is_some(),
            Rule::CollectConsent => collect.consent.is_some(),
            Rule::UsePurpose => usage.purposes.is_some(),
            Rule::UseConsent => usage.consent.is_some(),
            Rule::UseContext => usage.contexts.is_some(),
            Rule::UseActor => usage.parties.is_some() || forward.parties.is_some(),
            Rule::ForwardPurpose => forward.purposes.is_some(),
            Rule::ForwardConsent => forward.consent.is_some(),
            Rule::ForwardRecipient => forward.parties.is_some(),
            Rule::StorePlace => store.places.is_some(),
            Rule::StorageReview | Rule::ReviewWindow => store.review.is_some(),
            Rule::Retention => delete.retention.is_some(),
            Rule::UnregisterDeadline => delete.after_unregister.is_some(),
            Rule::Inactivity => delete.after_inactivity.is_some(),
            Rule::EarlyDeletion => delete.not_before.is_some(),
            Rule::KeepDeadline => delete.keep.lasts.is_some(),
            Rule::DeleteActor => delete.by.is_some(),
            Rule::Derivation => derive.forbidden.is_some() || derive.into.is_some() || derive.with.is_some(),
            Rule::SmallGroup => derive.min_group.is_some(),
            Rule::Obligation => !obligations.is_empty(),
            Rule::Linkage => !file.unlinkable.is_empty(),
            Rule::LeftOut => !file.left_out.is_empty(),
            _ => true,
        };
    file.policies.iter().any(can_break)
}
