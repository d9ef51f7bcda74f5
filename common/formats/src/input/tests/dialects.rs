//! A random problem with resources and rules, written in a random dialect, reads back the same.

use std::io::Write;

use dmkp_model::{Decimal, ItemRules, KnapsackRow, Supply};
use proptest::collection::vec;
use proptest::option::of;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::jobs::job;
use super::xlsx::{sheet, workbook};

type Item = (Vec<Decimal>, u64, ItemRules);

fn sizes() -> impl Strategy<Value = Vec<Decimal>> {
    vec((1..100_000u64, 0..3u8).prop_map(|(units, places)| Decimal::new(units, places)), 2)
}

fn word() -> impl Strategy<Value = String> {
    select(&["ssd", "Zone 1", "größe", "a,b", "\"q\""][..]).prop_map(String::from)
}

fn item() -> impl Strategy<Value = Item> {
    let rules = (vec(word(), 0..3), vec(word(), 0..3), of(word()), any::<bool>(), of(word()));
    let rules = rules.prop_map(|(allowed, apart, together, required, pinned)| ItemRules {
        allowed,
        apart,
        together,
        required,
        pinned,
    });
    (sizes(), 1..1_000_000_000u64, rules)
}

fn knapsack() -> impl Strategy<Value = KnapsackRow> {
    (word(), sizes(), of(1..1_000_000u64), 0..9999u64, of(0..99u64), vec(word(), 0..3)).prop_map(
        |(name, capacity, count, cents, max_items, labels)| {
            let supply = count.map_or(Supply::Unlimited, Supply::Limited);
            KnapsackRow {
                name,
                capacity,
                supply,
                cost: Some(Decimal::new(cents, 2)),
                max_items,
                labels,
            }
        },
    )
}

fn records(items: &[Item], knapsacks: &[KnapsackRow]) -> [Vec<Value>; 2] {
    let number = |number: Decimal| number.to_string().parse::<Value>().unwrap();
    let item = |(sizes, count, rules): &Item| {
        json!({"mass": number(sizes[0]), "room": number(sizes[1]), "quantity": count, "allowed": rules.allowed,
            "apart": rules.apart, "together": rules.together, "required": rules.required, "pinned": rules.pinned, "id": "é"})
    };
    let knapsack = |row: &KnapsackRow| {
        let count = if row.supply == Supply::Unlimited {
            json!("unlimited")
        } else {
            json!(row.supply.count())
        };
        json!({"name": row.name, "mass": number(row.capacity[0]), "room": number(row.capacity[1]), "quantity": count,
            "cost": row.cost.map(number), "max_items": row.max_items, "labels": row.labels})
    };
    [items.iter().map(item).collect(), knapsacks.iter().map(knapsack).collect()]
}

#[derive(Clone, Debug)]
struct Dialect {
    /// `None` for a workbook.
    delimiter: Option<u8>,
    has_commas: bool,
    is_upper_case: bool,
    has_title: bool,
    is_gzip: bool,
    encoding: &'static str,
    between_words: &'static str,
    rotation: usize,
}

fn dialect() -> impl Strategy<Value = Dialect> {
    let encodings = select(&["utf-8", "utf-16", "windows-1252"][..]);
    (of(select(&b",;\t|"[..])), any::<[bool; 4]>(), encodings, select(&["|", "; "][..]), 0..7usize)
        .prop_map(
            |(
                delimiter,
                [has_commas, is_upper_case, has_title, is_gzip],
                encoding,
                between_words,
                rotation,
            )| {
                Dialect {
                    delimiter,
                    has_commas,
                    is_upper_case,
                    has_title,
                    is_gzip,
                    encoding,
                    between_words,
                    rotation,
                }
            },
        )
}

impl Dialect {
    fn write(&self, records: &[Value]) -> Vec<u8> {
        let case =
            |text: &str| if self.is_upper_case { text.to_uppercase() } else { text.to_owned() };
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::Bool(truth) => case(&truth.to_string()),
            Value::String(text) => text.clone(),
            Value::Array(words) => {
                words.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(self.between_words)
            }
            number => number.to_string().replace('.', if self.has_commas { "," } else { "." }),
        };
        let mut rows =
            vec![records[0].as_object().unwrap().keys().map(|key| case(key)).collect::<Vec<_>>()];
        rows.extend(records.iter().map(|it| it.as_object().unwrap().values().map(cell).collect()));
        rows.iter_mut().for_each(|row| row.rotate_left(self.rotation));
        rows.splice(0..0, self.has_title.then(|| vec!["Plan für März, größere Stücke".to_owned()]));
        let Some(delimiter) = self.delimiter else { return workbook(&[("S", sheet(&rows))]) };
        let mut writer =
            csv::WriterBuilder::new().delimiter(delimiter).flexible(true).from_writer(vec![]);
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let bytes = match self.encoding {
            "utf-16" => {
                format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            "windows-1252" => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.into_bytes(),
        };
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(&bytes).unwrap();
        if self.is_gzip { gzip.finish().unwrap() } else { bytes }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn a_problem_reads_back(items in vec(item(), 1..6), knapsacks in vec(knapsack(), 1..4), one in dialect(), other in dialect()) {
        let [item_records, knapsack_records] = records(&items, &knapsacks);
        let document = json!({"objective": "cost", "resources": ["mass", "room"], "items": item_records, "knapsacks": knapsack_records});
        let tables = [("f", &one.write(&item_records)[..]), ("k", &other.write(&knapsack_records)[..])];
        for read in [
            job("f -k k --objective cost --resources mass,room --rules", &tables),
            job("f", &[("f", document.to_string().as_bytes())]),
        ] {
            let input = read.map_err(TestCaseError::fail)?.input;
            let catalog = &input.catalog;
            let row = |at| (vec![catalog.weight(at, 0), catalog.weight(at, 1)], catalog.count(at), catalog.rules(at).cloned().unwrap_or_default());
            prop_assert_eq!(&(0..catalog.row_count()).map(row).collect::<Vec<_>>(), &items);
            prop_assert_eq!(input.knapsacks.as_ref(), Some(&knapsacks));
        }
    }
}
