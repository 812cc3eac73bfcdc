//! `probity watch`, and the commands that read its state.

mod agreement;
mod faults;
mod files;
mod frozen;
mod live;
mod runs;
mod serving;

use std::collections::BTreeMap;
use std::io::Write;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox, event};

const POLICY: &str = "version = 1
[policy.p]
types = ['*']
use.purposes = ['billing']
requests.within = '10d'
delete.retention = '20d'
";
const ONCE: &str = "watch --once --format json --state state";

fn collect(day: u8, subject: &str) -> String {
    event(day, "collect", &format!(r#""subject":"{subject}","type":"email""#))
}

/// A violation.
fn misuse(day: u8, subject: &str) -> String {
    event(day, "use", &format!(r#""subject":"{subject}","type":"email","purpose":"ads""#))
}

fn append(sandbox: &Sandbox, name: &str, bytes: impl AsRef<[u8]>) {
    let mut file = std::fs::File::options().append(true).create(true).open(sandbox.path(name)).unwrap();
    file.write_all(bytes.as_ref()).unwrap();
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

/// Those that were printed whole.
fn notices(out: &str) -> Vec<Value> {
    out.split_inclusive('\n')
        .filter(|line| line.ends_with('\n'))
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// `opened use-purpose violation`.
fn gist(notice: &Value) -> String {
    [&notice["change"], &notice["finding"]["rule"], &notice["finding"]["verdict"]]
        .map(|it| it.as_str().unwrap())
        .join(" ")
}

fn gists(run: &Run) -> Vec<String> {
    notices(&run.out).iter().map(gist).collect()
}

/// What a reader of the notices knows.
#[derive(Default)]
struct Reader {
    told: Vec<Value>,
    standing: BTreeMap<String, String>,
}

impl Reader {
    /// Fails if a notice is missing, or is repeated as something else.
    fn read(&mut self, out: &str) {
        for notice in notices(out) {
            let (seq, finding) = (notice["seq"].as_u64().unwrap() as usize, &notice["finding"]);
            if let Some(first) = self.told.get(seq - 1) {
                assert_eq!((gist(first), &first["finding"]["id"]), (gist(&notice), &finding["id"]));
                continue;
            }
            assert_eq!(seq, self.told.len() + 1);
            let (id, state) = (finding["id"].to_string(), Reader::state(finding));
            match notice["change"].as_str().unwrap() {
                "opened" => assert_eq!(self.standing.insert(id, state), None),
                "changed" => assert!(self.standing.insert(id, state.clone()).is_some_and(|was| was != state)),
                "closed" => assert_eq!(self.standing.remove(&id), Some(state)),
                other => assert_eq!(other, "due"),
            }
            self.told.push(notice);
        }
    }

    fn state(finding: &Value) -> String {
        format!("{} {} {}", finding["rule"], finding["verdict"], finding["deadline"])
    }

    /// What it would know from a report.
    fn of_report(run: &Run) -> BTreeMap<String, String> {
        run.json()["findings"].as_array().unwrap().iter().map(|it| (it["id"].to_string(), Reader::state(it))).collect()
    }
}
