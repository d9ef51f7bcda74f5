//! Jobs from public reports by people who cut stock, load vans or place services. Another solver
//! proved each optimum. One that is null stands for "infeasible".

use serde_json::Value;

use crate::support::Folder;

#[test]
fn each_reported_job_is_solved_and_proved() {
    let mut misses = Vec::new();
    for line in include_str!("reported.jsonl").lines() {
        let job: Value = serde_json::from_str(line).unwrap();
        let folder = Folder::with("job.json", job["problem"].to_string());
        let input = format!("job.json {}", job["options"].as_str().unwrap_or_default());
        // Rounds are the limit, so that a slow machine gives the same answer.
        let run = folder.run(&format!("solve {input} -t 10m --max-rounds 2000 -o result.json"));
        assert!(matches!(run.code, Some(0 | 4)), "{}: {}", job["name"], run.stderr);
        let result = folder.verified(&input);
        let value = result.get("cost").unwrap_or(&result["profit"]);
        let is_right = match &job["optimum"] {
            Value::Null => result["status"] == "infeasible" && result["cause"].is_string(),
            optimum => result["status"] == "optimal" && value == optimum,
        };
        if !is_right {
            misses.push(format!("{}: {} at {value}", job["name"], result["status"]));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
