//! The table, CSV and the trace, and how files are written.

use std::io::Read;

use serde_json::{Value, json};

use crate::support::{EXAMPLE, Folder, Run, assert_mentions};

const SMALL: &str = "id,weight,profit,quantity\n箱,2.5,6,2\n\"b, c\",1,1,1\nd,99,1,1\ne,7,2,1\n";

#[test]
fn the_table_lines_up_and_explains() {
    let run = Folder::with("f.csv", SMALL).run("solve f.csv -c 7,0 -a simple-greedy").succeeds();
    let (table, _time) = run.stdout.rsplit_once(" and ").unwrap();
    let expected = "\
Knapsack  Capacity  Weight  Full  Profit  Items
1                7     3.5   50%       7  箱, \"b, c\"
2                0       0  100%       0
Total            7     3.5   50%       7

Left out, too-heavy: heavier than the largest knapsack
  1 item, weight 99, profit 1
  d

Left out, no-room: no knapsack has enough room left
  1 item, weight 7, profit 2
  e

Left out, passed-over: would still fit, but the algorithm passed it over
  1 item, weight 2.5, profit 6
  箱

Packed 2 of 5 items for a profit of 7. No packing beats 13 (gap 46.15%).
simple-greedy finished after 3 rounds, 12 messages";
    assert_eq!(table, expected);
}

#[test]
fn a_large_table_stays_short() {
    let folder = Folder::new();
    folder.run("generate --items 20000 --knapsacks 500 --output f.txt").succeeds();
    let table = folder.run("solve f.txt --algorithm simple-greedy").succeeds().stdout;
    assert!(table.lines().count() < 85 && table.lines().all(|line| line.chars().count() <= 100));
    assert_mentions(&table, &["440 more knapsacks", "of 20,000 items", "--output"]);
}

#[test]
fn the_extension_chooses_csv() {
    let folder = Folder::with("f.csv", SMALL);
    let run = folder.run("solve f.csv -c 7 -a tree-greedy --output plan.CSV").succeeds();
    let rows = "箱,1,2,5,12,\n\"b, c\",1,1,1,1,\nd,,1,99,1,too-heavy\ne,,1,7,2,no-room\n";
    assert_eq!(folder.read("plan.CSV"), format!("id,knapsack,count,weight,profit,reason\n{rows}"));
    assert_eq!(run.stdout, "");
    folder.run("solve f.csv -c 7 --output plan.ods").fails(2, &[".ods", ".xlsx"]);
}

const ORDERS: &str = "id,weight,count,note\n=1+1,4,3,-see Ann\n007,9,1,\n";

#[test]
fn keep_columns_hands_back_the_users_rows() {
    let line = "solve f.csv -c van=8 --keep-columns --format csv";
    let expected = "\
id,weight,count,note,knapsack,plan_count,reason
'=1+1,4,3,'-see Ann,van,2,
'=1+1,4,3,'-see Ann,,1,no-room
007,9,1,,,1,too-heavy
";
    assert_eq!(Folder::with("f.csv", ORDERS).run(line).succeeds().stdout, expected);
}

/// .ci/report also opens workbooks in LibreOffice.
#[test]
fn a_workbook_holds_the_users_rows_and_no_formula() {
    let folder = Folder::with("f.csv", ORDERS);
    folder.run("solve f.csv -c van=8 --output plan.xlsx").succeeds();
    let file = std::fs::File::open(folder.path("plan.xlsx")).unwrap();
    let mut archive = zip::ZipArchive::new(file).unwrap();
    let mut part = |name: &str| std::io::read_to_string(archive.by_name(name).unwrap()).unwrap();
    assert_mentions(&part("xl/workbook.xml"), &["\"Plan\"", "\"By knapsack\"", "\"Summary\""]);
    assert_mentions(&part("xl/sharedStrings.xml"), &[">=1+1<", ">-see Ann<", ">007<", ">van<"]);
    let sheet = part("xl/worksheets/sheet1.xml");
    assert!(sheet.contains("<c r=\"B2\"><v>4</v>") && !sheet.contains("<f>"), "{sheet}");
}

