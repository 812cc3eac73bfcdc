//! Finds a shape's recipe, by mapping a record that has markers for values.

use probity_model::{Batch, Event, Field, Mark};

use super::Found;
use super::recipe::{Check, Piece, Recipe, RecipeEvent, Text};
use crate::context::Context;
use crate::mapping::{Item, Output, Queue, Role};
use crate::record::{Record, Records};

/// It stands on both sides of a value's number. Unicode keeps it for a program's own use.
const MARK: char = '\u{fdd0}';

/// What stands in a probe for the record's value at `index`.
pub(crate) fn marker(index: usize) -> String {
    format!("{MARK}{index}{MARK}")
}

/// None if the record has any fault. With `times`, their texts go there and are not read.
pub(super) fn map(
    record: Record,
    mut mark: Mark,
    context: &Context<'_>,
    times: Option<&mut Vec<String>>,
) -> Option<Batch> {
    let mut records: Records<'_> = Box::new(std::iter::once(Ok((mark.line, Ok(record)))));
    let Ok(Some((_, Item::Input(input)))) = Queue::new(context.mapping).next(&mut records) else { return None };
    let mut batch = Batch::default();
    context.mapping.apply(&input, Output { batch: &mut batch, mark: &mut mark, dates: &context.dates, times }).ok()?;
    Some(batch)
}

pub(super) fn recipe_of(probe: Record, found: &Found<'_, '_>, context: &Context<'_>) -> Option<Recipe> {
    // The log's own text would be taken for a marker.
    if found.values.iter().any(|value| value.role == Role::Deciding && value.text.contains(MARK)) {
        return None;
    }
    let (mut times, mut recipe) = (Vec::new(), Recipe::default());
    let batch = map(probe, found.mark, context, Some(&mut times))?;
    for (event, time) in batch.iter().zip(times) {
        // These depend on the event's time.
        if [Field::Since, Field::Until, Field::Doubt].into_iter().any(|field| event.has(field)) {
            return None;
        }
        let mut values = Vec::new();
        for (field, value) in event.values() {
            let text = text_of(value, found, &mut recipe.joins)?;
            if !matches!(text, Text::Fixed(_)) {
                let may_be_list = event.kind.shape().lists.contains(field);
                recipe.checks.push(Check { text: text.clone(), may_be_list, may_be_number: field.takes_integers() });
            }
            values.push((field, text));
        }
        let has_lists = Field::ALL.iter().any(|&field| event.all(field).count() > 1);
        let time = text_of(&time, found, &mut recipe.joins)?;
        recipe.events.push(RecipeEvent { kind: event.kind, time, values, has_lists });
    }
    Some(recipe)
}

fn text_of(marked: &str, found: &Found<'_, '_>, joins: &mut Vec<Vec<Piece>>) -> Option<Text> {
    let mut pieces = Vec::new();
    for (place, part) in marked.split(MARK).enumerate() {
        if place % 2 == 1 {
            let is_carried = |&index: &usize| found.values.get(index).is_some_and(|it| it.role == Role::Carried);
            pieces.push(Piece::Value(part.parse().ok().filter(is_carried)?));
        } else if !part.is_empty() {
            pieces.push(Piece::Fixed(part.to_owned()));
        }
    }
    Some(match pieces[..] {
        [] | [Piece::Fixed(_)] => Text::Fixed(marked.to_owned()),
        [Piece::Value(index)] => Text::Value(index),
        _ => {
            joins.push(pieces);
            Text::Joined(joins.len() - 1)
        }
    })
}

/// Only the order of the assumptions may differ, and nothing shows that.
pub(super) fn are_alike(one: &Batch, other: &Batch) -> bool {
    fn content<'b>(event: Event<'b>) -> impl PartialEq + use<'b> {
        let mut values = Vec::from_iter(event.values());
        values.sort_by_key(|&(field, value)| (field == Field::Assumed).then_some(value));
        (event.kind, event.mark, values)
    }
    one.iter().map(content).eq(other.iter().map(content))
}
