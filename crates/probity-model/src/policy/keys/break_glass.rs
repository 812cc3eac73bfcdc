//! `[break_glass.KIND]`.

use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::values::{NAMES, SHORT_DURATION, TEXT};
use crate::policy::{Allowed, BreakGlass};
use crate::toml_reader::Result;
use crate::{Period, Rule, RuleSet};

pub const BREAK_GLASS: Key<Vec<BreakGlass>> = key("break_glass", value(Shape::NamedTables(KEYS), kinds))
    .about("One kind of emergency.")
    .example("{ fraud = {} }");
const KEYS: &[KeySpec] = &[WINDOW.spec, EXCUSES.spec, CONTEXTS.spec, BASIS.spec];
const WINDOW: Key<Period> = key("window", SHORT_DURATION).about("How long it excuses findings.").example("'24h'");
const EXCUSES: Key<RuleSet> =
    key("excuses", value(Shape::RuleNames, rules)).about("The rules that it excuses.").example("['use-actor']");
const CONTEXTS: Key<Allowed> = key("contexts", NAMES).about("It excuses only in these contexts.").example("['eu']");
const BASIS: Key<String> = key("basis", TEXT).about("Its legal basis.").example("'GDPR Art. 6(1)(d)'");

fn kinds(tables: &Entry<'_>) -> Result<Vec<BreakGlass>> {
    tables.tables()?.iter().map(kind).collect()
}

fn kind(entry: &Entry<'_>) -> Result<BreakGlass> {
    let table = entry.table()?;
    Ok(BreakGlass {
        kind: entry.key().to_owned(),
        clause: entry.clause(),
        window: table.get(&WINDOW)?,
        excuses: table.get(&EXCUSES)?.unwrap_or_else(|| BreakGlass::DEFAULT_EXCUSES.into_iter().collect()),
        contexts: table.get(&CONTEXTS)?,
        basis: table.get(&BASIS)?,
    })
}

fn rules(list: &Entry<'_>) -> Result<RuleSet> {
    list.items()?.iter().map(|item| Ok(Rule::ALL[item.choice(Rule::names())?])).collect()
}
