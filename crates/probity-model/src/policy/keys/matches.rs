//! A promise's matches: `when`, `needs` and the like.

use crate::policy::{Alternative, FieldTest, Literal, Match};
use crate::text::{listed, nearest};
use crate::toml_reader::{Node, Result, optional};
use crate::{CustomEvents, CustomName, Field, Kind};

/// How many events one match may name, over all its tables.
const MAX_EVENTS: usize = 100;

pub struct MatchReader<'a> {
    pub events: &'a CustomEvents,
    /// The kinds that `when` names. None while `when` itself is read.
    pub triggers: Option<&'a [Kind]>,
}

impl MatchReader<'_> {
    pub fn read(&self, node: &Node<'_>) -> Result<Match> {
        let alternatives =
            node.one_or_more().iter().map(|table| self.alternative(table)).collect::<Result<Vec<_>>>()?;
        match alternatives.iter().map(|alternative| alternative.kinds.len()).sum() {
            0 => Err(node.error("with an empty list, no event would match")),
            1..=MAX_EVENTS => Ok(Match { alternatives }),
            _ => Err(node.error(format!("`{}` is over the limit of {MAX_EVENTS} events", node.key()))),
        }
    }

    /// The field called `name`, which each of `kinds` must have. `fault` says where the name stands.
    pub fn field_of(
        &self,
        kinds: &[Kind],
        name: &str,
        fault: impl Fn(String) -> crate::Diagnostic,
    ) -> Result<CustomName> {
        let Some(&kind) = kinds.iter().find(|&&kind| !self.has(kind, name)) else {
            return CustomName::new(name).map_err(|cause| fault(cause.to_owned()));
        };
        let mut known = Vec::from_iter(self.events.fields_of(kind).into_iter().map(Field::name));
        known.retain(|&field| field != "doubt" && field != "status");
        known.push("status");
        let declare = format!("list it in `fields` under [event.{}]", kind.name());
        let help = match nearest(name, known.iter().copied()) {
            Some(field) => format!("did you mean `{field}`? If not, {declare}"),
            None => format!("it has {}; to add this one, {declare}", listed(known, "and")),
        };
        Err(fault(format!("the event `{}` has no field `{name}`", kind.name())).help(help))
    }

    pub fn has(&self, kind: Kind, name: &str) -> bool {
        name == "status" || self.events.field(kind, name).is_some()
    }

    fn alternative(&self, table: &Node<'_>) -> Result<Alternative> {
        let example = "write it like { event = \"use\", purpose = \"marketing\" }";
        let (named, others): (Vec<_>, Vec<_>) =
            table.entries().map_err(|error| error.help(example))?.into_iter().partition(|entry| entry.key() == "event");
        let named = named.first().ok_or_else(|| table.error("a match needs `event`").help(example))?;
        let kinds = named.one_or_more().iter().map(|name| self.kind(name)).collect::<Result<Vec<_>>>()?;
        if kinds.is_empty() {
            return Err(named.error("with an empty list, no event would match"));
        }
        Ok(Alternative { tests: others.iter().map(|entry| self.test(entry, &kinds)).collect::<Result<_>>()?, kinds })
    }

    fn kind(&self, node: &Node<'_>) -> Result<Kind> {
        let name = node.text()?;
        self.events.kind_named(name).ok_or_else(|| {
            let hint = nearest(name, self.events.kind_names()).map(|kind| format!("did you mean `{kind}`? "));
            let help = format!("{}To declare an event of your own, add [event.{name}]", hint.unwrap_or_default());
            node.error(format!("unknown event `{name}`")).help(help)
        })
    }

    fn test(&self, entry: &Node<'_>, kinds: &[Kind]) -> Result<FieldTest> {
        let any_value = FieldTest::of(self.field_of(kinds, entry.key(), |message| entry.key_error(message))?);
        if !entry.is_table() {
            return Ok(FieldTest { one_of: literals(entry, &any_value)?, ..any_value });
        }
        let [not, above, below, equals, differs, present] =
            entry.fields(["not", "above", "below", "equals", "differs", "present"])?;
        let of_trigger = |node: &Node<'_>| {
            self.field_of(self.triggers.unwrap_or(kinds), node.text()?, |message| node.error(message))
        };
        let test = FieldTest {
            present: optional(present, Node::flag)?,
            none_of: optional(not, |node| literals(node, &any_value))?.unwrap_or_default(),
            above: optional(above, Node::number)?,
            below: optional(below, Node::number)?,
            equals: optional(equals, of_trigger)?,
            differs: optional(differs, of_trigger)?,
            ..any_value
        };
        match entry.entries()?.len() {
            0 => Err(entry.error("this table has no test").help("to ask only for the field, write { present = true }")),
            2.. if test.present == Some(false) => Err(entry.error("a field that is not there can pass no other test")),
            _ if test.above.zip(test.below).is_some_and(|(least, most)| least >= most) => Err(entry
                .error("no number is both above the one and below the other")
                .help("for either, write two tables in a list")),
            _ => Ok(test),
        }
    }
}

fn literals(node: &Node<'_>, test: &FieldTest) -> Result<Vec<Literal>> {
    let literal = |item: &Node<'_>| match (item.as_flag(), item.as_text()) {
        (Some(flag), _) => Ok(Literal::Flag(flag)),
        (_, Some(_)) if test.is_dotted => super::values::dotted_name(item).map(Literal::Text),
        (_, Some(_)) => item.text().map(|text| Literal::Text(text.to_owned())),
        _ if item.is_number() => item.number().map(Literal::Number),
        _ => Err(item.expected("text, a number, `true` or `false`")),
    };
    match &node.one_or_more()[..] {
        [] => Err(node.error("this list is empty").help("name a value, or leave the test out")),
        items => items.iter().map(literal).collect(),
    }
}
