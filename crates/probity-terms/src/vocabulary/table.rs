//! The CSV files of DPV and of fideslang.

use csv::{Reader, ReaderBuilder, StringRecord, Trim};

use super::hierarchy::{Fault, Hierarchy};

/// None if the first line is not the header of either.
pub fn read(source: &str) -> Option<Result<Hierarchy, Fault>> {
    b",;\t".iter().find_map(|&delimiter| {
        let mut reader =
            ReaderBuilder::new().delimiter(delimiter).trim(Trim::All).flexible(true).from_reader(source.as_bytes());
        let header = reader.headers().ok()?.clone();
        let columns = Columns::of(&header)?;
        Some(rows(&mut reader, &columns, header.len()))
    })
}

fn rows(reader: &mut Reader<&[u8]>, columns: &Columns, width: usize) -> Result<Hierarchy, Fault> {
    let mut terms = Hierarchy::default();
    for record in reader.records() {
        let record = record.map_err(|error| (1, error.to_string()))?;
        if record.len() != width && record.iter().any(|cell| !cell.is_empty()) {
            let line = record.position().map_or(1, |position| position.line() as usize);
            return Err((line, "this row does not have as many cells as the header".to_owned()));
        }
        columns.add(&record, &mut terms);
    }
    Ok(terms)
}

struct Columns {
    term: usize,
    parents: Vec<usize>,
    /// DPV lists properties beside its classes.
    kind: Option<usize>,
}

impl Columns {
    fn of(header: &StringRecord) -> Option<Columns> {
        let find = |name| header.iter().position(|title| title.eq_ignore_ascii_case(name));
        if let Some(term) = find("fides_key") {
            return Some(Columns { term, parents: vec![find("parent_key")?], kind: None });
        }
        // DPV states some parents only as a term's type: SpecialCategoryPersonalData, for one.
        let parents = [Some(find("hasbroader")?), find("dpvtype"), find("subclassof")].into_iter().flatten().collect();
        Some(Columns { term: find("term")?, parents, kind: find("type") })
    }

    fn add(&self, record: &StringRecord, terms: &mut Hierarchy) {
        let cell = |column| record.get(column).unwrap_or_default();
        if !cell(self.term).is_empty() && self.kind.is_none_or(|kind| !cell(kind).eq_ignore_ascii_case("property")) {
            let parents = self.parents.iter().flat_map(|&column| cell(column).split([';', ',']));
            terms.add(cell(self.term), parents.map(|iri| iri.rsplit(['#', '/', ':']).next().unwrap_or(iri).trim()));
        }
    }
}
