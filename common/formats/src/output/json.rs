//! The JSON result. It is written by hand so that it streams and its decimals stay exact.

use std::collections::HashSet;
use std::fmt::Display;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};

use dmkp_model::text::write_json_string;
use dmkp_model::{Catalog, Objective, Problem};
use dmkp_rounds::Algorithm;

use super::plan::{Entry, Load, Plan};
use super::solved::{Recovery, Solved};
use super::wording;

/// The version of the layout: 1 for the paper's problem, and 2 for any other.
pub fn format_of(problem: &Problem) -> u64 {
    if problem.is_textbook() { 1 } else { 2 }
}

/// The names of an objective's value and of its bound.
pub fn value_names(objective: Objective) -> [&'static str; 2] {
    if objective.packs_all() { ["cost", "lower_bound"] } else { ["profit", "upper_bound"] }
}

pub fn write(out: &mut impl Write, plan: &Plan, algorithm: Algorithm) -> io::Result<()> {
    let (problem, solution) = (plan.problem, plan.solution);
    let (format, objective) = (format_of(problem), problem.terms().objective);
    let writer =
        Writer { plan, is_extended: format > 1, shared_ids: shared_ids(problem.catalog()) };
    writeln!(out, "{{\n  \"format\": {format},")?;
    writeln!(out, r#"  "algorithm": "{algorithm}","#)?;
    if writer.is_extended {
        terms(out, plan)?;
    }
    writeln!(out, r#"  "status": "{}","#, solution.status.name())?;
    if let Some(cause) = wording::cause(problem, solution) {
        out.write_all(br#"  "cause": "#)?;
        write_json_string(out, &cause)?;
        writeln!(out, ",")?;
    }
    writeln!(out, r#"  "stopped_by": "{}","#, plan.solved.outcome.stopped_by.name())?;
    if objective.packs_all() {
        writeln!(out, r#"  "profit": {},"#, plan.profit(plan.packed()))?;
    }
    for (name, value) in value_names(objective).into_iter().zip([solution.value, solution.bound]) {
        writeln!(out, r#"  "{name}": {},"#, problem.value(value))?;
    }
    writeln!(out, r#"  "gap": {:?},"#, solution.gap())?;

    out.write_all(br#"  "knapsacks": "#)?;
    list(out, Layout::Lines, plan.loads(), |out, load| writer.knapsack(out, load))?;
    out.write_all(b",\n  \"unplaced\": ")?;
    list(out, Layout::Lines, plan.left_out(), |out, (entry, why)| {
        writer.open_entry(out, entry)?;
        out.write_all(br#", "reason": ""#)?;
        out.write_all(why.reason().name().as_bytes())?;
        out.write_all(b"\"")?;
        if writer.is_extended {
            out.write_all(br#", "detail": "#)?;
            write_json_string(out, &why.detail(problem))?;
        }
        out.write_all(b"}")
    })?;
    writeln!(out, ",")?;
    run(out, plan.solved, algorithm)?;
    writeln!(out, "}}")
}

fn terms(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    let terms = plan.problem.terms();
    writeln!(out, r#"  "objective": "{}","#, terms.objective)?;
    let is_named = terms.resources.iter().any(|resource| !resource.name.is_empty());
    out.write_all(br#"  "resources": "#)?;
    let names = terms.resources.iter().filter(|_| is_named);
    list(out, Layout::Inline, names, |out, it| write_json_string(out, &it.name))?;
    if terms.resources.iter().any(|resource| resource.unit.is_some()) {
        out.write_all(b",\n  \"units\": ")?;
        list(out, Layout::Inline, terms.resources.iter(), |out, it| match &it.unit {
            Some(unit) => write_json_string(out, unit),
            None => out.write_all(b"null"),
        })?;
    }
    if terms.kerf.units() > 0 {
        write!(out, ",\n  \"kerf\": {}", terms.kerf)?;
    }
    writeln!(out, ",")
}

fn run(out: &mut impl Write, solved: &Solved, algorithm: Algorithm) -> io::Result<()> {
    if let Some(Recovery { attempts, lost, shortfall, .. }) = &solved.recovery {
        write!(out, r#"  "cluster": {{"attempts": {attempts}, "lost": "#)?;
        list(out, Layout::Inline, lost.iter(), |out, name| write_json_string(out, name))?;
        if let Some(it) = shortfall {
            write!(out, r#", "processors": {}, "expected": {}"#, it.processors, it.expected)?;
        }
        writeln!(out, "}},")?;
    }
    write!(
        out,
        r#"  "stats": {{"rounds": {}, "messages": {}, "control_messages": {}, "seconds": {:.6}"#,
        solved.outcome.rounds,
        solved.outcome.counts.messages,
        solved.outcome.counts.control_messages,
        solved.elapsed.as_secs_f64(),
    )?;
    if algorithm == Algorithm::Best {
        write!(out, r#", "width": {}"#, solved.width)?;
    }
    writeln!(out, "}}")
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    /// Whether the format is 2.
    is_extended: bool,
    shared_ids: HashSet<u64>,
}

impl Writer<'_> {
    fn knapsack(&self, out: &mut impl Write, load: Load) -> io::Result<()> {
        let (plan, row) = (self.plan, self.plan.row(load));
        out.write_all(br#"{"name": "#)?;
        write_json_string(out, &plan.name(load))?;
        if self.is_extended {
            self.description(out, load)?;
        }
        self.by_resource(out, "capacity", |at| row.capacity[at])?;
        self.by_resource(out, "weight", |at| plan.amount(at, plan.weight(load.entries, at)))?;
        write!(out, r#", "profit": {}, "items": "#, plan.profit(load.entries))?;
        list(out, Layout::Inline, load.entries.iter(), |out, &entry| {
            self.open_entry(out, entry)?;
            out.write_all(b"}")
        })?;
        out.write_all(b"}")
    }

    /// Enough to check the rules where processors brought the knapsacks, and no file has them.
    fn description(&self, out: &mut impl Write, load: Load) -> io::Result<()> {
        let (plan, row) = (self.plan, self.plan.row(load));
        write!(out, r#", "row": {}"#, plan.problem.row_of(load.knapsack) + 1)?;
        if !row.name.is_empty() && row.name != plan.name(load) {
            out.write_all(br#", "row_name": "#)?;
            write_json_string(out, &row.name)?;
        }
        if !row.labels.is_empty() {
            out.write_all(br#", "labels": "#)?;
            list(out, Layout::Inline, row.labels.iter(), |out, it| write_json_string(out, it))?;
        }
        if let Some(most) = row.max_items {
            write!(out, r#", "max_items": {most}"#)?;
        }
        if plan.problem.terms().objective == Objective::Cost {
            write!(out, r#", "cost": {}"#, plan.cost(load))?;
        }
        Ok(())
    }

    /// A further member: a number, or with several resources a list.
    fn by_resource<T: Display>(
        &self,
        out: &mut impl Write,
        name: &str,
        number: impl Fn(usize) -> T,
    ) -> io::Result<()> {
        write!(out, r#", "{name}": "#)?;
        match self.plan.resources() {
            all if all.len() == 1 => write!(out, "{}", number(0)),
            all => list(out, Layout::Inline, all, |out, at| write!(out, "{}", number(at))),
        }
    }

    /// Writes an entry up to its closing brace.
    fn open_entry(&self, out: &mut impl Write, Entry { item, count }: Entry) -> io::Result<()> {
        let (id, catalog) = (self.plan.id(item), self.plan.problem.catalog());
        out.write_all(br#"{"id": "#)?;
        write_json_string(out, &id)?;
        out.write_all(br#", "count": "#)?;
        out.write_all(itoa::Buffer::new().format(count).as_bytes())?;
        if !self.shared_ids.is_empty() && self.shared_ids.contains(&fingerprint(&id)) {
            self.by_resource(out, "unit_weight", |at| catalog.weight(item.position(), at))?;
            write!(out, r#", "unit_profit": {}"#, self.plan.profit(&[Entry { item, count: 1 }]))?;
            if self.is_extended {
                write!(out, r#", "row": {}"#, item.position() + 1)?;
            }
        }
        Ok(())
    }
}

/// Fingerprints of the ids that several rows have, and that so do not say which item is meant.
fn shared_ids(catalog: &Catalog) -> HashSet<u64> {
    let ids = || (0..catalog.row_count()).map(|row| catalog.id(row));
    // Serial numbers rise, and need no sorting to show that they differ.
    if !catalog.has_ids() || ids().is_sorted_by(|a, b| (a.len(), a) < (b.len(), b)) {
        return HashSet::new();
    }
    let mut all: Vec<_> = ids().map(|id| fingerprint(&id)).collect();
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
