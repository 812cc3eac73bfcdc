//! An extract as a file: JSON Lines that `check` reads like any log.
//!
//! Each line is an event with one more field at its end, `extract`. Cutting that field off gives
//! back the sealed bytes, so no second copy of the event can disagree with the one that is audited.
//! The last line holds the seals, and is an event so that the audit ends when the log did.

use std::collections::HashSet;

use probity_model::text::is_unprintable;
use probity_model::{Calendar, Mark, Time};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{Checkpoint, Fault, Hash, Note, PublicKey, is_included};

pub(super) const KEY: &str = "extract";
const JOINT: &str = ",\"extract\":{";
const CLOSING: &str = "end-of-extract";
const VERSION: u64 = 1;
/// More than the `extract` field of an event can take.
const ROOM: usize = 4096;

/// Why a line has no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unproved {
    /// The log's own line would reveal someone else.
    Rewritten,
    /// The log's own line cannot stand in an extract, as a row of CSV cannot.
    Converted,
    Unsealed,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Citation {
    /// Counted from 0, as an index of the closing line's seals.
    log: usize,
    line: u64,
    /// What the sealed line has before and after its JSON.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    bom: bool,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    end: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unproved: Option<Unproved>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Closing {
    time: String,
    event: String,
    context: String,
    extract: Contents,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: u64,
    seals: Vec<Option<String>>,
}

fn cited(unclosed: &str, mark: Mark, citation: Citation) -> String {
    format!("{unclosed},\"{KEY}\":{}}}", json!(Citation { log: mark.source as usize, line: mark.line, ..citation }))
}

/// A sealed line with its proof, unless it is unfit for a terminal or would be longer than `most` bytes.
pub fn proved_line(sealed: &str, mark: Mark, proof: &[Hash], most: usize) -> Option<String> {
    let text = sealed.strip_prefix('\u{feff}').unwrap_or(sealed);
    let (unclosed, end) = text.rsplit_once('}')?;
    let citation = Citation {
        bom: text.len() < sealed.len(),
        end: end.to_owned(),
        proof: Some(proof.iter().map(Hash::to_string).collect()),
        ..Citation::default()
    };
    let fits = is_blank(end) && sealed.len() + end.len() + ROOM <= most;
    (fits && !unclosed.contains(is_unprintable)).then(|| cited(unclosed, mark, citation))
}

/// `json` is one object.
pub fn unproved_line(json: &str, mark: Mark, why: Unproved) -> String {
    let unclosed = json.rsplit_once('}').map_or(json, |(unclosed, _)| unclosed);
    cited(unclosed, mark, Citation { unproved: Some(why), ..Citation::default() })
}

/// `end` is the time of the last event in the logs.
pub fn closing_line(end: Time, seals: &[Option<Note>]) -> String {
    let seals: Vec<_> = seals.iter().map(|note| note.as_ref().map(Note::to_string)).collect();
    let contents = json!({"version": VERSION, "seals": seals});
    json!({"time": end.to_string(), "event": "context", "context": CLOSING, KEY: contents}).to_string()
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\r'))
}

/// Whether a file that starts so is meant as an extract.
pub fn is_extract(start: &str) -> bool {
    start.contains(&format!("{JOINT}\"log\":"))
}

/// What an extract proves, once no proof in it has failed.
#[derive(Debug)]
pub struct Verified {
    pub checkpoints: Vec<Checkpoint>,
    pub proved: u64,
    /// By their line in the extract.
    pub unproved: Vec<(u64, Unproved)>,
    /// When the extract says that the logs ended.
    pub end: Time,
}

#[derive(Debug)]
pub enum Refusal {
    /// It is not an extract that this version can read.
    Unreadable(Fault),
    /// A signature or a proof fails.
    Forged(Fault),
}

