//! The result for a person at a terminal. A large one is cut to what fits on a few screens.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use dmkp_model::Objective;
use dmkp_model::text::printable;
use dmkp_rounds::Algorithm;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::batch::{Batch, batches};
use super::grid::Grid;
use super::plan::{Entry, Plan, Usage, copies};
use super::wording::{self, heading};
use crate::figures::{Amount, counted, duration, ending, grouped};

const DEFAULT_WIDTH: usize = 100;
const MAX_BATCHES: usize = 60;
/// With more rows than this, each knapsack gets one line.
const MAX_ROWS_IN_FULL: usize = 500;
const MAX_NAME_WIDTH: usize = 32;
/// Resources that get a column. All are in the list below the knapsacks.
const MAX_RESOURCE_COLUMNS: usize = 4;
/// Lists of what is left out, one for each resource or rule.
const MAX_EXPLANATIONS: usize = 12;

pub fn write(
    out: &mut impl Write,
    plan: &Plan,
    algorithm: Algorithm,
    width: Option<usize>,
) -> io::Result<()> {
    let mut table = Table {
        plan,
        width: width.unwrap_or(DEFAULT_WIDTH),
        in_full: plan.problem.catalog().row_count() <= MAX_ROWS_IN_FULL,
        is_cut: false,
    };
    let (batches, resources) = (batches(plan), plan.resources().len());
    // Bin packing with no unit is most often a cut list too.
    let is_bare = plan.problem.terms().objective.packs_all() && plan.unit(0).is_none();
    if plan.is_cut_list() || (resources == 1 && is_bare) {
        table.patterns(out, batches)?;
    } else {
        table.knapsacks(out, &batches)?;
    }
    if let Some(needed) = wording::stock_needed(plan) {
        writeln!(out, "Needed: {}", printable(&needed))?;
    }
    if resources > 1 {
        table.resources(out)?;
    }
    table.left_out(out)?;
    if table.is_cut {
        writeln!(out, "\nTo list every item, add --output plan.xlsx, plan.csv or plan.json.")?;
    }
    summary(out, plan, algorithm)
}

struct Table<'a> {
    plan: &'a Plan<'a>,
    width: usize,
    in_full: bool,
    is_cut: bool,
}

fn cells(row: Vec<String>) -> Vec<String> {
    row.iter().map(|cell| shortened(&printable(cell)).into_owned()).collect()
}

