//! The values of one page, as the text of a table's cells.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{ConvertedType, Encoding, LogicalType, Type as Physical};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::record::Field;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor, Type};

use super::numbers::NumberSpeller;
use super::values;
use crate::recipes::needs_a_closer_look;

/// Parquet writes each text after its length, in this many bytes. Spaces take their place.
const GAP: &str = "    ";
/// The places of a page's texts must fit 32 bits.
const MAX_BYTES: usize = 1 << 30;

pub(super) struct Texts {
    pub text: String,
    /// Where the gap before each starts, and where the last ends. An empty one follows the page's own, for nulls.
    bounds: Vec<u32>,
    /// The greatest length.
    pub longest: usize,
    /// Whether any of them keeps a row from being usual.
    pub has_odd_one: bool,
}

impl Texts {
    /// The index of the empty one.
    pub fn null(&self) -> u32 {
        self.bounds.len() as u32 - 2
    }

    #[inline(always)]
    pub fn range(&self, index: u32) -> Range<u32> {
        let bounds = &self.bounds[index as usize..index as usize + 2];
        bounds[0] + GAP.len() as u32..bounds[1]
    }

    /// A range of the text that has all those at `indexes`. It is the least, unless the whole is short.
    pub fn stretch_with(&self, indexes: &[u32]) -> Range<u32> {
        if self.text.len() <= 4 * indexes.len() {
            return 0..self.text.len() as u32;
        }
        let (lowest, null) = (indexes.iter().copied().fold(u32::MAX, u32::min), self.null());
        let highest = indexes.iter().fold(0, |highest, &index| highest.max(if index == null { 0 } else { index }));
        if lowest >= null { 0..0 } else { self.range(lowest).start..self.range(highest).end }
    }

    /// The `count` values that start at `start` of `page`. None if they are damaged or unusual.
    pub fn of(
        page: Bytes,
        start: usize,
        count: usize,
        encoding: Encoding,
        about: &ColumnDescPtr,
        own_type: &Type,
    ) -> Option<Texts> {
        let is_text = about.physical_type() == Physical::BYTE_ARRAY
            && matches!(about.converted_type(), ConvertedType::UTF8 | ConvertedType::NONE)
            && matches!(about.logical_type_ref(), None | Some(LogicalType::String));
        if is_text && encoding == Encoding::PLAIN {
            return Texts::in_place(page.into(), start, count);
        }
        let mut texts =
            Texts { text: String::new(), bounds: Vec::with_capacity(count + 2), longest: 0, has_odd_one: false };
        texts.bounds.push(0);
        let spelt = |field: Field, text: &mut String| {
            text.push_str(&values::cell(values::value(&field, own_type)));
            Some(())
        };
        match reader_of(page.slice(start..), count, encoding, about) {
            ColumnReader::ByteArrayColumnReader(reader) if is_text => texts
                .add(reader, count, |value, text| str::from_utf8(value.data()).ok().map(|value| text.push_str(value))),
            ColumnReader::Int64ColumnReader(reader) => {
                let mut speller = NumberSpeller::new(about, own_type);
                texts.text.reserve(count * (GAP.len() + NumberSpeller::USUAL_LENGTH));
                texts.add(reader, count, |value, text| speller.spell(value, text))
            }
            ColumnReader::BoolColumnReader(it) => {
                texts.add(it, count, |value, text| spelt(Field::convert_bool(about, value), text))
            }
            ColumnReader::Int32ColumnReader(it) => {
                texts.add(it, count, |value, text| spelt(Field::convert_int32(about, value), text))
            }
            ColumnReader::FloatColumnReader(it) => {
                texts.add(it, count, |value, text| spelt(Field::convert_float(about, value), text))
            }
            ColumnReader::DoubleColumnReader(it) => {
                texts.add(it, count, |value, text| spelt(Field::convert_double(about, value), text))
            }
            ColumnReader::FixedLenByteArrayColumnReader(it) => {
                texts.add(it, count, |value, text| spelt(Field::convert_byte_array(about, value.into()).ok()?, text))
            }
            ColumnReader::ByteArrayColumnReader(_) | ColumnReader::Int96ColumnReader(_) => None,
        }?;
        Some(texts.ended())
    }

    /// The page becomes the text, with no copy.
    fn in_place(mut page: Vec<u8>, start: usize, count: usize) -> Option<Texts> {
        let (mut bounds, mut at) = (Vec::with_capacity(count + 2), start);
        page.get_mut(..start)?.fill(b' ');
        for _ in 0..count {
            let gap: &mut [u8; GAP.len()] = page.get_mut(at..)?.first_chunk_mut()?;
            bounds.push(at as u32);
            at += GAP.len() + u32::from_le_bytes(std::mem::replace(gap, [b' '; _])) as usize;
        }
        bounds.push(Some(at).filter(|&end| end <= page.len())? as u32);
        page.truncate(at);
        // With a space on either side of each value, all are UTF-8 if the whole is.
        Some(Texts { text: String::from_utf8(page).ok()?, bounds, longest: 0, has_odd_one: false }.ended())
    }

    fn ended(mut self) -> Texts {
        for (&start, &end) in self.bounds.iter().zip(&self.bounds[1..]) {
            let value = &self.text.as_bytes()[start as usize + GAP.len()..end as usize];
            self.longest = self.longest.max(value.len());
            self.has_odd_one |= needs_a_closer_look(value);
        }
        self.bounds.push((self.text.len() + GAP.len()) as u32);
        self
    }

    fn add<T: DataType>(
        &mut self,
        mut reader: ColumnReaderImpl<T>,
        count: usize,
        mut spell: impl FnMut(T::T, &mut String) -> Option<()>,
    ) -> Option<()> {
        let mut values = Vec::new();
        // A few at a time, since each text of some encodings may repeat most of a long one before it.
        while self.bounds.len() <= count {
            reader.read_records(256, None, None, &mut values).ok().filter(|&(read, ..)| read > 0)?;
            for value in values.drain(..) {
                self.text.push_str(GAP);
                spell(value, &mut self.text)?;
                self.bounds.push(Some(self.text.len()).filter(|&end| end <= MAX_BYTES)? as u32);
            }
        }
        Some(())
    }
}

/// Reads bare values, as if they were the one page of a column with no nulls.
fn reader_of(buf: Bytes, count: usize, encoding: Encoding, about: &ColumnDescPtr) -> ColumnReader {
    let (num_values, levels) = (count as u32, Encoding::RLE);
    let page = Page::DataPage {
        buf,
        num_values,
        encoding,
        def_level_encoding: levels,
        rep_level_encoding: levels,
        statistics: None,
    };
    let required = ColumnDescriptor::new(about.self_type_ptr(), 0, 0, about.path().clone());
    get_column_reader(Arc::new(required), Box::new(OnePage(Some(page))))
}

struct OnePage(Option<Page>);

impl Iterator for OnePage {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.0.take().map(Ok)
    }
}

impl PageReader for OnePage {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        Ok(self.0.take())
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        let about =
            |page: &Page| PageMetadata { num_rows: None, num_levels: Some(page.num_values() as usize), is_dict: false };
        Ok(self.0.as_ref().map(about))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0 = None;
        Ok(())
    }
}
