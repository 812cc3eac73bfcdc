//! Whatever an import is given, it refuses it or writes files that probity can judge.

use fastrand::Rng;
use probity_design::import::{Import, dataprove, fides};
use probity_model::{Diagnostic, PolicyFile, TextFile};

use crate::drafts::design;

const FIDES: &str = include_str!("../../../../examples/smart-meter/imports/fides.yml");
const ARCHITECTURE: &str = include_str!("../../../../examples/smart-meter/imports/dataprove.txt");
const POLICY: &str = include_str!("../../../../examples/smart-meter/imports/dataprove.pol");

/// Some words are swapped for others of the text or for awkward ones, and now and then a mark is lost.
fn damaged(rng: &mut Rng, text: &str) -> TextFile {
    let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).collect();
    let awkward = ["att", "sp", "user", "owns", "party", "P", "Sk", "Aenc", "Meta", "a b", "é", "a.b", ".", "*", "a#"];
    let mut text = text.to_owned();
    for _ in 0..rng.usize(..4) {
        let new = if rng.bool() { rng.choice(&words) } else { rng.choice(&awkward) }.unwrap();
        text = text.replacen(rng.choice(&words).unwrap(), new, rng.usize(1..9));
    }
    if rng.u8(..8) == 0 {
        text.remove(text.floor_char_boundary(rng.usize(..text.len())));
    }
    TextFile { file: "in".to_owned(), text }
}

fn survives(import: fn(Vec<TextFile>) -> Result<Import, Diagnostic>, texts: &[&str]) {
    let mut judged = 0;
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let Ok(imported) = import(texts.iter().map(|text| damaged(&mut rng, text)).collect()) else { continue };
        let (text, policy) = (imported.design.unwrap(), imported.policy.unwrap());
        let judge = || probity_design::conform(&design(&text)?, &PolicyFile::parse("p.toml", &policy)?);
        judge().unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}\n{policy}"));
        judged += 1;
    }
    assert!((300..1000).contains(&judged), "{judged}");
}

#[test]
fn a_damaged_fides_manifest() {
    survives(fides, &[FIDES]);
}

#[test]
fn damaged_dataprove_files() {
    survives(dataprove, &[ARCHITECTURE, POLICY]);
}
