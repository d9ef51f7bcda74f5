//! A program under test. Tests wait for what it says, and it is killed when they end.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;

use serde_json::Value;

use super::PATIENCE;

/// The lines of one output so far, and whether it has ended.
type Output = (Vec<String>, bool);

#[derive(Clone, Default)]
struct Lines(Arc<(Mutex<Output>, Condvar)>);

impl Lines {
    fn of(pipe: impl Read + Send + 'static) -> Self {
        let lines = Self::default();
        let shared = lines.0.clone();
        thread::spawn(move || {
            for line in BufReader::new(pipe).lines().map_while(Result::ok) {
                shared.0.lock().unwrap().0.push(line);
                shared.1.notify_all();
            }
            shared.0.lock().unwrap().1 = true;
            shared.1.notify_all();
        });
        lines
    }

    /// Gives all lines, once they are `enough` or the output has ended.
    fn wait(&self, enough: impl Fn(&[String]) -> bool) -> Vec<String> {
        let (state, changed) = &*self.0;
        let waiting = |(lines, ended): &mut Output| !*ended && !enough(lines);
        let (state, wait) =
            changed.wait_timeout_while(state.lock().unwrap(), PATIENCE, waiting).unwrap();
        let lines = state.0.clone();
        drop(state);
        assert!(!wait.timed_out(), "waited in vain, after:\n{}", lines.join("\n"));
        lines
    }
}

pub struct Process {
    child: Child,
    stdout: Lines,
    stderr: Lines,
}

pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Process {
    /// `arguments` are split at spaces.
    pub fn command(program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).env_clear().stdin(Stdio::null());
        command
    }

    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let stdout = Lines::of(child.stdout.take().unwrap());
        Self { stdout, stderr: Lines::of(child.stderr.take().unwrap()), child }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits for the `count`-th log line that holds `text`.
    pub fn logs_times(&self, text: &str, count: usize) -> String {
        let find =
            |lines: &[String]| lines.iter().filter(|l| l.contains(text)).nth(count - 1).cloned();
        let lines = self.stderr.wait(|lines| find(lines).is_some());
        find(&lines).unwrap_or_else(|| panic!("no {text:?} in:\n{}", lines.join("\n")))
    }

    pub fn logs(&self, text: &str) -> String {
        self.logs_times(text, 1)
    }

    /// The address that it logs after `text`.
    pub fn logged_address(&self, text: &str) -> String {
        let line = self.logs(text);
        let after = line.split_once(text).unwrap().1;
        after.split([' ', '"', '/']).next().unwrap().to_owned()
    }

    pub fn address(&self) -> String {
        self.logged_address("listening on ")
    }

    /// Waits for so many lines of JSON on standard output.
    pub fn prints(&self, count: usize) -> Vec<Value> {
        let lines = self.stdout.wait(|lines| lines.len() >= count);
        lines.iter().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn signal(&self, name: &str) {
        signal(self.id(), name);
    }

    /// Its outputs end only when the processes that it started have ended too.
    pub fn end(mut self) -> Ended {
        let [stdout, stderr] =
            [&self.stdout, &self.stderr].map(|out| out.wait(|_| false).join("\n"));
        Ended { code: self.child.wait().unwrap().code(), stdout, stderr }
    }
}

pub fn signal(process: u32, name: &str) {
    let kill = Command::new("sh").arg("-c").arg(format!("kill -{name} {process}")).status();
    assert!(kill.unwrap().success());
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Ended {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.succeeded().stdout).unwrap()
    }

    /// It printed no result, and its last words hold `cause`.
    #[track_caller]
    pub fn failed(&self, code: i32, cause: &str) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{}", self.stderr);
        let error = self.stderr.rsplit_once("error: ").map_or("", |(_, error)| error);
        assert!(error.contains(cause), "no {cause:?} in:\n{}", self.stderr);
    }
}
