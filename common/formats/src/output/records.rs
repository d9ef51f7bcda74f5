//! A plan as rows and columns, for the CSV and the workbook.

use std::borrow::Cow;

use super::plan::{Entry, Load, Plan};
use super::reason::Why;
use crate::figures::Amount;
use crate::input::Table;

pub enum Cell<'a> {
    Text(Cow<'a, str>),
    Number(Amount),
    /// A number from the user's file, as programs write them.
    Numeral(&'a str),
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Amount> for Cell<'_> {
    fn from(amount: Amount) -> Self {
        Self::Number(amount)
    }
}

impl From<u64> for Cell<'_> {
    fn from(count: u64) -> Self {
        Self::Number(Amount { units: count.into(), places: 0 })
    }
}

/// A record for each item and knapsack, and one for each item that is left out.
pub struct Records<'a> {
    plan: &'a Plan<'a>,
    /// Takes the place of the id, the weights and the profit.
    own: Option<&'a Table>,
    in_input_order: bool,
}

impl<'a> Records<'a> {
    pub fn by_knapsack(plan: &'a Plan) -> Self {
        Self { plan, own: None, in_input_order: false }
    }

    pub fn own_rows(plan: &'a Plan) -> Self {
        let rows = plan.problem.catalog().row_count();
        let own = plan.origin.rows.as_ref().filter(|own| own.len() == rows);
        Self { plan, own, in_input_order: true }
    }

    /// No column that is added has the name of another.
    pub fn header(&self) -> Vec<String> {
        let plan = self.plan;
        let mut added = vec!["knapsack".to_owned(), "count".to_owned()];
        if self.own.is_none() {
            added.extend(plan.resources().map(|at| match plan.problem.resource_name(at) {
                _ if plan.resources().len() == 1 => "weight".to_owned(),
                name @ ("profit" | "reason" | "detail") => format!("weight_{name}"),
                "" => format!("weight_{}", at + 1),
                name => name.to_owned(),
            }));
            added.push("profit".to_owned());
        }
        added.push("reason".to_owned());
        added.extend((!plan.problem.is_textbook()).then(|| "detail".to_owned()));
        let mut header = self.own.map_or_else(|| vec!["id".to_owned()], |own| own.header.clone());
        for mut name in added {
            while header.iter().any(|other| other.trim().eq_ignore_ascii_case(&name)) {
                name.insert_str(0, "plan_");
            }
            header.push(name);
        }
        header
    }

    pub fn each<E>(&self, mut write: impl FnMut(&[Cell]) -> Result<(), E>) -> Result<(), E> {
        let plan = self.plan;
        let packed =
            plan.loads().flat_map(|load| load.entries.iter().map(move |&it| (it, Ok(load))));
        let mut all = packed.chain(plan.left_out().map(|(entry, why)| (entry, Err(why))));
        let (mut cells, has_details) = (Vec::new(), !plan.problem.is_textbook());
        let record = |(entry, fate): (Entry, Result<Load, Why>)| {
            cells.clear();
            match self.own {
                Some(own) => cells.extend((0..own.header.len()).map(|column| {
                    let cell = own.cell(entry.item.position(), column);
                    if cell.is_number { Cell::Numeral(cell.text) } else { cell.text.into() }
                })),
                None => cells.push(Cell::Text(plan.id(entry.item))),
            }
            cells.push(Cell::Text(fate.map(|load| plan.name(load)).unwrap_or_default()));
            cells.push(entry.count.into());
            if self.own.is_none() {
                let weight = |at| Cell::Number(plan.amount(at, plan.weight(&[entry], at)));
                cells.extend(plan.resources().map(weight));
                cells.push(plan.profit(&[entry]).into());
            }
            cells.push(fate.err().map_or("", |why| why.reason().name()).into());
            if has_details {
                cells.push(
                    fate.err().map(|why| why.detail(plan.problem)).unwrap_or_default().into(),
                );
            }
            write(&cells)
        };
        if !self.in_input_order {
            return all.try_for_each(record);
        }
        let mut all: Vec<_> = all.collect();
        all.sort_by_key(|(entry, _)| entry.item);
        all.into_iter().try_for_each(record)
    }
}
