//! Objectives, resources, rules, documents and earlier results.

use dmkp_model::{ItemRules, Objective};

use super::jobs::{assert_cases, attempt, job};

#[test]
fn supplies_and_costs() {
    let stock = "length\n5\n--\nlength,price,qty\n60,2.5,Unlimited\n48,0,2000000";
    assert_cases(&[
        ("-c 60 --objective fewest", "length\n5", "5 | ∞x60"),
        ("-c 1x60 --objective fewest", "length\n5", "5 | 60"),
        ("-c 60,48 --objective fewest", "length\n5", "5 | 60 48"),
        ("-c 60@3,2x48@2.5 --objective cost --unlimited", "length\n5", "5 | ∞x60@3 ∞x48@2.5"),
        ("-k k --objective cost", stock, "5 | ∞x60@2.5 2000000x48@0"),
        ("-k k --objective fewest", stock, "5 | ∞x60 2000000x48"),
        ("-k k", stock, "! 100,000"),
        (
            "-k k --objective cost",
            "length\n5\n--\nlength,cost\n60,2\n48,",
            "5 | 60@2 48 ! write 0 if it is free",
        ),
        (
            "-c 60 --objective fewest",
            "weight,priority,qty\n5,high,1000000000000",
            "1000000000000x5 | ∞x60",
        ),
    ]);
}

#[test]
fn the_kerf_is_in_the_unit_of_the_lengths() {
    for (options, text, reading, kerf) in [
        ("-c 6 --kerf 3mm", "Length (m)\n1.5", "1.5 | 6 m", "0.003"),
        ("-c 8' --kerf 1/8\"", "length\n6'", "72 | 96 in", "0.125"),
        ("-c 96 --kerf 1/8", "length\n6", "6 | 96", "0.125"),
    ] {
        let job = attempt(options, text).unwrap();
        assert_eq!((&*job.spelled(), &*job.input.terms.kerf.to_string()), (reading, kerf));
    }
    assert_cases(&[("-c 6 --kerf 3", "Length (m)\n1.5", "1.5 | 6 m ! write its unit")]);
}

#[test]
fn each_resource_has_its_own_unit() {
    let both = "--resources cpu,memory";
    assert_cases(&[
        (
            &format!("{both} -c 4x16/64GiB"),
            "cpu,memory\n500m,512Mi\n2,4Gi",
            "0.5/0.5 2/4 | 4x16/64 cores/GiB",
        ),
        (
            &format!("{both} -c 16/1G"),
            "cpu,memory\n1,129M\n1,128974848\n1,123Mi",
            "1/129000000 1/128974848 1/128974848 | 16/1000000000 B",
        ),
        (&format!("{both} -c 16/1Gi"), "cpu,memory\n1,134217728", "1/0.125 | 16/1 GiB"),
        (&format!("{both} -c 16/64Gi"), "cpu,memory\n1,8", "1/8 | 16/64 GiB ! taken to be in GiB"),
        (&format!("{both} -c 16/64Gi"), "cpu,memory\n1,400m", "! thousandths of a byte"),
        (
            &format!("{both} -k k"),
            "cpu_milli,memory_mib\n500,512\n--\nCPU,Memory (GiB)\n3920m,2",
            "500/512 | 3920/2048 millicores/MiB",
        ),
        ("--resources cpu=free,gpu -k k", "cpu,gpu\n1,0\n--\ncpu,free,gpu\n8,6,1", "1/0 | 6/1"),
        (
            "--resources weight,volume -k k",
            "Weight (kg),Volume (l)\n5,500\n--\nPayload (t),Max volume (m3)\n1.2,9",
            "5/500 | 1200/9000 kg/l",
        ),
        (&format!("{both} -c 16"), "cpu,memory\n1,1", "! each of the 2 resources"),
        (&format!("{both} -c 1/1"), "cpu,disk\n1,1", "! --column memory=COLUMN"),
        ("--weight-column cpu -c 4", "cpu\n500m\n1", "0.5 1 | 4 cores"),
        ("--weight-column cpu -c 4000m", "cpu\n500m", "500 | 4000 millicores"),
    ]);
}

