//! What one event is to one promise. Nothing here has any state.

mod compiler;

use probity_model::event::Success;
use probity_model::policy::FieldTest;
use probity_model::policy::promise::Role;
use probity_model::{Field, Number};
use smallvec::{SmallVec, smallvec};

use super::fields::{Answer, Cause, Fields, Lack, Values};
use super::join::{ComparedValues, Sighting, Trigger, add_column, no_columns};
use super::shortcut::{Gives, Shortcut};

/// The most that an event's lists may multiply to, among the fields that one promise keys, counts or compares.
/// One list alone may be longer.
pub const MAX_KEYS: usize = 1000;

pub struct TooManyKeys;

/// A promise's matches, for one kind of event.
#[derive(Default)]
pub struct Selectors {
    when: Vec<TriggerSelector>,
    others: Vec<SightingSelector>,
    /// One for each of those.
    pub shortcuts: Vec<Shortcut>,
    /// The event's field for each of `per`, if it has one.
    pub per: Vec<Option<Field>>,
    /// The event's `type`, if the promise reads it.
    pub type_field: Option<Field>,
}

#[derive(Default)]
pub struct Selection<'a> {
    /// In the order of their keys, each key once.
    pub triggers: SmallVec<[Trigger<'a>; 1]>,
    pub sightings: SmallVec<[Sighting; 1]>,
    /// Whether it fails no test of `when`.
    pub may_trigger: bool,
    /// If it has one, the event is undecidable and is not used.
    pub lack: Option<(Role, Lack)>,
    /// Set if it is taken in the promise's favour, though its `status` suggests that it did not happen.
    pub is_unsure: bool,
}

/// A field of the event, and the test that its values must pass, if there is one.
#[derive(Clone)]
struct Read {
    field: Field,
    test: Option<FieldTest>,
}

/// A test of `when`. Its `equals` and `differs` name fields of the same event.
struct TriggerTest {
    field: Field,
    test: FieldTest,
    equals: Option<Field>,
    differs: Option<Field>,
}

struct TriggerSelector {
    tests: Vec<TriggerTest>,
    key: Vec<Read>,
    counted: Option<Read>,
    is_sum: bool,
    compared: Vec<Field>,
    has_comparisons: bool,
    /// Whether a pass could follow from taking `*` for one person.
    needs_named_people: bool,
}

struct SightingSelector {
    role: Role,
    tests: Vec<(Field, FieldTest)>,
    must_succeed: bool,
    join: usize,
    /// Those of its join.
    columns: Vec<Read>,
    differs: Vec<Read>,
}

impl Selectors {
    /// The joins of the matches in `role`.
    pub fn joins_of(&self, role: Role) -> impl Iterator<Item = usize> {
        self.others.iter().filter(move |selector| selector.role == role).map(|selector| selector.join)
    }

    pub fn select<'a>(&self, fields: Fields<'a>, selection: &mut Selection<'a>) -> Result<(), TooManyKeys> {
        let mut lack = None;
        for selector in &self.when {
            lack = selector.select(fields, selection)?.or(lack);
        }
        if selection.triggers.len() > 1 {
            merge_triggers(&mut selection.triggers);
        }
        selection.lack = lack.filter(|_| selection.triggers.is_empty()).map(|lack| (Role::When, lack));
        let mut lacks = SmallVec::<[(Role, Lack); 1]>::new();
        for selector in &self.others {
            if let Some(lack) = selector.select(fields, selection)? {
                lacks.push((selector.role, lack));
            }
        }
        for (role, lack) in lacks {
            if matches!(role, Role::After | Role::EndedBy) && selection.sightings.iter().all(|seen| seen.role != role) {
                selection.lack.get_or_insert((role, lack));
            }
        }
        Ok(())
    }
}

/// Several tables of `when`, or a list that repeats a value, can give one key twice.
#[cold]
fn merge_triggers(triggers: &mut SmallVec<[Trigger<'_>; 1]>) {
    triggers.sort_by(|one, other| (&one.key, one.lack.is_some()).cmp(&(&other.key, other.lack.is_some())));
    triggers.dedup_by(|later, first| {
        if later.key == first.key && later.lack.is_none() {
            // A list may have one number twice, so it is the very same item that must not be counted again.
            first.counted.extend_from_slice(&later.counted);
            first.counted.sort_by_key(|value| value.as_ptr());
            first.counted.dedup_by_key(|value| value.as_ptr());
        }
        later.key == first.key
    });
}

/// Multiplies the lengths of lists.
struct Product {
    product: usize,
    longest: usize,
}

impl Product {
    const ONE: Product = Product { product: 1, longest: MAX_KEYS };

    #[inline]
    fn times(&mut self, length: usize) -> Result<(), TooManyKeys> {
        (self.product, self.longest) = (self.product.saturating_mul(length), self.longest.max(length));
        if self.product > self.longest { Err(TooManyKeys) } else { Ok(()) }
    }
}

impl Read {
    #[inline(always)]
    fn values<'a>(&self, fields: Fields<'a>) -> Values<'a> {
        fields.passing(self.field, self.test.as_ref())
    }
}

