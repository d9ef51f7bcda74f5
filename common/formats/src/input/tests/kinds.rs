//! The kinds of input that are easily misread.

use super::jobs::{assert_cases, job};
use super::xlsx::{ods_parts, parts, sheet, zipped};
use super::{assert_mentions, assert_refused};

#[test]
fn commas_in_a_list_of_capacities() {
    let f = "weight\n50\n";
    assert_cases(&[
        ("-c 90,100", f, "50 | 90 100"),
        ("-c 500,250,125", f, "50 | 500 250 125"),
        ("-c $44,007.31", f, "50 | 44007.31 $"),
        ("-c $1,200,$950", f, "50 | 1200 950 $"),
        ("-c 1,000,2x2,000", f, "50 | 1000 2x2000"),
        ("-c 1,500,000", f, "50 | 1500000"),
        ("-c 1,200kg,900kg", f, "50 | 1200 900 kg"),
        ("-c 2x1,200", f, "50 | 2x1 200 ! write 1200"),
        ("-c 173,250.75", f, "50 | 173 250.75 ! write 173250.75"),
        ("-c 75,5", "weight\n50.5\n", "50.5 | 75 5 ! write 75.5"),
        ("-c 1.200", "id;weight\na;0,5\n", "0.5 | 1.2 ! separates thousands"),
        ("-c 16/64", f, "! --resources"),
    ]);
}

#[test]
fn named_capacities() {
    let job = job("f -c van=1200,2xtruck=7500,box=3x5,3m=300", &[("f", b"weight\n1")]).unwrap();
    assert_eq!(job.spelled(), "1 | 1200 2x7500 3x5 300");
    let names: Vec<_> = job.input.knapsacks.iter().flatten().map(|row| &row.name).collect();
    assert_eq!(names, ["van", "truck", "box", "3m"]);
}

#[test]
fn units() {
    let tons = "Weight (kg)\n900\n--\nCapacity (tons)\n2";
    let files = "name,size\na,512M\nb,2G\nc,1T";
    assert_cases(&[
        ("-k k", tons, "! --weight-unit kg"),
        ("-k k --weight-unit kg", tons, "900 | 2000 kg ! a ton is taken as 1,000 kg"),
        (
            "-k k --weight-unit lb",
            "Weight (lb)\n900\n--\nCapacity (tons)\n2",
            "900 | 4000 lb ! 2,000 lb",
        ),
        ("-k k", "Weight (kg)\n900\n--\nCapacity (cwt)\n2000", "900 | 2000 kg ! no known unit"),
        ("-c 3kg", "id,weight,Unit\na,2,kg\nb,500,g", "2 0.5 | 3 kg"),
        ("-c 3", "id,weight,Unit\na,2,kg\nb,500,g", "2 0.5 | 3 kg ! taken to be in kg"),
        ("-c 3", "id,weight,Unit\na,2,pcs\nb,1,box", "2 1 | 3"),
        ("-c 3", "weight,price,Currency\n1,2,EUR\n1,2,USD", "! is in $"),
        ("-c 4G --weight-unit GiB", files, "0.5 2 1024 | 4 GiB"),
        ("-c 4G", "name,size\nb,2G\nc,1T", "! --weight-unit GiB if they are sizes of files"),
        ("-c 4GiB", "name,size\nb,2G", "2 | 4 GiB"),
        ("-c 2KG --weight-unit g", "name,weight\nb,500G", "500 | 2000 g"),
        ("-c 2kg", "Length (mm)\n500", "! cannot be converted"),
    ]);
}

#[test]
fn lengths_and_times_as_typed() {
    assert_cases(&[
        ("-c 16'", "length\n6'\n4.5'", "6 4.5 | 16 ft"),
        ("-c 8'", "length\n5' 6\"\n2'6-1/2\"\n72.16\"\n3 ft 1 in", "66 30.5 72.16 37 | 96 in"),
        ("-c 8'", "Length (in)\n23 5/8\n3/4\n1½", "23.625 0.75 1.5 | 96 in"),
        ("-c 96", "length\n5' 6\"\n6'", "66 72 | 96 in ! taken to be in in"),
        ("-c 20:00", "title,duration\na,7:55\nb,1:02:30", "475 3750 | 1200 s"),
        ("-c 8h", "task,duration\na,1h 30m\nb,2h15", "90 135 | 480 min"),
        ("-c 8:00", "task,Hours\na,1:30", "5400 | 28800 s"),
        ("-c 8", "task,Time (h:mm)\na,1:30", "5400 | 28800 s"),
        ("-c 8h", "task,duration\na,1:30", "90 | 28800 s ! minutes and seconds"),
        ("-c 5lb", "weight\n2 lb 4 oz", "36 | 80 oz"),
    ]);
}

#[test]
fn totals() {
    assert_cases(&[
        (
            "-c 99",
            "id,weight\na,1\nb,2\nNorth total,3\nc,4\nTotal (south),4\nGrand Total,7\nAverage,2.3",
            "1 2 4 | 99",
        ),
        ("-c 999", "title,weight\nUp,96\nTotal Recall,113", "96 113 | 999 ! line 3"),
        ("-k k", "weight\n1\n--\nvan,capacity\na,5\nb,6\nAll vans,11", "1 | 5 6 11 ! is the sum"),
    ]);
}

