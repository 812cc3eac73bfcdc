//! Finds the exports in a folder, and puts together the files that are parts of one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::files::{self, too_many};
use super::naming::{self, Group};
use crate::InputError;
use crate::suggest::fit;
use crate::suggest::guess::{Guess, has_times};
use crate::suggest::read::{GLANCE, MAX_RECORDS, sample_of, tables_of, title_of};
use crate::suggest::sample::{Sample, Shape};

const MAX_EXPORTS: usize = 100;

/// One file, several of one shape, or one table of a database.
pub(super) struct Export {
    /// Unique, and fit for a file's name and a place's.
    pub name: String,
    pub paths: Vec<PathBuf>,
    /// As `logs` gives them.
    pub logs: Vec<String>,
    pub sample: Sample,
}

/// What the first records of one file or table show.
struct Glance {
    /// Within the folder.
    path: PathBuf,
    shape: Shape,
    columns: BTreeSet<String>,
    is_inventory: bool,
    preset: Option<&'static str>,
}

/// With the files and tables that are passed over.
pub(super) fn find(folder: &Path, ignored: &[&str]) -> Result<(Vec<Export>, Vec<InputError>), InputError> {
    let mut passed_over = Vec::new();
    let files = files::list(folder, ignored, &mut passed_over)?;
    let mut groups = Vec::<Vec<Glance>>::new();
    for path in &files {
        for glance in glances(folder, path, &mut passed_over) {
            match groups.iter_mut().find(|group| group[0].is_part_of_the_same(&glance)) {
                Some(group) => group.push(glance),
                None => groups.push(vec![glance]),
            }
        }
        if groups.len() > MAX_EXPORTS {
            return Err(too_many(folder, "100 different exports"));
        }
    }
    let mut exports = Vec::<Export>::new();
    for group in groups {
        let table = group[0].shape.table.clone();
        let inner = Vec::from_iter(group.into_iter().map(|glance| glance.path));
        let paths = Vec::from_iter(inner.iter().map(|path| folder.join(path)));
        let group = Group { folder, paths: &inner, all: &files };
        match sample_of(&paths, table.as_deref(), MAX_RECORDS) {
            Ok(sample) => {
                passed_over.extend(
                    sample.unread_sheets.iter().map(|cause| InputError::whole(&paths[0].to_string_lossy(), cause)),
                );
                let name = naming::unused(&group.name(table.as_deref()), folder, &exports);
                exports.push(Export { name, logs: group.logs(), paths, sample });
            }
            // A source is left out whole, so each of its files is named.
            Err(error) => passed_over.extend(paths.iter().map(|path| blame(&error, path, table.as_deref()))),
        }
    }
    Ok((exports, passed_over))
}

/// Why the file at `path`, or a table of it, is passed over.
fn blame(error: &InputError, path: &Path, table: Option<&str>) -> InputError {
    let file = path.to_string_lossy();
    match table {
        _ if error.file != file => {
            InputError::whole(&file, format!("belongs with {}, which cannot be read", error.file))
        }
        Some(table) => InputError::whole(&file, format!("the table \"{table}\" {}", error.cause)),
        None => InputError { file: error.file.clone(), line: error.line, cause: error.cause.clone() },
    }
}

/// One for each useful table of a database, and one for any other useful file.
fn glances(folder: &Path, inner: &Path, passed_over: &mut Vec<InputError>) -> Vec<Glance> {
    let paths = [folder.join(inner)];
    let tables = match tables_of(&paths[0]) {
        Ok(tables) if tables.is_empty() => vec![None],
        Ok(tables) => tables.into_iter().map(Some).collect(),
        Err(error) => {
            passed_over.push(error);
            Vec::new()
        }
    };
    let mut glances = Vec::new();
    for table in tables {
        let glance = sample_of(&paths, table.as_deref(), GLANCE).and_then(|sample| {
            Glance::at(inner, &sample).map_err(|cause| InputError::whole(&paths[0].to_string_lossy(), cause))
        });
        match glance {
            Ok(glance) => glances.push(glance),
            Err(error) => passed_over.push(blame(&error, &paths[0], table.as_deref())),
        }
    }
    glances
}

impl Glance {
    /// Or why no audit can use such a log.
    fn at(path: &Path, sample: &Sample) -> Result<Glance, &'static str> {
        let guess = Guess::new(sample, None);
        let is_inventory = guess.inventory.is_some();
        let preset = fit::preset_for(sample);
        let has_people = guess.subject.best.is_some() || !guess.subject.others.is_empty();
        if !(is_inventory || sample.shape.is_monpoly || preset.is_some()) {
            if !has_times(sample) {
                return Err("has no times that could be recognised, and is not a table of people");
            }
            // Most tables of a database are about other things.
            if sample.shape.table.is_some() && !has_people {
                return Err("has no column that seems to name a person");
            }
        }
        let columns = sample.common().filter(|column| column.extraction.is_none()).map(|column| column.name.clone());
        Ok(Glance {
            path: path.to_owned(),
            shape: sample.shape.clone(),
            columns: columns.collect(),
            is_inventory,
            preset,
        })
    }

    fn is_part_of_the_same(&self, other: &Glance) -> bool {
        let is_titled_alike = naming::undated(title_of(&self.path)) == naming::undated(title_of(&other.path));
        // In a folder of its own, one system's files may be called anything.
        let is_named_alike = naming::top_folder(&self.path) == naming::top_folder(&other.path)
            && (is_titled_alike || naming::top_folder(&self.path).is_some());
        if self.preset == Some(fit::FHIR) && other.preset == self.preset {
            return is_named_alike;
        }
        // Two inventories may have been taken months apart, unless one job wrote them as parts.
        let is_part = |glance: &Glance| title_of(&glance.path).first().is_some_and(|word| word == "part");
        let stands_alone = |glance: &Glance| glance.shape.table.is_some() || glance.is_inventory && !is_part(glance);
        let shared = self.columns.intersection(&other.columns).count();
        let has_same_columns = shared * 3 > self.columns.len().min(other.columns.len()) * 2;
        is_named_alike
            && !(stands_alone(self) || stands_alone(other))
            && self.shape.is_like(&other.shape)
            && (has_same_columns && is_titled_alike || self.columns == other.columns)
    }
}
