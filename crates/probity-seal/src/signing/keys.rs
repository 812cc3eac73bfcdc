//! Ed25519 keys, written as Go's `sumdb/note` writes them. No error quotes a key.

use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use probity_model::text::is_unprintable;
use sha2::{Digest, Sha256};

pub const PRIVATE_KEY_PREFIX: &str = "PRIVATE+KEY+";
const ED25519: u8 = 1;
const DAMAGED: &str = "the key is damaged: its id does not match its name and bytes";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct KeyId(pub [u8; 4]);

impl fmt::Display for KeyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", u32::from_be_bytes(self.0))
    }
}

pub(crate) fn is_key_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| c == '+' || c.is_whitespace() || is_unprintable(c))
}

fn trimmed(file: &str) -> &str {
    file.trim_start_matches('\u{feff}').trim()
}

/// Splits `name+id+base64`.
fn fields(text: &str) -> Option<(&str, &str, [u8; 32])> {
    let (name, rest) = text.split_once('+').filter(|(name, _)| is_key_name(name))?;
    let (id, encoded) = rest.split_once('+')?;
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    Some((name, id, bytes.strip_prefix(&[ED25519])?.try_into().ok()?))
}

fn encoded(bytes: &[u8; 32]) -> String {
    BASE64_STANDARD.encode([&[ED25519], &bytes[..]].concat())
}

pub struct PublicKey {
    name: String,
    key: VerifyingKey,
}

impl PublicKey {
    pub fn parse(file: &str) -> Result<PublicKey, &'static str> {
        if file.contains(PRIVATE_KEY_PREFIX) {
            return Err("this is a private key; give the public one, from the .pub file");
        }
        let (name, id, bytes) = fields(trimmed(file)).ok_or("not a public key, which is one line: NAME+ID+BASE64")?;
        let key = PublicKey { name: name.to_owned(), key: VerifyingKey::from_bytes(&bytes).map_err(|_| DAMAGED)? };
        if key.id().to_string().eq_ignore_ascii_case(id) { Ok(key) } else { Err(DAMAGED) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn id(&self) -> KeyId {
        let hash = Sha256::digest([self.name.as_bytes(), &[b'\n', ED25519], self.key.as_bytes()].concat());
        KeyId([hash[0], hash[1], hash[2], hash[3]])
    }

    pub(crate) fn accepts(&self, text: &str, signature: &[u8]) -> bool {
        Signature::from_slice(signature).is_ok_and(|it| self.key.verify_strict(text.as_bytes(), &it).is_ok())
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}+{}+{}", self.name, self.id(), encoded(self.key.as_bytes()))
    }
}

/// It has neither `Debug` nor `Display`, so that it cannot be printed by mistake.
pub struct PrivateKey {
    name: String,
    key: SigningKey,
}

impl PrivateKey {
    pub fn generate(name: &str) -> Result<PrivateKey, String> {
        if !is_key_name(name) {
            return Err("a key's name cannot be empty, or have a space or a + in it".to_owned());
        }
        let mut seed = [0; 32];
        getrandom::fill(&mut seed).map_err(|error| format!("the system gave no random bytes: {error}"))?;
        Ok(PrivateKey { name: name.to_owned(), key: SigningKey::from_bytes(&seed) })
    }

    pub fn parse(file: &str) -> Result<PrivateKey, &'static str> {
        let Some((name, id, seed)) = trimmed(file).strip_prefix(PRIVATE_KEY_PREFIX).and_then(fields) else {
            return Err(match PublicKey::parse(file) {
                Ok(_) => "this is a public key; give the private one, from the .key file",
                Err(_) => "not a private key as `probity keygen` writes it, on one line",
            });
        };
        let key = PrivateKey { name: name.to_owned(), key: SigningKey::from_bytes(&seed) };
        if key.public().id().to_string().eq_ignore_ascii_case(id) { Ok(key) } else { Err(DAMAGED) }
    }

    /// The content of its file.
    pub fn exposed(&self) -> String {
        format!("{PRIVATE_KEY_PREFIX}{}+{}+{}\n", self.name, self.public().id(), encoded(self.seed()))
    }

    pub fn public(&self) -> PublicKey {
        PublicKey { name: self.name.clone(), key: self.key.verifying_key() }
    }

    pub(crate) fn seed(&self) -> &[u8; 32] {
        self.key.as_bytes()
    }

    pub(crate) fn sign(&self, text: &str) -> Vec<u8> {
        self.key.sign(text.as_bytes()).to_bytes().to_vec()
    }
}
