//! Finds what to do with a shape, by mapping a record that has markers for values.

use probity_model::{Batch, Event, Field, Mark};

use super::recipe::{Check, Piece, Recipe, RecipeEvent, Text};
use super::values::Value;
use crate::context::Context;
use crate::mapping::tracing::{MARK, Traced, Tracer};
use crate::mapping::{Item, Output, Queue};
use crate::record::Record;

/// What the mapping made of a record.
#[derive(Default)]
pub(super) struct Mapped {
    pub events: Batch,
    /// Only for a record with markers: the text of each event's time, and where the mapping looked into a value.
    times: Vec<String>,
    pub trace: Vec<Traced>,
}

/// None if the record has any fault. With `meanings`, it has markers that stand for those.
pub(super) fn map(
    record: Record,
    mut mark: Mark,
    context: &Context<'_>,
    meanings: Option<Vec<String>>,
) -> Option<Mapped> {
    let mut records = context.with_folders(Box::new(std::iter::once(Ok((mark.line, Ok(record))))));
    let Ok(Some((_, Item::Input(mut input)))) = Queue::new(context.mapping).next(&mut records) else { return None };
    let mut mapped = Mapped::default();
    let times = meanings.is_some().then_some(&mut mapped.times);
    if let Some(meanings) = meanings {
        input.trace_with(Tracer::new(context.mapping, meanings));
    }
    let output = Output { batch: &mut mapped.events, mark: &mut mark, dates: &context.dates, times };
    context.mapping.apply(&input, output).ok()?;
    if let Some(tracer) = input.take_tracer() {
        mapped.trace = tracer.into_trace()?;
    }
    Some(mapped)
}

/// `values` are those that the markers stood for.
pub(super) fn recipe_of(probe: &Mapped, values: &[Value]) -> Option<Recipe> {
    let mut recipe = Recipe::default();
    for (event, time) in probe.events.iter().zip(&probe.times) {
        // These depend on the event's time.
        if [Field::Since, Field::Until, Field::Doubt].into_iter().any(|field| event.has(field)) {
            return None;
        }
        let mut texts = Vec::new();
        for (field, marked) in event.values() {
            let text = text_of(marked, values, &mut recipe)?;
            if let Text::Value(value) = text {
                let (may_be_list, may_be_number) = (event.kind.shape().lists.contains(field), field.takes_integers());
                recipe.checks.push(Check { value, may_be_list, may_be_number });
                recipe.numbers.extend(may_be_number.then_some(value));
            }
            texts.push((field, text));
        }
        let has_lists = Field::ALL.iter().any(|&field| event.all(field).count() > 1);
        let (time, outline) = (text_of(time, values, &mut recipe)?, texts.iter().map(|&(field, _)| field).collect());
        recipe.events.push(RecipeEvent { kind: event.kind, time, values: texts, outline, has_lists });
    }
    Some(recipe)
}

pub(super) fn pieces_of(marked: &str, values: &[Value]) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    for (place, part) in marked.split(MARK).enumerate() {
        if place % 2 == 1 {
            let is_carried = |&index: &usize| values.get(index).is_some_and(|value| value.is_carried());
            pieces.push(Piece::Value(part.parse().ok().filter(is_carried)?));
        } else if !part.is_empty() {
            pieces.push(Piece::Fixed(part.to_owned()));
        }
    }
    Some(pieces)
}

fn text_of(marked: &str, values: &[Value], recipe: &mut Recipe) -> Option<Text> {
    let pieces = pieces_of(marked, values)?;
    Some(match pieces[..] {
        [] | [Piece::Fixed(_)] => {
            recipe.fixed.push_str(marked);
            Text::Fixed(recipe.fixed.len() - marked.len()..recipe.fixed.len())
        }
        [Piece::Value(index)] => Text::Value(index),
        _ => {
            recipe.joins.push(pieces);
            Text::Value(values.len() + recipe.joins.len() - 1)
        }
    })
}

/// Only the order of the assumptions may differ, and nothing shows that.
pub(super) fn are_alike<'e>(one: impl Iterator<Item = Event<'e>>, other: impl Iterator<Item = Event<'e>>) -> bool {
    let content = |event: Event<'e>| {
        let mut values = Vec::from_iter(event.values());
        values.sort_by_key(|&(field, value)| (field == Field::Assumed).then_some(value));
        (event.kind, event.mark, values)
    };
    one.map(content).eq(other.map(content))
}
