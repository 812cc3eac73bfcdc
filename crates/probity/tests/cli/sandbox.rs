//! A temporary folder with a copy of the examples, in which to run the binary.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub const SHOP: &str = "--policy examples/shop/policy.toml examples/shop/log.jsonl";
pub const ANY_TYPE: &str = "version = 1\n[policy.p]\ntypes = ['*']\n";

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A log line on the given day of January 2026.
pub fn event(day: u8, kind: &str, fields: &str) -> String {
    format!("{{\"time\":\"2026-01-{day:02}T00:00:00Z\",\"event\":\"{kind}\",{fields}}}\n")
}

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        copy_folder(&repository().join("examples"), &sandbox.path("examples"));
        sandbox
    }

    /// With `policy.toml` and `log.jsonl`.
    pub fn with(policy: &str, log: impl AsRef<[u8]>) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("policy.toml", policy).write("log.jsonl", log);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Sandbox {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are split at spaces, except between double quotes.
    pub fn command(&self, arguments: &str) -> Command {
        let parts = arguments.split('"').enumerate();
        let words = parts.flat_map(|(n, part)| if n % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
        let mut command = Command::new(env!("CARGO_BIN_EXE_probity"));
        command.args(words).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // The command may rightly stop before it has read everything.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }
}

impl From<Output> for Run {
    /// Fails the test if the command crashed, whatever else that test goes on to accept.
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (out, err) = (text(output.stdout), text(output.stderr));
        match output.status.code() {
            Some(status @ 0..=3) if !err.contains("panicked at") => Run { status, out, err },
            _ => panic!("probity crashed, with {}:\n{err}", output.status),
        }
    }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// The given fields of each finding, joined by spaces.
    pub fn findings(&self, fields: &[&str]) -> Vec<String> {
        let word = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
        let line = |finding: &Value| fields.iter().map(|&field| word(&finding[field])).collect::<Vec<_>>().join(" ");
        self.json()["findings"].as_array().unwrap().iter().map(line).collect()
    }

    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert_eq!((self.status, self.out.as_str()), (2, ""), "{self:?}");
        assert!(words.iter().all(|word| self.err.contains(word)), "expected {words:?} in {}", self.err);
    }
}

pub fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

#[cfg(unix)]
#[test]
fn no_crash_passes_for_a_run() {
    use std::os::unix::process::ExitStatusExt;
    let is_accepted = |wait_status: i32, err: &str| {
        let output = Output { status: ExitStatusExt::from_raw(wait_status), stdout: Vec::new(), stderr: err.into() };
        std::panic::catch_unwind(|| Run::from(output)).is_ok()
    };
    // An exit status is in the second byte, and a signal in the first.
    assert!(is_accepted(3 << 8, "warning: the log is empty"));
    assert!(!is_accepted(101 << 8, ""));
    assert!(!is_accepted(11, ""));
    assert!(!is_accepted(0, "thread '<unnamed>' panicked at src/lib.rs:1:1"));
}
