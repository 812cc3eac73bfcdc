//! Parquet files: a flat table by column, and any other a row at a time.

mod block;
mod blocks;
mod numbers;
mod page;
mod parts;
mod runs;
mod texts;
mod thrift;
mod values;
mod vet;

use std::error::Error;
use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::serialized_reader::ReadOptionsBuilder;
use parquet::record::reader::RowIter;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};
use serde::de::DeserializeOwned;

pub(super) use self::block::{Block, Rows};
pub(super) use self::blocks::Blocks;
pub use self::parts::ParquetPart;
pub(crate) use self::parts::parts;
use super::Container;
use super::chunked::{Chunked, ParquetDecoder};
use super::guard::guarded;
use super::header::ExpectedColumns;
use crate::bytes::decode::{expansion_limit, too_compressed};
use crate::error::Stop;
use crate::limits::{MAX_LINE_BYTES, ROW_TOO_LONG};
use crate::mapping::{Role, leads_into};
use crate::names::folded;
use crate::record::{Damage, Record, Row};
use crate::{InputError, Mapping};

type Reader = SerializedFileReader<File>;

/// With `chunk_bytes`, it is cut into chunks if it can be.
pub(super) fn container<'a>(
    file: File,
    expected: ExpectedColumns<'a>,
    chunk_bytes: Option<usize>,
) -> Result<Container<'a>, Stop> {
    let context = expected.context;
    let refuse = |cause| Stop::from(InputError::whole(&context.name, format!("cannot be read as Parquet: {cause}")));
    // A column that is read must not vanish for an interval inside it.
    let is_kept = |column: &Type| !has_interval(column) || is_read(column, context.mapping);
    let opened = guarded(|| {
        open(file.try_clone().map_err(|error| error.to_string())?, context.row_groups.clone(), is_kept)
            .map_err(|error| error.to_string())
    });
    let (reader, schema, mut budget) = opened.map_err(refuse)?;
    let columns: Arc<[String]> = schema.get_fields().iter().map(|column| folded(column.name())).collect();
    // A flat table means what it would as CSV, in which `a|b` is a list.
    let is_table = !schema.get_fields().iter().any(|column| is_nested(column) && is_read(column, context.mapping));
    if is_table {
        expected.check_columns(&columns).map_err(|cause| InputError::whole(&context.name, cause))?;
    }
    let read = context.roles().of_columns(&columns).into_iter().enumerate();
    let read = Vec::from_iter(read.filter(|&(_, role)| role != Role::Ignored));
    let is_flat = is_table && !read.iter().any(|&(index, _)| is_nested(&schema.get_fields()[index]));
    if let Some(chunk_bytes) = chunk_bytes.filter(|_| is_flat) {
        let leaves = read.iter().map(|&(index, _)| leaf(&reader, &schema, index)).collect::<Option<_>>();
        let leaves = leaves.ok_or(Stop::CannotSplit(context.index))?;
        let blocks =
            Blocks::new(file, reader.metadata().row_groups().to_vec(), leaves, (chunk_bytes / 128).max(1), budget);
        return Ok(Container::Chunked(Chunked::parquet(blocks, ParquetDecoder::new(columns, read))));
    }
    let mut rows = guarded(|| rows_of(reader, &schema).map_err(|error| error.to_string())).map_err(refuse)?;
    let is_needed = Vec::from_iter(columns.iter().map(|column| context.mapping.reads_cells_of(column)));
    let mut next = move || {
        let Some(row) = rows.next().transpose().map_err(|error| error.to_string())? else { return Ok(None) };
        // Many rows can share one long text.
        let sizes = || row.get_column_iter().map(|(_, field)| values::size(field));
        budget = budget.checked_sub(sizes().sum::<usize>() as u64).ok_or_else(|| too_compressed().to_string())?;
        // A picture or a document must not put its row over the limit.
        let size: usize = sizes().zip(&is_needed).filter(|(_, is_needed)| **is_needed).map(|(size, _)| size).sum();
        let cell = |(_, value)| values::cell(value);
        let values = values::columns(&row, &schema);
        Ok(Some(match is_table {
            _ if size > MAX_LINE_BYTES => Err(Damage::of_cells(ROW_TOO_LONG, &Vec::from_iter(values.map(cell)))),
            true => Ok(Record::Row(Row {
                columns: columns.clone(),
                cells: values.map(cell).collect(),
                is_cut_short: false,
            })),
            false => Ok(Record::Tree(values.map(|(name, value)| (name.clone(), value)).collect())),
        }))
    };
    let records = std::iter::from_fn(move || guarded(&mut next).map_err(refuse).transpose());
    Ok(Container::Records(Box::new(records.zip(1..).map(|(record, number)| Ok((number, record?))))))
}

