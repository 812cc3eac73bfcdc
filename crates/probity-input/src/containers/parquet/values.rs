//! Parquet's typed values as the text, lists and objects that mappings read.

use parquet::basic::{LogicalType, TimeUnit, Type as Physical};
use parquet::record::{Field, Row};
use parquet::schema::types::Type;
use probity_model::Time;
use serde_json::Value;

use crate::containers::cells::{bytes_as_text, float_as_text};

const NANOS_PER_DAY: i128 = 86_400_000_000_000;
const HALF_MANTISSA_DIGITS: u32 = 11;

/// Each column of `row`, whose type is `group`.
pub(super) fn columns<'a>(row: &'a Row, group: &'a Type) -> impl Iterator<Item = (&'a String, Value)> {
    let types = group.get_fields();
    row.get_column_iter().zip(types).map(|((name, field), column)| (name, value(field, column)))
}

/// Roughly the bytes that a value unpacks to.
pub(super) fn size(field: &Field) -> usize {
    match field {
        Field::Str(text) => text.len(),
        Field::Bytes(bytes) => bytes.len(),
        Field::Group(row) => row.get_column_iter().map(|(_, inner)| size(inner)).sum(),
        Field::ListInternal(list) => list.elements().iter().map(size).sum(),
        Field::MapInternal(map) => map.entries().iter().map(|(key, item)| size(key) + size(item)).sum(),
        _ => 1,
    }
}

/// The type of `field` itself, inside the groups that Parquet wraps around the items of lists and maps.
fn unwrapped<'a>(field: &Field, mut column: &'a Type) -> &'a Type {
    while column.is_group() {
        let names = column.get_fields().iter().map(|inner| inner.name());
        let is_it = matches!(field, Field::Group(row) if names.eq(row.get_column_iter().map(|(name, _)| name)));
        match column.get_fields().last() {
            Some(inner) if !is_it => column = inner,
            _ => break,
        }
    }
    column
}

pub(super) fn value(field: &Field, column: &Type) -> Value {
    let own = unwrapped(field, column);
    let logical = own.get_basic_info().logical_type_ref();
    let stamp = if let Some(LogicalType::Timestamp(stamp)) = logical { Some(stamp) } else { None };
    let instant = |count: i64, unit: i128| {
        let text = Time::from_nanos(i128::from(count) * unit).to_string();
        // A timestamp that is not adjusted to UTC is a reading of some local clock.
        let is_local = stamp.is_some_and(|stamp| !stamp.is_adjusted_to_u_t_c);
        Value::from(if is_local { text.trim_end_matches('Z') } else { &text })
    };
    match field {
        Field::Null => Value::Null,
        Field::Str(text) => text.as_str().into(),
        Field::Bytes(bytes) if own.is_primitive() && own.get_physical_type() == Physical::INT96 => {
            int96(bytes.data()).map_or(Value::Null, |time| time.to_string().into())
        }
        Field::Bytes(bytes) if logical == Some(&LogicalType::Uuid) => {
            let hex = |(index, byte)| format!("{}{byte:02x}", if [4, 6, 8, 10].contains(&index) { "-" } else { "" });
            bytes.data().iter().enumerate().map(hex).collect::<String>().into()
        }
        Field::Bytes(bytes) => bytes_as_text(bytes.data()).into(),
        Field::Date(days) => Time::from_nanos(i128::from(*days) * NANOS_PER_DAY).to_string()[..10].into(),
        Field::TimestampMillis(count) => instant(*count, 1_000_000),
        Field::TimestampMicros(count) => instant(*count, 1000),
        Field::Long(count) if stamp.is_some_and(|stamp| stamp.unit == TimeUnit::NANOS) => instant(*count, 1),
        Field::Double(number) => float(*number, f64::MANTISSA_DIGITS),
        Field::Float16(number) => float(f64::from(*number), HALF_MANTISSA_DIGITS),
        Field::Float(number) => float(f64::from(*number), f32::MANTISSA_DIGITS),
        Field::Decimal(_) => decimal(&field.to_string()).into(),
        Field::Group(row) if own.is_group() => columns(row, own).map(|(name, item)| (name.clone(), item)).collect(),
        Field::ListInternal(list) => list.elements().iter().map(|item| value(item, column)).collect(),
        Field::MapInternal(map) => {
            let key = |key: &Field| match key {
                Field::Str(text) => text.clone(),
                Field::Decimal(_) => decimal(&key.to_string()).to_owned(),
                _ => key.to_string(),
            };
            map.entries().iter().map(|(name, item)| (key(name), value(item, column))).collect()
        }
        other => other.to_string().into(),
    }
}

/// Without the zeros that only the column's scale adds. Oracle's NUMBER reaches Parquet with ten of them.
fn decimal(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

/// The nanoseconds since midnight, then the Julian day.
fn int96(bytes: &[u8]) -> Option<Time> {
    const UNIX_EPOCH_DAY: i128 = 2_440_588;
    let (nanos, day) = (i64::from_le_bytes(*bytes.first_chunk()?), i32::from_le_bytes(*bytes.last_chunk()?));
    Some(Time::from_nanos((i128::from(day) - UNIX_EPOCH_DAY) * NANOS_PER_DAY + i128::from(nanos)))
}

/// pandas turns whole numbers into these when one is missing, and writes that one as NaN.
fn float(number: f64, exact_bits: u32) -> Value {
    if number.is_nan() { Value::Null } else { float_as_text(number, exact_bits).into() }
}

/// A value as a table holds it.
pub(super) fn cell(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        nested => nested.to_string(),
    }
}