impl TriggerTest {
    /// `values_of` gives the values of a field that it names. It holds of a field that is not there.
    fn compares<'a>(&self, value: &str, values_of: impl Fn(Field) -> Values<'a>) -> bool {
        let is_among = |field, wanted: bool| {
            let others = values_of(field);
            others.is_empty() || others.contains(&value) == wanted
        };
        self.equals.is_none_or(|field| is_among(field, true)) && self.differs.is_none_or(|field| is_among(field, false))
    }
}

impl TriggerSelector {
    fn shortcut(&self) -> Shortcut {
        let is_plain = !self.has_comparisons && !self.is_sum && self.compared.is_empty();
        let counted = self.counted.as_ref().map(|read| read.field);
        Shortcut {
            tests: self.tests.iter().map(|test| (test.field, test.test.clone())).collect(),
            keyed: self.key.iter().map(|read| read.field).collect(),
            gives: if is_plain { Gives::Trigger { counted } } else { Gives::Unknown },
        }
    }

    /// Adds the event's triggers. Returns what it lacks, if it fails no test and yet has none.
    #[inline]
    fn select<'a>(&self, fields: Fields<'a>, selection: &mut Selection<'a>) -> Result<Option<Lack>, TooManyKeys> {
        let mut lack = None;
        for test in &self.tests {
            let answer = match self.has_comparisons {
                true => self.answer_with_comparisons(test, fields)?,
                false => fields.answer(test.field, &test.test, |_| true),
            };
            match answer {
                Answer::Passes => {}
                Answer::Fails => return Ok(None),
                Answer::Lacks(cause) => lack = lack.or(Some(Lack::new(test.field, cause))),
            }
        }
        self.add_triggers(fields, lack, selection)
    }

    /// Which value of a `per` field is meant is not known yet, so any will do here.
    #[inline(never)]
    fn answer_with_comparisons(&self, test: &TriggerTest, fields: Fields<'_>) -> Result<Answer, TooManyKeys> {
        let mut lengths = Product::ONE;
        for field in [test.field].into_iter().chain(test.equals).chain(test.differs) {
            lengths.times(fields.values(field).len().max(1))?;
        }
        let has_choice = |field| self.key.iter().any(|read| read.field == field) && fields.values(field).len() > 1;
        let values_of = |field| match test.differs == Some(field) && has_choice(field) {
            true => Values::new(),
            false => fields.values(field),
        };
        Ok(fields.answer(test.field, &test.test, |value| test.compares(value, values_of)))
    }

    fn add_triggers<'a>(
        &self,
        fields: Fields<'a>,
        mut lack: Option<Lack>,
        selection: &mut Selection<'a>,
    ) -> Result<Option<Lack>, TooManyKeys> {
        let (mut lengths, mut keys): (_, SmallVec<[Values<'a>; 1]>) = (Product::ONE, smallvec![Values::new()]);
        let may_trigger = std::mem::replace(&mut selection.may_trigger, true);
        for read in &self.key {
            let values = read.values(fields);
            if let Some(cause) = self.cause_of_lack(read.field, &values, fields) {
                return Ok(lack.filter(|lack| lack.field == read.field.name()).or(Some(Lack::new(read.field, cause))));
            }
            lengths.times(values.len())?;
            match (&mut keys[..], &values[..]) {
                ([key], [value]) => key.push(value),
                _ => {
                    keys = keys
                        .iter()
                        .flat_map(|start| values.iter().map(|value| start.iter().chain([value]).copied().collect()))
                        .collect()
                }
            }
        }
        let named_by_tests = self.tests.iter().flat_map(|test| test.equals.into_iter().chain(test.differs));
        let mut compared = Vec::new();
        for field in self.compared.iter().copied().chain(named_by_tests.filter(|_| self.has_comparisons)) {
            let values = compared.push_mut(fields.values(field));
            if values.is_empty() || fields.is_everyone(field) {
                return Ok(Some(Lack::new(field, if values.is_empty() { Cause::Absent } else { Cause::Everyone })));
            }
        }
        compared.truncate(self.compared.len());
        let counted = self.counted.as_ref().map(|read| read.values(fields)).unwrap_or_default();
        if let Some(read) = &self.counted {
            let is_no_number = || self.is_sum && counted.iter().any(|value| Number::parse(value).is_none());
            let cause = self.cause_of_lack(read.field, &counted, fields).or(is_no_number().then_some(Cause::NoNumber));
            lack = lack.or(cause.map(|cause| Lack::new(read.field, cause)));
        }
        for values in compared.iter().chain([&counted]) {
            lengths.times(values.len().max(1))?;
        }
        let before = selection.triggers.len();
        for key in keys {
            let mut trigger = Trigger { key, compared: compared.clone(), counted: counted.clone(), lack: lack.clone() };
            if !self.has_comparisons || self.compare_with_key(&mut trigger, fields) {
                selection.triggers.push(trigger);
            }
        }
        selection.may_trigger = may_trigger || selection.triggers.len() > before;
        Ok(None)
    }

    #[inline]
    fn cause_of_lack(&self, field: Field, values: &[&str], fields: Fields<'_>) -> Option<Cause> {
        match values {
            [] => Some(Cause::Absent),
            _ => (self.needs_named_people && fields.is_everyone(field)).then_some(Cause::Everyone),
        }
    }

    /// Whether `equals` and `differs` hold for this key. It leaves only the counted values that pass them.
    #[inline(never)]
    fn compare_with_key<'a>(&self, trigger: &mut Trigger<'a>, fields: Fields<'a>) -> bool {
        let Trigger { key, counted, .. } = trigger;
        let keyed = |field| self.key.iter().position(|read| read.field == field).map(|place| smallvec![key[place]]);
        let values_of = |field| keyed(field).unwrap_or_else(|| fields.values(field));
        for test in self.tests.iter().filter(|test| test.equals.or(test.differs).is_some()) {
            let values = keyed(test.field).unwrap_or_else(|| fields.passing(test.field, Some(&test.test)));
            // With no value, the field is lacking, which is no failure.
            if !values.is_empty() && !values.iter().any(|value| test.compares(value, values_of)) {
                return false;
            }
            if self.counted.as_ref().is_some_and(|read| read.field == test.field) {
                counted.retain(|value| test.compares(value, values_of));
            }
        }
        true
    }
}

