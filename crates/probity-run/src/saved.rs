//! The wrapping of a saved pipeline, which tells whether it may be taken up again.

use probity_input::{MappingFile, Reading};
use serde::Serialize;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::plan::Plan;

pub const DAMAGED: &str = "is damaged";
/// The state mirrors the audit's own structures. A change to any of those needs a new number, and a migration.
const HEADER: &str = "probity pipeline 1\n";
/// How many of the conditions are not about reading.
const OF_JUDGING: usize = 4;

/// What a pipeline is taken up for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    MoreEvents,
    /// Its plan need not say how logs are read.
    Report,
}

/// The parts of a plan that the state depends on, each with a digest. Decisions and a baseline are applied afterwards.
fn conditions(plan: &Plan) -> postcard::Result<[(&'static str, u128); 8]> {
    fn digest(part: &impl Serialize) -> postcard::Result<u128> {
        Ok(xxh3_128(&postcard::to_stdvec(part)?))
    }
    // Where its file is makes no difference, and nor does when the latest inventory was taken.
    fn meaning(mapping: &Option<MappingFile>) -> impl Serialize {
        mapping.as_ref().map(|mapping| (&mapping.source.text, mapping.lookup_entries()))
    }
    let design: Vec<_> = plan.design.iter().flat_map(|design| design.sources.iter()).map(|file| &file.text).collect();
    let Reading { mappings, date_order, encoding, skips_invalid: _, identities } = &plan.sources.reading;
    let sources = plan.sources.project.as_ref().map(|_| Vec::from_iter(plan.sources.list.iter().map(|it| &it.name)));
    Ok([
        ("another policy", digest(&plan.policy.source.text)?),
        ("another design", digest(&design)?),
        ("another --as-of, --partial or --preexisting", digest(&plan.options)?),
        ("other spot checks", digest(&(plan.sample, plan.seed))?),
        ("another project, or other sources", digest(&sources)?),
        ("another mapping or lookup", digest(&Vec::from_iter(mappings.iter().map(meaning)))?),
        ("another identity table", digest(identities)?),
        ("another --date-order or --encoding", digest(&(date_order, encoding))?),
    ])
}

/// Of these bytes end to end.
pub fn checksum(parts: &[&[u8]]) -> [u8; 16] {
    let mut hash = Xxh3::new();
    for part in parts {
        hash.update(part);
    }
    hash.digest128().to_le_bytes()
}

/// Ends `bytes` with their checksum.
pub fn seal(bytes: &mut Vec<u8>) {
    bytes.extend(checksum(&[bytes]));
}

/// What was sealed. None if it is damaged.
pub fn unseal(bytes: &[u8]) -> Option<&[u8]> {
    let (body, stated) = bytes.split_last_chunk()?;
    (checksum(&[body]) == *stated).then_some(body)
}

/// `write` adds the state to the bytes that it is given.
pub fn wrap(plan: &Plan, write: impl FnOnce(Vec<u8>) -> postcard::Result<Vec<u8>>) -> postcard::Result<Vec<u8>> {
    let mut saved = HEADER.as_bytes().to_vec();
    for (_, digest) in conditions(plan)? {
        saved.extend(digest.to_le_bytes());
    }
    let mut saved = write(saved)?;
    seal(&mut saved);
    Ok(saved)
}

/// The state in `saved`, or why it cannot be used.
pub fn unwrap<'a>(plan: &Plan, saved: &'a [u8], purpose: Purpose) -> Result<&'a [u8], String> {
    let body = unseal(saved).ok_or(DAMAGED)?;
    let mut rest = body.strip_prefix(HEADER.as_bytes()).ok_or("was saved by another release of probity")?;
    for (index, (difference, ours)) in conditions(plan).map_err(|error| error.to_string())?.into_iter().enumerate() {
        let theirs;
        (theirs, rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
        if ours != u128::from_le_bytes(*theirs) && (index < OF_JUDGING || purpose == Purpose::MoreEvents) {
            return Err(format!("was saved under {difference}"));
        }
    }
    Ok(rest)
}
