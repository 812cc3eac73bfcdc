//! The hashes of RFC 6962, section 2.1.

use std::fmt;
use std::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

/// The hash of a run of lines. It is written in base64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hash([u8; 32]);

impl Hash {
    pub(crate) fn of_nothing() -> Hash {
        Hash(Sha256::digest([]).into())
    }

    pub(crate) fn of_line(line: &[u8]) -> Hash {
        Leaf::default().end(line)
    }

    #[inline]
    pub(crate) fn of_pair(left: Hash, right: Hash) -> Hash {
        let mut bytes = [1; 65];
        bytes[1..33].copy_from_slice(&left.0);
        bytes[33..].copy_from_slice(&right.0);
        Hash(Sha256::digest(bytes).into())
    }
}

/// Hashes a line piece by piece, so that no line need be held in memory.
pub(crate) struct Leaf(Sha256);

impl Default for Leaf {
    fn default() -> Leaf {
        Leaf(Sha256::new_with_prefix([0]))
    }
}

impl Leaf {
    pub fn add(&mut self, piece: &[u8]) {
        self.0.update(piece);
    }

    /// Takes the line's last piece, and makes ready for the next line.
    #[inline]
    pub fn end(&mut self, piece: &[u8]) -> Hash {
        self.0.update(piece);
        let hash = Hash(self.0.finalize_reset().into());
        self.0.update([0]);
        hash
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&BASE64_STANDARD.encode(self.0))
    }
}

impl FromStr for Hash {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Hash, &'static str> {
        let bytes = BASE64_STANDARD.decode(text).ok().and_then(|bytes| bytes.try_into().ok());
        bytes.map(Hash).ok_or("a hash is 32 bytes in base64")
    }
}

/// What `sha256sum` prints for these bytes.
pub fn sha256_hex(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}