/// The flat column at `index` of `schema`, with its place among the file's.
fn leaf(reader: &Reader, schema: &Type, index: usize) -> Option<(usize, TypePtr)> {
    let (leaves, column) = (reader.metadata().file_metadata().schema_descr().columns(), &schema.get_fields()[index]);
    // A column that is left out of `schema` moves those after it. Two columns may have one name.
    let is_namesake = |other: &&TypePtr| other.name() == column.name() && other.is_primitive();
    let earlier_namesakes = schema.get_fields()[..index].iter().filter(is_namesake).count();
    let mut namesakes = (0..leaves.len()).filter(|&leaf| leaves[leaf].path().parts() == [column.name()]);
    Some((namesakes.nth(earlier_namesakes)?, column.clone()))
}

/// The rows of a file that is not a log, as far as `columns` go.
pub(crate) fn rows_as<T: DeserializeOwned>(bytes: &[u8], columns: &[&str]) -> Result<Vec<T>, String> {
    let read = || -> Result<Vec<T>, Box<dyn Error>> {
        let mut file = tempfile::tempfile()?;
        file.write_all(bytes)?;
        let (reader, schema, mut budget) = open(file, None, |column| columns.contains(&column.name()))?;
        let mut all = Vec::new();
        for row in rows_of(reader, &schema)? {
            let row = row?;
            let size: usize = row.get_column_iter().map(|(_, field)| values::size(field)).sum();
            budget = budget.checked_sub(size as u64).ok_or_else(too_compressed)?;
            let members = values::columns(&row, &schema).map(|(name, value)| (name.clone(), value));
            all.push(serde_json::from_value(members.collect())?);
        }
        Ok(all)
    };
    guarded(|| read().map_err(|error| error.to_string()))
}

/// The file, the type of its rows, and the bytes that they may unpack to. With `groups`, it has only those.
fn open(
    file: File,
    groups: Option<Range<usize>>,
    is_kept: impl Fn(&Type) -> bool,
) -> Result<(Reader, Type, u64), Box<dyn Error>> {
    let budget = expansion_limit(file.metadata()?.len());
    vet::footer(&file)?;
    let options = || {
        let wanted = groups.clone().unwrap_or(0..usize::MAX);
        ReadOptionsBuilder::new().with_predicate(Box::new(move |_, index| wanted.contains(&index)))
    };
    let reader = SerializedFileReader::new_with_options(file.try_clone()?, options().build())?;
    let rows = vet::pages(&file, reader.metadata(), budget)?;
    if groups.is_none() && rows != reader.metadata().file_metadata().num_rows() {
        return Err(thrift::damaged().into());
    }
    let mut chunks = reader.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO)) {
        return Err("it is compressed with Brotli or LZO; write it with Snappy, gzip, LZ4 or Zstandard".into());
    }
    let whole = reader.metadata().file_metadata().schema();
    let readable = Vec::from_iter(whole.get_fields().iter().filter(|column| is_kept(column)).cloned());
    if let Some(column) = readable.iter().find(|column| has_interval(column)) {
        return Err(format!("its column \"{}\" holds an INTERVAL; write that as text", column.name()).into());
    }
    let schema = Type::group_type_builder(whole.name()).with_fields(readable).build()?;
    let raw = with_int96_as_bytes(&Arc::new(whole.clone()))?;
    let options = options().with_parquet_schema(Arc::new(SchemaDescriptor::new(raw)));
    Ok((SerializedFileReader::new_with_options(file, options.build())?, schema, budget))
}

fn rows_of(reader: Reader, schema: &Type) -> parquet::errors::Result<RowIter<'static>> {
    let raw = with_int96_as_bytes(&Arc::new(schema.clone()))?;
    RowIter::from_file_into(Box::new(reader)).project(Some(Type::clone(&raw)))
}

/// Spark writes its timestamps as INT96, which the `parquet` crate would cut to milliseconds. That
/// could put a use before a withdrawal. Twelve plain bytes are stored in the same way.
fn with_int96_as_bytes(column: &TypePtr) -> parquet::errors::Result<TypePtr> {
    Ok(Arc::new(match &**column {
        Type::GroupType { basic_info, fields } => Type::GroupType {
            basic_info: basic_info.clone(),
            fields: fields.iter().map(with_int96_as_bytes).collect::<Result<_, _>>()?,
        },
        Type::PrimitiveType { basic_info, physical_type: Physical::INT96, .. } => {
            let bytes = Type::primitive_type_builder(basic_info.name(), Physical::FIXED_LEN_BYTE_ARRAY);
            bytes.with_length(12).with_repetition(basic_info.repetition()).build()?
        }
        _ => return Ok(column.clone()),
    }))
}

/// The `parquet` crate cannot read one, and no field of an event could hold it.
fn has_interval(column: &Type) -> bool {
    column.get_basic_info().converted_type() == ConvertedType::INTERVAL
        || column.is_group() && column.get_fields().iter().any(|inner| has_interval(inner))
}

fn is_nested(column: &Type) -> bool {
    column.is_group() || column.get_basic_info().repetition() == Repetition::REPEATED
}

fn is_read(column: &Type, mapping: &Mapping) -> bool {
    let name = folded(column.name());
    mapping.wanted_columns.iter().any(|path| *path == name || leads_into(path, &name))
}
