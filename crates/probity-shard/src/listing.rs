//! Finds the logs in the cluster's storage, with the names and the order that one machine gives them.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use probity_input::{Entry, Finder, InputError, Readers, Storage};
use probity_model::intake::SourceLogs;
use probity_model::text::printable;
use probity_run::Source;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::error::{Error, Result};
use crate::job::{Job, Log};
use crate::transfer::Transfer;
use crate::wire::{Frames, Tag, send_json, unexpected};

/// Enough to tell a file's format, even through gzip.
const HEAD_BYTES: u64 = 16 << 10;
/// Every part of a file gets a copy of its footer, so a file with a longer one is not split.
const MAX_FOOTER_BYTES: u64 = 32 << 20;

/// The cluster's storage, which the driver looks into when asked.
pub struct ClusterStorage<'a, R> {
    pub answers: Frames<R>,
    pub questions: &'a mut dyn Write,
}

#[derive(Deserialize)]
struct Status {
    #[serde(flatten)]
    itself: Described,
    entries: Vec<Described>,
}

/// A file or folder, as the driver describes it.
#[derive(Deserialize)]
pub struct Described {
    name: String,
    uri: String,
    real_path: PathBuf,
    size: u64,
    is_folder: bool,
}

impl Described {
    fn at(self, path: PathBuf) -> Entry<Described> {
        Entry { path, real_path: self.real_path.clone(), is_folder: self.is_folder, details: self }
    }
}

#[derive(Default)]
pub struct Listing {
    pub logs: Vec<Log>,
    /// The seals that lay in the folders.
    pub seals: Vec<PathBuf>,
    sources: Vec<SourceLogs>,
    /// Of each log.
    files: Vec<Described>,
    finder: Finder,
}

impl<R: Read> Storage for ClusterStorage<'_, R> {
    type Error = Error;
    type Details = Described;

    fn look(&mut self, path: &Path) -> Result<Entry<Described>> {
        Ok(self.status(path, false)??.itself.at(path.to_owned()))
    }

    fn entries(&mut self, folder: &Path) -> Result<Vec<Entry<Described>>> {
        let mut entries = Vec::new();
        for file in self.status(folder, true)??.entries {
            let path = folder.join(&file.name);
            entries.push(file.at(path));
        }
        Ok(entries)
    }

    fn is_folder(&mut self, path: &Path) -> Result<bool> {
        Ok(self.status(path, false)?.is_ok_and(|status| status.itself.is_folder))
    }

    fn read(&mut self, file: &Path, most: u64) -> Result<Vec<u8>> {
        let name = file.to_string_lossy();
        send_json(self.questions, Tag::Fetch, &json!([(&name, 0, most)]))?;
        Ok(self.answer(Tag::Content)?.map_err(|cause| InputError::whole(&name, cause))?.to_vec())
    }
}

