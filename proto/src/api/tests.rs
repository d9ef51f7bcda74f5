use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use dmkp_model::{
    CatalogBuilder, Cause, Decimal, ItemIndex, ItemRules, KnapsackRow, Objective, Packing,
    Placement, Problem, Resource, Solution, Start, StartEntry, Status, Supply, Terms, Value,
    explain,
};
use dmkp_rounds::job::source::{Finished, Job, Knapsacks, Shortfall, Width};
use dmkp_rounds::role::{Counts, Outcome, Progress, StoppedBy};
use prost::Message;

use super::job::empty_job;
use super::{Answer, AnswerReader, Upload, UploadReader, answer, own_knapsacks, upload};
use crate::Malformed;
use crate::v1;
use crate::v1::solve_request::Part;
use crate::v1::solve_response::Event;

const GRPC_LIMIT: usize = 4 << 20;
const MANY: u64 = 5_000_000_000;

fn read(parts: impl IntoIterator<Item = v1::SolveRequest>) -> Result<Upload, Malformed> {
    let mut reader = UploadReader::default();
    for part in parts {
        assert!(part.encoded_len() < GRPC_LIMIT);
        if reader.read(part)? {
            return reader.finish();
        }
    }
    panic!("no end");
}

fn read_parts(parts: Vec<Part>) -> Result<Upload, Malformed> {
    read(parts.into_iter().map(|part| v1::SolveRequest { part: Some(part) }))
}

fn download(upload: &Upload, events: Vec<Event>) -> Result<Answer, Malformed> {
    let mut reader = AnswerReader::default();
    for event in events {
        reader.read(event)?;
    }
    reader.finish(&upload.job, &upload.positions)
}

/// It uses every field, and has so many `more` rows with long ids.
fn rich_job(more: usize) -> Job {
    let words = |word: &str| vec![word.to_owned()];
    let mut builder = CatalogBuilder::with_resources(2).unwrap();
    let rules = ItemRules {
        allowed: words("ssd"),
        apart: words("db"),
        together: Some("core".into()),
        required: true,
        pinned: Some("large-2".into()),
    };
    builder.push_row("db", &[16.into(), Decimal::new(95, 1)], 3.into(), 1, Some(rules)).unwrap();
    builder.push_row("dust", &[0.into(), 0.into()], 1.into(), MANY, None).unwrap();
    for row in 0..more {
        builder.push_row(&format!("{row:1000}"), &[1.into(); 2], 1.into(), 1, None).unwrap();
    }
    let large = KnapsackRow {
        name: "large".into(),
        capacity: vec![(2 * MANY).into(), 256.into()],
        supply: Supply::Unlimited,
        cost: Some(Decimal::new(32, 1)),
        max_items: Some(2 * MANY),
        labels: words("ssd"),
    };
    let entries = vec![StartEntry { row: 1, knapsack: "large-2".into(), count: 7 }];
    let resource = |name: &str| Resource { name: name.into(), unit: Some("GiB".into()) };
    let mut job = Job {
        catalog: builder.finish(),
        knapsacks: Knapsacks::Brought(vec![large]),
        terms: Terms {
            objective: Objective::Cost,
            resources: vec![resource("disk"), resource("memory")],
            kerf: Decimal::new(5, 1),
            items_per_knapsack: Some(3 * MANY),
            start: Some(Arc::new(Start { entries, keep: true })),
        },
        width: Width::Given,
        expect_knapsacks: Some(3),
        time_limit: Some(Duration::from_millis(1500)),
        traced: true,
        ..empty_job()
    };
    job.settings.width = NonZeroU32::new(7).unwrap();
    job
}

fn finished(problem: Problem, placed: &[(u32, &str, u64)], cause: Option<Cause>) -> Finished {
    let placement = |&(item, name, count): &(u32, &str, u64)| Placement {
        knapsack: problem.finder()(name).unwrap(),
        item: ItemIndex(item),
        count,
    };
    let packing = Packing::new(placed.iter().map(placement).collect());
    let bound = Value(if problem.terms().objective.packs_all() { 32 } else { 10 });
    let outcome = Outcome {
        solution: Solution::checked(problem.instance(), packing, bound, cause).unwrap(),
        stopped_by: StoppedBy::Time,
        rounds: 4,
        counts: Counts { messages: 5, control_messages: 6 },
        history: vec![Progress { round: 1, value: None, bound }],
    };
    Finished {
        problem,
        outcome,
        elapsed: Duration::from_secs(2),
        attempts: 1,
        lost: Vec::new(),
        width: NonZeroU32::MAX,
        on_workers: true,
        shortfall: Some(Shortfall { processors: 1, expected: 2 }),
    }
}

fn problem_of(job: &Job) -> Problem {
    Problem::new(job.catalog.clone(), own_knapsacks(job).unwrap().into(), job.terms.clone())
        .unwrap()
}

#[test]
fn every_job_reads_back() {
    for job in [empty_job(), rich_job(0), rich_job(5000)] {
        assert!(format!("{:?}", read(upload(&job)).unwrap().job) == format!("{job:?}"));
    }
}

