//! No sheet or number format panics the reader of workbooks. The input is the styles, and then a sheet.

#![no_main]

use std::io::{Cursor, Write};

use probity_fuzz::{allow_guarded_panics, read, settings, text_files};
use probity_input::Mapping;
use zip::write::{SimpleFileOptions, ZipWriter};

const PACKAGE: &str = r#"<Relationships><Relationship Id="r" Target="xl/workbook.xml"
    Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#;
const WORKBOOK: &str = r#"<workbook><sheets><sheet name="log" sheetId="1" r:id="r"/></sheets></workbook>"#;
const SHEETS: &str = r#"<Relationships><Relationship Id="r" Target="worksheets/sheet1.xml"
    Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>"#;

/// The zip file is made here, since a changed one would fail its checksums and reach nothing else.
fn workbook(styles: &str, sheet: &str) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("[Content_Types].xml", "<Types/>"),
        ("_rels/.rels", PACKAGE),
        ("xl/workbook.xml", WORKBOOK),
        ("xl/_rels/workbook.xml.rels", SHEETS),
        ("xl/styles.xml", styles),
        ("xl/worksheets/sheet1.xml", sheet),
    ] {
        zip.start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored)).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(init: allow_guarded_panics(), |text: &str| {
    if let [styles, sheet] = &text_files(text)[..] {
        let _ = read(&workbook(&styles.text, &sheet.text), &Mapping::native(), &settings());
    }
});
