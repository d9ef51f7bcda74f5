//! Tables without a weight, in which a cost has to fit a budget.

use super::heading::{Heading, headings};
use super::layout::Column;
use super::roles::{self, Role};
use super::spare::Spare;
use crate::input::fault::{argument, quoted};
use crate::input::numbers::number::is_number;
use crate::input::numbers::unit::Unit;
use crate::input::row::Row;

const COSTS: &str = "cost budget spend spending capex investment outlay expense expenditure \
                     kosten investition coût cout investissement coste costo presupuesto \
                     inversión custo orçamento investimento";
/// These make it something else than what an item takes of the budget.
const NOT_SPENT: &str = "centre center code type category id no year saving saved avoided \
                         reduction return remaining left variance ratio share per shipping \
                         freight delivery";

/// The one column of numbers that is named like a cost.
pub fn lone_cost(header: &Row, rows: &[Row], is_taken: impl Fn(usize) -> bool) -> Option<Column> {
    let mut costs = headings(header);
    costs.retain(|it| {
        it.mentions(COSTS) && rows.iter().take(20).any(|row| is_number(row.cell(it.index).text))
    });
    costs.retain(|it| !is_taken(it.index) && !it.mentions("centre center code id"));
    let is_spent = |it: &Heading| {
        !it.mentions(NOT_SPENT)
            && !roles::is_value(it)
            && !it.text.contains(['%', '/'])
            && !it.unit.as_ref().is_some_and(Unit::is_convertible)
    };
    let is_gain = |it: &Heading| it.mentions("saving saved avoided reduction return");
    costs.retain(|it| !is_gain(it));
    match &costs[..] {
        [only] if is_spent(only) => Some(Column::under(only, Role::Size)),
        _ => None,
    }
}

/// Adds a warning for each spare column that none offers as the profit yet.
pub fn offer_profits(spares: &[Spare], warnings: &mut Vec<String>) {
    for spare in spares {
        let start = format!("{} is not used; ", quoted(&spare.heading));
        let advice =
            format!("if it is the profit, add --profit-column {}", argument(&spare.heading));
        match warnings.iter_mut().find(|warning| warning.starts_with(&start)) {
            Some(warning) if warning.contains("--profit-column") => {}
            Some(warning) => *warning += &format!("; {advice}"),
            None => warnings.push(start + &advice),
        }
    }
}
