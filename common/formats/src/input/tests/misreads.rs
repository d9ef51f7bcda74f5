//! What could be misread without a word, and refusals that must lead somewhere.

use super::jobs::assert_cases;

#[test]
fn a_word_tells_the_count_from_the_size() {
    assert_cases(&[
        ("-c 999", "2 off 450\n4 off 120", "2x450 4x120 | 999"),
        ("-c 999", "2 pcs of 450 mm\n4 pcs of 120 mm", "2x450 4x120 | 999 mm"),
        ("-c 999", "450 mm - 2 Stück\n120 mm: 4 Stück", "2x450 4x120 | 999 mm"),
        ("-c 999", "rail 450 mm (2 pcs)\npeg 120 mm", "2x450 120 | 999 mm"),
        ("-c 99", "eggs 12 pcs\nbuns 6 pcs", "12 6 | 99 pcs"),
    ]);
}

#[test]
fn other_numbers_in_a_list_get_a_warning() {
    assert_cases(&[
        ("-c 99", "3 piece suite 80 kg\nlamp 2 kg", "80 2 | 99 kg ! \"3\" is only part"),
        ("-c 99", "450 mm - 2 darab\n120 mm - 4 darab", "2 4 | 99 darab ! \"450\" is only part"),
        ("-c 99", "mug x4 2 kg\npan 1 kg", "2 1 | 99 kg ! \"x4\""),
        ("-c 999s", "1. Dawn 1:00\n2. Dusk 2:00", "60 120 | 999 s"),
        ("-c 999", "1. Route 9 1:00\n2. Dusk 2:00", "60 120 | 999 s ! \"9\""),
        ("-c 99", "- [ ] Fix bug 7 (1h10)\n- [ ] Tea (5 min)", "70 5 | 99 min ! \"7\""),
        ("-c 99 --weight-column 2 --objective fewest", "1450\t4\n1980\t6", "4 6 | ∞x99 ! column 1"),
        ("-c 999", "70 ./my notes 2.txt\n80 ./b", "70 80 | 999"),
    ]);
}

#[test]
fn a_title_with_a_number_gets_a_warning() {
    assert_cases(&[
        ("-c 999", "Copper tube 22\n2 off 450\n4 off 120", "2x450 4x120 | 999 ! for a title"),
        ("-c 999", "Gig on 3 March\nDawn 1:00\nDusk 2:00", "60 120 | 999 s ! for a title"),
        ("-c 99", "Trip 24\n- tent 5\n- stove 3", "24 5 3 | 99 ! like a title"),
        ("-c 99", "Trip 24\n\ntent 5\nstove 3", "24 5 3 | 99 ! like a title"),
    ]);
}

#[test]
fn a_column_of_numbers_that_may_count_gets_a_warning() {
    let several = "No. of frames,No. in each,Total no.,Length\n2,3,6,50\n2,2,4,70";
    assert_cases(&[
        ("-c 99", "No.,Length\n4,5\n1,6\n2,7", "5 6 7 | 99 ! --quantity-column \"No.\""),
        ("-c 99", "No.,Length\n1,5\n2,6\n3,7", "5 6 7 | 99"),
        ("-c 99", "Order no.,Length\n4,5\n1,6\n2,7", "5 6 7 | 99"),
    ]);
    let warnings = super::jobs::attempt("-c 99", several).unwrap().warnings;
    assert_eq!(warnings.lines().count(), 3, "{warnings}");
    assert!(warnings.lines().next().unwrap().contains("Total no."), "{warnings}");
}

#[test]
fn data_does_not_displace_the_header() {
    let among = "! among \"Plan\", \"Effort\"";
    assert_cases(&[
        ("-c 99", "Plan,Effort\nRoof,5\nLoad test,7", among),
        ("-c 99", "Plan,Effort\nRoof,5\nWeights,7\nDoor,1", among),
        ("-c 99", "Plan,Effort\nRoof,5\nLoad test,open", among),
        ("-c 99", "May 1 4 MB a\nMay 2 15 MB b c\nTotal Size: 19 MB", "! header id,weight"),
    ]);
}

#[test]
fn minutes_are_no_minimum() {
    assert_cases(&[
        ("-c 99", "Talk,Duration (min)\na,5", "5 | 99 min"),
        ("-c 99", "Film,Run time (min)\na,5", "5 | 99 min"),
        ("-c 99", "Part,Length,Stock (min)\na,5,2", "5 | 99"),
    ]);
}

#[test]
fn words_are_no_quantities_or_profits() {
    assert_cases(&[
        ("-c 99", "Piece,Length\nWaltz,5\nMarch,6", "5 6 | 99"),
        ("-k k", "weight\n1\n--\nStock,Length\nOak,5", "1 | 5"),
        ("-c 99", "id,weight,Benefit\na,5,safer", "5 | 99 ! write numbers"),
        ("-c 99", "id,weight,Priority,Value\na,5,high,7", "5$7 | 99"),
        ("-c 99", "id,weight,qty\na,5,two", "! is not a number"),
    ]);
}

#[test]
fn quantities_go_by_many_names() {
    for name in ["Q.tà", "個数", "No. Off", "Qty req'd", "Antal", "Кол-во", "instances"] {
        assert_cases(&[("-c 99", &format!("id,weight,{name}\na,5,2"), "2x5 | 99")]);
    }
    assert_cases(&[("-c 99", "Длина,шт\n5,2", "2x5 | 99")]);
}

#[test]
fn a_refusal_names_the_shape_at_fault() {
    let listing = "total 12\n-rw- 1 me 40 f1\n-rw- 1 me 50 f2";
    let report = "ACME     PAGE 1\nREF NO   TO     WEIGHT\n11   A B C   5\n12   D   6";
    assert_cases(&[
        ("-c 99", "Item,a,b\nValue,1,2\nWeight,3,4", "! sideways"),
        ("-c 99", "Plan,Plan A,Plan B\nLead,x,y\nCost,1,2\nValue,3,4", "! sideways"),
        ("-c 99", "Plan,Plan A,Plan B\nCost,1,2\nValue,3,4", "2 4 | 99 B ! sideways"),
        ("-c 99", "#LIST\n#INFO:24,A - B\na.ogg\n#INFO:31,C - D\nc.ogg", "! header id,weight"),
        ("-c 99", r#"{"all": {"a": {"weight": 1}, "b": {"weight": 2}}}"#, "! top level"),
        ("-c 99", "a\t70\t4\nb\t80\t6", "! 2 (\"70\"), 3 (\"4\")"),
        ("-c 99", listing, "! 4 (\"40\")"),
        (
            "-c 99 --weight-column 4 --quantity-column none --profit-column none",
            listing,
            "40 50 | 99",
        ),
        ("-c 99", report, "5 6 | 99"),
        ("-c 99", &format!("{report}\n   2   11"), "! delete the line"),
        ("-c 9min", "id,weight\na,2'10\"", "! write it as 2:10"),
        ("-c 9T", "2G\ta\n4T\tb", "! KiB if"),
    ]);
}

#[test]
fn units_beside_the_sizes_count_without_a_header() {
    assert_cases(&[("-c 9000g", "a,2,kg\nb,300,g", "2000 300 | 9000 g")]);
}
