//! A solved job. Each of its forms is made only when it is asked for.

use std::io;

use dmkp_formats::output::records::{Cell, Records};
use dmkp_formats::output::{Plan, json, table, wording};
use dmkp_formats::report;
use dmkp_model::{Objective, Profit};
use dmkp_source_node::call::Answer;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

#[pyclass(frozen, module = "dmkp._native")]
pub struct Outcome(pub Box<Answer>);

/// Objective, status, cause, what stopped it, profit, value, bound and gap.
type Head = (&'static str, &'static str, Option<String>, &'static str, String, String, String, f64);
/// An item's position and id, its knapsack, the copies, and a reason with its detail.
type Fate = (usize, String, Option<String>, u64, Option<&'static str>, Option<String>);

#[derive(IntoPyObject)]
enum Field {
    Whole(u64),
    Real(f64),
    Text(Option<String>),
}

#[pymethods]
impl Outcome {
    fn head(&self) -> Head {
        let (problem, outcome) = (&self.0.solved.problem, &self.0.solved.outcome);
        let (objective, solution) = (problem.terms().objective, &outcome.solution);
        let (items, placements) = (problem.instance().items(), solution.packing.placements());
        let profit = match objective {
            Objective::Profit => solution.value.0,
            _ => placements.map(|placed| items.profit(placed.item).0 * placed.count).sum(),
        };
        (
            objective.name(),
            solution.status.name(),
            wording::cause(problem, solution),
            outcome.stopped_by.name(),
            problem.profit(Profit(profit)).to_string(),
            problem.value(solution.value).to_string(),
            problem.value(solution.bound).to_string(),
            solution.gap(),
        )
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| text(|out| json::write(out, &self.plan(), self.0.settings.algorithm)))
    }

    fn table(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| text(|out| table::write(out, &self.plan(), self.0.settings.algorithm, None)))
    }

    fn html(&self, py: Python<'_>) -> String {
        py.detach(|| report::fragment(&self.plan(), &self.0.settings))
    }

    /// One for each item and knapsack, and for each item that is left out, in the items' order.
    fn fates(&self, py: Python<'_>) -> Vec<Fate> {
        py.detach(|| {
            let (plan, mut fates) = (self.plan(), Vec::<Fate>::new());
            for load in plan.loads() {
                fates.extend(load.entries.iter().map(|entry| {
                    let (id, name) = (plan.id(entry.item).into(), plan.name(load).into());
                    (entry.item.position(), id, Some(name), entry.count, None, None)
                }));
            }
            fates.extend(plan.left_out().map(|(entry, why)| {
                let (id, reason) = (plan.id(entry.item).into(), why.reason().name());
                let detail = (!plan.problem.is_textbook()).then(|| why.detail(plan.problem));
                (entry.item.position(), id, None, entry.count, Some(reason), detail)
            }));
            fates.sort_by_key(|fate| fate.0);
            // The catalog lacks the rows without copies, which the caller still counts.
            let (gaps, mut passed) = (&self.0.rows_without_copies, 0);
            for (row, ..) in &mut fates {
                while gaps.get(passed).is_some_and(|&gap| gap <= *row + passed) {
                    passed += 1;
                }
                *row += passed;
            }
            fates
        })
    }

    /// The header and the columns of the CSV result, with a file's own columns.
    fn records<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let named = py.detach(|| {
            let plan = self.plan();
            let records = Records::own_rows(&plan);
            let mut named: Vec<_> =
                records.header().into_iter().map(|name| (name, Vec::new())).collect();
            let Ok(()) = records.each(|cells| {
                named.iter_mut().zip(cells).for_each(|((_, all), cell)| all.push(field(cell)));
                Ok::<_, std::convert::Infallible>(())
            });
            named
        });
        named.into_bound_py_any(py)
    }
}

impl Outcome {
    fn plan(&self) -> Plan<'_> {
        Plan::new(&self.0.solved).with_origin(&self.0.origin)
    }
}

fn text(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> PyResult<String> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8(bytes).map_err(io::Error::other)?)
}

fn field(cell: &Cell) -> Field {
    let number = |text: &str| {
        let number = text.parse().map(Field::Whole).or_else(|_| text.parse().map(Field::Real));
        number.unwrap_or_else(|_| Field::Text(Some(text.to_owned())))
    };
    match cell {
        Cell::Text(text) => Field::Text((!text.is_empty()).then(|| text.to_string())),
        Cell::Number(amount) => number(&amount.to_string()),
        Cell::Numeral(text) => number(text),
    }
}