#[test]
fn the_brief_help_fits_on_one_screen() {
    for command in ["solve", "compare", "verify"] {
        let help = Folder::new().run(&format!("{command} -h")).succeeds().stdout;
        assert!(help.lines().count() < 24 && help.contains("--capacities"), "{help}");
    }
    let help = Folder::new().run("solve -h").stdout;
    assert!(help.lines().all(|line| line.len() < 80), "{help}");
    assert_eq!(help.matches("  source-node solve ").count(), 3);
}

#[test]
fn an_id_stays_text() {
    let ids = ["=1+1", "@SUM(A1)", " -2", "a;+3", "\u{1b}[2J\u{9b}\u{202e}", "\"\\\n"];
    let items: Vec<_> = ids.iter().map(|id| json!({"id": id, "weight": 1})).collect();
    let input = json!({"items": items, "knapsacks": [{"name": "=\u{1b}", "capacity": 9}]});
    let folder = Folder::with("f.json", input.to_string());

    let result = folder.solve("f.json", "");
    let packed = result["knapsacks"][0]["items"].as_array().unwrap();
    assert_eq!(packed.iter().map(|item| &item["id"]).collect::<Vec<_>>(), ids);
    let csv = folder.run("solve f.json --format csv").succeeds().stdout;
    assert_mentions(&csv, &["\n'=1+1,'=", "\n'@SUM", "\n' -2", "\na;'+3"]);
    folder.write("bad.csv", "weight,\u{1b}[2J\n\u{1b}[2J,1\n");
    let shown = [csv, folder.read("result.json"), folder.run("solve f.json").succeeds().stdout];
    for text in shown.into_iter().chain([folder.run("solve bad.csv -c 1").stderr]) {
        assert!(
            !text.contains(['\u{1b}', '\u{9b}', '\u{202e}']) && text.contains("1b"),
            "{text:?}"
        );
    }
}

#[test]
fn the_trace_has_every_counted_message() {
    let folder = Folder::new();
    let result = folder.solve(EXAMPLE, "--algorithm tree-greedy --trace t.jsonl");
    let trace = folder.read("t.jsonl");
    let lines: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(result["stats"]["messages"], lines.len());
    assert_eq!(
        lines[0],
        json!({"round": 1, "from": 0, "to": 1, "kind": "weights", "content": [160]})
    );
}

#[test]
fn a_failure_leaves_existing_files_as_they_were() {
    let folder = Folder::with("plan.json", "old");
    folder.write("bad.csv", "weight\n-1\n");
    let before = folder.names();
    let outputs = "--output plan.json --report r.html --trace t.jsonl";
    folder.run(&format!("solve bad.csv -c 5 {outputs}")).fails(2, &["negative"]);
    folder.run("solve items.csv -c 5 -o plan.json --report no/r.html").fails(1, &["no/r.html"]);
    folder.run("solve items.csv -c 5 --output ./items.csv").fails(2, &["also an input"]);
    folder.run("solve items.csv -c 5 -o plan.json --trace plan.json").fails(2, &["also --output"]);
    assert_eq!((folder.names(), folder.read("plan.json")), (before, "old".to_owned()));
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_link_and_permissions() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with("real.json", "old");
    fs::set_permissions(folder.path("real.json"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.json", folder.path("result.json")).unwrap();
    folder.solve(EXAMPLE, "--algorithm tree-greedy");
    assert!(folder.path("result.json").is_symlink());
    assert_eq!(fs::metadata(folder.path("real.json")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_exits_1() {
    let line = format!("solve {EXAMPLE} --algorithm tree-greedy --output /dev/full");
    Folder::new().run(&line).fails(1, &["cannot write /dev/full"]);
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = Folder::new();
    folder.run("generate --items 30000 --knapsacks 2 --output f.txt").succeeds();
    let solve = "solve f.txt --algorithm simple-greedy --format";
    for line in [&format!("{solve} csv"), &format!("{solve} json"), "generate -m 99999 -n 2"] {
        let mut child = folder.command(line).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        assert_eq!(Run::from(child.wait_with_output().unwrap()).succeeds().stderr, "");
    }
}
