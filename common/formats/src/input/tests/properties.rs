//! Any instance reads back from any format, and no bytes make a reader panic.

use dmkp_model::Decimal;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::json;

use super::xlsx::{sheet, workbook};
use super::{Subject, read, read_as};
use crate::figures::grouped;

#[derive(Clone, Debug)]
struct Item {
    id: String,
    weight: Decimal,
    profit: Decimal,
    quantity: u64,
}

fn number() -> impl Strategy<Value = Decimal> {
    (prop_oneof![0..10u64, 0..1_000_000u64, 0..100_000_000_000u64], 0..5u8)
        .prop_map(|(units, places)| Decimal::new(units, places))
}

/// Ids hold every delimiter and quote, but no spaces at their ends, which tables drop.
fn items() -> impl Strategy<Value = Vec<Item>> {
    let item = ("[a-c0-9=é日][a-c0-9 ,;\t|\"'\n&é😀]{0,8}[a-c\"]", number(), number(), 1..4u64)
        .prop_map(|(id, weight, profit, quantity)| Item { id, weight, profit, quantity });
    prop::collection::vec(item, 0..12)
}

fn expected(items: &[Item]) -> Vec<String> {
    let shown = |Item { id, weight, profit, quantity }: &Item| match quantity {
        1 => format!("{id} {weight} {profit}"),
        _ => format!("{id} {weight} {profit} x{quantity}"),
    };
    items.iter().map(shown).collect()
}

fn numbered(capacities: &[Decimal]) -> Vec<String> {
    (1..).zip(capacities).map(|(name, capacity)| format!("{name} {capacity}")).collect()
}

fn rows(items: &[Item], spell: impl Fn(Decimal) -> String) -> Vec<[String; 4]> {
    let row =
        |it: &Item| [it.id.clone(), spell(it.weight), spell(it.profit), spell(it.quantity.into())];
    let header = ["id", "weight", "profit", "quantity"].map(str::to_owned);
    [header].into_iter().chain(items.iter().map(row)).collect()
}

fn joined<T>(values: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    values.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn config(cases: u32) -> ProptestConfig {
    // PROPTEST_CASES asks for a longer search.
    let asked = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok());
    let fixed = ProptestConfig::with_cases(asked.unwrap_or(cases));
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..fixed }
}

proptest! {
    #![proptest_config(config(128))]

    /// The `csv` crate is the independent writer.
    #[test]
    fn delimited_text_reads_back(
        items in items(),
        delimiter in select(&b",;\t|"[..]),
        quotes in select(&[csv::QuoteStyle::Always, csv::QuoteStyle::Necessary][..]),
        end in select(&[csv::Terminator::CRLF, csv::Terminator::Any(b'\n')][..]),
        order in Just([0, 1, 2, 3]).prop_shuffle(),
        (has_commas, is_grouped, is_utf16) in any::<(bool, bool, bool)>(),
    ) {
        let spell = |number: Decimal| {
            let text = if is_grouped { grouped(number) } else { number.to_string() };
            if has_commas { text.replace(',', "_").replace('.', ",").replace('_', ".") } else { text }
        };
        let mut writer = csv::WriterBuilder::new();
        let mut writer = writer.delimiter(delimiter).quote_style(quotes).terminator(end).from_writer(vec![]);
        for row in rows(&items, spell) {
            writer.write_record(order.map(|column| &row[column])).unwrap();
        }
        let mut bytes = writer.into_inner().unwrap();
        if is_utf16 {
            let text = format!("\u{feff}{}", str::from_utf8(&bytes).unwrap());
            bytes = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        }
        let told = format!("- --decimal-mark {}", if has_commas { "comma" } else { "point" });
        prop_assert_eq!(read(&told, &bytes).items, expected(&items));
        // Untold, a file is right, or its ambiguity is spoken of. Only decimal commas with
        // thousands points between commas could pass for something else, and no program writes that.
        match read_as(Subject::Items, "-", &bytes) {
            Ok(_) if has_commas && is_grouped && delimiter == b',' => {}
            Ok(read) => prop_assert!(read.items == expected(&items) || read.notes.contains("--decimal-mark")),
            Err(error) => prop_assert!(error.contains("--decimal-mark"), "{error}"),
        }
    }

    #[test]
    fn documents_read_back(items in items(), capacities in prop::collection::vec(number(), 1..5)) {
        let record = |Item { id, weight, profit, quantity }: &Item| {
            format!(r#"{{"id": {}, "weight": {weight}, "profit": {profit}, "quantity": {quantity}}}"#, json!(id))
        };
        let records = joined(&items, ",", record);
        let sizes = joined(&capacities, ",", |capacity| format!(r#"{{"capacity": {capacity}}}"#));
        let lists = format!(
            r#"{{"ids": [{}], "weights": [{}], "profits": [{}], "quantities": [{}], "capacities": [{}]}}"#,
            joined(&items, ",", |item| json!(item.id).to_string()),
            joined(&items, ",", |item| item.weight.to_string()),
            joined(&items, ",", |item| item.profit.to_string()),
            joined(&items, ",", |item| item.quantity.to_string()),
            joined(&capacities, ",", Decimal::to_string),
        );
        let cells = capacities.iter().map(|capacity| [format!("#{capacity}")]);
        let bins: Vec<_> = [["capacity".to_owned()]].into_iter().chain(cells).collect();
        let sheets = [("A", sheet(&rows(&items, |number| format!("#{number}")))), ("B", sheet(&bins))];
        let nested = format!(r#"{{"items": [{records}], "knapsacks": [{sizes}]}}"#);
        for file in [nested.into_bytes(), lists.into_bytes(), workbook(&sheets)] {
            let read = read("-", file);
            prop_assert_eq!((read.items, read.knapsacks), (expected(&items), numbered(&capacities)));
        }
        for file in [format!("[{records}]"), joined(&items, "\n", record)] {
            prop_assert_eq!(read("f.jsonl", file).items, expected(&items));
        }
    }

    #[test]
    fn benchmark_texts_read_back(
        pairs in prop::collection::vec((number(), number()), 0..12),
        capacities in prop::collection::vec(number(), 1..5),
    ) {
        let items: Vec<_> = (1..).zip(&pairs).map(|(id, (w, p))| format!("{id} {w} {p}")).collect();
        let (n, m, sizes) = (capacities.len(), pairs.len(), joined(&capacities, "\n", Decimal::to_string));
        let several = read("-", format!("{n}\n{m}\n{sizes}\n{}", joined(&pairs, "\n", |(w, p)| format!("{w} {p}"))));
        prop_assert_eq!((&several.items, several.knapsacks), (&items, numbered(&capacities)));
        let lines = joined(&pairs, "\n", |(w, p)| format!("{p} {w}"));
        let single = read("-", format!("{m} {}\n{lines}", capacities[0]));
        prop_assert_eq!((single.items, single.knapsacks), (items, numbered(&capacities[..1])));
    }
}
