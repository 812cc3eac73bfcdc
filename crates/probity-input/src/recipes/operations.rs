//! Does to a record's value what the mapping would, once for each distinct value.

use foldhash::HashMap;
use probity_model::Batch;

use super::recipe::{Piece, join};
use super::values::Values;
use crate::Mapping;
use crate::mapping::tracing::{Operation, Traced, carriable, is_carriable};

/// Past this, an operation forgets its answers, and starts again.
const MAX_REMEMBERED_BYTES: usize = 8 << 20;
const BYTES_PER_ANSWER: usize = 64;
/// Past this many results that are not carried, the log has too many shapes for recipes to pay.
const MAX_RESULTS: usize = 2048;

/// An operation on a text that is made of a record's values.
pub(super) struct Step {
    /// Its place in [`Operations::all`].
    operation: usize,
    input: Vec<Piece>,
}

#[derive(Default)]
pub(super) struct Operations {
    all: Vec<Remembering>,
    input: String,
}

struct Remembering {
    operation: Operation,
    may_carry: bool,
    /// By input: a text to carry, or else a number in `results`.
    answers: HashMap<Box<str>, Result<Box<str>, u32>>,
    bytes: usize,
    results: HashMap<Option<Vec<String>>, u32>,
}

impl Operations {
    pub fn step(&mut self, Traced { operation, may_carry, .. }: Traced, input: Vec<Piece>) -> Step {
        let known = self.all.iter().position(|known| known.operation == operation);
        let operation = known.unwrap_or_else(|| {
            let (answers, results) = (HashMap::default(), HashMap::default());
            self.all.push(Remembering { operation, may_carry, answers, bytes: 0, results });
            self.all.len() - 1
        });
        Step { operation, input }
    }

    /// Adds the step's result to the record's values. None leaves the record to the mapping.
    #[inline]
    pub fn take(&mut self, step: &Step, values: &mut Values, mapping: &Mapping, batch: &mut Batch) -> Option<()> {
        let known = &mut self.all[step.operation];
        let input = match step.input[..] {
            [Piece::Value(index)] => &batch.text()[values.all()[index].range()],
            _ => join(&step.input, values, batch.text(), &mut self.input),
        };
        let lowered;
        let answer = if known.may_carry
            && known.operation.only_lowers(mapping)
            && input.is_ascii()
            && is_carriable(input.as_bytes())
        {
            // Remembering this would cost more than doing it.
            lowered = input.to_ascii_lowercase();
            Some(Ok(lowered.as_str())).filter(|_| is_carriable(lowered.as_bytes()))?
        } else if let Some(answer) = known.answers.get(input) {
            answer.as_deref().map_err(|&number| number)
        } else {
            known.work_out(input, mapping)?
        };
        values.push_result(answer.map(|text| batch.append_text(text)));
        Some(())
    }
}

impl Remembering {
    #[inline(never)]
    fn work_out(&mut self, input: &str, mapping: &Mapping) -> Option<Result<&str, u32>> {
        let result = self.operation.apply(input, mapping);
        let answer: Result<Box<str>, u32> = match carriable(result.as_deref()).filter(|_| self.may_carry) {
            Some(text) => Ok(text.into()),
            None if self.results.len() == MAX_RESULTS => Err(*self.results.get(&result)?),
            None => {
                let next = self.results.len() as u32;
                Err(*self.results.entry(result).or_insert(next))
            }
        };
        if self.bytes > MAX_REMEMBERED_BYTES {
            self.answers.clear();
            self.bytes = 0;
        }
        self.bytes += BYTES_PER_ANSWER + input.len() + answer.as_ref().map_or(0, |text| text.len());
        Some(self.answers.entry(input.into()).or_insert(answer).as_deref().map_err(|&number| number))
    }
}
