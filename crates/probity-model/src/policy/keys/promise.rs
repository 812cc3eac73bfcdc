//! `[promise.NAME]`.

use super::event::new_name;
use super::matches::MatchReader;
use super::reader::{Entry, Key, Table, key, value};
use super::spec::{KeySpec, Shape};
use super::values::{FLAG, MOMENT, TEXT, duration, stated};
use crate::policy::promise::{Example, Fate, Guard, Measure, Pattern};
use crate::policy::{Horizon, Match, Moment, Promise, Stated};
use crate::text::listed;
use crate::toml_reader::Result;
use crate::{CustomEvents, CustomName, Kind, Number, Period, Rule, Verdict};

const MAX_PROMISES: usize = 500;
const MAX_PER: usize = 10;

/// A key that can be read only once the file's events are known, which [`promises`] does.
const fn later(name: &'static str, shape: Shape) -> Key<()> {
    key(name, value(shape, |_| Ok(())))
}

pub const PROMISE: Key<()> = later("promise", Shape::NamedTables(KEYS))
    .about("A promise of your own.")
    .example("{ calm = { says = 'Nothing is lost', when = { event = 'lost' }, never = true } }");

#[rustfmt::skip]
const KEYS: &[KeySpec] = &[
    SAYS.spec, WHEN.spec, PER.spec, NEVER.spec, NEEDS.spec, THEN.spec, LIMIT.spec, WITHIN.spec, MIN_AGE.spec, ENDED_BY.spec,
    CANCELLED_BY.spec, RESTARTS.spec, AFTER.spec, UNTIL.spec, GRACE.spec, VERDICT.spec, EXAMPLES.spec,
];

/// Each pattern, and the keys that only it may have.
const PATTERNS: [(KeySpec, &[KeySpec]); 4] = [
    (NEVER.spec, &[]),
    (NEEDS.spec, &[WITHIN.spec, MIN_AGE.spec, ENDED_BY.spec]),
    (THEN.spec, &[WITHIN.spec, CANCELLED_BY.spec, RESTARTS.spec]),
    (LIMIT.spec, &[WITHIN.spec]),
];

const WITH_NEVER: &[&str] = &["promise.*.never"];
const WITH_NEEDS: &[&str] = &["promise.*.needs"];
const WITH_THEN: &[&str] = &["promise.*.then"];
const WITH_GUARD: &[&str] = &["promise.*.never", "promise.*.after"];

const SAYS: Key<String> = key("says", TEXT)
    .about("The promise in a sentence, which each finding quotes.")
    .required()
    .example("'We take care'")
    .other_example("'We take more care'")
    .matters_with(WITH_NEVER);
const WHEN: Key<()> = later("when", Shape::Match)
    .about("The events that trigger it.")
    .required()
    .example("{ event = 'use' }")
    .other_example("{ event = 'forward' }")
    .matters_with(WITH_NEVER);
const PER: Key<()> = later("per", Shape::Texts)
    .about("The fields whose values tie a trigger to other events.")
    .example("['purpose']")
    .matters_with(WITH_NEVER);
const NEVER: Key<bool> =
    key("never", value(Shape::True, |entry| entry.flag())).about("Any trigger breaks it.").one_of_several();
const NEEDS: Key<()> = later("needs", Shape::Match)
    .about("What must come before each trigger.")
    .one_of_several()
    .example("{ event = 'consent' }")
    .other_example("{ event = 'declare' }");
const THEN: Key<()> = later("then", Shape::Match)
    .about("What must come after each trigger.")
    .one_of_several()
    .example("{ event = 'notify' }")
    .other_example("{ event = 'done' }");
const LIMIT: Key<()> = later("limit", Shape::Table(&[AT_MOST.spec, DISTINCT.spec, SUM.spec]))
    .about("How many triggers there may be.")
    .one_of_several();
const AT_MOST: Key<Number> =
    key("at_most", value(Shape::Number, |entry| entry.number())).required().example("30").other_example("40");