impl<R: Read> ClusterStorage<'_, R> {
    /// The answer, or why there is none.
    fn answer(&mut self, wanted: Tag) -> Result<std::result::Result<&[u8], String>> {
        self.questions.flush()?;
        match self.answers.take()? {
            Some((Tag::Missing, cause)) => Ok(Err(format!("cannot be read: {}", String::from_utf8_lossy(cause)))),
            Some((tag, payload)) if tag == wanted => Ok(Ok(payload)),
            other => Err(unexpected(other.map_or(Tag::End, |(tag, _)| tag))),
        }
    }

    /// Has the driver start Spark, and returns what it says of that.
    pub fn start<T: DeserializeOwned>(&mut self, settings: &impl Serialize) -> Result<T> {
        send_json(self.questions, Tag::Session, settings)?;
        Ok(serde_json::from_slice(self.answer(Tag::Session)?.map_err(Error::Broken)?)?)
    }

    /// What is at `path`, or why that is not known.
    fn status(&mut self, path: &Path, wants_entries: bool) -> Result<std::result::Result<Status, InputError>> {
        let name = path.to_string_lossy();
        send_json(self.questions, Tag::Look, &json!({"path": name, "entries": wants_entries}))?;
        Ok(match self.answer(Tag::Look)? {
            Ok(answer) => Ok(serde_json::from_slice(answer)?),
            Err(cause) => Err(InputError::whole(&name, cause)),
        })
    }

    /// Gives `take` the first bytes of each file in turn, or why they cannot be read.
    pub fn heads(
        &mut self,
        paths: &[String],
        take: impl FnMut(usize, std::result::Result<&[u8], String>),
    ) -> Result<()> {
        self.fetch(&Vec::from_iter(paths.iter().map(|path| (path.as_str(), 0, HEAD_BYTES))), take)
    }

    /// As [`ClusterStorage::heads`], for any ranges: a path, an offset and a length.
    fn fetch(
        &mut self,
        ranges: &[(&str, u64, u64)],
        mut take: impl FnMut(usize, std::result::Result<&[u8], String>),
    ) -> Result<()> {
        send_json(self.questions, Tag::Fetch, &ranges)?;
        for index in 0..ranges.len() {
            take(index, self.answer(Tag::Content)?);
        }
        Ok(())
    }

    /// Has each Parquet file go in parts of about `part_bytes`, if its footer allows that.
    fn split_by_groups(&mut self, mut logs: Vec<&mut Log>, readers: &Readers, part_bytes: u64) -> Result<()> {
        // A file ends with the length of its footer, and its signature.
        let names = Vec::from_iter(logs.iter().map(|log| log.name.clone()));
        let mut tails = Vec::from_iter(
            names
                .iter()
                .zip(&logs)
                .map(|(name, log)| (name.as_str(), log.size.unwrap_or_default().saturating_sub(8), 8)),
        );
        self.fetch(&tails.clone(), |index, tail| {
            let length = tail.ok().and_then(<[u8]>::first_chunk).map(|&length| u64::from(u32::from_le_bytes(length)));
            let (_, start, bytes) = &mut tails[index];
            let length = length.filter(|&length| length <= MAX_FOOTER_BYTES.min(*start)).unwrap_or(0);
            (*start, *bytes) = (*start - length, *bytes + length);
        })?;
        self.fetch(&tails, |index, footer| {
            let (log, (_, start, _)) = (&mut logs[index], tails[index]);
            if let Some(parts) =
                footer.ok().and_then(|footer| log.reader(readers, 0).parquet_parts(footer, start, part_bytes))
            {
                log.transfer = Transfer::by_groups(parts, start);
            }
        })
    }

    /// Adds the source's files.
    pub fn add(&mut self, listing: &mut Listing, source: &Source) -> Result<()> {
        let first = listing.logs.len() as u32;
        for path in &source.paths {
            for Entry { path, details, .. } in listing.finder.find_all(self, path)? {
                listing.logs.push(Log::new(path.to_string_lossy().into_owned(), source.mapping, Some(details.size)));
                listing.files.push(details);
            }
        }
        listing
            .sources
            .push(SourceLogs { name: source.name.clone(), logs: (first..listing.logs.len() as u32).collect() });
        listing.seals.append(&mut listing.finder.seals);
        Ok(())
    }

    /// Gives `job` its logs, and tells the driver how to read each. None over `whole_bytes` goes as one value.
    pub fn hand_over(
        &mut self,
        Listing { mut logs, sources, files, finder, .. }: Listing,
        job: &mut Job,
        whole_bytes: u64,
    ) -> Result<()> {
        let (readers, mut chosen) = (job.readers()?, Vec::new());
        for (log, file) in logs.iter().zip(&files) {
            log.reader(&readers, 0).check_folders(&file.real_path)?;
        }
        let large = Vec::from_iter(logs.iter_mut().filter(|log| log.size > Some(whole_bytes)));
        self.heads(&Vec::from_iter(large.iter().map(|log| log.name.clone())), |index, head| {
            let log = large[index].reader(&readers, 0);
            chosen.push(head.map(|head| Transfer::of_large(&log, head, job.provenance.is_some())));
        })?;
        for (log, transfer) in large.into_iter().zip(chosen) {
            log.transfer = transfer.map_err(|cause| InputError::whole(&log.name, cause))?;
        }
        let splittable = logs.iter_mut().filter(|log| log.transfer.may_go_by_groups() && job.provenance.is_none());
        self.split_by_groups(splittable.collect(), &readers, whole_bytes)?;
        let files =
            logs.iter().zip(files).map(|(log, file)| json!({"uri": file.uri, "size": log.size, "way": log.transfer}));
        let warnings = Vec::from_iter(finder.warnings.iter().map(|warning| printable(warning)));
        send_json(self.questions, Tag::Files, &json!({"files": Vec::from_iter(files), "warnings": warnings}))?;
        (job.logs, job.sources) = (logs, sources);
        Ok(())
    }
}
