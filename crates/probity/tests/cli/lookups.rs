//! `lowercase`, and lookups from a file.

use std::fs;

use probity::{Log, Mapping, Options, Policy};
use probity_input::MappingFile;

use crate::mappings::events;
use crate::sandbox::{ANY_TYPE, Run, Sandbox};
use crate::writers::sqlite;

const CAMPAIGNS: &str = "lookup = { file = 'campaigns.csv', key = '{id}', value = '{purpose}' }";

/// `maps/map.toml` gives each of two uses a purpose from its campaign, by these steps. The table lies beside it.
fn sandbox(steps: &str, table: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::with(ANY_TYPE, "{\"campaign\":7}\n{\"campaign\":\"SPRING\"}\n");
    fs::create_dir(sandbox.path("maps")).unwrap();
    let fields = "[fields]\ntime = '2026-01-01'\nevent = 'use'\nsubject = 'ann'\ntype = 't'\npurpose = '{why}'";
    sandbox.write("maps/map.toml", format!("version = 1\n[values.why]\nfrom = '{{campaign}}'\n{steps}\n{fields}"));
    sandbox.write("maps/campaigns.csv", table);
    sandbox
}

fn convert(steps: &str, table: impl AsRef<[u8]>) -> Run {
    sandbox(steps, table).run("convert --map maps/map.toml log.jsonl")
}

#[track_caller]
fn purposes(steps: &str, table: impl AsRef<[u8]>) -> Vec<String> {
    events(&convert(steps, table), &["purpose"])
}

#[test]
fn a_lookup_reads_any_table_beside_its_mapping() {
    let lines = "{\"id\":7,\"purpose\":\"billing\"}\n{\"id\":\"SPRING\",\"purpose\":[\"ads\"]}\n";
    for table in ["ID;Purpose\n7.0;billing\nSPRING;ads\n7;billing\n", lines] {
        assert_eq!(purposes(CAMPAIGNS, table), ["billing", "ads"]);
    }
    let database = sqlite(
        "CREATE TABLE other (a); CREATE TABLE t (id, purpose, live);
        INSERT INTO t VALUES (7, 'billing', 1), (7, 'old', 0), ('SPRING', 'ads', 1)",
    );
    assert_eq!(purposes(&CAMPAIGNS.replace(" }", ", table = 't', when.live = 1 }"), database), ["billing", "ads"]);
}

#[test]
fn lowercase_comes_before_the_lookup_and_applies_to_the_keys_of_its_file() {
    assert_eq!(purposes("lowercase = true", ""), ["7", "spring"]);
    assert_eq!(purposes("lowercase = true\nlookup = { spring = 'Ads' }\ndefault = 'Other'", ""), ["Other", "Ads"]);
    assert_eq!(purposes(&format!("lowercase = true\n{CAMPAIGNS}"), "id,purpose\n7,a\nSpring,B\n"), ["a", "B"]);
    convert("lowercase = true\nlookup = { Spring = 'ads' }", "").assert_refused(&["map.toml:5", "never found"]);
}

#[test]
fn a_written_lookup_may_have_the_keys_file_key_and_value() {
    assert_eq!(purposes("lookup = { file = 'a', key = 'b', value = 'c', 7 = 'd', SPRING = 'e' }", ""), ["d", "e"]);
    assert_eq!(purposes("lookup = { file = 'a', key = 'b', value = 'c' }\ndefault = 'f'", ""), ["f", "f"]);
}

#[test]
fn a_table_that_cannot_answer_is_an_error() {
    convert(CAMPAIGNS, "id,purpose\n7,a\nSPRING,\n").assert_refused(&["log.jsonl:2:", "add it to campaigns.csv"]);
    convert(CAMPAIGNS, "id,purpose\n7,a\n7,b\n").assert_refused(&["campaigns.csv:3:", "another value", "`why`"]);
    convert(CAMPAIGNS, "id,purpose\n7,a,b\n").assert_refused(&["campaigns.csv:2:", "3 cells"]);
    convert(&format!("{CAMPAIGNS}\ndefault = 'x'"), "id,porpoise\n7,a\n").assert_refused(&["no record has both"]);
    for (old, new, words) in [
        ("campaigns", "gone", ["gone.csv", "cannot be read"]),
        ("'{id}'", "'id'", ["map.toml:4", "needs a placeholder"]),
        ("file", "flie", ["map.toml:4", "unknown key"]),
        (", value = '{purpose}'", "", ["map.toml:4", "`value` is missing"]),
    ] {
        convert(&CAMPAIGNS.replace(old, new), "id,purpose\n").assert_refused(&words);
    }
}

#[test]
fn a_guessed_code_page_is_named() {
    let run = convert(CAMPAIGNS, b"id,purpose\n7,fid\xe9lit\xe9\nSPRING,publicit\xe9\n");
    assert_eq!(events(&run, &["purpose"]), ["fidélité", "publicité"]);
    assert_eq!(run.err.matches("campaigns.csv: is not UTF-8").count(), 1, "{run:?}");
}

#[test]
fn a_loaded_mapping_carries_its_table() {
    let sandbox = sandbox(CAMPAIGNS, "id,purpose\n7,a\nSPRING,b\n");
    let (path, table) = (sandbox.path("maps/map.toml"), sandbox.path("maps/campaigns.csv"));
    let file = MappingFile::read(&path).unwrap().unwrap();
    assert_eq!(Vec::from_iter(file.files_read()), [&table]);
    let with_whole_path = sandbox.read("maps/map.toml").replace("campaigns.csv", table.to_str().unwrap());
    let mappings = [Mapping::load(&path).unwrap(), Mapping::parse(&with_whole_path).unwrap()];
    fs::remove_file(table).unwrap();
    serde_json::from_value::<MappingFile>(serde_json::to_value(file).unwrap())
        .unwrap()
        .parse(&Default::default())
        .unwrap();
    for mapping in mappings {
        let logs = [Log::new(sandbox.path("log.jsonl")).mapped(&mapping)];
        probity::check_logs(&Policy::load(sandbox.path("policy.toml")).unwrap(), &logs, &Options::new()).unwrap();
    }
}
