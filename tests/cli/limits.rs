//! Input past a limit is refused by name, within 1 GiB of memory.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{Folder, PROGRAM, Run};

fn run_capped(folder: &Folder, line: &str) -> Run {
    if !cfg!(target_os = "linux") {
        return folder.run(line);
    }
    let mut shell = folder.prepare("sh");
    shell.args(["-c", r#"ulimit -v 1048576 && exec "$@""#, "sh", PROGRAM]);
    shell.args(line.split_whitespace()).output().unwrap().into()
}

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, options: &str, limit: &str) {
    run_capped(&Folder::with("f", contents), &format!("solve f {options}")).fails(2, &[limit]);
}

#[test]
fn items() {
    assert_refused("weight,qty\n1,30000000\n1,20000001\n", "-c 5 -a tree-greedy", "50,000,000");
    assert_refused(r#"{"weights": [1], "quantities": [1e18]}"#, "-c 5", "1,000,000,000,000");
    assert_refused("1\n99999999999999999999999\n5\n", "", "50,000,000");
    assert_refused("50000001 5\n1 1\n", "", "50,000,000");
    assert_refused("1\n50000000\n5\n1 1\n", "", "item 2 of 50000000");
    run_capped(&Folder::new(), "generate -m 50000001 -n 1").fails(2, &["50,000,000"]);
}

#[test]
fn copies_take_no_memory() {
    for copies in [50_000_000_u64, 1_000_000_000_000] {
        let folder = Folder::with("f", format!("weight,profit,qty\n2,3,{copies}\n"));
        let result =
            run_capped(&folder, &format!("solve f -c 2x{} -f json", copies / 2 + 1)).json();
        assert_eq!(result["profit"], 3 * copies / 2);
        assert_eq!(result["status"], "optimal");
    }
}

#[test]
fn knapsacks() {
    assert_refused("weight\n1\n", "-c 100001x5", "100,000");
    assert_refused("weight\n1\n", "-c 999999999999x5", "100,000");
    assert_refused("4000000000\n1\n", "", "100,000");
    assert_refused(r#"{"items": [], "knapsacks": [{"capacity": 1, "qty": 1e9}]}"#, "", "100,000");
    assert_refused("weight\n1\n", "-c 257x5 --algorithm mesh-greedy", "256");
    assert_refused("weight\n1\n", "-c 513x5 --spawn", "512");
}

#[test]
fn totals_and_exponents() {
    assert_refused("weight\n5e18\n5e18\n", "-c 5", "total weight reaches the limit of 2^63");
    assert_refused("weight,profit,qty\n1,1e18,10\n", "-c 5", "total profit");
    assert_refused("weight\n1\n", "-c 2x5e18", "total capacity");
    assert_refused("weight\n1e-18\n", "-c 10", "--round");
    assert_refused("weight\n1e999999999\n", "-c 5", "2^63");
    assert_refused("[1e-999999999]", "-c 5", "2^63");
}

#[test]
fn lines_and_ids() {
    let long = "x".repeat((1 << 20) + 1);
    assert_refused(format!("id,weight\n{long},1\n"), "-c 5", "1 MiB");
    assert_refused(format!("id,weight\n\"{}", "xxxxxxx\n".repeat(1 << 18)), "-c 5", "1 MiB");
    assert_refused(format!(r#"[{{"id": "{long}{long}"}}]"#), "-c 5", "1 MiB");
    assert_refused(format!("id,weight\n{},1\n", &long[..1025]), "-c 5", "1 KiB");
    Folder::with("f", format!("id,weight\n{},1\n", &long[..1024])).solve("f -c 5", "");
    if cfg!(unix) {
        run_capped(&Folder::new(), "solve /dev/zero -c 5").fails(2, &["1 MiB"]);
    }
}

#[test]
fn deep_json() {
    assert_refused("[".repeat(1_000_000), "-c 5", "nested deeper");
    assert_refused(r#"{"a":"#.repeat(200_000), "-c 5", "nested deeper");
}

#[test]
fn a_workbook_that_unpacks_to_a_huge_size() {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("xl/worksheets/sheet1.xml", SimpleFileOptions::default()).unwrap();
    zip.write_all(&vec![b' '; 5 << 20]).unwrap();
    let honest = zip.finish().unwrap().into_inner();
    assert_refused(&honest, "-c 5", "200 times its size");

    // The unpacked size stands 24 bytes into the part's entry in the central directory.
    let size = 24 + honest.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    for (claimed, cause) in [(4_000_000_000u32, "256 MiB"), (100, "damaged")] {
        let mut forged = honest.clone();
        forged[size..size + 4].copy_from_slice(&claimed.to_le_bytes());
        assert_refused(forged, "-c 5", cause);
    }
}

#[test]
fn gzip_that_unpacks_to_a_huge_size() {
    // Members of a gzip file are unpacked one after another.
    let member = |text: &str| {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        gzip.write_all(text.as_bytes()).unwrap();
        gzip.finish().unwrap()
    };
    let rows = member(&format!("{},1\n", "x".repeat(1000)).repeat(1000));
    assert_refused(
        [member("id,weight\n"), rows.repeat(4000)].concat(),
        "-c 5",
        "200 times its size",
    );
}

#[cfg(target_os = "linux")]
#[test]
fn endless_rows_on_standard_input() {
    let row = format!("{},1", "x".repeat(1000));
    let script = r#"ulimit -v 1048576 && { echo id,weight; yes "$1"; } | "$2" solve - -c 5"#;
    let mut shell = Folder::new().prepare("sh");
    let run: Run =
        shell.current_dir("/").args(["-c", script, "sh", &row, PROGRAM]).output().unwrap().into();
    run.fails(2, &["not enough memory"]);
}