#[test]
fn a_rule_counts_only_when_asked_for() {
    let file = "id,weight,allowed,service,required\na,1,ssd | big;x,db,Yes\nb,1,,,no\n--\nname,capacity,labels,max_items\nbig,9,ssd|x,2";
    let plain = attempt("-k k", file).unwrap();
    assert!(
        plain.input.catalog.all_rules().is_empty() && plain.input.problem().unwrap().is_textbook()
    );
    for column in ["allowed", "required", "labels", "max_items"] {
        assert!(
            plain.warnings.contains(&format!("\"{column}\" is not used; add --rules")),
            "{column}"
        );
    }
    let ruled = attempt("-k k --rules --column apart=service", file).unwrap();
    let allowed = ["ssd", "big", "x"].map(String::from).into();
    let rules =
        ItemRules { allowed, apart: vec!["db".into()], required: true, ..ItemRules::default() };
    assert_eq!((ruled.input.catalog.all_rules(), &*ruled.warnings), (&[(0, rules)][..], ""));
    let knapsack = &ruled.input.knapsacks.unwrap()[0];
    assert_eq!((knapsack.labels.join(" "), knapsack.max_items), ("ssd x".into(), Some(2)));
    assert_cases(&[
        ("-c 9 --rules", "weight,allowed\n1,gpu", "1 | 9 ! name or label \"gpu\""),
        ("-c 9 --rules", "weight,required\n1,maybe", "! neither yes nor no"),
        ("-c 9 --column aprat=x", "weight,x\n1,a", "! \"aprat\" is no resource"),
    ]);
}

#[test]
fn a_document_gives_its_terms_wherever_they_stand() {
    let lists = r#""items": [{"weight": [1, 2], "apart": "a|b"}], "knapsacks": [{"capacity": [8, 9], "cost": 3}]"#;
    let document =
        format!(r#"{{{lists}, "resources": ["x", "y"], "objective": "cost", "kerf": 0.5}}"#);
    let read = attempt("", &document).unwrap().input;
    assert_eq!((read.terms.objective, &*read.terms.kerf.to_string()), (Objective::Cost, "0.5"));
    assert_eq!(read.catalog.rules(0).unwrap().apart, ["a|b"]);
    let parallel = r#"{"objective": "fewest", "resources": ["x", "y"], "weights": [[1, 2]], "quantities": [3], "capacities": "#;
    assert_cases(&[
        ("", &document, "1/2 | ∞x8/9@3"),
        ("--profit-column gain", r#"{"weight": [1, 2], "gain": [3, 4]}"#, "1$3 2$4 |"),
        ("--rules", r#"{"weights": [1], "apart": ["a"]}"#, "1 | ! \"apart\" is not used"),
        ("--objective profit", &document, "1/2 | 8/9"),
        ("--resources y", &document, "2 | ∞x9@3"),
        ("-c 2x5/6@1", &document, "1/2 | 2x5/6@1"),
        ("", &format!("{parallel}[[8, 9]]}}"), "3x1/2 | ∞x8/9"),
        ("", &format!("{parallel}[8, 9]}}"), "3x1/2 | ∞x8/9"),
        ("", &document.replace("[1, 2]", "[1]"), "! which are 2, but it has 1"),
        ("", &document.replace("apart", "aprat"), "1/2 | ∞x8/9@3 ! \"aprat\" is not used"),
        ("", &document.replace("kerf", "kref"), "1/2 | ∞x8/9@3 ! \"kref\" is not used"),
        ("", r#"{"objective": "fewset", "weights": [1]}"#, "! profit, fewest or cost"),
        (
            "",
            r#"{"objective": "maximize", "weights": [1], "kerf": 1}"#,
            "1 | ! \"kerf\" is not used",
        ),
    ]);
}

#[test]
fn a_vbp_file_asks_for_the_fewest_unless_options_say_more() {
    for (options, objective, reading) in [
        ("", Objective::Fewest, "5x3/4 | ∞x10/12"),
        (" --objective profit", Objective::Profit, "5x3/4 | 10/12"),
        (" -c 2x7/7", Objective::Profit, "5x3/4 | 2x7/7"),
    ] {
        let job = job(&format!("f.vbp{options}"), &[("f.vbp", b"2\n10 12\n1\n3 4 5\n")]).unwrap();
        assert_eq!((job.input.terms.objective, &*job.spelled()), (objective, reading));
    }
}

#[test]
fn an_earlier_result_is_matched_by_id_and_numbers() {
    let result = r#"{"knapsacks": [
        {"name": "a", "items": [{"id": "x", "count": 1, "unit_weight": 3, "unit_profit": 3}, {"id": "sold", "count": 1}]},
        {"name": "gone", "items": [{"id": "y", "count": 1}]}]}"#;
    let job =
        attempt("-c a=9 --start k --keep", &format!("id,weight\nx,2\nx,3\ny,1\n--\n{result}"))
            .unwrap();
    let problem = job.input.problem().unwrap();
    assert_eq!(problem.instance().kept().packed(3), [0, 1, 0]);
    assert!(job.warnings.contains("\"y\" cannot stay in \"gone\""), "{}", job.warnings);
    assert_cases(&[("-c 9 --start k", "weight\n1\n--\n[1]", "! no result of solve")]);
}