#[test]
fn lists_without_a_header() {
    assert_cases(&[
        ("-c 99", "48\n30\n19\n", "48 30 19 | 99"),
        ("-c 99", "48; 30,5; 19", "48 30.5 19 | 99"),
        ("-c 99", "1, 2, 3, 4,\n5, 6", "1 2 3 4 5 6 | 99"),
        ("-c 99", "$1,200.50\n$3\n", "1200.5 3 | 99 $"),
        ("-c 99", "Open invoices\n12.5\n30\n", "12.5 30 | 99"),
        ("-c 99", "Rope;2,5\nMat;3\n", "2.5 3 | 99"),
        ("-c 99", "tent: 2.1 kg\n- sleeping bag - 0.9 kg\nTotal 3 kg", "2.1 0.9 | 99 kg"),
        ("-c 9999", "Legs 4 x 720\nRails 2 x 1100", "4x720 2x1100 | 9999 ! quantity of 4"),
        (
            "-c 9999",
            "Rechnung;Betrag\nR1;1.200,50\nR2;45,10\nGesamtbetrag;1.245,60",
            "1200.5 45.1 | 9999",
        ),
        (
            "-c 9999",
            "Rechnung;Offen\nR1;1.200,50\nR2;45,10",
            "! no weight column among \"Rechnung\", \"Offen\"",
        ),
        ("-c 99", "box,10 kg", "10 | 99 kg"),
        ("-c 9999", "3 x 3307\n2 x 1029", "3x3307 2x1029 | 9999 ! quantity of 3"),
        ("-c 99", "a,1,2\nb,3,4", "! it has no header"),
        ("-c 99", "id,weight", "| 99 ! nothing is listed"),
    ]);
}

#[test]
fn columns() {
    assert_cases(&[
        ("-c 99", "Part,Cut length,Pcs\na,5,2", "2x5 | 99"),
        ("-c 99", "Width,Amount\n5,2", "2x5 | 99"),
        ("-c 99", "Invoice no,Amount\n101,5.5", "5.5 | 99"),
        ("-c 99", "Customer,Demand\na,5", "5 | 99"),
        ("-c 99", "Length,Width\n5,2", "! each of \"Length\", \"Width\""),
        ("-c 99", "id,weight,Length\na,5,7", "5 | 99 ! --weight-column Length"),
        ("-c 99", "Qty,Size,Length\n4,2x4,29", "4x29 | 99"),
        ("-c 99", "Feet,Inches\n4,2", "! parts of one weight"),
        (
            "-c 99",
            "id,Weight,Qty,Weight each\na,8,4,2",
            "4x8 | 99 ! --weight-column \"Weight each\"",
        ),
        (
            "-c 99",
            "weight,qty,Unit price,Value\n8,4,2,8",
            "4x8 | 99 ! --profit-column \"Unit price\"",
        ),
        ("-c 99", "id,weight\nsocks x4,6", "6 | 99 ! counts as one"),
        ("-c 99", "id,weight,Status\na,6,Cancelled", "6 | 99 ! delete them"),
        ("-c 99", "id,length,Material\na,6,oak\nb,7,ash", "6 7 | 99 ! allowed=Material"),
        ("-c 1.245,60", "weight\n1", "1 | 1.245 60 ! write 1245.60"),
        ("-c 99", "id,weight,Order qty\na,5,2", "2x5 | 99"),
        ("-c 99", "id,weight,Pcs\na,5,2", "5 | 99 ! --quantity-column Pcs"),
        ("-c 99", "id,weight,Margin\na,5,2", "5 | 99 ! --profit-column Margin"),
        ("-c 99 --quantity-column none", "id,weight,qty\na,5,2", "5 | 99"),
        ("-c 999", "id,Weight (g),Price (€/kg)\na,500,3", "500$1.5 | 999 g ! multiplied"),
        ("-c 99", "id,weight,Price per kg,Value\na,5,3,15", "5$15 | 99"),
        ("-c 99 --profit-column 4", "id,weight,qty,Total value\na,5,2,30", "2x5$15 | 99"),
        ("-k k", "weight,volume\n1,2\n--\ncapacity,Max volume\n5,6", "1 | 5 ! --resources"),
        ("", r#"{"weights": [2], "num_bins": 3, "capacity": 5}"#, "2 | 3x5"),
        ("", r#"{"weights": [2], "knapsacks": 3}"#, "! number of knapsacks"),
    ]);
}

#[test]
fn a_formula_that_was_never_calculated_is_refused() {
    let mut parts = parts(&[("S", sheet(&[["weight"], ["<c><f>2*2</f><v>0</v></c>"]]))]);
    assert_eq!(job("f", &[("f", &zipped(&parts))]).unwrap().spelled(), "0 |");
    let (_, index) = parts.iter_mut().find(|(name, _)| name == "xl/workbook.xml").unwrap();
    let asking = r#"</sheets><calcPr fullCalcOnLoad="1"/>"#;
    *index = String::from_utf8_lossy(index).replace("</sheets>", asking).into();
    assert_refused("f", zipped(&parts), &["row 2", "formula", "recalculate"]);
}

#[test]
fn open_document_repeats_rows_within_a_limit() {
    let read = job("f -c 8:00", &[("f", &zipped(&ods_parts(2)))]).unwrap();
    assert_eq!((&*read.spelled(), &*read.input.catalog.id(1)), ("5400 5400 | 28800 s", "a &b"));
    let refused = job("f", &[("f", &zipped(&ods_parts(u64::MAX)))]).unwrap_err();
    assert_mentions(&refused, &["limit of 256 MiB"]);
}
