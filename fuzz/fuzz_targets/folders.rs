//! No folder panics the search for its logs, whatever a Delta table, a stream or a job has listed there.
//!
//! The input is several files, each with its path on its first line.

#![no_main]

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use probity_fuzz::{allow_guarded_panics, text_files};
use probity_input::{Entry, Finder, InputError, Storage};

struct Memory(BTreeMap<PathBuf, String>);

impl Storage for Memory {
    type Error = InputError;
    type Details = ();

    fn look(&mut self, path: &Path) -> Result<Entry<()>, InputError> {
        Ok(Entry { path: path.into(), real_path: path.into(), is_folder: self.is_folder(path)?, details: () })
    }

    fn entries(&mut self, folder: &Path) -> Result<Vec<Entry<()>>, InputError> {
        let names = self.0.keys().filter_map(|file| file.strip_prefix(folder).ok()?.components().next());
        let paths = BTreeSet::from_iter(names.map(|name| folder.join(name)));
        paths.iter().map(|path| self.look(path)).collect()
    }

    fn is_folder(&mut self, path: &Path) -> Result<bool, InputError> {
        Ok(self.0.keys().any(|file| file != path && file.starts_with(path)))
    }

    fn read(&mut self, file: &Path, _most: u64) -> Result<Vec<u8>, InputError> {
        Ok(self.0.get(file).cloned().unwrap_or_default().into_bytes())
    }
}

libfuzzer_sys::fuzz_target!(init: allow_guarded_panics(), |text: &str| {
    let (root, mut files) = (Path::new("/logs"), BTreeMap::new());
    for file in text_files(text) {
        let (path, content) = file.text.split_once('\n').unwrap_or((&file.text, ""));
        if Path::new(path).components().all(|part| matches!(part, Component::Normal(_))) {
            files.insert(root.join(path), content.to_owned());
        }
    }
    let _ = Finder::default().find(&mut Memory(files), root);
});
