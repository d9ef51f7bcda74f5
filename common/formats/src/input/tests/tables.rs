//! CSV and TSV as people save them.

use super::{Subject, assert_mentions, assert_refused, read, read_as};

const CLEAN: &str = "id,weight,profit\nMüsli,1.5,1200\nb,2,3\n";
const ITEMS: [&str; 2] = ["Müsli 1.5 1200", "b 2 3"];

#[track_caller]
fn assert_clean(files: &[&str]) {
    for file in files {
        assert_eq!(read("f.csv", file).items, ITEMS, "{file}");
    }
}

#[test]
fn encodings() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let files: [Vec<u8>; 5] = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        marked.clone().into(),
    ];
    for file in files {
        assert_eq!(read("f.csv", file).items, ITEMS);
    }
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_overruled() {
    let file = encoding_rs::WINDOWS_1251.encode("id,weight\nБольшая коробка,2\n").0;
    let guessed = read("f.csv", &file);
    assert_eq!(guessed.items, ["Большая коробка 2 2"]);
    assert_mentions(&guessed.notes, &["windows-1251", "--encoding"]);
    assert_eq!(read("f.csv --encoding cp1252", b"id,weight\n\xc1,2").items, ["Á 2 2"]);
    for (row, item) in [("naïve,1,2", "naïve 1 2"), ("così,1,2", "così 1 2"), ("a,1,£2", "a 1 2")]
    {
        let file = format!("id,weight,price\n{row}");
        assert_eq!(read("f.csv", encoding_rs::WINDOWS_1252.encode(&file).0).items, [item]);
    }
    let mixed = ["id,weight\néè,1\n".as_bytes(), b"\xe9,2\n"].concat();
    assert_refused("f.csv", mixed, &["line 3", "UTF-8", "--encoding"]);
}

#[test]
fn delimiters_and_line_ends() {
    assert_clean(&[
        &CLEAN.replace('\n', "\r\n"),
        &CLEAN.replace('\n', "\r"),
        CLEAN.trim_end(),
        &CLEAN.replace(',', ";"),
        &CLEAN.replace(',', "\t"),
        &CLEAN.replace(',', "   "),
        &CLEAN.replace('\n', ",\n"),
        &format!("sep=:\n{}", CLEAN.replace(',', ":")),
        "| id | weight | profit |\n|---|--:|--:|\n| Müsli | 1.5 | 1200 |\n| b | 2 | 3 |\n",
        "Name;Weight, kg;Price, EUR\nMüsli;1,5;1.200\nb;2;3\n",
    ]);
    assert_eq!(read("f.csv", "Item weight (kg)\n1,5\n2\n").items, ["1 1.5 1.5", "2 2 2"]);
    assert_eq!(read("f.txt", "# weight profit\n1 5\n2 3\n").items, ["1 1 5", "2 2 3"]);
    assert_eq!(read("f.csv --delimiter ~", CLEAN.replace(',', "~")).items, ITEMS);
}

#[test]
fn quotes() {
    let file =
        "id, weight\n \"a, \"\"b\"\"\" , \"1\"\n\"two\nlines\",2\n5\" pipe,3\n\"Big\" box,4\n";
    let ids = ["a, \"b\" 1 1", "two\nlines 2 2", "5\" pipe 3 3", "\"Big\" box 4 4"];
    assert_eq!(read("f.csv", file).items, ids);
    assert_refused("f.csv", "id,weight\n\"a,1\nb,2\n", &["line 2, column 1", "not closed"]);
    assert_refused("f.csv", "id,weight\n\"a,1\nb,2\n\"c\",3\n", &["line 2", "not closed"]);
}

#[test]
fn headers() {
    assert_clean(&[
        " PROFIT , Id ,Weight \n1200,Müsli,1.5\n3,b,2\n",
        "Label,Size,Priority\nMüsli,1.5,1200\nb,2,3\n",
        "itemName,unit_weight_kg,Unit Price [$]\nMüsli,1.5,1200\nb,2,3\n",
        "Artikel;Gewicht in kg;Preis €\nMüsli;1,5;1200\nb;2;3\n",
        ",id,weight,profit,notes\n0,Müsli,1.5,1200,\n1,b,2,3,fragile\n",
        "id,name,size,weight,price,profit\nMüsli,x,9,1.5,9,1200\nb,y,9,2,9,3\n",
        "name,kg,value\nMüsli,1.5,1200\nb,2,3\n",
    ]);
}

