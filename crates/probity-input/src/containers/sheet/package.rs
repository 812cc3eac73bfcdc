//! What must be known of a workbook's zip file before its cells are read.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use quick_xml::events::Event;
use zip::ZipArchive;

use crate::bytes::decode::expansion_limit;

/// The most that a workbook may unpack to. It is read into memory.
const MAX_UNPACKED: u64 = 512 << 20;

pub(super) struct Package {
    /// The most bytes that its cells may take up.
    pub limit: u64,
    /// Whether its writer left the formulas for a spreadsheet program to work out.
    pub awaits_calculation: bool,
}

/// Unpacks the file once to measure it, since the sizes that it declares may be false.
pub(super) fn inspect(file: &mut File) -> Result<Package, Box<dyn Error>> {
    let limit = expansion_limit(file.metadata()?.len()).min(MAX_UNPACKED);
    let archive = ZipArchive::new(BufReader::new(file));
    let (mut archive, mut total) = (archive.map_err(|_| "it is cut short or damaged")?, 0);
    if archive.index_for_name("[Content_Types].xml").is_none() {
        return Err("it is a zip file, but not xlsx; unpack it, or save it as xlsx or CSV".into());
    }
    for index in 0..archive.len() {
        total += io::copy(&mut archive.by_index(index)?.take(limit + 1), &mut io::sink())?;
        if total > limit {
            return Err(format!("it unpacks to over {} MiB; save it as CSV", limit >> 20).into());
        }
    }
    // If its settings cannot be read, no formula is taken on trust.
    Ok(Package { limit, awaits_calculation: awaits_calculation(&mut archive).unwrap_or(true) })
}

fn awaits_calculation(archive: &mut ZipArchive<impl Read + Seek>) -> Option<bool> {
    let text = io::read_to_string(archive.by_name("xl/workbook.xml").ok()?).ok()?;
    let mut xml = quick_xml::Reader::from_str(&text);
    loop {
        let element = match xml.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) if element.local_name().as_ref() == "calcPr" => element,
            Event::Eof => return Some(false),
            _ => continue,
        };
        for attribute in element.attributes() {
            let attribute = attribute.ok()?;
            match (attribute.key.as_ref(), &*attribute.value) {
                ("fullCalcOnLoad", "1" | "true") | ("calcOnSave" | "calcCompleted", "0" | "false") => {
                    return Some(true);
                }
                _ => {}
            }
        }
    }
}
