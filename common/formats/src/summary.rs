//! What was understood of an input, for a person to check before solving.

use std::io::{self, Write};

use dmkp_model::text::printable;
use dmkp_model::{Catalog, Decimal, ItemRules, KnapsackRow, Supply};
use serde_json::{Value, json};

use crate::figures::{counted, grouped};
use crate::input::{Input, Remark};
use crate::output::grid::Grid;

const SHOWN_ROWS: usize = 10;

pub struct Summary<'a> {
    pub input: &'a Input,
    pub remarks: &'a [Remark],
}

fn approximately(number: Decimal) -> f64 {
    number.units() as f64 / 10f64.powi(number.places().into())
}

/// Within the catalog's limit on totals.
fn total(catalog: &Catalog, places: u8, units: impl Fn(usize) -> u64) -> Decimal {
    Decimal::new((0..catalog.row_count()).map(|row| units(row) * catalog.count(row)).sum(), places)
}

/// `a` ≤ `b`, exactly.
fn is_within(a: Decimal, b: Decimal) -> bool {
    let places = a.places().max(b.places());
    match (a.in_units(places), b.in_units(places)) {
        (Some(a), Some(b)) => a <= b,
        (a, _) => a.is_some(),
    }
}

impl Summary<'_> {
    fn resources(&self) -> std::ops::Range<usize> {
        0..self.input.catalog.resources()
    }

    fn knapsacks(&self) -> &[KnapsackRow] {
        self.input.knapsacks.as_deref().unwrap_or_default()
    }

    fn unit(&self, resource: usize) -> Option<&str> {
        self.input.terms.resources.get(resource)?.unit.as_deref()
    }

    fn name(&self, resource: usize) -> &str {
        let name = self.input.terms.resources.get(resource).map(|it| it.name.as_str());
        name.filter(|name| !name.is_empty()).unwrap_or("weight")
    }

    fn amount(&self, resource: usize, number: Decimal) -> String {
        with_unit(number, self.unit(resource))
    }

    fn amounts(&self, of: impl Fn(usize) -> Decimal) -> String {
        self.resources().map(|at| self.amount(at, of(at))).collect::<Vec<_>>().join(" / ")
    }

    fn total_weight(&self, resource: usize) -> Decimal {
        let catalog = &self.input.catalog;
        total(catalog, catalog.weight_places(resource), |row| catalog.weight_units(row, resource))
    }

    fn total_profit(&self) -> Decimal {
        let catalog = &self.input.catalog;
        total(catalog, catalog.profit_places(), |row| catalog.scalars()[row].profit.0)
    }

    /// `None` if it has no limit, or is past all that items can add up to.
    fn total_capacity(&self, resource: usize) -> Option<Decimal> {
        let rows = || self.knapsacks().iter();
        let places = rows().map(|row| row.capacity[resource].places()).max()?;
        let add = |sum: u64, row: &KnapsackRow| {
            let each = row.capacity[resource].in_units(places)?;
            let is_endless = each > 0 && row.supply == Supply::Unlimited;
            sum.checked_add(each.checked_mul(row.supply.count()).filter(|_| !is_endless)?)
        };
        Some(Decimal::new(rows().try_fold(0, add)?, places))
    }

    /// What rules out packing everything, going by sizes alone.
    fn obstacles(&self) -> Vec<String> {
        let (catalog, mut obstacles) = (&self.input.catalog, Vec::new());
        let mut sizes: Vec<_> = self.knapsacks().iter().map(|row| &row.capacity).collect();
        sizes.sort_by(|a, b| approximately(b[0]).total_cmp(&approximately(a[0])));
        sizes.dedup();
        let fits_nowhere = |&row: &usize| {
            let holds = |size: &Vec<Decimal>, at| is_within(catalog.weight(row, at), size[at]);
            let mut long_enough = sizes.iter().take_while(|size| holds(size, 0));
            !long_enough.any(|size| self.resources().all(|at| holds(size, at)))
        };
        let mut too_large = (0..catalog.row_count()).filter(fits_nowhere);
        if let Some(row) = too_large.next() {
            let more = match too_large.count() as u64 {
                0 => String::new(),
                more => format!(", like {}", counted(more, "more row")),
            };
            let size = self.amounts(|at| catalog.weight(row, at));
            obstacles.push(format!("{:?} ({size}) fits in no knapsack{more}", catalog.id(row)));
        }
        for at in self.resources() {
            let weight = self.total_weight(at);
            if let Some(room) = self.total_capacity(at).filter(|&room| !is_within(weight, room)) {
                let (name, weight, room) =
                    (self.name(at), self.amount(at, weight), self.amount(at, room));
                obstacles
                    .push(format!("the {name} adds up to {weight}, and there is room for {room}"));
            }
        }
        obstacles
    }

    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let Input { catalog, terms, .. } = self.input;
        for Remark { is_warning, text } in self.remarks {
            writeln!(out, "{}: {}", if *is_warning { "warning" } else { "note" }, printable(text))?;
        }
        write!(
            out,
            "{}Objective: {}",
            if self.remarks.is_empty() { "" } else { "\n" },
            terms.objective
        )?;
        if terms.kerf.units() > 0 {
            write!(out, ", with a kerf of {}", printable(&self.amount(0, terms.kerf)))?;
        }
        if let Some(most) = terms.items_per_knapsack {
            write!(out, ", at most {} in a knapsack", counted(most, "item"))?;
        }
        if let Some(start) = &terms.start {
            let placed =
                counted(start.entries.iter().map(|entry| entry.count).sum(), "placed item");
            write!(out, ", {} {placed}", if start.keep { "keeping" } else { "starting from" })?;
        }
        writeln!(
            out,
            "\n\n{} in {}",
            counted(catalog.copies(), "item"),
            counted(catalog.row_count() as u64, "row")
        )?;
        self.write_items(out)?;
        if self.input.knapsacks.is_none() {
            return writeln!(out, "\nNo knapsacks are given; add --capacities or --knapsacks.");
        }
        writeln!(out)?;
        self.write_knapsacks(out)?;
        match &self.obstacles()[..] {
            [] => writeln!(out, "\nEverything could fit, going by the sizes and their totals."),
            obstacles => {
                writeln!(out, "\nNot everything can fit: {}.", printable(&obstacles.join("; ")))
            }
        }
    }

    fn write_items(&self, out: &mut impl Write) -> io::Result<()> {
        let catalog = &self.input.catalog;
        let has_profits = !self.input.terms.objective.packs_all();
        let profit = |number| {
            if has_profits {
                with_unit(number, self.input.profit_unit.as_deref())
            } else {
                String::new()
            }
        };
        let names = self.resources().map(|at| self.name(at)).collect::<Vec<_>>().join(" / ");
        let header =
            ["id", "quantity", &names, if has_profits { "profit" } else { "" }].map(String::from);
        let line = |(at, row): (usize, dmkp_model::Row)| {
            let weights = self.amounts(|resource| catalog.weight(at, resource));
            let cells = [row.id.into_owned(), grouped(row.count), weights, profit(row.profit)];
            (cells, catalog.rules(at).map(describe).unwrap_or_default())
        };
        let sums = self.amounts(|at| self.total_weight(at));
        let totals = ["total".into(), grouped(catalog.copies()), sums, profit(self.total_profit())];
        write_rows(out, header, catalog.rows().enumerate().map(line), totals)
    }

    fn write_knapsacks(&self, out: &mut impl Write) -> io::Result<()> {
        let rows = self.knapsacks();
        let count =
            |count: u64| if count == u64::MAX { "unlimited".into() } else { grouped(count) };
        let has_costs = self.input.terms.objective == dmkp_model::Objective::Cost;
        let header = ["knapsack", "quantity", "capacity", if has_costs { "cost" } else { "" }]
            .map(String::from);
        let line = |(at, row): (usize, &KnapsackRow)| {
            let name = if row.name.is_empty() { (at + 1).to_string() } else { row.name.clone() };
            let cost = row.cost.map_or(grouped(row.capacity[0]), |it| {
                with_unit(it, self.input.cost_unit.as_deref())
            });
            let cost = if has_costs { cost } else { String::new() };
            let labels =
                (!row.labels.is_empty()).then(|| format!("labels: {}", row.labels.join("|")));
            let rules: Vec<_> = labels
                .into_iter()
                .chain(row.max_items.map(|most| format!("max_items: {most}")))
                .collect();
            (
                [name, count(row.supply.count()), self.amounts(|at| row.capacity[at]), cost],
                rules.join(", "),
            )
        };
        let supply = rows.iter().fold(0, |sum: u64, row| sum.saturating_add(row.supply.count()));
        let room: Option<Vec<_>> = self.resources().map(|at| self.total_capacity(at)).collect();
        let room = room.map_or(String::new(), |room| self.amounts(|at| room[at]));
        write_rows(
            out,
            header,
            rows.iter().enumerate().map(line),
            ["total".into(), count(supply), room, String::new()],
        )
    }

    /// Numbers are strings here, so that they stay exact.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let Input { catalog, terms, .. } = self.input;
        let remarks = |is_warning| {
            self.remarks
                .iter()
                .filter(|it| it.is_warning == is_warning)
                .map(|it| &it.text)
                .collect::<Vec<_>>()
        };
        let resource = |at| {
            json!({
                "name": self.name(at),
                "unit": self.unit(at),
                "total_weight": self.total_weight(at).to_string(),
                "total_capacity": self.total_capacity(at).map(|it| it.to_string()),
            })
        };
        let knapsack = |row: &KnapsackRow| {
            json!({
                "name": row.name,
                "capacity": row.capacity.iter().map(Decimal::to_string).collect::<Vec<_>>(),
                "quantity": if row.supply == Supply::Unlimited { json!("unlimited") } else { json!(row.supply.count()) },
                "cost": row.cost.map(|it| it.to_string()),
            })
        };
        let obstacles = self.input.knapsacks.as_ref().map(|_| self.obstacles());
        let summary = json!({
            "objective": terms.objective,
            "kerf": terms.kerf.to_string(),
            "rows": catalog.row_count(),
            "copies": catalog.copies(),
            "total_profit": self.total_profit().to_string(),
            "resources": self.resources().map(resource).collect::<Vec<_>>(),
            "knapsacks": self.knapsacks().iter().map(knapsack).collect::<Vec<Value>>(),
            "could_fit": obstacles.as_ref().map(Vec::is_empty),
            "obstacles": obstacles,
            "notes": remarks(false),
            "warnings": remarks(true),
        });
        // JSON allows some characters that a terminal would obey.
        for c in format!("{summary:#}\n").chars() {
            match c != '\n' && dmkp_model::text::is_command(c) {
                true => write!(out, "\\u{:04x}", u32::from(c))?,
                false => write!(out, "{c}")?,
            }
        }
        Ok(())
    }
}

