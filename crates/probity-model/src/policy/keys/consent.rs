//! `consent`, in `collect`, `use` and `forward`.

use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::values::{NAMES, STATED_MOMENT, SWITCH, stated_duration};
use crate::Period;
use crate::policy::{Allowed, Clause, ConsentTerms, Horizon, Moment, Stated};
use crate::toml_reader::Result;

pub const CONSENT: Key<Option<ConsentTerms>> = key("consent", value(Shape::FlagOrTable(KEYS), consent))
    .about("Whether consent or another legal basis must be on record, and on what terms.")
    .example("true");
const KEYS: &[KeySpec] = &[BASES.spec, LASTS.spec, SINCE.spec, GRACE.spec, OPT_OUT.spec];
const BASES: Key<Allowed> = key("bases", NAMES).about("The only legal bases that will do.").example("['consent']");
const LASTS: Key<Stated<Period>> = key("lasts", stated_duration(Horizon::Years))
    .about("How long a consent lasts. Other legal bases do not lapse.")
    .example("'13mo'");
const SINCE: Key<Stated<Moment>> = key("since", STATED_MOMENT)
    .about("When the notice changed. From then on, a consent that was given before no longer counts.")
    .example("2026-03-01");
const GRACE: Key<Stated<Period>> =
    key("grace", stated_duration(Horizon::Days)).about("The time allowed to honour a withdrawal.").example("'10bd'");
const OPT_OUT: Key<Option<Clause>> =
    key("opt_out", SWITCH).about("No consent is needed until the subject withdraws or objects.").example("true");

fn consent(entry: &Entry<'_>) -> Result<Option<ConsentTerms>> {
    if let Some(is_needed) = entry.as_flag() {
        return Ok(is_needed.then(|| ConsentTerms::plain(entry.clause())));
    }
    if !entry.is_table() {
        return Err(entry.expected("`true` or `false`, or a table like { lasts = \"13mo\" }"));
    }
    let table = entry.table()?;
    Ok(Some(ConsentTerms {
        clause: entry.clause(),
        bases: table.get(&BASES)?,
        lasts: table.get(&LASTS)?,
        since: table.get(&SINCE)?,
        grace: table.get(&GRACE)?,
        opt_out: table.get_or_default(&OPT_OUT)?,
    }))
}
