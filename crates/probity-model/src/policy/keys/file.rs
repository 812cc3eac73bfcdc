//! The top of a policy file.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::break_glass::BREAK_GLASS;
use super::event::EVENT;
use super::left_out::LEFT_OUT;
use super::policy::POLICY;
use super::promise::{PROMISE, promises};
use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::taxonomy::TAXONOMY;
use super::unlinkable::UNLINKABLE;
use super::values::{TEXT, time_zone};
use super::warnings;
use crate::policy::{PolicyFile, Promise};
use crate::text::suggestion;
use crate::toml_reader::{Document, Node, Result, optional};
use crate::{Calendar, CustomEvents, Rule, RuleSet};

/// The keys at the top of a policy file, and through them every other.
pub const FILE: &[KeySpec] = &[
    VERSION.spec,
    CONTROLLER.spec,
    TIMEZONE.spec,
    HOLIDAYS.spec,
    POLICY.spec,
    BREAK_GLASS.spec,
    UNLINKABLE.spec,
    EVENT.spec,
    PROMISE.spec,
    RULES.spec,
    TAXONOMY.spec,
    LEFT_OUT.spec,
];
/// [`Node::require_version`] checks it, as for every TOML file of probity.
const VERSION: Key<()> =
    key("version", value(Shape::Version, |_| Ok(()))).about("The version of this format.").required();
const CONTROLLER: Key<String> =
    key("controller", TEXT).about("The organisation that makes these promises.").example("'acme'");
const TIMEZONE: Key<Calendar> = key("timezone", value(Shape::Text, |entry| time_zone(entry)))
    .about("An IANA zone, for calendar durations and times with no offset. The default is UTC.")
    .example("'Europe/Paris'")
    .matters_with(&["policy.*.delete.retention"]);
const HOLIDAYS: Key<BTreeSet<Date>> = key("holidays", value(Shape::Dates, holidays))
    .about("Dates that are no business days, and that requests.calendar = \"eu\" skips.")
    .example("[2026-12-25]")
    .matters_with(&["policy.*.requests.within", "policy.*.requests.calendar"]);
/// [`switch_off`] reads it, once the promises are known.
const RULES: Key<()> = key("rules", value(Shape::RuleSwitches, |_| Ok(())))
    .about("Rules to switch off.")
    .example("{ retention = 'off' }")
    .matters_with(&["policy.*.delete.retention"]);

impl PolicyFile {
    /// Reads `source`. `file` is its name in errors and findings.
    pub fn parse(file: &str, source: &str) -> Result<PolicyFile> {
        let document = Document::parse(file, source)?;
        let (root, shape, utc) = (document.root(), Shape::Table(FILE), Calendar::default());
        let table = Entry::new(root.clone(), shape, &utc).table()?;
        root.require_version(table.entry(&VERSION.spec).map(|entry| Node::clone(&entry)))?;
        let controller = table.get(&CONTROLLER)?;
        let mut calendar = table.get_or_default(&TIMEZONE)?;
        calendar.holidays = table.get_or_default(&HOLIDAYS)?;

        // Times in the other keys are in the file's own zone.
        let table = Entry::new(root.clone(), shape, &calendar).table()?;
        let break_glass = table.get_or_default(&BREAK_GLASS)?;
        let unlinkable = table.get_or_default(&UNLINKABLE)?;
        let mut events = table.get_or_default(&EVENT)?;
        let mut promises =
            table.entry(&PROMISE.spec).map_or(Ok(Vec::new()), |tables| promises(&tables, &mut events))?;
        let rules_off = table.entry(&RULES.spec).map(|switches| switch_off(&switches, &mut promises)).transpose()?;
        let taxonomy = table.get_or_default(&TAXONOMY)?.into();
        let (policies, index) = table.get_or_default(&POLICY)?;
        if policies.is_empty() && promises.is_empty() {
            return Err(root
                .error("the file has no policy")
                .help("add a table like [policy.contact] or [promise.four-eyes]"));
        }
        let mut parsed = PolicyFile {
            file: file.to_owned(),
            controller,
            calendar: calendar.clone(),
            policies,
            break_glass,
            unlinkable,
            events: events.into(),
            promises,
            rules_off: rules_off.unwrap_or_default(),
            taxonomy,
            left_out: table.get_or_default(&LEFT_OUT)?,
            warnings: warnings::of(file, &root, shape),
            index,
        };
        if let Some(taxonomy) = table.entry(&TAXONOMY.spec) {
            let help = "add it to the `types` of the one that should apply";
            parsed.adopt_taxonomy().map_err(|clash| taxonomy.key_error(clash).help(help))?;
        }
        Ok(parsed)
    }

    /// Only what the reading of a log depends on. The other keys of `source` need not be valid.
    pub fn parse_for_reading(file: &str, source: &str) -> Result<(Calendar, CustomEvents)> {
        let document = Document::parse(file, source)?;
        let entries = document.root().entries()?;
        let find = |key: KeySpec| entries.iter().find(|entry| entry.key() == key.name).cloned();
        let calendar = optional(find(TIMEZONE.spec), time_zone)?.unwrap_or_default();
        let entry = |key: KeySpec| Some(Entry::new(find(key)?, key.shape, &calendar));
        let mut events = entry(EVENT.spec).map(|tables| EVENT.read(&tables)).transpose()?.unwrap_or_default();
        if let Some(tables) = entry(PROMISE.spec) {
            promises(&tables, &mut events)?;
        }
        Ok((calendar, events))
    }
}

fn holidays(list: &Entry<'_>) -> Result<BTreeSet<Date>> {
    let mut dates = BTreeSet::new();
    for holiday in list.items()? {
        let text = holiday.moment()?;
        let date = text.parse::<Date>().ok().filter(|date| date.to_string() == text);
        dates.insert(date.ok_or_else(|| holiday.error("a holiday is a date like 2026-12-25"))?);
    }
    Ok(dates)
}

/// Marks the promises that are off, and returns the built-in rules that are.
fn switch_off(table: &Entry<'_>, promises: &mut [Promise]) -> Result<RuleSet> {
    let mut switches = Vec::new();
    for switch in table.entries()? {
        // With no quotes around it, TOML reads `promise.NAME` as a table.
        if switch.key() == PROMISE.spec.name && switch.is_table() {
            switches.extend(switch.entries()?.into_iter().map(|inner| (format!("promise.{}", inner.key()), inner)));
        } else {
            switches.push((switch.key().to_owned(), switch));
        }
    }
    let rules = Vec::from_iter(Rule::ALL.iter().copied().chain(promises.iter().map(|promise| promise.rule)));
    let mut off = RuleSet::default();
    for (name, switch) in switches {
        let names = rules.iter().map(|rule| rule.name());
        let unknown = || switch.key_error(format!("unknown rule `{name}`")).help(suggestion(&name, names.clone()));
        let rule = *rules.iter().find(|rule| rule.name() == name).ok_or_else(unknown)?;
        if switch.choice(["on", "off"])? == 0 {
            continue;
        }
        if rule.is_always_on() {
            let error = switch.key_error("this rule cannot be off, or a log that was not understood could pass");
            return Err(error.help("to pass over some records, give them `emit = []` in a mapping"));
        }
        match promises.iter_mut().find(|promise| promise.rule == rule) {
            Some(promise) => promise.is_off = true,
            None => off.insert(rule),
        }
    }
    Ok(off)
}
