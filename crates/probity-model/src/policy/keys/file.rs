//! The top of a policy file.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::break_glass::BREAK_GLASS;
use super::left_out::LEFT_OUT;
use super::policy::POLICY;
use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::taxonomy::TAXONOMY;
use super::unlinkable::UNLINKABLE;
use super::values::{TEXT, time_zone};
use super::warnings;
use crate::policy::PolicyFile;
use crate::text::suggestion;
use crate::toml_reader::{Document, Node, Result, optional};
use crate::{Calendar, Rule, RuleSet};

/// The keys at the top of a policy file, and through them every other.
pub const FILE: &[KeySpec] = &[
    VERSION.spec,
    CONTROLLER.spec,
    TIMEZONE.spec,
    HOLIDAYS.spec,
    POLICY.spec,
    BREAK_GLASS.spec,
    UNLINKABLE.spec,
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
const RULES: Key<RuleSet> = key("rules", value(Shape::RuleSwitches, rules_off))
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
        let rules_off = table.get_or_default(&RULES)?;
        let taxonomy = table.get_or_default(&TAXONOMY)?.into();
        let (policies, index) = table.get_or_default(&POLICY)?;
        if policies.is_empty() {
            return Err(root.error("the file has no policy").help("add a table like [policy.contact]"));
        }
        let mut parsed = PolicyFile {
            file: file.to_owned(),
            controller,
            calendar: calendar.clone(),
            policies,
            break_glass,
            unlinkable,
            rules_off,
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

    /// Only the time zone of `source`, whose other keys need not be valid.
    pub fn parse_time_zone(file: &str, source: &str) -> Result<Calendar> {
        let document = Document::parse(file, source)?;
        let zone = document.root().entries()?.into_iter().find(|entry| entry.key() == TIMEZONE.spec.name);
        Ok(optional(zone, time_zone)?.unwrap_or_default())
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

fn rules_off(switches: &Entry<'_>) -> Result<RuleSet> {
    let mut off = RuleSet::default();
    for switch in switches.entries()? {
        let name = switch.key();
        let unknown = || switch.key_error(format!("unknown rule `{name}`")).help(suggestion(name, Rule::names()));
        let rule = Rule::from_name(name).ok_or_else(unknown)?;
        if switch.choice(["on", "off"])? == 1 {
            if rule == Rule::UnreadableRecord {
                let error = switch.key_error("this rule cannot be off, or a log that was not understood could pass");
                return Err(error.help("to pass over some records, give them `emit = []` in a mapping"));
            }
            off.insert(rule);
        }
    }
    Ok(off)
}
