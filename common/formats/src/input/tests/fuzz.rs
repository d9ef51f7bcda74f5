//! Damages valid input at random. No reader may panic, hang or give a message without end.
//!
//! `DMKP_FUZZ_SECONDS=600` runs each test that long, and `DMKP_FUZZ_SEED` chooses other cases.

use std::io::Write;
use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use flate2::write::GzEncoder;

use super::jobs::job;
use super::xlsx::{ods_parts, parts, sheet, zipped};

/// Random bytes seldom get past a header, so most damage is done with these.
const FRAGMENTS: &str = "\" , ; \t \n \r . - e e- 0 9 99999999999999999999 18446744073709551615 ( € kg é \u{feff} \
    \u{a0} \0 { } [ ] : null /* \\ total weight \"items\" \"capacity\" \"objective\" sep= < > <c> </ ' / x = @ | \
    ⅝ 5/8 :30 m Gi G h unlimited \u{1f} per 1e-30 000 true";

const SAMPLES: &[&str] = &[
    "Title\nid,weight (kg),profit,qty\n\"a\",1.5,\"$1,200\",2\nb,2e1,3,\nTotal,23,,\n",
    "sep=;\nname;capacity;size\nk;1.234,5;7\n",
    r#"{"items": [{"id": "a", "weight": 1.5}, 2], "knapsacks": [{"capacity": "3 kg"}]}"#,
    r#"{"weights": [1, 2], "values": {"0": 3, "1": 4}, "capacities": [5]}"#,
    "{\"weight\": 1, \"labels\": [1]}\n{\"size\": 2}\n",
    "2\n2\n10\n20\n4 5\n6 7\n",
    "2 10\n4 5\n6 7\n0 1\n",
    "Part,Length (ft),Pcs,Price per m\na,\"5' 6 1/2\"\"\",2,3\nb,7:55,1,4\nFleet total,9,,\n",
    "name,cpu,memory,UoM,allowed,apart,required,pinned,labels,max_items,cost,qty\na,500m,4Gi,GiB,a|b,g,yes,a,b,2,3,1\n",
    r#"{"items": [{"id": "a", "weight": ["500m", "1Gi"], "allowed": ["k"], "together": "t"}], "kerf": 1, "objective": "cost",
        "resources": ["cpu", "memory"], "knapsacks": [{"name": "k", "capacity": [4, "8G"], "quantity": "unlimited", "cost": 2}]}"#,
    r#"{"objective": "fewest", "resources": ["a", "b"], "weights": [[1, 2]], "apart": [["g"]], "capacities": [3, 4], "knapsacks": 2}"#,
    "48, 30, 19\n",
    "3307x3\n1029x2\n",
    "$1,200.50\n$3\n",
    "2\n10 10\n1\n3 4 5\n",
];

const COMMANDS: &[&str] = &[
    "f",
    "f -c 9",
    "f -k f",
    "f.csv -k f --weight-column 2 --capacity-column 1",
    "f.json --round 0 --keep-rows",
    "f.vbp",
    "f -k f --weight-unit lb --round 200",
    "f --delimiter space --encoding gbk",
    "f -k f --resources cpu,memory --rules --objective cost --kerf 1m --keep-rows",
];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % end as u64) as usize
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }

    fn damage(&mut self, bytes: &[u8]) -> Vec<u8> {
        let (mut bytes, fragments): (_, Vec<_>) =
            (bytes.to_vec(), FRAGMENTS.split(' ').chain([" "]).collect());
        for _ in 0..=self.below(4) {
            let start = self.below(bytes.len() + 1);
            let inserted = match self.below(10) {
                0 => vec![self.below(256) as u8],
                1 => bytes[self.below(start + 1)..start].to_vec(),
                _ => self.pick(&fragments).into(),
            };
            bytes.splice(start..bytes.len().min(start + self.below(3)), inserted);
        }
        bytes
    }
}

/// `case` gives a command and the files that it names.
fn fuzz(case: impl Fn(&mut Random) -> (String, Vec<Vec<u8>>)) {
    let knob = |name| std::env::var(name).ok().and_then(|value| value.parse().ok());
    let mut random = Random(knob("DMKP_FUZZ_SEED").unwrap_or(1));
    let (started, time) =
        (Instant::now(), Duration::from_secs(knob("DMKP_FUZZ_SECONDS").unwrap_or(0)));
    let (mut cases, mut accepted) = (0, 0);
    while cases < 300 || started.elapsed() < time {
        let (command, files) = case(&mut random);
        let shown = || {
            format!(
                "{command} on {:?}",
                files.iter().map(|it| String::from_utf8_lossy(it)).collect::<Vec<_>>()
            )
        };
        let names = command
            .split(' ')
            .filter(|word| word.starts_with('f') && word.len() < 7 && *word != "fewest");
        let named: Vec<_> =
            names.zip(files.iter().cycle()).map(|(name, bytes)| (name, &bytes[..])).collect();
        let read = catch_unwind(|| job(&command, &named).map(|job| job.input.problem().is_ok()));
        match read.unwrap_or_else(|_| panic!("{}", shown())) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.len() < 3000, "{}: {error}", shown()),
        }
        cases += 1;
    }
    println!("{cases} cases, of which {accepted} were read");
    assert!(accepted > 0, "the damage leaves nothing to read");
}

#[test]
fn text() {
    fuzz(|random| {
        let sample = random.pick(SAMPLES);
        (random.pick(COMMANDS).into(), vec![random.damage(sample.as_bytes())])
    });
}

#[test]
fn lists_of_capacities_and_earlier_results() {
    let lists = [
        "90,100,4x50",
        "van=1,200kg,2xtruck=7500@3.5",
        "$44,007.31",
        "1,5;2x2,25",
        "2x30:00",
        "8'6\"",
        "4x16/64GiB",
    ];
    let items = ["weight\n3\n", "id,weight (in)\na,2.5\n", "id,cpu,memory\na,1,1Gi\n"];
    let result = r#"{"knapsacks": [{"name": "1", "items": [{"id": "a", "count": 2, "unit_weight": [2.5], "unit_profit": 2.5}]}]}"#;
    fuzz(|random| {
        let (list, items) = (random.pick(&lists), random.pick(&items));
        let options = random.pick(&["", " --objective cost"]).to_owned()
            + if items.contains("cpu") { " --resources cpu,memory" } else { "" };
        if random.below(3) == 0 {
            return (
                format!("f -c 9 --start f.json --keep{options}"),
                vec![items.into(), random.damage(result.as_bytes())],
            );
        }
        let list = String::from_utf8_lossy(&random.damage(list.as_bytes())).replace(' ', "\u{a0}");
        (format!("f -c {list}{options}"), vec![items.into()])
    });
}

#[test]
fn workbooks_and_gzip() {
    let rows = [
        ["id", "weight"],
        [r#"<c r="A2" t="s"><v>1</v></c>"#, "#2"],
        [r#"<c s="1"><v>0.5</v></c>"#, "#3"],
    ];
    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(SAMPLES[0].as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    fuzz(|random| {
        let mut parts =
            if random.below(2) == 0 { parts(&[("S", sheet(&rows))]) } else { ods_parts(2) };
        let bytes = match random.below(8) {
            0 => random.damage(&gzip),
            1 => random.damage(&zipped(&parts)),
            _ => {
                let part = random.below(parts.len());
                parts[part].1 = random.damage(&parts[part].1);
                zipped(&parts)
            }
        };
        ("f -c 9".into(), vec![bytes])
    });
}
