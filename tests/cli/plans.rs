//! What is written for cut lists, several resources and rules, and for a job that cannot be done.

use serde_json::{Value, json};

use crate::support::{Folder, assert_mentions};

const CUTS: &str = "id,length (mm),quantity\nrail,1850,74\npost,2200,37\n";
const CUT_JOB: &str = "f.csv -c 6000 --objective fewest --kerf 3";

fn services() -> Folder {
    let problem = json!({
        "objective": "profit", "resources": ["cpu", "memory"],
        "items": [
            {"id": "db", "weight": [1, 6], "profit": 50, "quantity": 3, "apart": "db"},
            {"id": "web", "weight": [1, 7], "profit": 2, "quantity": 3},
            {"id": "ai", "weight": [1, 1], "profit": 9, "allowed": "gpu"},
            {"id": "lake", "weight": [1, 99], "profit": 9}
        ],
        "knapsacks": [{"name": "node", "capacity": [8, 19], "quantity": 2}]
    });
    Folder::with("f.json", problem.to_string())
}

#[test]
fn equal_bars_are_shown_once() {
    let folder = Folder::with("f.csv", CUTS);
    let table = folder.run(&format!("solve {CUT_JOB} --report r.html")).succeeds().stdout;
    let expected = "\
37 × 6000 mm: 2 × 1850 (rail), 1 × 2200 (post), offcut 94
Total: 218,300 mm of 222,000 mm used, kerf 222 mm, offcut 3,478 mm

Packed 111 of 111 items in 37 knapsacks, which is optimal.
";
    assert!(table.starts_with(expected), "{table}");
    let page = folder.read("r.html");
    assert_mentions(&page, &["Cutting plan", "37 × 6000 mm", "offcut 94 mm"]);
    assert_eq!(page.matches("class=\"block\"").count(), 3);
}

#[test]
fn a_choice_of_stock_ends_in_a_list_to_buy() {
    let folder = Folder::with("f.csv", "length,quantity\n5,5\n");
    folder.write("k.csv", "name,length,cost (€),quantity\nlong,10,3,9\nshort,5,2.5,9\nodd,4,1,9\n");
    let table = folder.run("solve f.csv -k k.csv --objective cost").succeeds().stdout;
    assert_mentions(&table, &["2 × 10 (long): 2 × 5,", "Needed: 2 × long, 1 × short\n", "€8.50"]);
}

#[test]
fn format_2_has_a_cost_and_only_the_knapsacks_in_use() {
    let result = Folder::with("f.csv", CUTS).solve(CUT_JOB, "");
    let fields = ["format", "objective", "status", "cost", "lower_bound", "upper_bound", "cause"];
    let found = Value::from(fields.map(|field| result[field].clone()).to_vec());
    assert_eq!(found, json!([2, "fewest", "optimal", 37, 37, null, null]));
    let items = json!([{"id": "rail", "count": 2}, {"id": "post", "count": 1}]);
    let last = json!({"name": "37", "row": 1, "capacity": 6000, "weight": 5900, "profit": 5900, "items": items});
    assert_eq!(result["knapsacks"].as_array().unwrap()[36..], [last]);
}

#[test]
fn an_item_that_is_left_out_names_its_resource_or_rule() {
    let folder = services();
    let result = folder.solve("f.json", "");
    assert_eq!(result["resources"], json!(["cpu", "memory"]));
    assert_eq!(result["knapsacks"][1]["weight"], json!([2, 13]));
    let csv = folder.run("solve f.json --format csv").succeeds().stdout;
    let expected = "\
id,knapsack,count,cpu,memory,profit,reason,detail
db,node-1,1,1,6,50,,
web,node-1,1,1,7,2,,
db,node-2,1,1,6,50,,
web,node-2,1,1,7,2,,
db,,1,1,6,50,rule,it must be apart from the others of db
web,,1,1,7,2,no-room,no knapsack has enough memory left
ai,,1,1,1,9,not-allowed,no knapsack that is large enough allows it
lake,,1,1,99,9,too-heavy,no knapsack has that much memory
";
    assert_eq!(csv, expected);
    let table = folder.run("solve f.json --report r.html").succeeds().stdout;
    assert_mentions(
        &table,
        &["2 × (node-1, node-2)", "13/19", "68%  runs out first", "rule: it must"],
    );
    assert_mentions(&folder.read("r.html"), &["memory</b> runs out first", "the others of db"]);
}

#[test]
fn a_job_that_cannot_be_done_exits_4_and_still_writes_its_packing() {
    let folder = Folder::with("f.csv", format!("{CUTS}beam,6001,1\n"));
    let run = folder.run(&format!("solve {CUT_JOB} --output result.json --report r.html"));
    run.fails(4, &["infeasible", "beam"]);
    let result = folder.verified(CUT_JOB);
    assert_eq!(
        (&result["status"], &result["unplaced"][0]["id"]),
        (&json!("infeasible"), &json!("beam"))
    );
    assert_mentions(&folder.read("r.html"), &[result["cause"].as_str().unwrap()]);
    assert_eq!(folder.run(&format!("compare {CUT_JOB}")).code, Some(4));
}

#[test]
fn the_papers_algorithms_keep_the_papers_problem() {
    let folder = Folder::with("f.csv", CUTS);
    for more in ["--kerf 3", "--objective cost", "--items-per-knapsack 2"] {
        for how in ["-a tree-greedy", "-a sequential", "-a pricing", "--improve swaps"] {
            folder.run(&format!("solve f.csv -c 6000 {more} {how}")).fails(2, &["`best`"]);
        }
    }
    let comparison = folder.run(&format!("compare {CUT_JOB} --format json")).json();
    assert_eq!(
        (&comparison["lower_bound"], &comparison["results"][0]["cost"]),
        (&json!(37), &json!(37))
    );
    assert_eq!(comparison["skipped"].as_array().unwrap().len(), 6);
}

#[test]
fn no_writer_spells_out_a_trillion_copies() {
    let folder = Folder::with("f.csv", "id,weight,quantity\ngrain,0.001,1000000000000\n");
    let job = "f.csv -c 250000000 --objective fewest";
    assert_eq!(folder.solve(job, "--report r.html")["cost"], 4);
    for output in ["plan.txt", "plan.csv", "plan.xlsx"] {
        folder.run(&format!("solve {job} --output {output}")).succeeds();
    }
    assert_mentions(&folder.read("plan.txt"), &["4 × 250000000: 250000000000 × 0.001 (grain)"]);
}

#[test]
fn spare_room_is_gathered() {
    let result = Folder::with("f.csv", "weight\n3\n3\n2\n1\n").solve("f.csv -c 4x10", "");
    let is_used = |knapsack: &&Value| knapsack["weight"] != 0;
    assert_eq!(result["knapsacks"].as_array().unwrap().iter().filter(is_used).count(), 1);
}
