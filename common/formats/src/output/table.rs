//! The result for a person at a terminal. A large one is cut to what fits on a few screens.

use std::borrow::Cow;
use std::io::{self, Write};

use dmkp_model::{Profit, Weight};
use dmkp_rounds::Algorithm;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::grid::Grid;
use super::plan::{Entry, Plan, Reason, Tally};
use super::solved::Solved;
use crate::figures::{counted, duration, ending, fullness, grouped, percent};
use dmkp_model::text::printable;

const DEFAULT_WIDTH: usize = 100;
const MAX_KNAPSACKS: usize = 60;
/// With more rows than this, each knapsack gets one line.
const MAX_ROWS_IN_FULL: usize = 500;
const MAX_NAME_WIDTH: usize = 32;

pub fn write(
    out: &mut impl Write,
    plan: &Plan,
    algorithm: Algorithm,
    width: Option<usize>,
) -> io::Result<()> {
    let solved = plan.solved;
    let mut table = Table {
        plan,
        width: width.unwrap_or(DEFAULT_WIDTH),
        in_full: solved.problem.catalog().row_count() <= MAX_ROWS_IN_FULL,
        is_cut: false,
    };
    table.knapsacks(out)?;
    table.left_out(out)?;
    if table.is_cut {
        writeln!(out, "\nTo list every item, add --output FILE.csv or --format json.")?;
    }
    summary(out, solved, plan, algorithm)
}

struct Table<'a> {
    plan: &'a Plan<'a>,
    width: usize,
    in_full: bool,
    is_cut: bool,
}

impl Table<'_> {
    fn knapsacks(&mut self, out: &mut impl Write) -> io::Result<()> {
        let (plan, problem) = (self.plan, self.plan.problem);
        let figures = |name: &str, capacity: Weight, weight: Weight, profit: Profit| {
            [
                name.to_owned(),
                problem.weight(0, capacity).to_string(),
                problem.weight(0, weight).to_string(),
                format!("{}%", fullness(weight, capacity)),
                problem.profit(profit).to_string(),
            ]
        };
        let shown = || plan.knapsacks().take(MAX_KNAPSACKS);
        let rows: Vec<_> = (shown().zip(&plan.capacities))
            .map(|((knapsack, group), &capacity)| {
                let name = printable(&knapsack.name);
                figures(&shortened(&name), capacity, group.load.weight, group.load.profit)
            })
            .collect();
        let loads = || plan.knapsacks().map(|(_, group)| group.load);
        let total = figures(
            "Total",
            plan.total_capacity(),
            loads().map(|load| load.weight).sum(),
            loads().map(|load| load.profit).sum(),
        );
        let header = ["Knapsack", "Capacity", "Weight", "Full", "Profit"].map(str::to_owned);

        let grid = Grid::fitting(rows.iter().chain([&header, &total]));
        grid.write(out, &header, "Items")?;
        for (row, (_, group)) in rows.iter().zip(shown()) {
            grid.write(out, row, &self.list(group.entries(), group.item_count(), grid.width()))?;
        }
        let hidden = plan.knapsacks().len() - rows.len();
        if hidden > 0 {
            self.is_cut = true;
            writeln!(out, "… and {}", counted(hidden as u64, "more knapsack"))?;
        }
        grid.write(out, &total, "")
    }

    fn left_out(&mut self, out: &mut impl Write) -> io::Result<()> {
        let (plan, problem) = (self.plan, self.plan.problem);
        for reason in Reason::ALL {
            let Tally { items, weight, profit } = Tally::of(plan.left_out(reason));
            if items == 0 {
                continue;
            }
            writeln!(out, "\nLeft out, {}: {}", reason.name(), reason.explanation())?;
            let (weight, profit) = (problem.weight(0, weight), problem.profit(profit));
            writeln!(out, "  {}, weight {weight}, profit {profit}", counted(items, "item"))?;
            for line in self.list(plan.left_out(reason), items, 2).lines() {
                writeln!(out, "  {line}")?;
            }
        }
        Ok(())
    }

    /// Lines that fit to the right of `indent`. `items` is the sum of the entries' counts.
    fn list(&mut self, entries: impl Iterator<Item = Entry>, items: u64, indent: usize) -> String {
        let room = self.width.saturating_sub(indent).max(30);
        let more = |items| format!("… {} more", grouped(items));
        let (mut text, mut line_width, mut left) = (String::new(), 0, items);
        for entry in entries {
            let label = self.plan.label(entry);
            let after = left - entry.count;
            let label = if after > 0 { label + "," } else { label };
            let reserved = if self.in_full || after == 0 { 0 } else { more(after).width() + 1 };
            let space = usize::from(line_width > 0);
            let fits = line_width + space + label.width() + reserved <= room;
            if !fits && !self.in_full {
                self.is_cut = true;
                return text + &" ".repeat(space) + &more(left);
            }
            if !fits && line_width > 0 {
                text.push('\n');
                line_width = 0;
            } else if line_width > 0 {
                text.push(' ');
                line_width += 1;
            }
            text.push_str(&label);
            (line_width, left) = (line_width + label.width(), after);
        }
        text
    }
}

fn shortened(name: &str) -> Cow<'_, str> {
    if name.width() <= MAX_NAME_WIDTH {
        return name.into();
    }
    let mut width = 0;
    let start = name.chars().take_while(|c| {
        width += c.width().unwrap_or(0);
        width < MAX_NAME_WIDTH
    });
    start.chain(['…']).collect()
}

/// Last, because the end is what stays on the screen.
fn summary(
    out: &mut impl Write,
    solved: &Solved,
    plan: &Plan,
    algorithm: Algorithm,
) -> io::Result<()> {
    let Solved { problem, outcome, elapsed, recovery, .. } = solved;
    let items = problem.catalog().copies();
    let packed = grouped(items - plan.unplaced().item_count());
    let profit = problem.value(outcome.solution.value);
    write!(out, "\nPacked {packed} of {} for a profit of {profit}", counted(items, "item"))?;
    if outcome.solution.is_optimal() {
        writeln!(out, ", which is optimal.")?;
    } else {
        let (bound, gap) = (problem.value(outcome.solution.bound), outcome.solution.gap());
        writeln!(out, ". No packing beats {bound} (gap {}).", percent(gap))?;
    }
    writeln!(
        out,
        "{algorithm} {} after {}, {} and {}.",
        ending(outcome.stopped_by),
        counted(outcome.rounds, "round"),
        counted(outcome.counts.messages, "message"),
        duration(*elapsed),
    )?;
    match recovery.as_ref().filter(|recovery| !recovery.lost.is_empty()) {
        Some(recovery) => {
            writeln!(out, "Lost on the way: {}.", printable(&recovery.lost.join(", ")))
        }
        None => Ok(()),
    }
}