pub fn verify(file: &str, key: &PublicKey) -> Result<Verified, Refusal> {
    let lines = file.trim_start_matches('\u{feff}').split('\n').map(str::trim_ascii_end).zip(1..);
    let mut lines = lines.filter(|(text, _)| !text.is_empty()).collect::<Vec<_>>();
    let (closing, number) = lines.pop().unwrap_or(("", 1));
    let (end, notes) = read_closing(closing).map_err(|cause| Refusal::Unreadable(Fault::at(number, cause)))?;
    let forged = |number, cause: &str| Refusal::Forged(Fault::at(number, cause));
    let opened = notes.iter().map(|note| note.as_ref().map(|note| note.open(key)).transpose());
    let seals = opened.collect::<Result<Vec<_>, _>>().map_err(|cause| forged(number, &format!("its seal: {cause}")))?;
    let checkpoints: Vec<_> = seals.iter().flatten().copied().cloned().collect();
    if checkpoints.iter().map(Checkpoint::to_string).collect::<HashSet<_>>().len() < checkpoints.len() {
        return Err(forged(number, "a seal is given twice, which would let a line count twice"));
    }
    if lines.is_empty() {
        return Err(Refusal::Unreadable(Fault::at(number, "the extract has no events")));
    }
    let (mut verified, mut previous) = (Verified { checkpoints, proved: 0, unproved: Vec::new(), end }, None);
    for (text, number) in lines {
        let Some((unclosed, citation)) = split(text) else {
            return Err(forged(number, "this line does not end with the `extract` field that was written on it"));
        };
        // Only a converted line can give several events.
        let (place, has_proof) = ((citation.log, citation.line), citation.proof.is_some());
        let is_misplaced = |(before, had_proof)| place < before || place == before && (has_proof || had_proof);
        if previous.replace((place, has_proof)).is_some_and(is_misplaced) {
            return Err(forged(number, "this line is repeated or out of order"));
        }
        match (&citation.proof, citation.unproved, seals.get(citation.log)) {
            (None, Some(why), Some(_)) => verified.unproved.push((number as u64, why)),
            (Some(proof), None, Some(Some(seal))) if is_proved(seal, unclosed, &citation, proof) => {
                verified.proved += 1
            }
            _ => return Err(forged(number, &format!("this is not line {} of the sealed log", citation.line))),
        }
    }
    Ok(verified)
}

fn read_closing(text: &str) -> Result<(Time, Vec<Option<Note>>), String> {
    let version = serde_json::from_str::<serde_json::Value>(text).ok().and_then(|line| line[KEY]["version"].as_u64());
    if let Some(other) = version.filter(|&version| version != VERSION) {
        return Err(format!("the extract is of version {other}, and this probity reads version {VERSION}"));
    }
    let closing = serde_json::from_str::<Closing>(text).ok();
    let closing = closing
        .filter(|it| it.event == "context" && it.context == CLOSING && it.extract.version == VERSION)
        .ok_or("an extract ends with a line that holds its seals; this one was cut short, added to or changed")?;
    let notes = closing.extract.seals.iter().map(|note| note.as_deref().map(Note::parse).transpose());
    let notes = notes.collect::<Result<_, _>>().map_err(|fault| format!("its seal is damaged: {}", fault.cause))?;
    Ok((Calendar::default().parse(&closing.time)?, notes))
}

/// The citation must be the last field, and nothing else, or a field could be added beside it unseen.
fn split(text: &str) -> Option<(&str, Citation)> {
    let at = text.rfind(JOINT)?;
    Some((&text[..at], serde_json::from_str(text[at + JOINT.len() - 1..].strip_suffix('}')?).ok()?))
}

fn is_proved(seal: &Checkpoint, unclosed: &str, citation: &Citation, proof: &[String]) -> bool {
    let sealed = format!("{}{unclosed}}}{}", if citation.bom { "\u{feff}" } else { "" }, citation.end);
    let proof = proof.iter().map(|hash| hash.parse()).collect::<Result<Vec<Hash>, _>>();
    is_blank(&citation.end) && proof.is_ok_and(|proof| is_included(seal, citation.line, sealed.as_bytes(), &proof))
}
