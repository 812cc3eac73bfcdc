//! Works out what only the whole of a log can show: its code page, and the order of day and month.

use std::sync::atomic::Ordering::Relaxed;

use probity_model::Batch;

use crate::bytes::decode;
use crate::error::Stop;
use crate::log::{DateSurvey, Log};
use crate::reader::Reader;
use crate::{InputError, Settings};

/// Unless `is_thorough`, a log whose start raises no question is left as it is.
pub(crate) fn survey(log: &mut Log, index: u32, is_thorough: bool, settings: &Settings) -> Result<(), InputError> {
    let settings = Settings { skips_invalid: true, ..settings.clone() };
    if let Err(Stop::NeedsSurvey(_)) = seek_order(log, index, is_thorough, &settings) {
        log.source.rewind()?;
        let name = log.source.name.clone();
        let guess = decode::decompressed(&mut log.source, &()).and_then(decode::guess_encoding);
        log.guessed_encoding = Some(guess.map_err(|error| InputError::io(&name, &error))?);
        // Any other fault is left for the next pass to report in its place.
        let _ = seek_order(log, index, is_thorough, &settings);
    }
    Ok(())
}

fn seek_order(log: &mut Log, index: u32, is_thorough: bool, settings: &Settings) -> Result<(), Stop> {
    let (mut context, opened) = log.open(index, settings, &())?;
    context.has_sought_order = true;
    let dates = &context.dates;
    let read = opened.container(&context, 8 << 10).and_then(|container| {
        let mut reader = Reader::new(container, &context, 8 << 10);
        while let Some(stretch) = reader.next(Batch::default())? {
            context.parse(stretch)?;
            if dates.evidence.get().is_some() || !is_thorough && !dates.lacks_order.load(Relaxed) {
                break;
            }
        }
        Ok(())
    });
    let (was_lacking, found) = (dates.lacks_order.load(Relaxed), dates.evidence.get().copied());
    if (was_lacking || is_thorough) && !matches!(read, Err(Stop::NeedsSurvey(_))) {
        log.date_survey = found.or(log.date_survey.order()).map_or(DateSurvey::Inconclusive, DateSurvey::Found);
    }
    read
}

/// For a reader of records and not of events. It reads again, if the log proves not to be UTF-8.
pub(crate) fn with_encoding<T>(
    log: &mut Log,
    settings: &Settings,
    mut read: impl FnMut(&mut Log, &Settings) -> Result<T, Stop>,
) -> Result<T, InputError> {
    let mut result = read(log, settings);
    if matches!(result, Err(Stop::NeedsSurvey(_))) {
        survey(log, 0, true, settings)?;
        result = read(log, settings);
    }
    result.map_err(|stop| match stop {
        Stop::Failed(error) => error,
        _ => InputError::whole(&log.source.name, "is in an unknown encoding; save it as UTF-8"),
    })
}
