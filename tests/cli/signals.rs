//! Ctrl-C and SIGTERM. A full pipe holds the program at a known point, so nothing here is timed.

use std::io::{Read, Write};
use std::process::{Child, Command};

use crate::support::{Folder, Run};

fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Starts a job whose trace nobody reads, and returns once it is in its rounds.
fn start_solving(folder: &Folder, options: &str) -> Child {
    let line = format!("solve {options} --trace - --output result.json");
    let mut child = folder.command(&line).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

fn with_long_job() -> Folder {
    let folder = Folder::with("result.json", "old");
    folder.run("generate -m 20000 -n 100 --output f.txt").succeeds();
    folder
}

#[test]
fn a_signal_while_reading_ends_the_program_and_leaves_no_file() {
    let folder = Folder::new();
    let before = folder.names();
    for name in ["INT", "TERM"] {
        let mut child =
            folder.command("solve - -c 5 -o plan.json --report r.html").spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(format!("weight\n{}", "1\n".repeat(100_000)).as_bytes()).unwrap();
        signal(&child, name);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(folder.names(), before);
    }
}

#[test]
fn an_interrupted_greedy_run_writes_nothing() {
    let folder = with_long_job();
    let child = start_solving(&folder, "f.txt --algorithm tree-greedy");
    signal(&child, "INT");
    assert_eq!(Run::from(child.wait_with_output().unwrap()).code, Some(130));
    assert_eq!(folder.read("result.json"), "old");
}

#[test]
fn an_interrupted_best_writes_its_best_packing() {
    let folder = Folder::with_hard_job();
    let child = start_solving(&folder, "hard.txt --time-limit 1h");
    signal(&child, "INT");
    assert_eq!(Run::from(child.wait_with_output().unwrap()).code, Some(130));
    assert_eq!(folder.verified("hard.txt")["stopped_by"], "interrupt");
}

#[test]
fn a_second_signal_does_not_wait_for_the_round() {
    let folder = with_long_job();
    let before = folder.names();
    let mut child = start_solving(&folder, "f.txt --algorithm mesh-greedy");
    // Two of a kind could merge into one.
    signal(&child, "INT");
    signal(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(folder.names(), before);
}