const DISTINCT: Key<()> = later("distinct", Shape::Text).about("Counts this field's different values.").example("'by'");
const SUM: Key<()> = later("sum", Shape::Text).about("Adds up this field.").example("'by'");
const WITHIN: Key<Period> = key("within", duration(Horizon::Days))
    .about("How far apart the events may be. The default is no bound.")
    .example("'72h'")
    .matters_with(WITH_THEN);
const MIN_AGE: Key<Period> = key("min_age", duration(Horizon::Days))
    .about("How long before the trigger the needed event must be, at least.")
    .example("'14d'")
    .matters_with(WITH_NEEDS);
const ENDED_BY: Key<()> = later("ended_by", Shape::Match)
    .about("What ends the effect of the needed event.")
    .example("{ event = 'withdraw' }")
    .matters_with(WITH_NEEDS);
const CANCELLED_BY: Key<()> = later("cancelled_by", Shape::Match)
    .about("What calls off a duty that is not yet overdue.")
    .example("{ event = 'cancel' }")
    .matters_with(WITH_THEN);
const RESTARTS: Key<bool> =
    key("restarts", FLAG).about("A new trigger starts the time again.").example("true").matters_with(WITH_THEN);
const AFTER: Key<()> = later("after", Shape::Match)
    .about("A trigger counts only once this has happened.")
    .example("{ event = 'unregister' }")
    .matters_with(WITH_NEVER);
const UNTIL: Key<()> = later("until", Shape::Match)
    .about("What ends the effect of `after`.")
    .example("{ event = 'register' }")
    .matters_with(WITH_GUARD);
const GRACE: Key<Period> = key("grace", duration(Horizon::Days))
    .about("How long `after` has no effect yet.")
    .example("'2d'")
    .matters_with(WITH_GUARD);
const VERDICT: Key<Verdict> = key("verdict", value(Shape::Choice(&["violation", "review"]), verdict))
    .about("What breaking it is. The default is a violation.")
    .example("'review'")
    .matters_with(WITH_NEVER);

const EXAMPLES: Key<Vec<Example>> =
    key("examples", value(Shape::ListOfTables(&[ABOUT.spec, EXPECT.spec, LOG.spec, AS_OF.spec]), examples))
        .about("Logs that keep or break it, for `probity check --examples`.")
        .matters_with(WITH_NEVER);
const ABOUT: Key<String> = key("about", TEXT).about("What the example shows.").example("'a plain use'");
const EXPECT: Key<Fate> = key("expect", value(Shape::Choice(&Fate::NAMES), |entry| Ok(Fate::ALL[entry.position()?])))
    .about("The gravest thing that the promise must find.")
    .required()
    .example("'kept'")
    .other_example("'broken'");
const LOG: Key<String> =
    key("log", TEXT).about("Events, one JSON object on each line.").required().example("'{}'").other_example("'{ }'");
const AS_OF: Key<Moment> =
    key("as_of", MOMENT).about("The instant to judge. The default is the last event.").example("2026-03-01");

/// Also has `events` keep each `status` that the promises read.
pub fn promises(tables: &Entry<'_>, events: &mut CustomEvents) -> Result<Vec<Promise>> {
    let (tables, mut promises) = (tables.tables()?, Vec::new());
    if let Some(extra) = tables.get(MAX_PROMISES) {
        return Err(extra.key_error(format!("the file is over the limit of {MAX_PROMISES} promises")));
    }
    for entry in &tables {
        let promise = promise(entry, events)?;
        for kind in promise.kinds() {
            if promise.fields_read(kind).contains(&CustomName::STATUS) {
                events.keep_status(kind);
            }
        }
        promises.push(promise);
    }
    Ok(promises)
}

