//! What must hold of every comparison. `PROBITY_SEEDS` sets how many pairs of files are tried.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use probity_model::{Calendar, Finding, Outcome, Overall, PolicyFile, Rule, Time, Verdict};

use crate::random::{self, line};
use crate::support::{audit, compare, mended, parse};

type Layout = &'static [(&'static str, &'static str)];

/// Tables of the preferences and of the policy. In the first three, no table answers to two others.
const LAYOUTS: [(Layout, Layout); 9] = [
    (&[("one", "['*']")], &[("shop", "['t']")]),
    (&[("one", "['t']"), ("two", "['u']")], &[("one", "['t', 'v']"), ("two", "['u']")]),
    (&[("one", "['t', 'u']")], &[("shop", "['t']"), ("spare", "['t.x']")]),
    (&[("one", "['*']"), ("two", "['t.x']")], &[("shop", "['t', 'u']")]),
    (&[("one", "['t']"), ("two", "['u']")], &[("two", "['*']")]),
    (&[("one", "['*']")], &[("one", "['t']"), ("shop", "[]")]),
    (&[("one", "['*']")], &[("shop", "['t', 'u']"), ("new", "['t']\nfrom = 2026-02-10")]),
    (&[("one", "['*']"), ("two", "['t']\nfrom = 2026-02-01")], &[("shop", "['t', 'u']")]),
    (
        &[("one", "['t', 'u']\nfrom = 2026-01-26"), ("two", "['t']\nfrom = 2026-02-20")],
        &[("shop", "['t.x', 'u']"), ("two", "['t']\nfrom = 2026-02-10")],
    ),
];

pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PROBITY_SEEDS").map_or(120, |count| count.parse().unwrap())
}

fn files(rng: &mut Rng, layouts: &[(Layout, Layout)]) -> (String, String) {
    let (preferences, policy) = layouts[rng.usize(..layouts.len())];
    (random::policy(rng, preferences), random::policy(rng, policy))
}

#[test]
fn following_the_mends_once_gives_a_match() {
    let mut keys = BTreeSet::new();
    for seed in 0..4 * seeds().end {
        let (preferences, policy) = files(&mut Rng::with_seed(seed), &LAYOUTS[..3]);
        let Err(mismatches) = compare(&preferences, &policy) else { continue };
        let policy = mended(&policy, &mismatches);
        if let Err(left) = compare(&preferences, &policy) {
            panic!("seed {seed}: {left:#?}\n{preferences}\n\n{policy}");
        }
        keys.extend(mismatches.into_iter().map(|mismatch| mismatch.key));
    }
    assert!(keys.len() >= 65, "{keys:?}");
}

fn is_kept(outcome: &Outcome) -> bool {
    outcome.counts().overall() == Overall::Compliant
}

/// The two findings that the manual allows: the preferences are too vague to judge an open duty.
fn is_vagueness(finding: &Finding, sticky: &Outcome) -> bool {
    let is_pending = |rule| sticky.findings.iter().any(|open| open.rule == rule && open.verdict == Verdict::Pending);
    finding.verdict == Verdict::Undecidable
        && matches!(finding.rule, Rule::ErasureDeadline | Rule::AccessDeadline | Rule::Obligation)
        && is_pending(finding.rule)
}

/// The third that it allows: the loss of a type on which nothing was agreed.
fn is_foreign_loss(finding: &Finding, sticky: &PolicyFile, log: &[String]) -> bool {
    finding.rule == Rule::Obligation
        && log[finding.mark.line as usize - 1].contains("\"lost\"")
        && finding.data_type().is_some_and(|data_type| sticky.default_at(data_type, finding.mark.time).is_none())
}

/// The fourth: preferences that set no time for an erasure give data that returns only a day.
fn is_hurried_return(finding: &Finding, preferences: &PolicyFile) -> bool {
    finding.rule == Rule::DataReturned
        && preferences.policies.iter().any(|policy| finding.clause() == Some(&policy.clause))
}

/// The fifth: the loss of data that is not held, where the preferences have a duty on loss only for other types.
fn is_unmatched_loss(finding: &Finding, log: &[String]) -> bool {
    let line = &log[finding.mark.line as usize - 1];
    finding.rule == Rule::UnmatchedRequest && line.contains("\"lost\"") && line.contains("\"type\"")
}

/// Grows a log with each random event that the sticky policy lets through, and audits every step.
/// Returns the rules under which the preferences refused some event, and how many logs were kept.
fn probe(rng: &mut Rng, sticky: &Arc<PolicyFile>, preferences: &Arc<PolicyFile>) -> Result<(Vec<Rule>, u64), String> {
    let mut log =
        vec![line(0, "consent", ""), line(0, "declare", ""), line(0, "register", ",'purpose':'*','type':'*'")];
    let (mut hours, mut refusals, mut kept) = (0, Vec::new(), 0);
    for _ in 0..120 {
        let now = hours + [0, 0, 1, 1, 23, 24, 25, 72, 240][rng.usize(..9)];
        log.push(random::event(rng, now));
        let (agreed, preferred) = (audit(sticky, &log), audit(preferences, &log));
        let mut faults = preferred.findings.iter().filter(|finding| finding.verdict != Verdict::Pending);
        if !is_kept(&agreed) {
            refusals.extend(faults.map(|finding| finding.rule));
            log.pop();
            continue;
        }
        let is_allowed = |finding: &Finding| {
            is_vagueness(finding, &agreed)
                || is_foreign_loss(finding, sticky, &log)
                || is_unmatched_loss(finding, &log)
                || is_hurried_return(finding, preferences)
        };
        if let Some(fault) = faults.find(|finding| !is_allowed(finding)) {
            return Err(format!("{}: {}\n{}", fault.rule, fault.message(), log.join("\n")));
        }
        hours = now;
        kept += u64::from(log.iter().any(|line| line.contains("\"collect\"")));
    }
    Ok((refusals, kept))
}