#[test]
fn a_result_reads_back_with_each_pair_once_and_counts_beyond_32_bits() {
    let upload = read(upload(&rich_job(0))).unwrap();
    let sent = finished(problem_of(&upload.job), &[(0, "large-2", 1), (1, "large-2", MANY)], None);
    let events = answer(&upload, &sent, false);
    let [Event::Loads(loads), Event::Placements(placed), Event::Summary(summary)] = &events[..]
    else {
        panic!("{events:?}");
    };
    let load = &loads.knapsacks[0];
    assert_eq!([&load.name, &load.weight, &load.more_weights[0]], ["large-2", "16", "9.5"]);
    assert_eq!((&placed.rows[..], &placed.wide_counts[..]), (&[0, 1][..], &[1, MANY][..]));
    assert_eq!([&summary.cost, &summary.status, &summary.profit], ["3.2", "optimal", ""]);
    let got = download(&upload, events).unwrap().finished;
    assert_eq!((got.outcome, got.width, got.shortfall), (sent.outcome, sent.width, sent.shortfall));
}

#[test]
fn a_cause_comes_back_as_its_sentence() {
    let upload = read(upload(&rich_job(0))).unwrap();
    let cause = Cause::Exhausted { items: vec![ItemIndex(1)] };
    let sent = finished(problem_of(&upload.job), &[(0, "large-2", 1)], Some(cause.clone()));
    let got = download(&upload, answer(&upload, &sent, false)).unwrap().finished;
    assert_eq!(got.outcome.solution.status, Status::Infeasible);
    let sentence = explain(&got.problem, &got.outcome.solution.cause.unwrap());
    assert_eq!(sentence, explain(&sent.problem, &cause));
}

fn items(quantities: &[u64]) -> v1::Items {
    let (weights, profits) = (vec![3; quantities.len()], vec![5; quantities.len()]);
    v1::Items { weights, profits, quantities: quantities.into(), ..Default::default() }
}

#[test]
fn a_wrong_answer_is_refused() {
    let end = Part::End(v1::EndOfItems { rows: 4 });
    let parts = vec![Part::Options(Default::default()), Part::Items(items(&[0, 0, 2, 0])), end];
    let upload = read_parts(parts).unwrap();
    let check = |placed: [u32; 3], capacity: &str, profit: &str, bound: &str| {
        let [rows, knapsacks, counts] = placed.map(|value| vec![value]);
        let knapsack =
            v1::Knapsack { name: "k".into(), capacity: capacity.into(), ..Default::default() };
        let summary = v1::Summary {
            stopped_by: "finished".into(),
            profit: profit.into(),
            upper_bound: bound.into(),
            knapsacks: vec![knapsack],
            ..Default::default()
        };
        let placements = v1::Placements { rows, knapsacks, counts, wide_counts: Vec::new() };
        download(&upload, vec![Event::Placements(placements), Event::Summary(summary)])
    };
    assert!(check([2, 0, 2], "6", "10", "10").unwrap().finished.outcome.solution.is_optimal());
    for (result, cause) in [
        (check([1, 0, 1], "6", "5", "10"), "no row 1"),
        (check([4, 0, 1], "6", "5", "10"), "no row 4"),
        (check([2, 0, 3], "9", "15", "15"), "too often"),
        (check([2, u32::MAX, 1], "6", "5", "10"), "does not exist"),
        (check([2, 0, 2], "5", "10", "10"), "over its capacity"),
        (check([2, 0, 1], "6", "10", "10"), "the stated value"),
        (check([2, 0, 2], "6", "10", "9"), "beyond the bound"),
        (check([2, 0, 2], "6", "10.5", "11"), "no packing is worth"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_wrong_upload_is_refused_with_its_cause() {
    let terms = |objective: &str, kerf: &str| {
        let (objective, kerf) = (objective.into(), kerf.into());
        Part::Terms(v1::Terms { objective, kerf, ..Default::default() })
    };
    let rules = vec![v1::ItemRules { at: 1, ..Default::default() }];
    let row = v1::KnapsackRow { capacity: vec!["-1".into()], ..Default::default() };
    let start = v1::Start { rows: vec![0], knapsacks: vec!["k".into()], counts: vec![1] };
    let more_weights = vec![v1::WeightColumn::default()];
    for (part, cause) in [
        (terms("most", ""), "no objective called \"most\""),
        (terms("", "wide"), "kerf \"wide\""),
        (Part::Items(items(&[MANY])), "row 0: a quantity beyond 32 bits"),
        (Part::Items(v1::Items { rules, ..items(&[1]) }), "the rules at 1"),
        (Part::Items(v1::Items { more_weights, ..items(&[1]) }), "2 resources, but `terms` has 1"),
        (Part::Knapsacks(v1::KnapsackRows { rows: vec![row] }), "knapsack row 0: capacity"),
        (Part::Start(v1::Start { counts: Vec::new(), ..start.clone() }), "differ in length"),
        (Part::Start(start), "`start` names row 0, of 0 rows"),
    ] {
        let parts = vec![Part::Options(Default::default()), part, Part::End(Default::default())];
        let error = read_parts(parts).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
