//! Finds the logs in the cluster's storage, with the names and the order that one machine gives them.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use probity_input::{EMPTY_FOLDER, GIVEN_TWICE, InputError, is_clutter};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::conveyance::Conveyance;
use crate::wire::{Frames, Tag, send, send_json, unexpected};
use crate::{Error, Job, Log, Result};

/// Enough to tell a file's format, even through gzip.
const HEAD_BYTES: u64 = 16 << 10;

/// The cluster's storage, which the driver looks into when asked.
pub struct Lake<'a, R> {
    pub answers: Frames<R>,
    pub questions: &'a mut dyn Write,
}

#[derive(Deserialize)]
struct Status {
    #[serde(flatten)]
    itself: Entry,
    entries: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    uri: String,
    /// The same for two paths to one file.
    identity: String,
    size: u64,
    is_folder: bool,
}

#[derive(Default)]
pub struct Listing {
    pub logs: Vec<Log>,
    /// The seals that lay in the folders.
    pub seals: Vec<PathBuf>,
    /// Of each log.
    uris: Vec<String>,
    identities: HashSet<String>,
}

impl<R: Read> Lake<'_, R> {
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

    fn look(&mut self, name: &str) -> Result<Status> {
        send(self.questions, Tag::Look, name.as_bytes())?;
        Ok(serde_json::from_slice(self.answer(Tag::Look)?.map_err(|cause| InputError::whole(name, cause))?)?)
    }

    /// Gives `take` the first bytes of each file in turn, or why they cannot be read.
    pub fn heads(
        &mut self,
        paths: &[String],
        mut take: impl FnMut(usize, std::result::Result<&[u8], String>),
    ) -> Result<()> {
        send_json(self.questions, Tag::Fetch, &json!({"paths": paths, "bytes": HEAD_BYTES}))?;
        (0..paths.len()).try_for_each(|index| self.answer(Tag::Content).map(|head| take(index, head)))
    }

    /// Adds a file, or a folder's files in order of name.
    pub fn add(&mut self, listing: &mut Listing, path: &Path, mapping: Option<usize>) -> Result<()> {
        let (name, before) = (path.to_string_lossy(), listing.logs.len());
        let Status { itself, entries } = self.look(&name)?;
        self.add_entry(listing, path, itself, Some(entries), mapping)?;
        if listing.logs.len() == before { Err(InputError::whole(&name, EMPTY_FOLDER).into()) } else { Ok(()) }
    }

    fn add_entry(
        &mut self,
        listing: &mut Listing,
        path: &Path,
        Entry { uri, identity, size, is_folder, .. }: Entry,
        entries: Option<Vec<Entry>>,
        mapping: Option<usize>,
    ) -> Result<()> {
        let name = path.to_string_lossy().into_owned();
        if !listing.identities.insert(identity) {
            return Err(InputError::whole(&name, GIVEN_TWICE).into());
        }
        if !is_folder {
            listing.logs.push(Log::new(name, mapping, Some(size)));
            listing.uris.push(uri);
            return Ok(());
        }
        let mut entries = entries.map_or_else(|| self.look(&name).map(|status| status.entries), Ok)?;
        entries.retain(|entry| !is_clutter(&entry.name));
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        let seals = entries.extract_if(.., |entry| entry.name.ends_with(".seal") && !entry.is_folder);
        listing.seals.extend(seals.map(|seal| path.join(seal.name)));
        entries.into_iter().try_for_each(|entry| self.add_entry(listing, &path.join(&entry.name), entry, None, mapping))
    }

    /// Gives `job` its logs, and tells the driver how to read each. None over `whole_bytes` goes as one value.
    pub fn hand_over(
        &mut self,
        Listing { mut logs, uris, .. }: Listing,
        job: &mut Job,
        whole_bytes: u64,
    ) -> Result<()> {
        let (readers, mut chosen) = (job.readers()?, Vec::new());
        let large = Vec::from_iter(logs.iter_mut().filter(|log| log.size > Some(whole_bytes)));
        self.heads(&Vec::from_iter(large.iter().map(|log| log.name.clone())), |index, head| {
            let log = large[index].reader(&readers, 0);
            chosen.push(head.map(|head| Conveyance::of_large(&log, head, job.provenance.is_some())));
        })?;
        for (log, conveyance) in large.into_iter().zip(chosen) {
            log.conveyance = conveyance.map_err(|cause| InputError::whole(&log.name, cause))?;
        }
        let files =
            logs.iter().zip(uris).map(|(log, uri)| json!({"uri": uri, "size": log.size, "way": log.conveyance}));
        send_json(self.questions, Tag::Files, &Vec::from_iter(files))?;
        job.logs = logs;
        Ok(())
    }
}
