//! Writes logs in the binary formats.

use std::io::{Cursor, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use rust_xlsxwriter::{Workbook, Worksheet};

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).and_then(|()| encoder.write_all(content.as_ref())).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// A sheet with the cells of `csv`, as text.
pub fn sheet(csv: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    for (line, row) in csv.lines().zip(0..) {
        for (cell, column) in line.split(',').zip(0..) {
            sheet.write(row, column, cell).unwrap();
        }
    }
    sheet
}

/// A workbook with some of its XML replaced.
pub fn edited(workbook: &[u8], old: &str, new: &str) -> Vec<u8> {
    let mut source = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in Vec::from_iter(source.file_names().map(|name| name.unwrap().into_owned())) {
        let text = std::io::read_to_string(source.by_name(&name).unwrap()).unwrap();
        copy.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        copy.write_all(text.replace(old, new).as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

pub fn xlsx(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        workbook.push_worksheet(sheet);
    }
    workbook.save_to_buffer().unwrap()
}

/// `columns` has the values of each column in `schema`, and none may be null.
pub fn parquet(schema: &str, columns: &[Vec<&str>]) -> Vec<u8> {
    let schema = Arc::new(parse_message_type(&format!("message log {{ {schema} }}")).unwrap());
    let properties = WriterProperties::builder().set_compression(Compression::ZSTD(Default::default())).build();
    let mut file = SerializedFileWriter::new(Vec::new(), schema, properties.into()).unwrap();
    let mut group = file.next_row_group().unwrap();
    for values in columns {
        let mut column = group.next_column().unwrap().unwrap();
        let texts = values.iter().copied();
        match column.untyped() {
            ColumnWriter::Int64ColumnWriter(writer) => {
                writer.write_batch(&texts.flat_map(str::parse).collect::<Vec<_>>(), None, None)
            }
            ColumnWriter::Int96ColumnWriter(writer) => {
                let words = |text: &str| text.split(' ').flat_map(str::parse).collect::<Vec<u32>>().into();
                writer.write_batch(&texts.map(words).collect::<Vec<_>>(), None, None)
            }
            ColumnWriter::DoubleColumnWriter(writer) => {
                writer.write_batch(&texts.flat_map(str::parse).collect::<Vec<_>>(), None, None)
            }
            ColumnWriter::FixedLenByteArrayColumnWriter(writer) => {
                writer.write_batch(&texts.map(|text| ByteArray::from(text).into()).collect::<Vec<_>>(), None, None)
            }
            ColumnWriter::ByteArrayColumnWriter(writer) => {
                writer.write_batch(&texts.map(ByteArray::from).collect::<Vec<_>>(), None, None)
            }
            _ => panic!("no test has a column of this type"),
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

/// The cells of `csv`, as columns of text.
pub fn text_parquet(csv: &str) -> Vec<u8> {
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let schema: String = rows[0].iter().map(|name| format!("required binary {name} (STRING);")).collect();
    let columns: Vec<_> = (0..rows[0].len()).map(|index| rows[1..].iter().map(|row| row[index]).collect()).collect();
    parquet(&schema, &columns)
}

/// The SQLite database that these statements make.
pub fn sqlite(statements: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let database = rusqlite::Connection::open(file.path()).unwrap();
    database.execute_batch(&format!("PRAGMA synchronous = OFF; {statements}")).unwrap();
    database.close().unwrap();
    std::fs::read(file.path()).unwrap()
}
