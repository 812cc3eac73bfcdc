//! The text of a drafted mapping.

use std::cmp::Reverse;

use probity_model::text::{counted, grouped, listed, toml_string};

use super::guess;
use super::sample::{Column, MAX_DISTINCT, Sample};
use crate::mapping::BLANK;

const HOW_TO: &str = r#"#
# Check [fields], then replace each `refuse` line with what that action does to personal data:
#
#   emit = [{ event = "collect" }]
#   emit = [{ event = "use", purpose = "billing" }, { event = "forward", to = "bank" }]
#   emit = []    # nothing
#
# Other events are consent, withdraw, delete_request, access_request and delete; `probity schema event`
# has them all. Until an action is named, its records are undecidable.
version = 1"#;

pub(super) fn write(sample: &Sample, chosen: Option<&Column>) -> String {
    let mut lines =
        vec![format!("# A draft, from {}.", counted(sample.records, "record", "records")), HOW_TO.to_owned()];
    if let Some(path) = &sample.list {
        lines.push(format!("records = {}", toml_string(path)));
    }
    if let Some(width) = sample.bare_width {
        let names: Vec<_> = (1..=width).map(|number| format!("\"column{number}\"")).collect();
        lines.push(format!("columns = [{}]  # no header was found", names.join(", ")));
    }
    let named = |name| sample.columns.iter().find(|column| column.name == name);
    let mut actions = guess::actions(sample);
    if sample.is_monpoly {
        actions = Vec::from_iter(named("name"));
        lines.push(format!(
            "time_unit = \"{}\"  # what the clock counts: d, h, m, s, ms, us or ns",
            unit(named("time"))
        ));
        lines.push("\n[fields]\ntime = \"{time}\"".to_owned());
    } else {
        lines.push("\n[fields]".to_owned());
        lines.push(field("time", "when it happened", &guess::times(sample)));
        lines.push(field("subject", "whose data it is, not who acted", &guess::subjects(sample)));
    }
    lines.push("type = \"data\"  # the kind of data, as the policy names it; an event may give its own".to_owned());
    match chosen.or(actions.first().copied()) {
        Some(action) => {
            let others = actions.iter().filter(|other| other.name != action.name).map(|other| toml_string(&other.name));
            let others = listed(others, "or");
            if !others.is_empty() {
                lines.push(format!("\n# The actions may instead be in {others}: draft again with --action COLUMN."));
            }
            matches(sample, action, &mut lines);
        }
        None => lines.push(
            "\n# No column is named like one of actions. If there is one, draft again with --action COLUMN.\n\
             [[match]]\nrefuse = \"the mapping does not yet say what these records mean\""
                .to_owned(),
        ),
    }
    lines.join("\n") + "\n"
}

/// Only a clock that gives dates in living memory is guessed at.
fn unit(clock: Option<&Column>) -> &'static str {
    match clock.and_then(|clock| clock.values.keys().next()?.parse::<u64>().ok()) {
        Some(10_000..30_000) => "d",
        Some(900_000_000..2_500_000_000) => "s",
        Some(900_000_000_000..2_500_000_000_000) => "ms",
        _ => BLANK,
    }
}

fn field(name: &str, meaning: &str, columns: &[&Column]) -> String {
    let mut placeholders = columns.iter().map(|column| toml_string(&format!("{{{}}}", column.name)));
    let best = placeholders.next().unwrap_or_else(|| format!("\"{{{BLANK}}}\""));
    let others: String = placeholders.take(3).map(|other| format!("; or {other}")).collect();
    format!("{name} = {best}  # {meaning}{others}")
}

fn matches(sample: &Sample, action: &Column, lines: &mut Vec<String>) {
    let values = action.values.values().filter(|(value, _)| !guess::seems_personal(value, action, sample));
    let mut values: Vec<_> = values.map(|(value, count)| (value.as_str(), *count)).collect();
    let withheld = action.filled - values.iter().map(|(_, count)| count).sum::<u64>();
    if sample.records > action.filled {
        values.push(("", sample.records - action.filled));
    }
    values.sort_by_key(|&(_, count)| Reverse(count));
    for (value, count) in values {
        lines.push(format!("\n[[match]]  # {}", counted(count, "record", "records")));
        lines.push(format!("when = {{ {} = {} }}", toml_string(&action.name), toml_string(value)));
        if let Some(comment) = arguments(sample, value) {
            lines.push(comment);
        }
        lines.push(format!("refuse = {}", toml_string(&format!("the mapping does not yet name the action '{value}'"))));
    }
    if withheld > 0 {
        let count = counted(withheld, "record", "records");
        lines.push(format!("\n# These actions may hold personal values, so they are not listed. Match them by `pattern`.\n[[match]]  # {count}"));
        lines.push("refuse = \"the mapping does not yet name this action\"".to_owned());
    }
}

/// For a MonPoly predicate, a comment on its arguments. The most varied is likely to be the subject.
fn arguments(sample: &Sample, predicate: &str) -> Option<String> {
    let own = sample.columns.iter().filter(|_| sample.is_monpoly).filter_map(|column| {
        let position = column.name.strip_prefix(predicate)?.strip_prefix('.')?.parse::<usize>().ok()?;
        Some((position, column.values.len()))
    });
    let (subject, _) = own.clone().max_by_key(|&(_, distinct)| distinct)?;
    let counts = own.map(|(position, distinct)| {
        format!("{{{position}}} has {}{}", grouped(distinct as u64), if distinct == MAX_DISTINCT { "+" } else { "" })
    });
    Some(format!("# Likely subject = \"{{{subject}}}\". Different values: {}.", listed(counts, "and")))
}
