//! What a batch job leaves beside its output: files that it has not committed, and files that it replaced.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use super::storage::{Entry, Storage, is_clutter, read_list, refusal, uncommitted_warning};

/// What Databricks writes to `_committed_N`, once the job that wrote `_started_N` has ended.
#[derive(Deserialize)]
struct Commit {
    added: HashSet<String>,
    removed: Vec<String>,
}

/// Whether only the markers beside a file or folder of this name can say if it is to be read.
pub(super) fn depends_on_markers(name: &str) -> bool {
    name == "_temporary" || name.contains("-tid-") || name.starts_with("_started_") || name.starts_with("_committed_")
}

/// The entries of one folder that are neither a job's markers, nor unfinished, nor replaced.
pub(super) fn committed<S: Storage>(
    storage: &mut S,
    entries: Vec<Entry<S::Details>>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry<S::Details>>, S::Error> {
    let (mut added_by_job, mut removed) = (HashMap::new(), HashSet::new());
    let (mut candidates, mut uncommitted) = (Vec::new(), Vec::new());
    for entry in entries {
        let name = entry.name();
        if let Some(job) = job_in(&name, "_started_") {
            added_by_job.entry(job.to_owned()).or_insert_with(HashSet::new);
        } else if let Some(job) = job_in(&name, "_committed_").or(job_in(&name, "_committed_vacuum")) {
            let commit: Commit = serde_json::from_slice(&read_list(storage, &entry.path)?)
                .map_err(|error| refusal(&entry.path, format!("cannot be read as a job's list of files: {error}")))?;
            added_by_job.insert(job.to_owned(), commit.added);
            removed.extend(commit.removed);
        } else if name == "_temporary" && entry.is_folder {
            if storage.entries(&entry.path)?.iter().any(|inner| !is_clutter(&inner.name())) {
                uncommitted.push(entry.path);
            }
        } else {
            candidates.push((name, entry));
        }
    }
    let mut kept = Vec::new();
    for (name, entry) in candidates.into_iter().filter(|(name, _)| !removed.contains(name)) {
        let job = name.split_once("-tid-").and_then(|(_, rest)| rest.split('-').next());
        match job.and_then(|job| added_by_job.get(job)) {
            Some(added) if !added.contains(&name) => uncommitted.push(entry.path),
            _ => kept.push(entry),
        }
    }
    if let Some(warning) = uncommitted_warning(&uncommitted) {
        warnings.push(warning);
    }
    Ok(kept)
}

/// The number that follows `start` in the name of a job's marker.
fn job_in<'a>(name: &'a str, start: &str) -> Option<&'a str> {
    name.strip_prefix(start).filter(|job| !job.is_empty() && job.bytes().all(|byte| byte.is_ascii_digit()))
}
