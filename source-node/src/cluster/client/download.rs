//! Rebuilds a packing from the server's answer, and checks it against the items that were sent.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use dmkp_model::{
    Catalog, Decimal, ItemIndex, Knapsack, KnapsackRow, Packing, Placement, Problem, Solution,
    Terms, Value,
};
use dmkp_proto::v1;
use dmkp_rounds::role::{Counts, Outcome, Progress, StoppedBy};

use crate::solving::{Recovery, Solved};

pub(super) struct Download {
    catalog: Catalog,
    placements: Vec<Placement>,
}

impl Download {
    pub fn new(catalog: Catalog) -> Self {
        Self { catalog, placements: Vec::new() }
    }

    pub fn place(&mut self, chunk: &v1::Placements) -> Result<()> {
        let v1::Placements { rows, knapsacks, counts } = chunk;
        ensure!(rows.len() == knapsacks.len() && rows.len() == counts.len(), "uneven columns");
        for ((&row, &knapsack), &count) in rows.iter().zip(knapsacks).zip(counts) {
            ensure!((row as usize) < self.catalog.row_count(), "there is no row {row}");
            let (item, knapsack) = (ItemIndex(row), Knapsack { kind: knapsack, copy: 0 });
            self.placements.push(Placement { knapsack, item, count: count.into() });
        }
        Ok(())
    }

    pub fn progress(&self, standing: &v1::Standing) -> Result<Progress> {
        let (profit, bound) = (self.profit(&standing.profit)?, self.profit(&standing.upper_bound)?);
        Ok(Progress { round: standing.round, value: Some(profit), bound })
    }

    fn profit(&self, text: &str) -> Result<Value> {
        let units = decimal(text)?.in_units(self.catalog.profit_places());
        units.map(Value).with_context(|| format!("no items are worth {text}"))
    }

    pub fn finish(self, summary: v1::Summary) -> Result<Solved> {
        let (profit, bound) = (self.profit(&summary.profit)?, self.profit(&summary.upper_bound)?);
        let history = summary.history.iter().map(|at| self.progress(at)).collect::<Result<_>>()?;
        let named = |reason: &&StoppedBy| reason.name() == summary.stopped_by;
        let Some(&stopped_by) = StoppedBy::ALL.iter().find(named) else {
            bail!("{:?} is no reason to stop", summary.stopped_by);
        };
        let knapsack = |knapsack: v1::Knapsack| {
            Ok(KnapsackRow::single(knapsack.name, decimal(&knapsack.capacity)?))
        };
        let knapsacks = summary.knapsacks.into_iter().map(knapsack).collect::<Result<_>>()?;

        let problem = Problem::new(self.catalog, knapsacks, Terms::default())?;
        let solution =
            Solution::checked(problem.instance(), Packing::new(self.placements), bound, None)?;
        ensure!(solution.value == profit, "the stated profit is not that of the packed items");

        let v1::Summary { rounds, messages, control_messages, attempts, lost, .. } = summary;
        let counts = Counts { messages, control_messages };
        Ok(Solved {
            problem,
            outcome: Outcome { solution, stopped_by, rounds, counts, history },
            elapsed: Duration::try_from_secs_f64(summary.seconds)?,
            width: dmkp_rounds::Settings::default().width,
            recovery: Some(Recovery { attempts, lost, on_workers: false, shortfall: None }),
        })
    }
}

fn decimal(text: &str) -> Result<Decimal> {
    text.parse().with_context(|| format!("{text:?} is not a number"))
}

#[cfg(test)]
mod tests {
    use dmkp_model::CatalogBuilder;

    use super::*;

    /// Two copies of an item of weight 3 and profit 5, and a knapsack of capacity `capacity`.
    fn check(placed: [u32; 3], capacity: &str, profit: &str, bound: &str) -> Result<Solved> {
        let mut builder = CatalogBuilder::default();
        builder.push("a", 3.into(), 5.into(), 2).unwrap();
        let mut download = Download::new(builder.finish());
        let [rows, knapsacks, counts] = placed.map(|value| vec![value]);
        download.place(&v1::Placements { rows, knapsacks, counts })?;
        download.finish(v1::Summary {
            stopped_by: "finished".into(),
            profit: profit.into(),
            upper_bound: bound.into(),
            knapsacks: vec![v1::Knapsack { capacity: capacity.into(), ..Default::default() }],
            ..Default::default()
        })
    }

    #[test]
    fn a_wrong_answer_is_refused() {
        assert_eq!(check([0, 0, 2], "6", "10", "10").unwrap().outcome.solution.value, Value(10));
        for (result, cause) in [
            (check([1, 0, 1], "6", "5", "10"), "no row 1"),
            (check([0, 0, 3], "9", "15", "15"), "too often"),
            (check([0, u32::MAX, 1], "6", "5", "10"), "does not exist"),
            (check([0, 0, 2], "5", "10", "10"), "over its capacity"),
            (check([0, 0, 1], "6", "10", "10"), "the stated profit"),
            (check([0, 0, 2], "6", "10", "9"), "beyond the bound"),
            (check([0, 0, 2], "6", "10.5", "11"), "no items are worth"),
        ] {
            let error = result.unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
