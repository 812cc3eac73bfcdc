//! Promises and a log, as plain data and as the files that a user would write.

use std::collections::BTreeMap;

use probity_model::Time;
use serde_json::{Value, json};

/// Each kind with the fields that cases use. The last two are built in.
pub const KINDS: [(&str, &[&str]); 6] = [
    ("ask", &["subject", "by", "ticket", "amount", "purpose"]),
    ("grant", &["subject", "by", "ticket"]),
    ("end", &["subject"]),
    ("note", &["by", "ticket", "amount"]),
    ("use", &["subject", "type", "by", "ticket", "purpose"]),
    ("collect", &["subject", "type", "purpose"]),
];

pub fn has_field(kind: &str, field: &str) -> bool {
    field == "status" || KINDS.iter().any(|(name, fields)| *name == kind && fields.contains(&field))
}

#[derive(Clone)]
pub struct Case {
    pub promises: Vec<Promise>,
    pub log: Vec<Event>,
    pub is_partial: bool,
}

#[derive(Clone)]
pub struct Event {
    pub time: Time,
    pub kind: &'static str,
    pub fields: BTreeMap<&'static str, Vec<String>>,
}

#[derive(Clone)]
pub struct Promise {
    pub name: String,
    pub when: Match,
    pub per: Vec<&'static str>,
    pub pattern: Pattern,
    pub within: Option<&'static str>,
    pub after: Match,
    pub until: Match,
    pub grace: Option<&'static str>,
}

#[derive(Clone)]
pub enum Pattern {
    Never,
    Needs { earlier: Match, min_age: Option<&'static str>, ended_by: Match },
    Then { later: Match, cancelled_by: Match, restarts: bool },
    Limit { distinct: Option<&'static str>, sum: Option<&'static str>, at_most: u32 },
}

/// An empty one is left out.
pub type Match = Vec<Table>;

#[derive(Clone)]
pub struct Table {
    pub kinds: Vec<&'static str>,
    pub tests: BTreeMap<&'static str, Test>,
}

#[derive(Clone, Default)]
pub struct Test {
    pub one_of: Vec<&'static str>,
    pub not: Vec<&'static str>,
    pub above: Option<i32>,
    pub equals: Option<&'static str>,
    pub differs: Option<&'static str>,
    pub present: Option<bool>,
}

impl Pattern {
    pub fn name(&self) -> &'static str {
        match self {
            Pattern::Never => "never",
            Pattern::Needs { .. } => "needs",
            Pattern::Then { .. } => "then",
            Pattern::Limit { .. } => "limit",
        }
    }
}

fn pair(key: &str, value: Option<impl std::fmt::Debug>) -> Option<String> {
    value.map(|value| format!("{key} = {value:?}"))
}

fn braces(pairs: impl IntoIterator<Item = Option<String>>) -> String {
    format!("{{ {} }}", Vec::from_iter(pairs.into_iter().flatten()).join(", "))
}

fn stated(key: &str, tables: &Match) -> Option<String> {
    let test = |test: &Test| match test.one_of.is_empty() {
        false => format!("{:?}", test.one_of),
        true => braces([
            pair("not", Some(&test.not).filter(|not| !not.is_empty())),
            pair("above", test.above),
            pair("equals", test.equals),
            pair("differs", test.differs),
            pair("present", test.present),
        ]),
    };
    let table = |table: &Table| {
        let tests = table.tests.iter().map(|(field, it)| Some(format!("{field} = {}", test(it))));
        braces([pair("event", Some(&table.kinds))].into_iter().chain(tests))
    };
    (!tables.is_empty()).then(|| format!("{key} = [{}]", Vec::from_iter(tables.iter().map(table)).join(", ")))
}

impl Case {
    pub fn policy(&self) -> String {
        let mut text = "version = 1\nholidays = [2026-02-02]\n".to_owned();
        for (kind, fields) in KINDS {
            text += &format!("[event.{kind}]\nfields = {fields:?}\n");
        }
        for Promise { name, when, per, pattern, within, after, until, grace } in &self.promises {
            let mut lines = vec![stated("when", when), pair("per", Some(per)), pair("within", *within)];
            lines.extend([stated("after", after), stated("until", until), pair("grace", *grace)]);
            lines.extend(match pattern {
                Pattern::Never => vec![pair("never", Some(true))],
                Pattern::Needs { earlier, min_age, ended_by } => {
                    vec![stated("needs", earlier), pair("min_age", *min_age), stated("ended_by", ended_by)]
                }
                Pattern::Then { later, cancelled_by, restarts } => {
                    vec![stated("then", later), stated("cancelled_by", cancelled_by), pair("restarts", Some(restarts))]
                }
                Pattern::Limit { distinct, sum, at_most } => {
                    let limit =
                        braces([pair("distinct", *distinct), pair("sum", *sum), pair("at_most", Some(at_most))]);
                    vec![Some(format!("limit = {limit}"))]
                }
            });
            text +=
                &format!("[promise.{name}]\nsays = 'so'\n{}\n", Vec::from_iter(lines.into_iter().flatten()).join("\n"));
        }
        text
    }

    pub fn lines(&self) -> Vec<String> {
        let line = |event: &Event| {
            let mut object = json!({"time": event.time.to_string(), "event": event.kind});
            let value = |text: &String| serde_json::from_str(text).unwrap_or(json!(text));
            for (field, values) in &event.fields {
                object[field] =
                    if let [only] = &values[..] { value(only) } else { Value::from_iter(values.iter().map(value)) };
            }
            format!("{object}\n")
        };
        self.log.iter().map(line).collect()
    }

    /// With a subject and a type beside every ref, and no ref that two subjects share.
    pub fn with_whole_refs(mut self) -> Case {
        for fields in self.log.iter_mut().map(|event| &mut event.fields).filter(|fields| fields.contains_key("ref")) {
            fields.entry("type").or_insert(vec!["m".to_owned()]);
            let subject = fields.entry("subject").or_insert(vec!["s1".to_owned()]).clone();
            fields.insert("ref", subject);
        }
        self
    }
}
