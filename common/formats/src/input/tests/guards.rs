//! Files that could be read in a wrong way without any fault in a cell.

use super::jobs::{assert_cases, attempt};
use super::{assert_mentions, read};

#[test]
fn a_spare_column_that_would_fill_the_knapsack_is_named() {
    let (scored, rack) =
        ("id,Cost,Weight\na,700,4\nb,600,9", "id,Draw (W),Weight (kg)\na,700,4\nb,600,9");
    assert_cases(&[
        ("-c 1000", scored, "4 9 | 1000 ! --weight-column Cost"),
        ("-c 1000 --objective fewest", rack, "4 9 | ∞x1000 kg ! --weight-column \"Draw (W)\""),
        ("-c 1000kg --objective fewest --quantity-column none", rack, "4 9 | ∞x1000 kg"),
        ("-c 1000 --objective fewest", "id,weight,price\na,4,700\nb,9,600", "4 9 | ∞x1000"),
        ("-c 1000W", rack, "! --weight-column \"Draw (W)\""),
        ("-c 9m3", "kg,Space (m3)\n4,2", "! --weight-column \"Space (m3)\""),
        ("-c 99", "id,Min,Sec\na,3,20", "20 | 99 s ! \"Min\" is a part of it"),
    ]);
}

#[test]
fn tables_side_by_side_are_to_be_stacked() {
    let text = "Part,Length,,Part,Length\na,5,,b,7";
    assert_cases(&[
        ("-c 9", text, "! stack them"),
        ("-c 9 --objective fewest --weight-column 2", text, "5 | ∞x9 ! stack them"),
    ]);
}

#[test]
fn a_title_may_scale_the_numbers() {
    assert_cases(&[
        ("-c 9", "Plan ($000s),\nid,weight\na,5", "5 | 9 ! on the same scale"),
        ("-c 9", "Plan in thousands,\nid,weight\na,5", "5 | 9 ! on the same scale"),
        ("-c 9", "Plan for 200 000 €,\nid,weight\na,5", "5 | 9"),
    ]);
}

#[test]
fn a_sum_is_doubted_wherever_it_stands() {
    let list = |sizes: &str| format!("weight\n{}", sizes.replace(' ', "\n"));
    assert_cases(&[
        ("-c 99", &list("11 12 14 37 41"), "11 12 14 37 41 | 99 ! line 5 is the sum"),
        ("-c 99", &list("37 11 12 14"), "37 11 12 14 | 99 ! the rows below"),
        ("-c 99", &list("10 10 10 30 7"), "10 10 10 30 7 | 99"),
        ("-c 99", &list("1 2 3 6 7"), "1 2 3 6 7 | 99"),
    ]);
}

#[test]
fn a_lone_cost_is_the_weight_of_a_table_without_one() {
    assert_cases(&[
        ("-c 9", "id,Cost,Value\na,5,7", "5$7 | 9"),
        ("-c 9", "id,Capex,Value,NPV\na,5,7,2.5", "5$7 | 9 ! --profit-column NPV"),
        ("-c 9", "id,Cost,Budget\na,5,7", "! no weight column"),
        ("-c 9", "id,Cost centre\na,5", "! no weight column"),
        ("-c 9 --profit-column Cost", "id,Cost\na,5", "! no weight column"),
        ("-c 9 --objective fewest", "id,Cost\na,5", "! no weight column"),
    ]);
}

#[test]
fn a_refusal_names_the_kind_of_file() {
    assert_cases(&[
        ("-c 9", "Trip:\n- tent 3 kg\n- some mats\n- stove 2kg", "! list with bullets"),
        ("-c 9 --delimiter ,", "Length,4,6,7\nQty,2,3,1", "! sideways"),
        ("-c 9", "Talk,Start,End\na,09:00,09:30", "! add a column named duration"),
        ("-c 9", "#EXTM3U\n#EXTINF:200,a\na.mp3", "! playlist"),
        ("-c 9min", "id,length\na,7'30\"", "! the weights are in inches"),
    ]);
}

#[test]
fn more_ways_to_write_a_size_are_read() {
    assert_eq!(read("f", "id,duration\na,PT1H2M3S\nb,PT2M").items, ["a 3723 3723", "b 120 120"]);
    assert_eq!(
        read("f", "rail - 900mm (x2)\npost - 70mm").items,
        ["rail 900 900 x2", "post 70 70"]
    );
    assert_eq!(
        read("f --weight-unit GB", "id,size\na,2 To\nb,5 Go").items,
        ["a 2000 2000", "b 5 5"]
    );
    let times = "id,size\na,1 Std.\nb,5 mn";
    assert_eq!(read("f --weight-unit min", times).items, ["a 60 60", "b 5 5"]);
    assert_mentions(&attempt("-c 9", "id,size\na,5 mn").unwrap_err(), &["write min"]);
}

#[test]
fn rules_that_cannot_be_what_was_meant_are_doubted() {
    let warnings = |text| attempt("-c 9 --rules", text).unwrap().warnings;
    assert_mentions(&warnings("id,weight,spread\na,2,yes"), &["no item has a rule", "apart"]);
    assert_mentions(&warnings("id,weight,apart\na,2,True\nb,3,"), &["\"True\"", "one group"]);
    assert_eq!(warnings("id,weight,apart\na,2,db\nb,3,"), "");
    assert_cases(&[("-c 9", "id,weight,replicas\na,2,3", "3x2 | 9")]);
}
