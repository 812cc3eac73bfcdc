//! A checkpoint with its signatures: c2sp.org/signed-note.

use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use probity_model::text::{is_unprintable, shortened};

use super::keys::{KeyId, PRIVATE_KEY_PREFIX, is_key_name};
use crate::{Checkpoint, Fault, PrivateKey, PublicKey};

const MAX_SIGNATURES: usize = 100;

struct Signature {
    name: String,
    id: KeyId,
    bytes: Vec<u8>,
}

impl Signature {
    fn parse(line: &str) -> Option<Signature> {
        let (name, encoded) = line.strip_prefix("— ")?.split_once(' ').filter(|(name, _)| is_key_name(name))?;
        let decoded = BASE64_STANDARD.decode(encoded).ok()?;
        let (id, bytes) = decoded.split_first_chunk().filter(|(_, bytes)| !bytes.is_empty())?;
        Some(Signature { name: name.to_owned(), id: KeyId(*id), bytes: bytes.to_vec() })
    }
}

pub struct Note {
    text: String,
    checkpoint: Checkpoint,
    signatures: Vec<Signature>,
}

impl Note {
    pub fn sign(checkpoint: Checkpoint, key: &PrivateKey) -> Note {
        let (text, public) = (checkpoint.to_string(), key.public());
        let signature = Signature { name: public.name().to_owned(), id: public.id(), bytes: key.sign(&text) };
        Note { text, checkpoint, signatures: vec![signature] }
    }

    /// Undoes what mail and editors do to line ends. The signature is checked on the result.
    pub fn parse(file: &str) -> Result<Note, Fault> {
        let lines: Vec<_> = file.trim_start_matches('\u{feff}').trim().lines().map(str::trim_end).collect();
        if file.contains(PRIVATE_KEY_PREFIX) {
            return Err(Fault::at(1, "this is a private key, not a checkpoint"));
        }
        if let Some(index) = lines.iter().position(|line| line.contains(is_unprintable)) {
            return Err(Fault::at(index + 1, "a checkpoint has no control characters"));
        }
        let Some(gap) = lines.iter().rposition(|line| line.is_empty()) else {
            return Err(Fault::at(1, "not a signed checkpoint, which is three lines, an empty one and a signature"));
        };
        if lines.len() - gap > MAX_SIGNATURES + 1 {
            return Err(Fault::at(gap + 2, format!("there are over {MAX_SIGNATURES} signatures")));
        }
        let signatures = lines.iter().enumerate().skip(gap + 1).map(|(index, line)| {
            Signature::parse(line)
                .ok_or_else(|| Fault::at(index + 1, "a signature is an em dash, the key's name and base64"))
        });
        let text = lines[..gap].join("\n") + "\n";
        Ok(Note { checkpoint: Checkpoint::parse(&text)?, signatures: signatures.collect::<Result<_, _>>()?, text })
    }

    /// The checkpoint, if `key` signed it. The signatures of other keys, such as witnesses, are ignored.
    pub fn open(&self, key: &PublicKey) -> Result<&Checkpoint, String> {
        let own: Vec<_> = self.signatures.iter().filter(|it| it.name == key.name() && it.id == key.id()).collect();
        match self.signatures.first() {
            _ if !own.is_empty() && own.iter().all(|it| key.accepts(&self.text, &it.bytes)) => Ok(&self.checkpoint),
            Some(other) if own.is_empty() => Err(format!(
                "signed by the key {}+{}, not by {}+{}",
                shortened(&other.name, 100),
                other.id,
                key.name(),
                key.id()
            )),
            _ => Err("its signature does not match; it was changed after it was signed".to_owned()),
        }
    }

    /// For one who only passes the note on.
    pub fn unverified(&self) -> &Checkpoint {
        &self.checkpoint
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.text)?;
        for Signature { name, id, bytes } in &self.signatures {
            writeln!(f, "— {name} {}", BASE64_STANDARD.encode([&id.0[..], bytes].concat()))?;
        }
        Ok(())
    }
}
