//! Runs the programs in a copy of inputs/, and compares with the records.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn records(name: &str) -> Vec<Value> {
    let path = in_repository(&format!("tests/release/recorded/{name}.jsonl"));
    let records = json_lines(&fs::read_to_string(path).unwrap());
    assert!(!records.is_empty());
    records
}

pub fn json_lines(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// FNV-1a, as in record.py.
pub fn digest(text: &str) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

/// `new` says all that `old` does, and may have more fields.
#[track_caller]
pub fn assert_extends(new: &Value, old: &Value, place: &str) {
    match (new, old) {
        (Value::Object(_), Value::Object(fields)) => {
            for (name, old) in fields {
                let new = new.get(name).unwrap_or_else(|| panic!("{place}.{name} is gone"));
                assert_extends(new, old, &format!("{place}.{name}"));
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            for (index, (new, old)) in new.iter().zip(old).enumerate() {
                assert_extends(new, old, &format!("{place}[{index}]"));
            }
            assert_eq!(new.len(), old.len(), "the length of {place}");
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

/// `new` has the fields of `old` with the same types, whatever their values.
#[track_caller]
pub fn assert_has_fields(new: &Value, old: &Value, place: &str) {
    assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "the type of {place}");
    if let Value::Object(fields) = old {
        // Whether these two are written depends on the item.
        for (name, old) in fields.iter().filter(|(name, _)| !name.starts_with("unit_")) {
            assert_has_fields(&new[name], old, &format!("{place}.{name}"));
        }
    } else if let (Value::Array(new), Some(old)) = (new, old.get(0)) {
        for new in new {
            assert_has_fields(new, old, &format!("{place}[]"));
        }
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        for input in fs::read_dir(in_repository("tests/release/inputs")).unwrap() {
            let input = input.unwrap();
            fs::copy(input.path(), folder.0.path().join(input.file_name())).unwrap();
        }
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// `line` is a program's name and its arguments, with spaces between them.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(match words.next() {
            Some("source-node") => env!("CARGO_BIN_EXE_source-node"),
            Some("processor-node") => env!("CARGO_BIN_EXE_processor-node"),
            other => panic!("there is no program {other:?}"),
        });
        command.args(words).current_dir(self.0.path()).env_clear().stdin(Stdio::null());
        command
    }

    pub fn exit_code(&self, line: &str) -> Option<i32> {
        self.command(line).output().unwrap().status.code()
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        stdout_of(&mut self.command(line))
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(line)).unwrap()
    }
}

/// The command must succeed.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A program that runs beside the test, and is killed when the test ends.
pub struct Background {
    pub child: Child,
    lines: Receiver<String>,
}

impl Background {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        let pipes: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for pipe in pipes {
            let sender = sender.clone();
            let mut lines = BufReader::new(pipe).lines().map_while(Result::ok);
            thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
        }
        Self { child, lines }
    }

    /// Waits for the next line of either output that holds `words`.
    #[track_caller]
    pub fn says(&self, words: &str) -> String {
        std::iter::from_fn(|| self.lines.recv_timeout(PATIENCE).ok())
            .find(|line| line.contains(words))
            .unwrap_or_else(|| panic!("it never said {words:?}"))
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