impl Table<'_> {
    /// "37 × 6000 mm: 2 × 1850, 1 × 2200, offcut 94", the commonest first.
    fn patterns(&mut self, out: &mut impl Write, mut batches: Vec<Batch>) -> io::Result<()> {
        let plan = self.plan;
        batches.sort_by_key(|batch| (batch.load.entries.is_empty(), Reverse(batch.count())));
        for batch in batches.iter().take(MAX_BATCHES) {
            let stock = format!("{}: ", printable(&wording::stock(plan, batch)));
            if batch.load.entries.is_empty() {
                writeln!(out, "{stock}not used")?;
                continue;
            }
            let spare = plan.amount(0, plan.usage(batch.load, 0).spare());
            let spare = format!(", {} {spare}", wording::spare(plan));
            let pieces = self.list(batch.load.entries, wording::piece, stock.width() + spare.len());
            let pieces = pieces.replace('\n', &format!("\n{}", " ".repeat(stock.width())));
            writeln!(out, "{stock}{pieces}{spare}")?;
        }
        self.hidden(out, &batches)?;
        let usage = plan.total_usage(0);
        let shown = |units| printable(&wording::weight(plan, 0, units)).into_owned();
        write!(out, "Total: {} of {} used", shown(usage.weight), shown(usage.capacity))?;
        if usage.kerf > 0 {
            write!(out, ", kerf {}", shown(usage.kerf))?;
        }
        writeln!(out, ", {} {}", wording::spare(plan), shown(usage.spare()))
    }

    fn hidden(&mut self, out: &mut impl Write, batches: &[Batch]) -> io::Result<()> {
        let hidden: u64 = batches.iter().skip(MAX_BATCHES).map(Batch::count).sum();
        self.is_cut |= hidden > 0;
        if hidden > 0 {
            writeln!(out, "… and {}", counted(hidden, "more knapsack"))
        } else {
            Ok(())
        }
    }

    fn knapsacks(&mut self, out: &mut impl Write, batches: &[Batch]) -> io::Result<()> {
        let (plan, objective) = (self.plan, self.plan.problem.terms().objective);
        let resources = 0..plan.resources().len().min(MAX_RESOURCE_COLUMNS);
        let mut header = vec!["Knapsack".to_owned()];
        match resources.len() {
            1 => header.extend([
                heading("Capacity", plan.unit(0)),
                wording::weight_heading(plan, 0),
                "Full".to_owned(),
            ]),
            _ => header.extend(resources.clone().map(|at| wording::weight_heading(plan, at))),
        }
        header.extend(match objective {
            Objective::Profit => Some(heading("Profit", wording::value_unit(plan))),
            Objective::Fewest => None,
            Objective::Cost => Some(heading("Cost", wording::value_unit(plan))),
        });
        let figures = |name: String, usage: &dyn Fn(usize) -> Usage, value: Amount| {
            let mut row = vec![shortened(&printable(&name)).into_owned()];
            for (at, usage) in resources.clone().map(|at| (at, usage(at))) {
                let [weight, capacity] =
                    [usage.weight, usage.capacity].map(|units| plan.amount(at, units).to_string());
                match resources.len() {
                    1 => row.extend([capacity, weight, format!("{}%", usage.percent())]),
                    _ => row.push(format!("{weight}/{capacity}")),
                }
            }
            row.extend((objective != Objective::Fewest).then(|| value.to_string()));
            row
        };
        let row = |batch: &Batch| {
            let (load, names) = (batch.load, batch.names(plan, 4));
            let name = match batch.count() {
                1 => names,
                count => format!("{} × ({names})", grouped(count)),
            };
            let value =
                if objective.packs_all() { plan.cost(load) } else { plan.profit(load.entries) };
            figures(name, &|at| plan.usage(load, at), value)
        };
        let rows: Vec<_> = batches.iter().take(MAX_BATCHES).map(row).collect();
        let value = plan.problem.value(plan.solution.value).into();
        let (header, total) =
            (cells(header), figures("Total".to_owned(), &|at| plan.total_usage(at), value));

        let grid = Grid::fitting(rows.iter().chain([&header, &total]));
        grid.write(out, &header, "Items")?;
        for (row, batch) in rows.iter().zip(batches) {
            grid.write(out, row, &self.list(batch.load.entries, wording::label, grid.width()))?;
        }
        self.hidden(out, batches)?;
        grid.write(out, &total, "")
    }

    fn resources(&self, out: &mut impl Write) -> io::Result<()> {
        let (plan, scarcest) = (self.plan, self.plan.scarcest());
        let row = |at| {
            let usage = plan.total_usage(at);
            let [used, all] =
                [usage.weight, usage.capacity].map(|it| wording::weight(plan, at, it));
            cells(vec![wording::resource(plan, at), used, all, format!("{}%", usage.percent())])
        };
        let header = ["Resource", "Used", "Capacity", "Full"].map(str::to_owned).to_vec();
        let rows: Vec<_> = plan.resources().map(row).collect();
        let grid = Grid::fitting(rows.iter().chain([&header]));
        writeln!(out)?;
        grid.write(out, &header, "")?;
        rows.iter().enumerate().try_for_each(|(at, row)| {
            grid.write(out, row, if at == scarcest { wording::scarcity(plan) } else { "" })
        })
    }

    fn left_out(&mut self, out: &mut impl Write) -> io::Result<()> {
        let plan = self.plan;
        let mut lists = BTreeMap::<_, Vec<_>>::new();
        plan.left_out().for_each(|(entry, why)| lists.entry(why).or_default().push(entry));
        for (why, entries) in lists.iter().take(MAX_EXPLANATIONS) {
            let detail = why.detail(plan.problem);
            writeln!(out, "\nLeft out, {}: {}", why.reason().name(), printable(&detail))?;
            write!(out, "  {}", counted(copies(entries), "item"))?;
            if plan.resources().len() == 1 {
                write!(out, ", weight {}", plan.amount(0, plan.weight(entries, 0)))?;
            }
            if plan.has_profits() {
                write!(out, ", profit {}", plan.profit(entries))?;
            }
            writeln!(out)?;
            let label = if plan.is_cut_list() { wording::piece } else { wording::label };
            for line in self.list(entries, label, 2).lines() {
                writeln!(out, "  {line}")?;
            }
        }
        let hidden: u64 = lists.values().skip(MAX_EXPLANATIONS).map(|it| copies(it)).sum();
        if hidden > 0 {
            self.is_cut = true;
            writeln!(out, "\n… and {} left out", counted(hidden, "more item"))?;
        }
        Ok(())
    }

    /// Lines that fit to the right of `indent`.
    fn list(
        &mut self,
        entries: &[Entry],
        label: fn(&Plan, Entry) -> String,
        indent: usize,
    ) -> String {
        let room = self.width.saturating_sub(indent).max(30);
        let more = |items| format!("… {} more", grouped(items));
        let (mut text, mut line_width, mut left) = (String::new(), 0, copies(entries));
        for &entry in entries {
            let label = printable(&label(self.plan, entry)).into_owned();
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
fn summary(out: &mut impl Write, plan: &Plan, algorithm: Algorithm) -> io::Result<()> {
    let (solved, outcome) = (plan.solved, &plan.solved.outcome);
    writeln!(out, "\n{}", printable(&wording::verdict(plan)))?;
    writeln!(
        out,
        "{algorithm} {} after {}, {} and {}.",
        ending(outcome.stopped_by),
        counted(outcome.rounds, "round"),
        counted(outcome.counts.messages, "message"),
        duration(solved.elapsed),
    )?;
    match solved.recovery.as_ref().filter(|recovery| !recovery.lost.is_empty()) {
        Some(recovery) => {
            writeln!(out, "Lost on the way: {}.", printable(&recovery.lost.join(", ")))
        }
        None => Ok(()),
    }
}
