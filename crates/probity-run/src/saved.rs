//! The wrapping of a saved pipeline, which tells whether it may be taken up again.

use std::collections::BTreeSet;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use crate::plan::Plan;

pub const DAMAGED: &str = "is damaged";

/// The state mirrors the audit's own structures, so only the release that wrote it can read it.
const HEADER: &str = concat!("probity state ", env!("CARGO_PKG_VERSION"), "\n");

/// The parts of a plan that the state depends on, each with a digest. Decisions and a baseline are applied afterwards.
fn conditions(plan: &Plan) -> postcard::Result<[(&'static str, u128); 5]> {
    fn digest(part: &impl Serialize) -> postcard::Result<u128> {
        Ok(xxh3_128(&postcard::to_stdvec(part)?))
    }
    let design: Vec<_> = plan.design.iter().flat_map(|design| design.sources.iter()).map(|file| &file.text).collect();
    let sampling = plan.sampling();
    Ok([
        ("another policy", digest(&plan.policy.source.text)?),
        ("another design", digest(&design)?),
        ("other mappings or settings for reading", digest(&plan.sources.reading)?),
        ("another --as-of, --partial or --preexisting", digest(&plan.options)?),
        ("other spot checks", digest(&(sampling.size, sampling.seed, BTreeSet::from_iter(sampling.decided)))?),
    ])
}

pub fn wrap(plan: &Plan, state: &[u8]) -> postcard::Result<Vec<u8>> {
    let mut saved = HEADER.as_bytes().to_vec();
    for (_, digest) in conditions(plan)? {
        saved.extend(digest.to_le_bytes());
    }
    saved.extend(state);
    saved.extend(xxh3_128(&saved).to_le_bytes());
    Ok(saved)
}

/// The state in `saved`, or why it cannot be used.
pub fn unwrap<'a>(plan: &Plan, saved: &'a [u8]) -> Result<&'a [u8], String> {
    let (body, checksum) = saved.split_last_chunk().ok_or(DAMAGED)?;
    if xxh3_128(body) != u128::from_le_bytes(*checksum) {
        return Err(DAMAGED.to_owned());
    }
    let mut rest = body.strip_prefix(HEADER.as_bytes()).ok_or("was saved by another release of probity")?;
    for (difference, ours) in conditions(plan).map_err(|error| error.to_string())? {
        let theirs;
        (theirs, rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
        if ours != u128::from_le_bytes(*theirs) {
            return Err(format!("was saved under {difference}"));
        }
    }
    Ok(rest)
}
