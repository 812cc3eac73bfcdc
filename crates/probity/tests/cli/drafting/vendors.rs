//! Drafts for the formats of common systems.

use super::confirmed;
use crate::mappings::events;
use crate::sandbox::{ANY_TYPE, Sandbox};

const NAMES: [&str; 9] = ["ann", "bob", "cy", "di", "yan", "zed", "lee", "kay", "mayor"];

#[test]
fn each_export_gets_a_draft_that_is_right_or_unsure_and_runs() {
    let sandbox = Sandbox::with(ANY_TYPE, "");
    let samples: toml::Table = include_str!("exports.toml").parse().unwrap();
    for sample in samples["export"].as_array().unwrap() {
        let file = sample["file"].as_str().unwrap();
        let texts = |key| sample.get(key).map(|list| list.as_array().unwrap().iter().map(|it| it.as_str().unwrap()));
        let draft = sandbox.write(file, sample["text"].as_str().unwrap()).run(&format!("map suggest \"{file}\"")).out;
        let mapping: toml::Table = draft.parse().unwrap();
        for field in ["time", "subject"] {
            assert_eq!(mapping["fields"].get(field), sample.get(field), "{file}\n{draft}");
        }
        assert!(texts("has").into_iter().flatten().all(|text| draft.contains(text)), "{file}\n{draft}");
        let lower = draft.to_lowercase();
        assert!(!lower.split(|c: char| !c.is_alphabetic()).any(|word| NAMES.contains(&word)), "{file}\n{draft}");

        let run = sandbox.write("map.toml", &draft).run(&format!("check --format json --map map.toml \"{file}\""));
        assert_eq!((run.status, run.json()["events"].as_u64()), (3, Some(0)), "{file}\n{run:?}");
        assert!(run.findings(&["rule"]).iter().all(|rule| rule == "unreadable-record"), "{file}\n{run:?}");

        if let Some(expected) = texts("events") {
            sandbox.write("map.toml", confirmed(&draft).replace("\"EDIT_ME\"", "\"bank\""));
            let run = sandbox.run(&format!("convert --map map.toml \"{file}\""));
            assert_eq!(events(&run, &["event", "subject"]), Vec::from_iter(expected), "{file}\n{draft}");
        }
    }
}