fn promise(entry: &Entry<'_>, events: &CustomEvents) -> Result<Promise> {
    let name = new_name(&format!("promise.{}", entry.key()), std::iter::empty());
    let name =
        name.and_then(|name| if entry.key().is_empty() { Err("a promise needs a name".into()) } else { Ok(name) });
    let (name, table) = (name.map_err(|cause| entry.key_error(cause))?, entry.table()?);
    let says = table.require(&SAYS)?;
    let when = MatchReader { events, triggers: None }.read(&*table.require_entry(&WHEN.spec)?)?;
    let triggers = when.kinds();
    let mut reader = PromiseReader {
        table: &table,
        matches: MatchReader { events, triggers: Some(&triggers) },
        triggers: &triggers,
        per: Vec::new(),
    };
    reader.per = reader.per()?;
    Ok(Promise {
        rule: Rule::Promise(name),
        clause: entry.clause(),
        says,
        when,
        pattern: reader.pattern(entry)?,
        guard: reader.guard()?,
        per: reader.per,
        verdict: table.get(&VERDICT)?.unwrap_or(Verdict::Violation),
        is_off: false,
        examples: table.get_or_default(&EXAMPLES)?,
        written: KEYS.iter().filter_map(|key| Some((key.name.to_owned(), table.entry(key)?.inline()))).collect(),
    })
}

/// Reads the keys that depend on `when`.
struct PromiseReader<'a> {
    table: &'a Table<'a>,
    matches: MatchReader<'a>,
    triggers: &'a [Kind],
    per: Vec<CustomName>,
}

