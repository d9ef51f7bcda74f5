//! Scripts tell the outcomes apart by these.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::{Background, Folder, records, text};

#[test]
fn a_packing_that_is_not_proved_or_holds_nothing_exits_0() {
    let folder = Folder::new();
    folder.run("source-node solve benchmark.txt --max-rounds 1");
    assert_eq!(folder.json("source-node solve lines.jsonl -c 1 -f json")["profit"], 0);
}

#[test]
fn a_faulty_result_or_an_unwritable_output_exits_1() {
    let folder = Folder::new();
    let mut record = records("results").remove(0);
    record["result"]["profit"] = 1.into();
    folder.write("wrong.json", record["result"].to_string());
    let verify = format!("source-node verify wrong.json {}", text(&record["input"]));
    assert_eq!(folder.exit_code(&verify), Some(1));
    assert_eq!(folder.exit_code("source-node solve lists.json -o no/such/folder.json"), Some(1));
}

#[test]
fn bad_usage_or_input_exits_2() {
    let folder = Folder::new();
    folder.write("negative.csv", "id,weight\na,3\nb,-1\n");
    for line in [
        "source-node",
        "source-node solve missing.csv -c 5",
        "source-node solve negative.csv -c 5",
        "source-node solve crates.csv",
        "source-node solve crates.csv -c 257x5 -a mesh-greedy",
        "source-node generate --items 5",
        "processor-node --capacity 5",
    ] {
        assert_eq!(folder.exit_code(line), Some(2), "{line}");
    }
}

#[test]
fn a_cluster_that_never_forms_exits_3() {
    let line =
        "source-node solve crates.csv --listen 127.0.0.1:0 --processors 1 --join-timeout 50ms";
    assert_eq!(Folder::new().exit_code(line), Some(3));
}

#[test]
fn an_interrupt_exits_130() {
    let folder = Folder::new();
    let mut solve =
        Background::start(folder.command("source-node solve - -c 5").stdin(Stdio::piped()));
    // This is more than a pipe holds, so afterwards the program is known to be reading.
    let mut stdin = solve.child.stdin.take().unwrap();
    stdin.write_all(format!("weight\n{}", "1\n".repeat(100_000)).as_bytes()).unwrap();
    let kill = format!("kill -INT {}", solve.child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(solve.child.wait().unwrap().code(), Some(130));
}
