//! A table or a job's output is read by its own list of files, or refused by name.

use super::{each, with_files};
use crate::sandbox::{Sandbox, event};
use crate::writers::parquet;

const START: &str = r#"{"protocol":{"minReaderVersion":1}}
{"metaData":{"configuration":{}}}
"#;

/// Each file has one event, whose subject is the file's name.
fn lake(data: &[&str], lists: &[(&str, &str)]) -> Sandbox {
    let log = |path: &str| event(1, "delete", &format!("\"subject\":\"{}\"", path.rsplit('/').next().unwrap()));
    let data = data.iter().map(|&path| (path, log(path)));
    with_files(&Vec::from_iter(data.chain(lists.iter().map(|&(path, text)| (path, text.to_owned())))))
}

fn commit(version: u32) -> String {
    format!("t/_delta_log/{version:020}.json")
}

fn action(name: &str, path: &str) -> String {
    format!("{{\"{name}\":{{\"path\":\"{path}\"}}}}\n")
}

fn batch(paths: &[&str]) -> String {
    let line = |path: &&str| format!("\n{{\"path\":\"s3a://lake/app=shop/s/{path}\",\"action\":\"add\"}}");
    format!("v1{}", String::from_iter(paths.iter().map(line)))
}

#[test]
fn a_delta_table_is_its_live_files() {
    let first = START.to_owned() + &action("add", "a.parquet") + &action("add", "b%20c.parquet");
    let second = action("remove", "a.parquet") + &action("add", "d.parquet");
    let data = ["t/a.parquet", "t/b c.parquet", "t/d.parquet", "t/unfinished.parquet", "t/_change_data/e.parquet"];
    let sandbox = lake(&data, &[(&commit(0), &first), (&commit(1), &second)]);
    assert_eq!(each("subject", sandbox.run("convert t")), ["b c.parquet", "d.parquet"]);
    assert_eq!(each("subject", sandbox.run("convert t/d.parquet")), ["d.parquet"]);
    sandbox.run("convert t/d.parquet t/a.parquet").assert_refused(&["t/a.parquet: is not among the live files"]);
    sandbox.run("convert t/_delta_log t/d.parquet").assert_refused(&["give the folder above it"]);
    sandbox.write("t/late.csv", "").run("convert t").assert_refused(&["t/late.csv: ", "move it out"]);
    std::fs::remove_file(sandbox.path("t/late.csv")).unwrap();
    std::fs::remove_file(sandbox.path("t/d.parquet")).unwrap();
    sandbox.run("convert t").assert_refused(&["t: lacks d.parquet"]);
}

#[test]
fn a_delta_table_is_read_from_its_last_whole_checkpoint() {
    let sandbox =
        lake(&["t/a.parquet", "t/b.parquet", "t/c.parquet"], &[(&commit(11), &action("remove", "a.parquet"))]);
    sandbox.run("convert t").assert_refused(&["Delta table whose log lacks version 0"]);
    let schema = "required group add { required binary path (STRING); }
        required group protocol { required int64 minReaderVersion; }
        required group metaData { required binary id (STRING); }";
    let checkpoint = parquet(schema, &[vec!["a.parquet", "b.parquet"], vec!["1", "1"], vec!["x", "x"]]);
    sandbox.write(&commit(10).replace("json", "checkpoint.parquet"), checkpoint);
    sandbox.write(&commit(11).replace("json", "checkpoint.0000000001.0000000002.parquet"), "half");
    assert_eq!(each("subject", sandbox.run("convert t")), ["b.parquet"]);
}

