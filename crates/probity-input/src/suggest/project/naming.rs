//! What an export is called, and how a project file finds its files.

use std::path::{Component, Path, PathBuf};

use glob::Pattern;

use super::exports::Export;
use crate::suggest::read::title_of;
use crate::suggest::words::{Vocabulary, words};

const MONTHS: Vocabulary = Vocabulary(
    "jan feb mar apr may jun jul aug sep oct nov dec january february march april june july august september october \
     november december",
);
const MAX_NAME_WORDS: usize = 4;
const MAX_WORD_BYTES: usize = 40;

/// The files of one export.
pub(super) struct Group<'a> {
    pub folder: &'a Path,
    /// Within the folder. There is at least one.
    pub paths: &'a [PathBuf],
    /// Likewise, all the files there.
    pub all: &'a [PathBuf],
}

/// The first step of a path that has several.
pub(super) fn top_folder(path: &Path) -> Option<Component<'_>> {
    path.components().next().filter(|_| path.components().count() > 1)
}

pub(super) fn undated(title: Vec<String>) -> Vec<String> {
    title.into_iter().filter(|word| !MONTHS.has(word)).collect()
}

pub(super) fn mapping_file(name: &str) -> String {
    format!("{name}.map.toml")
}

/// `name`, with a number if an export or a mapping file has it already.
pub(super) fn unused(name: &str, folder: &Path, exports: &[Export]) -> String {
    let is_free = |name: &String| {
        exports.iter().all(|export| export.name != *name) && folder.join(mapping_file(name)).symlink_metadata().is_err()
    };
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    [name.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
}

fn slashed(path: &Path) -> String {
    Vec::from_iter(path.iter().map(|step| step.to_string_lossy())).join("/")
}

impl Group<'_> {
    /// The highest folder that holds these files, and no others.
    fn own_folder(&self) -> Option<&Path> {
        let holds_just_these = |folder: &&Path| {
            self.paths.iter().all(|path| path.starts_with(folder))
                && self.all.iter().filter(|path| path.starts_with(folder)).count() == self.paths.len()
        };
        self.paths[0]
            .ancestors()
            .skip(1)
            .filter(|folder| !folder.as_os_str().is_empty())
            .filter(holds_just_these)
            .last()
    }

    pub fn name(&self, table: Option<&str>) -> String {
        let first = &self.paths[0];
        let mut title = match (table, self.own_folder().filter(|_| self.all.len() > 1)) {
            (Some(table), _) => words(table),
            (None, Some(folder)) => title_of(folder),
            (None, None) => undated(title_of(first)),
        };
        if title.is_empty() {
            title = top_folder(first).map(|folder| title_of(folder.as_ref())).unwrap_or_default();
        }
        title.retain(|word| word.len() <= MAX_WORD_BYTES);
        title.truncate(MAX_NAME_WORDS);
        if title.is_empty() { "log".to_owned() } else { title.join("-") }
    }

    /// A glob where one finds just these files, so that next month's is found too.
    pub fn logs(&self) -> Vec<String> {
        let escaped = |path: &Path| Pattern::escape(&slashed(path));
        // A table's own list of its files is read from its top.
        let is_read_whole = |folder: &&Path| {
            let has_list =
                ["_delta_log", "_spark_metadata"].iter().any(|list| self.folder.join(folder).join(list).exists());
            has_list || self.paths.len() > 1 && self.paths.iter().any(|path| path.parent() != Some(folder))
        };
        match (self.own_folder().filter(is_read_whole), self.glob()) {
            (Some(folder), _) => vec![escaped(folder)],
            (None, Some(glob)) => vec![glob],
            (None, None) => self.paths.iter().map(|path| escaped(path)).collect(),
        }
    }

    fn glob(&self) -> Option<String> {
        let names = Vec::from_iter(self.paths.iter().map(|path| slashed(path)));
        let [first, _, ..] = &names[..] else { return None };
        let cuts = || first.char_indices().map(|(at, _)| at).chain([first.len()]);
        let start = cuts().map(|at| &first[..at]).rfind(|start| names.iter().all(|name| name.starts_with(start)))?;
        let ends = cuts().filter(|&at| at >= start.len()).map(|at| &first[at..]);
        let mut ends = ends.filter(|end| end.is_empty() || end.starts_with('.'));
        let end = ends.find(|end| names.iter().all(|name| name.ends_with(end)))?;
        // What the names share of a date or a number will not last.
        let name_at = start.rfind('/').map_or(0, |slash| slash + 1);
        let start = &start[..start[name_at..].find(char::is_numeric).map_or(start.len(), |at| name_at + at)];
        let glob = format!("{}*{}", Pattern::escape(start), Pattern::escape(end));
        let pattern = Pattern::new(&glob).ok()?;
        let is_exact = self.all.iter().filter(|path| pattern.matches_path(path)).count() == names.len();
        let is_in_one_folder = self.paths.iter().all(|path| path.parent() == self.paths[0].parent());
        let may_find_drafts = name_at == 0 && end.is_empty() && !start.trim_end_matches('.').contains('.');
        (is_exact && is_in_one_folder && !may_find_drafts).then_some(glob)
    }
}
