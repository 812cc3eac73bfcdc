//! Some columns of a flat Parquet table, a few thousand rows at a time.

use std::borrow::Cow;
use std::fs::File;

use parquet::basic::{ConvertedType, LogicalType};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::{ColumnDescPtr, TypePtr};

use super::values;
use crate::containers::guard::guarded;

pub(in crate::containers) struct Blocks {
    file: SerializedFileReader<File>,
    /// Each with its place among the file's, and the type that the file gives it.
    columns: Vec<(usize, TypePtr)>,
    /// For those columns in the current row group.
    readers: Vec<ColumnReader>,
    next_group: usize,
    rows_left_in_group: usize,
    next_row: u64,
    block_rows: usize,
    /// The bytes that the rest may unpack to.
    budget: u64,
}

pub(in crate::containers) struct Block {
    pub first_row: u64,
    pub rows: usize,
    columns: Vec<Column>,
}

enum Column {
    /// With where each cell ends. A null is empty.
    Text(Vec<u8>, Vec<u32>),
    /// Any thread can spell these out.
    Typed(Vec<Field>, TypePtr),
}

/// One column of a block, as a table's cells.
pub(in crate::containers) struct Texts<'b> {
    text: Cow<'b, str>,
    ends: Cow<'b, [u32]>,
}

/// A block's offsets must fit 32 bits, and a dictionary lets many rows share one long text.
const MAX_COLUMN_BYTES: usize = 64 << 20;

fn unusual() -> ParquetError {
    ParquetError::General("it cannot be read by column".to_owned())
}

impl Blocks {
    pub(super) fn new(
        file: SerializedFileReader<File>,
        columns: Vec<(usize, TypePtr)>,
        block_rows: usize,
        budget: u64,
    ) -> Blocks {
        Blocks {
            file,
            columns,
            readers: Vec::new(),
            next_group: 0,
            rows_left_in_group: 0,
            next_row: 1,
            block_rows,
            budget,
        }
    }

    /// After an error, reading by row says what is wrong, if anything is.
    pub fn next(&mut self) -> std::result::Result<Option<Block>, String> {
        guarded(|| self.read().map_err(|error| error.to_string()))
    }

    fn read(&mut self) -> Result<Option<Block>> {
        while self.rows_left_in_group == 0 {
            if self.next_group == self.file.num_row_groups() {
                self.readers.clear();
                return Ok(None);
            }
            let group = self.file.get_row_group(self.next_group)?;
            self.rows_left_in_group = usize::try_from(group.metadata().num_rows())?;
            self.readers =
                self.columns.iter().map(|(index, _)| group.get_column_reader(*index)).collect::<Result<_>>()?;
            self.next_group += 1;
        }
        let (first_row, rows) = (self.next_row, self.rows_left_in_group.min(self.block_rows));
        let (schema, mut columns) = (self.file.metadata().file_metadata().schema_descr(), Vec::new());
        for (reader, (index, own_type)) in self.readers.iter_mut().zip(&self.columns) {
            let column = read_column(reader, rows, &schema.column(*index), own_type)?;
            let bytes = match &column {
                Column::Text(bytes, _) => bytes.len() + rows,
                Column::Typed(fields, _) => fields.iter().map(values::size).sum(),
            };
            self.budget = self.budget.checked_sub(bytes as u64).ok_or_else(unusual)?;
            columns.push(column);
        }
        self.rows_left_in_group -= rows;
        self.next_row += rows as u64;
        Ok(Some(Block { first_row, rows, columns }))
    }
}

fn read_column(reader: &mut ColumnReader, rows: usize, about: &ColumnDescPtr, own_type: &TypePtr) -> Result<Column> {
    let is_text = matches!(about.converted_type(), ConvertedType::UTF8 | ConvertedType::NONE)
        && matches!(about.logical_type_ref(), None | Some(LogicalType::String));
    let fields = match reader {
        ColumnReader::ByteArrayColumnReader(reader) if is_text => {
            let (mut bytes, mut ends) = (Vec::new(), Vec::with_capacity(rows));
            for cell in cells(reader, rows, about)? {
                bytes.extend_from_slice(cell.as_ref().map_or(&[], |cell| cell.data()));
                ends.push(Some(bytes.len()).filter(|&end| end <= MAX_COLUMN_BYTES).ok_or_else(unusual)? as u32);
            }
            return Ok(Column::Text(bytes, ends));
        }
        ColumnReader::BoolColumnReader(it) => fields(it, rows, about, |value| Ok(Field::convert_bool(about, value))),
        ColumnReader::Int32ColumnReader(it) => fields(it, rows, about, |value| Ok(Field::convert_int32(about, value))),
        ColumnReader::Int64ColumnReader(it) => fields(it, rows, about, |value| Ok(Field::convert_int64(about, value))),
        ColumnReader::FloatColumnReader(it) => fields(it, rows, about, |value| Ok(Field::convert_float(about, value))),
        ColumnReader::DoubleColumnReader(it) => {
            fields(it, rows, about, |value| Ok(Field::convert_double(about, value)))
        }
        ColumnReader::FixedLenByteArrayColumnReader(it) => {
            fields(it, rows, about, |value| Field::convert_byte_array(about, value.into()))
        }
        ColumnReader::ByteArrayColumnReader(_) | ColumnReader::Int96ColumnReader(_) => Err(unusual()),
    };
    Ok(Column::Typed(fields?, own_type.clone()))
}

fn fields<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    about: &ColumnDescPtr,
    convert: impl Fn(T::T) -> Result<Field>,
) -> Result<Vec<Field>> {
    cells(reader, rows, about)?.map(|cell| cell.map_or(Ok(Field::Null), &convert)).collect()
}

fn cells<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    about: &ColumnDescPtr,
) -> Result<impl Iterator<Item = Option<T::T>> + use<T>> {
    let (mut levels, mut values) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
    let (read, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    let is_there = about.max_def_level();
    levels.resize(rows, is_there);
    if read != rows || levels.iter().filter(|&&level| level == is_there).count() != values.len() {
        return Err(unusual());
    }
    let mut values = values.into_iter();
    Ok(levels.into_iter().map(move |level| if level == is_there { values.next() } else { None }))
}

impl Block {
    /// None if some text is not UTF-8.
    pub fn texts(&self) -> Option<Vec<Texts<'_>>> {
        let texts = self.columns.iter().map(|column| match column {
            Column::Text(bytes, ends) => Some(Texts { text: str::from_utf8(bytes).ok()?.into(), ends: ends.into() }),
            Column::Typed(fields, own_type) => guarded(|| Ok(spelt(fields, own_type))).ok(),
        });
        texts.collect()
    }
}

fn spelt(fields: &[Field], own_type: &TypePtr) -> Texts<'static> {
    let (mut text, mut ends) = (String::new(), Vec::with_capacity(fields.len()));
    // Neighbours often have the same time. A float is never taken for its neighbour, as 0 equals -0.
    let is_same = |one: &Field, next: &Field| {
        one == next && !matches!(one, Field::Float16(_) | Field::Float(_) | Field::Double(_))
    };
    for same in fields.chunk_by(is_same) {
        let cell = values::cell(values::value(&same[0], own_type));
        for _ in same {
            text.push_str(&cell);
            ends.push(text.len() as u32);
        }
    }
    Texts { text: text.into(), ends: ends.into() }
}

impl Texts<'_> {
    /// None if it starts or ends inside a character.
    #[inline]
    pub fn cell(&self, row: usize) -> Option<&str> {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.text.get(start as usize..self.ends[row] as usize)
    }
}