#[test]
fn a_partition_of_a_delta_table_is_its_live_files_too() {
    let add =
        |place| format!(r#"{{"add":{{"path":"place={place}/new.parquet","partitionValues":{{"place":"{place}"}}}}}}"#);
    let data = ["t/place=a/new.parquet", "t/place=a/old.parquet", "t/place=ab/new.parquet"];
    let sandbox = lake(&data, &[(&commit(0), &format!("{START}{}\n{}", add("a"), add("ab")))]);
    assert_eq!(each("place", sandbox.run("convert t")), ["a", "ab"]);
    assert_eq!(each("subject", sandbox.run("convert t/place=a")), ["new.parquet"]);
}

#[test]
fn a_delta_table_whose_files_are_not_its_rows_is_refused() {
    for (change, cause) in [
        (r#"{"add":{"path":"a.parquet","deletionVector":{}}} {"remove":{"path":"a.parquet"}}"#, "deletion vectors"),
        (r#"{"metaData":{"configuration":{"delta.columnMapping.mode":"name"}}}"#, "column mapping"),
        (r#"{"protocol":{"minReaderVersion":3,"readerFeatures":["catalogManaged"]}}"#, "`catalogManaged`"),
        (r#"{"protocol":{"minReaderVersion":4}}"#, "newer format"),
        (r#"{"add":{"path":"s3://other/b.parquet"}}"#, "outside its folder"),
        (r#"{"add":{"path":"a.parquet","partitionValues":{"place":"main"}}}"#, "partitions by `place`"),
        (r#"{"remove":{"pa"#, "cannot be read as a Delta table's commit"),
        ("", "is empty"),
    ] {
        let lists = [(&*commit(0), &*(START.to_owned() + &action("add", "a.parquet"))), (&commit(1), change)];
        lake(&["t/a.parquet"], &lists).run("check --skip-invalid t").assert_refused(&["Delta table", cause]);
    }
}

#[test]
fn iceberg_and_hudi_are_refused_by_name_wherever_they_are_entered() {
    for (marker, name) in
        [("lake/t/metadata/00001-a.metadata.json", "Iceberg"), ("lake/t/.hoodie/hoodie.properties", "Hudi")]
    {
        let sandbox = lake(&["lake/t/data/2026/a.parquet"], &[(marker, "{}")]);
        for path in ["lake", "lake/t", "lake/t/data", "lake/t/data/2026/a.parquet"] {
            sandbox.run(&format!("check --skip-invalid {path}")).assert_refused(&[name, "export its current rows"]);
        }
    }
    assert_eq!(each("subject", lake(&["t/data/a", "t/metadata/b"], &[]).run("convert t")), ["a", "b"]);
}

#[test]
fn a_stream_s_output_is_the_files_that_it_committed() {
    let data = ["s/place=a/part-0", "s/place=a/part-1", "s/place=b%3Ac/part-0", "s/place=b%3Ac/part-1"];
    let compact = batch(&["place=a/part-0", "place=b%253Ac/part-0"]);
    let lists = [
        ("s/_spark_metadata/8", "replaced by the next"),
        ("s/_spark_metadata/9.compact", &compact),
        ("s/_spark_metadata/10", &batch(&["place=a/part-1"])),
        ("s/_spark_metadata/.10.crc", "junk"),
        ("s/place=a/.part-0.crc", "junk"),
    ];
    let sandbox = lake(&data, &lists);
    let run = sandbox.run("convert s");
    assert!(run.err.contains("s/place=b%3Ac/part-1: was not read"), "{}", run.err);
    assert_eq!(each("place", run), ["a", "a", "b:c"]);
    sandbox.write("s/_spark_metadata/12", batch(&[])).run("convert s").assert_refused(&["lacks batch 11"]);
    sandbox.write("s/_spark_metadata/11", batch(&["part-7"])).run("convert s").assert_refused(&["lacks part-7"]);
    sandbox.write("s/_spark_metadata/11", "v2").run("convert s").assert_refused(&["Spark stream's list"]);
}

#[test]
fn what_a_batch_job_has_not_committed_or_has_replaced_is_not_read() {
    let data = [
        "j/part-0-tid-1-a",
        "j/part-0-tid-2-a",
        "j/part-0-tid-2-retried",
        "j/part-0-tid-3-a",
        "j/z",
        "j/_temporary/0/x",
    ];
    let lists = [
        ("j/_started_2", ""),
        ("j/_committed_2", r#"{"added":["part-0-tid-2-a"],"removed":["part-0-tid-1-a"]}"#),
        ("j/_started_3", ""),
        ("j/day=1_$folder$", ""),
    ];
    let sandbox = lake(&data, &lists);
    let run = sandbox.run("convert j");
    assert!(run.err.contains("j/_temporary: was not read, nor were 2 more") && run.err.lines().count() == 1, "{run:?}");
    assert_eq!(each("subject", run), ["part-0-tid-2-a", "z"]);
    assert_eq!(each("subject", sandbox.run("convert j/part-0-tid-2-a")), ["part-0-tid-2-a"]);
    for path in ["j/_temporary", "j/part-0-tid-1-a", "j/part-0-tid-3-a"] {
        sandbox.run(&format!("convert {path}")).assert_refused(&["not among the files that a job has committed"]);
    }
    lake(&["j/_temporary/0/x"], &[]).run("check j").assert_refused(&["no files that a job has committed"]);
}