#[test]
fn a_log_that_keeps_the_sticky_policy_keeps_the_preferences() {
    let (mut matches, mut kept, mut refusals) = (0, 0, Vec::new());
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        // Mended policies are as lax as a match allows, which is where a flaw would show.
        let (preferences, policy) = files(rng, &LAYOUTS);
        let (preferences, policy) = (random::with_taxonomy(rng, preferences), random::with_taxonomy(rng, policy));
        let retry = |policy: String, _| {
            // The mends of a table that answers to two others can contradict each other.
            let changed = compare(&preferences, &policy).err().map(|mismatches| mended(&policy, &mismatches));
            changed.filter(|changed| PolicyFile::parse("", changed).is_ok()).unwrap_or(policy)
        };
        let Ok(sticky) = compare(&preferences, &(0..3).fold(policy, retry)) else { continue };
        let (refused, logs) = probe(rng, &parse(&sticky), &parse(&preferences))
            .unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n\n{preferences}\n\n{sticky}"));
        (matches, kept) = (matches + 1, kept + logs);
        refusals.extend(refused);
    }
    let obligations = refusals.iter().filter(|&&rule| rule == Rule::Obligation).count() as u64;
    let rules = BTreeSet::from_iter(refusals).len();
    println!("{matches} matches, {kept} kept logs with data, {rules} rules in play, {obligations} on obligations");
    assert!(matches * 2 > seeds().end && kept > matches * 10 && rules >= 29 && obligations > matches);
}

/// `head` has the keys that come before the first table.
fn with_period(head: &str, key: &str, period: &str) -> String {
    format!("version = 1\n{head}\n[policy.p]\ndelete.{key} = '{period}'")
}

#[test]
fn a_period_that_matches_ends_no_later_from_any_start() {
    let periods =
        ["24h", "1d", "25h", "27d", "28d", "672h", "31d", "1mo", "1mo 1d", "59d", "2mo", "365d", "366d", "1y"];
    let file = |zone, period| with_period(&format!("timezone = '{zone}'"), "retention", period);
    let mut matches = 0;
    for zones in [["UTC", "UTC"], ["Europe/Paris", "Europe/Paris"], ["UTC", "Europe/Paris"], ["Asia/Tokyo", "UTC"]] {
        let [preferred, offered] = zones.map(|zone| Calendar::in_zone(zone).unwrap());
        for (most, period) in periods.iter().flat_map(|most| periods.map(|period| (most, period))) {
            let (limit, length) = (most.parse().unwrap(), period.parse().unwrap());
            let mut starts = (0..4 * 366 * 2).map(|step| Time::from_unix(1_767_222_000 + step * 43_200, 0));
            let always_fits = starts.all(|start| offered.add(start, length) <= preferred.add(start, limit));
            let is_match = compare(&file(zones[0], *most), &file(zones[1], period)).is_ok();
            assert!(always_fits || !is_match, "{period} against {most} in {zones:?}");
            assert!(always_fits == is_match || zones != ["UTC", "UTC"], "{period} against {most}");
            matches += u32::from(is_match);
        }
    }
    assert!(matches > 300);
}

#[test]
fn business_days_that_match_do_so_from_any_start_as_a_limit_and_as_a_least_time() {
    let periods = ["1bd", "2bd", "5bd", "6bd", "1d", "72h", "3d", "5d", "7d", "8d", "10d", "14d"];
    let (easter, paris) = ("holidays = [2026-04-03, 2026-04-06]", "timezone = 'Europe/Paris'");
    let mut matches = 0;
    for heads in [["", ""], [easter, easter], ["", easter], [easter, ""], [paris, paris], ["", paris]] {
        let [shorter, longer] = heads.map(|head| parse(&with_period(head, "retention", "1d")).calendar.clone());
        for (short, long) in periods.iter().flat_map(|&short| periods.map(|long| (short, long))) {
            let (length, limit) = (short.parse().unwrap(), long.parse().unwrap());
            // From the middle of March, past the change of clocks and Easter.
            let mut starts = (0..60).map(|step| Time::from_unix(1_773_617_400 + step * 43_200, 0));
            let always_fits = starts.all(|start| shorter.add(start, length) <= longer.add(start, limit));
            let files = |key| [with_period(heads[0], key, short), with_period(heads[1], key, long)];
            let ([offered, most], [least, kept]) = (files("retention"), files("not_before"));
            for is_match in [compare(&most, &offered).is_ok(), compare(&least, &kept).is_ok()] {
                assert!(always_fits || !is_match, "{short} against {long} with {heads:?}");
                assert!(always_fits == is_match || heads != ["", ""], "{short} against {long}");
                matches += u32::from(is_match);
            }
        }
    }
    assert!(matches > 700, "{matches}");
}
