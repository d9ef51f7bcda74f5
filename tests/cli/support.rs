//! Runs the program in a folder of its own, which starts with a copy of the examples.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_source-node");
pub const EXAMPLE: &str = "items.csv --knapsacks knapsacks.csv";

pub struct Folder(TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        for name in ["items.csv", "knapsacks.csv", "shelves.json", "deliveries.xlsx"] {
            folder.write(name, fs::read(examples.join(name)).unwrap());
        }
        folder
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    /// Holds hard.txt, which `best` needs many rounds to prove.
    pub fn with_hard_job() -> Self {
        let folder = Self::new();
        folder.run("generate -m 90 -n 30 --class weak --seed 1 --output hard.txt").succeeds();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `program` in this folder, with all three streams piped and none of the user's settings.
    pub fn prepare(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("RUST_LOG");
        for (name, _) in std::env::vars_os() {
            if name.to_string_lossy().starts_with("DMKP_") {
                command.env_remove(name);
            }
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `line` holds the arguments, with spaces between them.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.prepare(PROGRAM);
        command.args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    pub fn pipe(&self, line: &str, stdin: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin.as_ref()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The JSON result, which `verify` has accepted.
    #[track_caller]
    pub fn solve(&self, input: &str, options: &str) -> Value {
        self.run(&format!("solve {input} {options} --output result.json")).succeeds();
        self.verified(input)
    }

    /// The contents of result.json, once `verify` has accepted them.
    #[track_caller]
    pub fn verified(&self, input: &str) -> Value {
        self.run(&format!("verify result.json {input}")).succeeds();
        serde_json::from_str(&self.read("result.json")).unwrap()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{}", self.stderr);
        assert_mentions(&self.stderr, words);
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.succeeds().stdout).unwrap()
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "expected {word:?} in: {text:.3000}");
    }
}
