//! What stands around and between the data: titles, comments, closings and subtotals.

use super::jobs::{assert_cases, attempt};

#[test]
fn a_line_of_keys_and_values_is_no_header() {
    assert_cases(&[
        ("-c 99", "Order,71,Bar length,90\nMark,Cut length,Pcs,\na,12,2,\nb,30,1,", "2x12 30 | 99"),
        ("-c 99", "id,weight,profit,2024\nname,kg,,\na,5,7,", "5$7 | 99 kg"),
    ]);
}

#[test]
fn subtotals_under_plain_names_get_a_warning() {
    let rooms = "id,weight\nbed,40\ndesk,25\nUpstairs,65\nsofa,50\nlamp,4\nDownstairs,54\ncat,3";
    let one = "id,weight,profit\na,12,5\nb,30,9\nNorth,42,14\nc,7,1";
    assert_cases(&[
        ("-c 99", rooms, "40 25 65 50 4 54 3 | 99 ! lists no item, and likewise 7"),
        ("-c 99", one, "12$5 30$9 42$14 7$1 | 99 ! line 4 is the sum"),
        ("-c 99", &one.replace("14", "15"), "12$5 30$9 42$15 7$1 | 99"),
        ("-c 99", "weight,profit\n10,1\n20,2\n30,3\n7,1", "10$1 20$2 30$3 7$1 | 99"),
    ]);
}

#[test]
fn comments_and_titles_leave_the_delimiter_alone() {
    let pumps =
        "# site plan, hall B\n# checked 2024-05-06 by me\npump,qty,draw (W)\nBig 2,1,70\nSmall,2,9";
    let disks = "Disk   Size Free Mounted on\nsda      90   12 /a\nsdb      50    7 /srv";
    assert_cases(&[
        ("-c 99", pumps, "! among \"pump\", \"qty\", \"draw (W)\""),
        ("-c 99 --weight-column Free --profit-column none", disks, "12 7 | 99"),
    ]);
}

#[test]
fn lists_below_comments_and_titles() {
    assert_cases(&[
        ("-c 99", "# quotas\n\n# by team\nweb: 20\nmail: 8", "20 8 | 99"),
        ("-c 99", "# old: 5\nweb: 20\nmail: 8", "20 8 | 99 ! taken for a comment"),
        ("-c 99", "Bench 20x30\n40cm x 2\n15cm x 3", "2x40 3x15 | 99 cm ! taken for a title"),
        ("-c 9:00", "SIDE A - demo\n\nIntro 1:00\nLong one 2:30", "60 150 | 540 s"),
        ("-c 99", "Frame 20x20 tube\n2 @ 40cm\n3 @ 15cm", "2x40 3x15 | 99 cm ! taken for a title"),
        (
            "-c 99",
            "Load, Monday:\n- sand 40kg\n- lime 25kg\n\nCheers, Al",
            "40 25 | 99 kg ! Cheers",
        ),
    ]);
}

#[test]
fn a_refused_list_quotes_the_line_that_does_not_fit() {
    assert_cases(&[
        (
            "-c 99",
            "Kit:\nrope 4 kg\nask Jo about pegs\nbig tarp 2 kg",
            "! line 3, \"ask Jo about pegs\"",
        ),
        ("-c 99", "- rope 4 kg\r\n- pegs\r\n- tarp 2 kg", "! line 2, \"- pegs\", does not fit"),
    ]);
}

#[test]
fn remedies_that_would_give_a_wrong_answer_are_not_offered() {
    for text in ["Shed 4 walls\nlong post 20\nrail 30", "Plot 7 nw\nlong post 2 m\nrail 3 m"] {
        let error = attempt("-c 99", text).unwrap_err();
        assert!(error.contains("if it is a title") && !error.contains("--ignore"), "{error}");
    }
    let error = attempt("-c 99", "id,weight,profit\na,5,3\nb,6,-2").unwrap_err();
    assert!(error.contains("delete the row") && !error.contains("sign"), "{error}");
}
