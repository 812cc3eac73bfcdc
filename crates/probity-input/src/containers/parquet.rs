//! Parquet files, a row at a time.

use std::fs::File;

use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::reader::RowIter;
use parquet::record::{Field, Row};
use probity_model::Time;
use serde_json::Value;

use super::Records;
use super::guard::guarded;
use crate::bytes::decode::{FREE_BYTES, MAX_EXPANSION, too_compressed};
use crate::error::Stop;
use crate::reader::Context;
use crate::record::Record;
use crate::{InputError, MAX_DEPTH};

pub(crate) fn records<'a>(file: File, context: &'a Context<'a>) -> Result<Records<'a>, Stop> {
    let refuse = |cause| Stop::from(InputError::whole(&context.name, format!("cannot be read as Parquet: {cause}")));
    let (mut rows, types) = guarded(|| open(file)).map_err(refuse)?;
    let next =
        move || guarded(|| rows.next().transpose().map_err(|error| error.to_string())).map_err(refuse).transpose();
    let entry = move |(row, number): (Result<Row, Stop>, u64)| Ok((number, Ok(Record::Tree(object(&row?, &types)))));
    Ok(Box::new(std::iter::from_fn(next).zip(1..).map(entry)))
}

/// The rows, and each top-level column's logical type.
fn open(file: File) -> Result<(RowIter<'static>, Vec<Option<LogicalType>>), String> {
    let size = file.metadata().map_err(|error| error.to_string())?.len();
    let reader = SerializedFileReader::new(file).map_err(|error| error.to_string())?;
    let columns = reader.metadata().row_groups().iter().flat_map(|group| group.columns());
    if columns.fold(0, |total: u64, column| total.saturating_add(column.uncompressed_size().unsigned_abs()))
        > FREE_BYTES + MAX_EXPANSION * size
    {
        return Err(too_compressed().to_string());
    }
    let about = reader.metadata().file_metadata();
    if about.schema_descr().columns().iter().any(|column| column.path().parts().len() > MAX_DEPTH) {
        return Err(format!("its columns nest past the limit of {MAX_DEPTH} levels"));
    }
    let types =
        about.schema().get_fields().iter().map(|field| field.get_basic_info().logical_type_ref().cloned()).collect();
    Ok((RowIter::from_file_into(Box::new(reader)), types))
}

fn object(row: &Row, types: &[Option<LogicalType>]) -> Value {
    let columns = row.get_column_iter().enumerate();
    columns
        .map(|(index, (name, field))| (name.clone(), value(field, types.get(index).and_then(Option::as_ref))))
        .collect()
}

fn value(field: &Field, logical: Option<&LogicalType>) -> Value {
    let stamp = if let Some(LogicalType::Timestamp(stamp)) = logical { Some(stamp) } else { None };
    let instant = |count: i64, unit: i128| {
        let text = Time::from_nanos(i128::from(count) * unit).to_string();
        // A timestamp that is not adjusted to UTC is a reading of some local clock.
        Value::from(if stamp.is_none_or(|stamp| stamp.is_adjusted_to_u_t_c) {
            &text
        } else {
            text.trim_end_matches('Z')
        })
    };
    match field {
        Field::Null => Value::Null,
        Field::Str(text) => text.as_str().into(),
        Field::Bytes(bytes) if logical == Some(&LogicalType::Uuid) => {
            let hex = |(index, byte)| format!("{}{byte:02x}", if [4, 6, 8, 10].contains(&index) { "-" } else { "" });
            bytes.data().iter().enumerate().map(hex).collect::<String>().into()
        }
        Field::Bytes(bytes) => match bytes.as_utf8() {
            Ok(text) => text.into(),
            Err(_) => bytes.data().iter().map(|byte| format!("{byte:02x}")).collect::<String>().into(),
        },
        Field::Date(days) => Time::from_nanos(i128::from(*days) * 86_400_000_000_000).to_string()[..10].into(),
        Field::TimestampMillis(count) => instant(*count, 1_000_000),
        Field::TimestampMicros(count) => instant(*count, 1000),
        Field::Long(count) if stamp.is_some_and(|stamp| stamp.unit == TimeUnit::NANOS) => instant(*count, 1),
        Field::Double(number) => number.to_string().into(),
        Field::Float(number) => number.to_string().into(),
        Field::Group(row) => object(row, &[]),
        Field::ListInternal(list) => list.elements().iter().map(|item| value(item, None)).collect(),
        Field::MapInternal(map) => {
            let key = |key: &Field| if let Field::Str(text) = key { text.clone() } else { key.to_string() };
            map.entries().iter().map(|(name, item)| (key(name), value(item, None))).collect()
        }
        other => other.to_string().into(),
    }
}
