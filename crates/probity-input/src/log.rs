//! One log, which may be opened several times.

use std::sync::Arc;

use encoding_rs::Encoding;

use crate::bytes::source::{Source, Witness};
use crate::containers::{Format, Opened};
use crate::context::Context;
use crate::dates::UNITS;
use crate::folders::is_clutter;
use crate::partition::Partition;
use crate::{DateOrder, InputError, Mapping, Progress, Settings};

/// What a search of the whole log has shown about the order of day and month.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateSurvey {
    NotRun,
    Inconclusive,
    Found(DateOrder),
}

impl DateSurvey {
    pub fn order(self) -> Option<DateOrder> {
        match self {
            DateSurvey::Found(order) => Some(order),
            DateSurvey::NotRun | DateSurvey::Inconclusive => None,
        }
    }
}

/// One log, and what has been learnt about how to read it.
pub(crate) struct Log {
    pub source: Source,
    pub mapping: Arc<Mapping>,
    partition: Partition,
    pub guessed_encoding: Option<&'static Encoding>,
    pub date_survey: DateSurvey,
    /// False once a pass has found that its chunks do not stand by themselves.
    pub may_split: bool,
}

impl Log {
    pub fn new(source: Source, mapping: &Arc<Mapping>, partition: Partition) -> Log {
        Log {
            source,
            mapping: mapping.clone(),
            partition,
            guessed_encoding: None,
            date_survey: DateSurvey::NotRun,
            may_split: true,
        }
    }

    pub fn witnessed_by(self, witness: Box<dyn Witness>) -> Result<Log, InputError> {
        Ok(Log { source: self.source.witnessed_by(witness)?, ..self })
    }

    /// As [`Log::open`], to read its events, which may then be decoded a chunk at a time.
    pub fn open_for_events<'a>(
        &'a mut self,
        index: u32,
        settings: &'a Settings,
        progress: &'a dyn Progress,
    ) -> Result<(Context<'a>, Opened<'a>), InputError> {
        // A recipe does not know the names of the fields that it ignores.
        let may_split = self.may_split && !settings.names_ignored_fields;
        let (context, opened) = self.open(index, settings, progress)?;
        let partition = Some(opened.partition).filter(|partition| partition.has_values());
        Ok((Context { may_split, partition, ..context }, opened))
    }

    /// Goes back to the start, and tells the log's format.
    pub fn open<'a>(
        &'a mut self,
        index: u32,
        settings: &'a Settings,
        progress: &'a dyn Progress,
    ) -> Result<(Context<'a>, Opened<'a>), InputError> {
        self.source.rewind()?;
        let mapping = &*self.mapping;
        let mut context = Context::new(&self.source.name, index, mapping, settings, progress);
        context.encoding = context.encoding.or(self.guessed_encoding);
        context.dates.order = context.dates.order.or(self.date_survey.order());
        context.has_sought_order = self.date_survey != DateSurvey::NotRun;
        if let Some(guess) = self.guessed_encoding.filter(|&guess| guess != encoding_rs::UTF_8) {
            context.warn(format!("is not UTF-8, and was read as {}; if that is wrong, pass --encoding", guess.name()));
        }
        if self.source.is_witnessed() && self.partition.has_values() {
            context.warn("takes fields from the names of its folders, which its seal does not cover".to_owned());
        }
        let is_marker = self.source.path.file_name().is_some_and(|name| is_clutter(&name.to_string_lossy()));
        let opened = Opened::new(&mut self.source, &self.partition, &context)?;
        if opened.is_empty && !is_marker {
            context.warn("is empty; if it should hold events, export it again".to_owned());
        }
        context.dates.is_table = opened.format.is_spreadsheet();
        if opened.format == Format::MonPoly && context.dates.unit.is_none() && !mapping.is_native() {
            context.dates.unit = Some(UNITS[3].1);
            context
                .warn("its clock is taken to count seconds; if it does not, set `time_unit` in the mapping".to_owned());
        }
        Ok((context, opened))
    }
}
