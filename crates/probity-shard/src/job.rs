//! All that the driver read and decided before the logs. Every step starts from it, so all judge alike.

use std::io::{Read, Write};
use std::sync::Arc;

use probity_audit::Sampling;
use probity_design::Design;
use probity_input::{FetchedLog, Readers, Reading};
use probity_model::decision::Decision;
use probity_model::intake::Provenance;
use probity_model::{PolicyFile, Strictness, TextFile, Time};
use probity_report::Filter;
use probity_report::baseline::Baseline;
use serde::{Deserialize, Serialize};

use crate::transfer::Transfer;
use crate::wire::{Frames, Tag, send_message};
use crate::{Error, Result};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Default, Serialize, Deserialize)]
pub struct Job {
    pub policy: TextFile,
    pub design: Vec<TextFile>,
    pub logs: Vec<Log>,
    pub reading: Reading,
    pub as_of: Option<Time>,
    pub partial: bool,
    pub strictness: Strictness,
    pub sample: usize,
    pub seed: u64,
    pub decisions: Option<Vec<Decision>>,
    pub baseline: Option<Baseline>,
    pub provenance: Option<Provenance>,
    pub filter: Filter,
    pub wanted: Wanted,
    /// The number of shards, if it was asked for.
    pub shards: Option<u32>,
    /// How many tasks the cluster runs at once.
    pub cores: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Log {
    pub name: String,
    /// Its place in [`Reading::mappings`], unless it is native.
    pub mapping: Option<usize>,
    /// None for a DataFrame, which has no files to account for.
    pub size: Option<u64>,
    pub(crate) transfer: Transfer,
}

/// Which of the findings that the filter admits go to the driver.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wanted {
    #[default]
    All,
    /// And the others that the baseline lacks, whose ids the report lists.
    AllAndNew,
    /// Those that the baseline lacks.
    New,
    /// A few of those, for each cause.
    Examples,
    /// None. They stay on the cluster, as JSON.
    Records,
}

impl Job {
    pub fn send(&self, out: &mut dyn Write) -> Result<()> {
        send_message(out, Tag::Job, &(RELEASE, self))
    }

    pub fn receive(input: &mut Frames<impl Read>) -> Result<Job> {
        match postcard::take_from_bytes(input.expect(Tag::Job)?)? {
            (RELEASE, job) => Ok(postcard::from_bytes(job)?),
            (other, _) => Err(Error::Broken(format!("the driver has probity {other}, and this machine has {RELEASE}"))),
        }
    }

    pub fn policy(&self) -> Result<Arc<PolicyFile>> {
        Ok(Arc::new(PolicyFile::parse(&self.policy.file, &self.policy.text)?))
    }

    pub fn design(&self) -> Result<Option<Design>> {
        Ok((!self.design.is_empty()).then(|| Design::parse(self.design.clone())).transpose()?)
    }

    /// Those of the design and the policy.
    pub(crate) fn warnings(&self) -> Result<Vec<String>> {
        let of_design = self.design()?.map(|design| design.warnings()).unwrap_or_default();
        Ok([of_design, self.policy()?.warnings.clone()].concat())
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.logs.iter().map(|log| log.name.clone()).collect()
    }

    pub(crate) fn sampling(&self) -> Sampling {
        Sampling::new(self.sample, self.seed, self.decisions.as_deref().unwrap_or_default())
    }

    pub(crate) fn ignores(&self, time: Time) -> bool {
        self.as_of.is_some_and(|as_of| time > as_of)
    }

    pub fn readers(&self) -> Result<Readers> {
        Ok(self.reading.readers(&self.policy()?.calendar)?)
    }
}

impl Log {
    pub fn new(name: String, mapping: Option<usize>, size: Option<u64>) -> Log {
        Log { name, mapping, size, transfer: Transfer::default() }
    }

    pub(crate) fn reader<'a>(&'a self, readers: &'a Readers, index: u32) -> FetchedLog<'a> {
        readers.fetched_log(&self.name, index, self.mapping)
    }
}
