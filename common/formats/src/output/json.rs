//! The JSON result. It is written by hand so that it streams and its decimals stay exact.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};

use dmkp_model::Catalog;
use dmkp_model::text::write_json_string;
use dmkp_rounds::Algorithm;

use super::plan::{Entry, Plan};
use super::solved::{Recovery, Solved};

/// The version of the result's layout.
pub const FORMAT: u64 = 1;

pub fn write(out: &mut impl Write, plan: &Plan, algorithm: Algorithm) -> io::Result<()> {
    let Solved { problem, outcome, elapsed, recovery, .. } = plan.solved;
    writeln!(out, "{{\n  \"format\": {FORMAT},")?;
    writeln!(out, r#"  "algorithm": "{algorithm}","#)?;
    writeln!(out, r#"  "status": "{}","#, outcome.solution.status.name())?;
    writeln!(out, r#"  "stopped_by": "{}","#, outcome.stopped_by.name())?;
    writeln!(out, r#"  "profit": {},"#, problem.value(outcome.solution.value))?;
    writeln!(out, r#"  "upper_bound": {},"#, problem.value(outcome.solution.bound))?;
    writeln!(out, r#"  "gap": {:?},"#, outcome.solution.gap())?;

    let entries = Entries { plan, shared_ids: shared_ids(problem.catalog()) };
    out.write_all(br#"  "knapsacks": "#)?;
    list(out, Layout::Lines, plan.knapsacks(), |out, (knapsack, group)| {
        out.write_all(br#"{"name": "#)?;
        write_json_string(out, &knapsack.name)?;
        write!(
            out,
            r#", "capacity": {}, "weight": {}, "profit": {}, "items": "#,
            knapsack.capacity,
            problem.weight(0, group.load.weight),
            problem.profit(group.load.profit),
        )?;
        list(out, Layout::Inline, group.entries(), |out, entry| {
            entries.open(out, entry)?;
            out.write_all(b"}")
        })?;
        out.write_all(b"}")
    })?;
    out.write_all(b",\n  \"unplaced\": ")?;
    list(out, Layout::Lines, plan.unplaced().entries(), |out, entry| {
        entries.open(out, entry)?;
        out.write_all(br#", "reason": ""#)?;
        out.write_all(plan.reason(entry).name().as_bytes())?;
        out.write_all(br#""}"#)
    })?;
    writeln!(out, ",")?;
    if let Some(Recovery { attempts, lost, .. }) = recovery {
        write!(out, r#"  "cluster": {{"attempts": {attempts}, "lost": "#)?;
        list(out, Layout::Inline, lost.iter(), |out, name| write_json_string(out, name))?;
        writeln!(out, "}},")?;
    }
    writeln!(
        out,
        r#"  "stats": {{"rounds": {}, "messages": {}, "control_messages": {}, "seconds": {:.6}}}"#,
        outcome.rounds,
        outcome.counts.messages,
        outcome.counts.control_messages,
        elapsed.as_secs_f64(),
    )?;
    writeln!(out, "}}")
}

struct Entries<'a> {
    plan: &'a Plan<'a>,
    shared_ids: HashSet<u64>,
}

impl Entries<'_> {
    /// Writes an entry up to its closing brace.
    fn open(&self, out: &mut impl Write, entry: Entry) -> io::Result<()> {
        let id = self.plan.id(entry);
        out.write_all(br#"{"id": "#)?;
        write_json_string(out, &id)?;
        out.write_all(br#", "count": "#)?;
        out.write_all(itoa::Buffer::new().format(entry.count).as_bytes())?;
        if !self.shared_ids.is_empty() && self.shared_ids.contains(&fingerprint(&id)) {
            let problem = self.plan.problem;
            let weight = problem.weight(0, entry.item.weight);
            let profit = problem.profit(entry.item.profit);
            write!(out, r#", "unit_weight": {weight}, "unit_profit": {profit}"#)?;
        }
        Ok(())
    }
}

/// Fingerprints of the ids that several rows have, and that so do not say which item is meant.
fn shared_ids(catalog: &Catalog) -> HashSet<u64> {
    if !catalog.has_ids() {
        return HashSet::new();
    }
    let mut all: Vec<_> =
        (0..catalog.row_count()).map(|row| fingerprint(&catalog.id(row))).collect();
    all.sort_unstable();
    all.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
}

fn fingerprint(id: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(id.as_bytes());
    hasher.finish()
}

#[derive(Clone, Copy)]
pub enum Layout {
    Inline,
    /// One element a line, for a list in the outermost object.
    Lines,
}

pub fn list<W: Write, T>(
    out: &mut W,
    layout: Layout,
    elements: impl Iterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    let [first, between, last] = match layout {
        Layout::Inline => ["[", ", ", "]"],
        Layout::Lines => ["[\n    ", ",\n    ", "\n  ]"],
    };
    let mut is_empty = true;
    for element in elements {
        out.write_all(if is_empty { first } else { between }.as_bytes())?;
        is_empty = false;
        write(out, element)?;
    }
    out.write_all(if is_empty { "[]" } else { last }.as_bytes())
}