fn with_unit(number: Decimal, unit: Option<&str>) -> String {
    unit.map_or_else(|| grouped(number), |unit| format!("{} {unit}", grouped(number)))
}

fn describe(ItemRules { allowed, apart, together, required, pinned }: &ItemRules) -> String {
    let named = [
        ("allowed", &allowed[..]),
        ("apart", apart),
        ("together", together.as_slice()),
        ("pinned", pinned.as_slice()),
    ];
    let stated = named.iter().filter(|(_, words)| !words.is_empty());
    let rules = stated.map(|(rule, words)| format!("{rule}: {}", words.join("|")));
    rules.chain(required.then(|| "required".to_owned())).collect::<Vec<_>>().join(", ")
}

/// The first rows between a header and the totals of all.
fn write_rows(
    out: &mut impl Write,
    header: [String; 4],
    rows: impl ExactSizeIterator<Item = ([String; 4], String)>,
    totals: [String; 4],
) -> io::Result<()> {
    let more = rows.len().checked_sub(SHOWN_ROWS).filter(|&more| more > 0);
    let more = more.map(|more| {
        [format!("… {} more", grouped(more)), String::new(), String::new(), String::new()]
    });
    let plain = |cells| (cells, String::new());
    let all = [plain(header)]
        .into_iter()
        .chain(rows.take(SHOWN_ROWS))
        .chain(more.map(plain))
        .chain([plain(totals)]);
    let lines: Vec<_> =
        all.map(|(cells, text)| (cells.map(|it| printable(&it).into_owned()), text)).collect();
    let grid = Grid::fitting(lines.iter().map(|(cells, _)| cells));
    lines.iter().try_for_each(|(cells, text)| grid.write(out, cells, &printable(text)))
}
