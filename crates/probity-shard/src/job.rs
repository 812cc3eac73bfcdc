//! All that the driver read and decided before the logs. Every step starts from it, so all judge alike.

use std::io::{Read, Write};
use std::sync::Arc;

use probity_input::{FetchedLog, Readers};
use probity_model::Time;
use probity_model::intake::{Intake, Provenance, SourceLogs};
use probity_report::Filter;
use probity_run::Plan;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::rows::EventCodec;
use crate::transfer::Transfer;
use crate::wire::{Frames, Tag, send_message};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub plan: Arc<Plan>,
    pub logs: Vec<Log>,
    pub sources: Vec<SourceLogs>,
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
    /// Its place in [`probity_input::Reading::mappings`], unless it is native.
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
    /// With no logs yet, and for every finding.
    pub fn new(plan: Plan) -> Job {
        Job {
            plan: Arc::new(plan),
            logs: Vec::new(),
            sources: Vec::new(),
            provenance: None,
            filter: Filter::default(),
            wanted: Wanted::All,
            shards: None,
            cores: 1,
        }
    }

    pub fn send(&self, out: &mut dyn Write) -> Result<()> {
        send_message(out, Tag::Job, &(RELEASE, self))
    }

    pub fn receive(input: &mut Frames<impl Read>) -> Result<Job> {
        match postcard::take_from_bytes(input.expect(Tag::Job)?)? {
            (RELEASE, job) => Ok(postcard::from_bytes(job)?),
            (other, _) => Err(Error::Broken(format!("the driver has probity {other}, and this machine has {RELEASE}"))),
        }
    }

    /// It names the logs and their seals, and knows nothing of their records.
    pub(crate) fn intake(&self) -> Intake {
        let names = self.logs.iter().map(|log| log.name.clone()).collect();
        Intake {
            names,
            sources: self.sources.clone(),
            provenance: self.provenance.clone().map(Box::new),
            ..Intake::default()
        }
    }

    pub(crate) fn ignores(&self, time: Time) -> bool {
        self.plan.options.as_of.is_some_and(|as_of| time > as_of)
    }

    pub fn readers(&self) -> Result<Readers> {
        Ok(self.plan.sources.reading.readers(&self.plan.policy.parsed.calendar, &self.plan.policy.parsed.events)?)
    }

    pub(crate) fn codec(&self) -> EventCodec {
        EventCodec::new(&self.plan.policy.parsed.events)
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