impl SightingSelector {
    fn shortcut(&self) -> Shortcut {
        let &SightingSelector { role, join, must_succeed, .. } = self;
        Shortcut {
            tests: self.tests.clone(),
            keyed: self.columns.iter().map(|read| read.field).collect(),
            gives: if self.differs.is_empty() { Gives::Sighting { role, join, must_succeed } } else { Gives::Unknown },
        }
    }

    /// Adds the sighting, or returns what the event lacks, if it fails no test.
    #[inline]
    fn select(&self, fields: Fields<'_>, selection: &mut Selection<'_>) -> Result<Option<Lack>, TooManyKeys> {
        let mut lack = None;
        for (field, test) in &self.tests {
            match fields.answer(*field, test, |_| true) {
                Answer::Passes => {}
                Answer::Fails => return Ok(None),
                Answer::Lacks(cause) => lack = lack.or(Some(Lack::new(*field, cause))),
            }
        }
        let success = if self.must_succeed { fields.success() } else { Success::Assumed };
        if lack.is_some() || success == Success::Failed {
            return Ok(lack);
        }
        let (mut lengths, mut keys) = (Product::ONE, no_columns());
        for read in &self.columns {
            let values = read.values(fields);
            if values.is_empty() {
                return Ok(Some(Lack::new(read.field, Cause::Absent)));
            }
            // Whom it ends or guards is not known. That it helps no one is the safe reading.
            if fields.is_everyone(read.field) && !self.role.is_in_favour() {
                return Ok(Some(Lack::new(read.field, Cause::Everyone)));
            }
            lengths.times(values.len())?;
            add_column(&mut keys, &values);
        }
        for read in &self.differs {
            lengths.times(read.values(fields).len())?;
        }
        let values = ComparedValues::new(self.differs.iter().map(|read| read.values(fields)));
        selection.sightings.push(Sighting { role: self.role, join: self.join, mark: fields.event.mark, keys, values });
        // The reader has doubted it already, if built-in rules read its status too.
        selection.is_unsure |= success == Success::Unsure && !fields.event.has(Field::Doubt);
        Ok(None)
    }
}
