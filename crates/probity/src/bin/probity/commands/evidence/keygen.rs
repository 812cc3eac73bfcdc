//! `probity keygen`.

use std::path::PathBuf;

use probity_seal::PrivateKey;

use crate::failure::{Failure, Result};
use crate::files;
use probity_run::seals::{fault, suffixed};

#[derive(clap::Args)]
pub struct Arguments {
    /// Writes NAME.key and NAME.pub, and overwrites neither. Seals show NAME, without any folder
    #[arg(default_value = "probity")]
    name: PathBuf,
}

pub fn run(Arguments { name }: Arguments) -> Result<()> {
    let stem = if name.extension().is_some_and(|end| end == "key") { name.with_extension("") } else { name };
    let label = stem.file_name().and_then(|label| label.to_str());
    let label = label.filter(|label| stem.to_string_lossy().ends_with(label));
    let label = label.ok_or_else(|| fault(&stem, "is a folder; add a name for the key, as in keys/acme"))?;
    let key = PrivateKey::generate(label).map_err(Failure::new)?;
    let [private, public] = [".key", ".pub"].map(|suffix| suffixed(&stem, suffix));
    if let Some(taken) = [&private, &public].into_iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(fault(taken, "already exists, and a key is never overwritten; choose another name").into());
    }
    files::create_private(&private, &key.exposed())?;
    files::create(&public, &format!("{}\n", key.public()))?;
    super::say(&[
        format!("Wrote {}: keep it secret, and away from whatever writes the logs.", private.display()),
        format!("Wrote {}: give it to whoever will verify them.", public.display()),
    ])
}