impl PromiseReader<'_> {
    fn per(&self) -> Result<Vec<CustomName>> {
        let mut per = Vec::new();
        for item in self.table.entry(&PER.spec).map(|list| list.items()).transpose()?.unwrap_or_default() {
            let field = self.matches.field_of(self.triggers, item.text()?, |message| item.error(message))?;
            if per.contains(&field) {
                return Err(item.error("`per` already has this field"));
            }
            if per.len() == MAX_PER {
                return Err(item.error(format!("`per` is over the limit of {MAX_PER} fields")));
            }
            per.push(field);
        }
        Ok(per)
    }

    fn optional_match(&self, key: &Key<()>) -> Result<Option<Match>> {
        self.table.entry(&key.spec).map(|entry| self.matches.read(&entry)).transpose()
    }

    fn pattern(&self, promise: &Entry<'_>) -> Result<Stated<Pattern>> {
        let table = self.table;
        let mut given = PATTERNS.iter().filter_map(|(key, own)| Some((table.entry(key)?, own)));
        let names = listed(PATTERNS.iter().map(|(key, _)| format!("`{}`", key.name)), "and");
        let (entry, own) = given.next().ok_or_else(|| promise.key_error(format!("a promise needs one of {names}")))?;
        if let Some((second, _)) = given.next() {
            let error = second.key_error(format!("this promise has both `{}` and `{}`", entry.key(), second.key()));
            return Err(error.help("write a promise for each"));
        }
        let foreign =
            PATTERNS.iter().flat_map(|(_, keys)| *keys).filter(|key| own.iter().all(|it| it.name != key.name));
        if let Some(stray) = foreign.filter_map(|key| table.entry(key)).next() {
            return Err(stray.key_error(format!("`{}` does not go with `{}`", stray.key(), entry.key())));
        }
        let within = table.get(&WITHIN)?;
        let pattern = match entry.key() {
            "never" if NEVER.read(&entry)? => Pattern::Never,
            "never" => return Err(entry.error("`never` can only be true").help("[rules] can switch a promise off")),
            "needs" => Pattern::Needs {
                earlier: self.answer(&entry)?,
                within,
                min_age: self.min_age(within)?,
                ended_by: self.optional_match(&ENDED_BY)?,
            },
            "then" => Pattern::Then {
                later: self.answer(&entry)?,
                within,
                cancelled_by: self.optional_match(&CANCELLED_BY)?,
                restarts: table.get_or_default(&RESTARTS)?,
            },
            _ => self.limit(&entry, within)?,
        };
        Ok(stated(&entry, pattern))
    }

    /// Reads `needs` or `then`, each of whose events must have something that ties it to the trigger.
    fn answer(&self, entry: &Entry<'_>) -> Result<Match> {
        let answer = self.matches.read(entry)?;
        for (alternative, table) in answer.alternatives.iter().zip(entry.one_or_more()) {
            let has_key =
                |kind| self.per.is_empty() || self.per.iter().any(|field| self.matches.has(kind, field.as_str()));
            let has_equals = alternative.tests.iter().any(|test| test.equals.is_some());
            if let Some(kind) = alternative.kinds.iter().find(|&&kind| !has_equals && !has_key(kind)) {
                let (kind, fields) =
                    (kind.name(), listed(self.per.iter().map(|field| format!("`{}`", field.as_str())), "or"));
                let error =
                    table.error(format!("the event `{kind}` has no {fields}, so any one would do for every trigger"));
                let help = format!(
                    "add that field under [event.{kind}], or tie another to it: FIELD = {{ equals = \"{}\" }}",
                    self.per[0].as_str()
                );
                return Err(error.help(help));
            }
        }
        Ok(answer)
    }

    fn min_age(&self, within: Option<Period>) -> Result<Option<Period>> {
        let Some(entry) = self.table.entry(&MIN_AGE.spec) else { return Ok(None) };
        let min_age = MIN_AGE.read(&entry)?;
        if within.is_some_and(|within| min_age.is_always_longer_than(within, entry.calendar.holidays().len())) {
            return Err(entry.error("`min_age` is longer than `within`, so no event could keep this promise"));
        }
        Ok(Some(min_age).filter(|min_age| !min_age.is_zero()))
    }

    fn limit(&self, entry: &Entry<'_>, within: Option<Period>) -> Result<Pattern> {
        let limit = entry
            .table()
            .map_err(|error| if entry.is_table() { error } else { error.help("write { at_most = 30 }") })?;
        let field =
            |entry: Entry<'_>| self.matches.field_of(self.triggers, entry.text()?, |message| entry.error(message));
        let measure = match (limit.entry(&DISTINCT.spec), limit.entry(&SUM.spec)) {
            (Some(_), Some(sum)) => return Err(sum.key_error("give `distinct` or `sum`, not both")),
            (Some(distinct), None) => Measure::Distinct(field(distinct)?),
            (None, Some(sum)) => Measure::Sum(field(sum)?),
            (None, None) => Measure::Triggers,
        };
        let at_most = limit.require(&AT_MOST)?;
        if !matches!(measure, Measure::Sum(_)) && (at_most < Number::ZERO || !at_most.is_whole()) {
            return Err(limit.require_entry(&AT_MOST.spec)?.error("a count is a whole number of 0 or more"));
        }
        Ok(Pattern::Limit { measure, at_most, within })
    }

    fn guard(&self) -> Result<Option<Guard>> {
        let Some(after) = self.table.entry(&AFTER.spec) else {
            let Some(stray) = self.table.entry(&UNTIL.spec).or(self.table.entry(&GRACE.spec)) else { return Ok(None) };
            return Err(stray.key_error(format!("`{}` needs `after`", stray.key())));
        };
        let after = stated(&after, self.matches.read(&after)?);
        Ok(Some(Guard { after, until: self.optional_match(&UNTIL)?, grace: self.table.get(&GRACE)? }))
    }
}

fn verdict(entry: &Entry<'_>) -> Result<Verdict> {
    Ok([Verdict::Violation, Verdict::Review][entry.position()?])
}

fn examples(list: &Entry<'_>) -> Result<Vec<Example>> {
    let example = |entry: &Entry<'_>| {
        let table = entry.table()?;
        Ok(Example {
            about: table.get(&ABOUT)?,
            expected: table.require(&EXPECT)?,
            log: table.require(&LOG)?,
            line: entry.clause().line(),
            log_line: table.require_entry(&LOG.spec)?.first_line_of_text(),
            as_of: table.get(&AS_OF)?.map(|moment| moment.time),
        })
    };
    list.tables()
        .map_err(|error| error.help("start each with [[promise.NAME.examples]]"))?
        .iter()
        .map(example)
        .collect()
}