#[test]
fn the_columns_that_were_used_are_noted() {
    let notes = read("f.csv", "Size,Qty,Revenue 2024\n1,2,3\n").notes;
    let used = r#"id = position, weight = "Size", profit = weight, quantity = "Qty""#;
    assert_eq!(notes.lines().next().unwrap(), format!(r#"{used}; not used: "Revenue 2024""#));
}

#[test]
fn options_name_columns_by_heading_or_by_number() {
    let file = "sn,CPU milli,gain\nMüsli,1.5,1200\nb,2,3\n";
    let named = "f.csv --id-column SN --weight-column cpu_milli --profit-column gain";
    let numbered = "f.csv --id-column 1 --weight-column 2 --profit-column 3";
    assert_eq!(read(named, file).items, ITEMS);
    assert_eq!(read(numbered, file).items, ITEMS);
    assert_eq!(read(numbered, "Müsli,1.5,1200\nb,2,3\n").items, ITEMS);
    assert_refused("f.csv", file, &["line 1", "\"CPU milli\"", "--weight-column"]);
    assert_refused(
        "f.csv --profit-column gian",
        CLEAN,
        &["--profit-column \"gian\"", "\"profit\""],
    );
    assert_refused(
        "f.csv",
        "weight,value,price\n1,2,3\n",
        &["\"value\", \"price\"", "--profit-column"],
    );
    assert_eq!(read("f.csv", "Weight (total),qty\n6,2\n").items, ["1 3 3 x2"]);
    assert_refused("f.csv", "weight,priority\n1,high\n", &["\"high\"", "--profit-column"]);
    assert_refused("f.csv", "weight,weight\n1,2\n", &["could be the weight"]);
    assert_refused("f.csv", "1,2\n3,4\n", &["--weight-column"]);
}

#[test]
fn rows_that_list_nothing() {
    assert_clean(&[
        &format!("Stock, week 3\nWeight,kg\n\n{CLEAN}"),
        "id,weight,profit\n\n,,\nMüsli,1.5,1200\n  \n# sold, out\nb,2,3\n,,\n",
        "id,weight,profit\n,kg,€\nMüsli,1.5,1200\nb,2,3\n",
        "id,weight,profit\nMüsli,1.5,1200\nid,weight,profit\nb,2,3\n",
        &format!("{CLEAN}Total:,3.5,1203\n"),
        &format!("{CLEAN},3.5,1203\n"),
        "id,weight,profit\nMüsli,1.5,1200\nSubtotal,1.5,\nb,2,3\nSubtotal,2,\nTOTAL,,1203\n",
    ]);
    assert_mentions(&read("f.csv", format!("{CLEAN}Sum,3.5,0")).notes, &["line 4 holds totals"]);
}

#[test]
fn an_item_called_total_is_kept() {
    let read = read("f.csv", format!("{CLEAN}Total,7,7\n"));
    assert_eq!(read.items[2], "Total 7 7");
    assert_mentions(&read.notes, &["line 4", "kept"]);
}

#[test]
fn defaults() {
    let file = "id,weight,profit,qty\n,0,,2\nb,4,,\ngone,5,,0\n,6,,1.0\n";
    assert_eq!(read("f.csv", file).items, ["1 0 0 x2", "b 4 4", "4 6 6"]);
    assert_eq!(read("f.csv", "id,weight\n").items, [""; 0]);
}

#[test]
fn faults_name_the_line_and_the_column() {
    for (row, words) in [
        ("c,-1,2", ["line 6, column 2 (\"weight\")", "negative"]),
        ("c,,2", ["line 6, column 2", "missing"]),
        ("c,1", ["line 6, column 3", "missing"]),
        ("c,1,#REF!", ["line 6, column 3", "\"#REF!\" is not a number"]),
        ("c,1,234,5", ["line 6", "4 cells"]),
        ("#7,,", ["line 6, column 2", "missing"]),
    ] {
        assert_refused(
            "f.csv",
            format!("id,weight,profit\r\n\r\n\"a\r\nb\",1,2\r\n\r\n{row}"),
            &words,
        );
    }
    assert_refused("f.csv", "weight,qty\n1,2.5\n", &["line 2, column 2", "not whole"]);
    assert_refused("f.csv", "weight,profit,note\n5,6,\n1,234,5,\n", &["line 3", "4 cells"]);
}

#[test]
fn files_of_another_kind_are_named() {
    assert_refused("f.csv", " \n", &["empty"]);
    assert_refused("f.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", &["save it as"]);
    assert_refused("f.csv.gz", b"\x1f\x8b\x08", &["gzip is damaged"]);
    assert_refused("f.csv", [1, 2, 3, 4, 5, 6, 7, 8], &["neither text nor"]);
}

#[test]
fn knapsacks_get_a_name_each() {
    let file = "Bin;Max. weight;Count\nvan;1,5;2\nvan-1;3;1\n;4;1\n";
    let read = read_as(Subject::Knapsacks, "f.csv", file).unwrap();
    assert_eq!(read.knapsacks, ["van-2 1.5", "van-3 1.5", "van-1 3", "4 4"]);
}
