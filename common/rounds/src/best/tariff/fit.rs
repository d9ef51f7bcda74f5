//! Looks for the tariff with the least bound, which is a linear program in the prices.
//!
//! The proximal point method solves it as a series of projections. Hildreth's method does each:
//! it pushes the prices to meet one condition at a time, and takes a push back when it is no longer
//! needed. Of the quadratically many conditions, only those that push are kept.

use super::grades::Grades;
use super::rule::Rule;
use super::trade::Trade;
use dmkp_model::ItemIndex;
use dmkp_solver::scalar::ScalarInstance;

/// The share of a usual price by which a grade's moves, if it has as many items too many as it
/// usually has knapsacks. A third or three times this converges about as fast.
const PACE: f64 = 0.1;
const SWEEPS_PER_PROJECTION: usize = 8;
const PROJECTIONS_PER_RENEWAL: usize = 4;

pub(super) struct Fit {
    /// For each grade up to the top.
    prices: Vec<f64>,
    /// The prices that the present projection stays near.
    centre: Vec<f64>,
    trades: Vec<Trade>,
    rules: Vec<Rule>,
}

impl Fit {
    /// `rate` is a first guess at the profit of a unit of room.
    pub fn new(instance: &ScalarInstance, items: &[ItemIndex], grades: Grades, rate: f64) -> Self {
        let mut trades = vec![Trade::default(); grades.top + 1];
        let (mut profit, mut demand, mut listed) = (0.0, 0.0, 0);
        for &item in items {
            let (grade, amount) = grades.billed(instance[item].weight);
            trades[grade].bid(item, instance[item].profit, amount);
            profit += instance[item].profit.0 as f64;
            demand += amount;
        }
        for &capacity in instance.capacities() {
            let (grade, amount) = grades.billed(capacity);
            trades[grade].offer(amount);
            listed += u32::from((1..grades.top).contains(&grade));
        }
        let pace = PACE * profit / demand * grades.top as f64 / f64::from(listed.max(1));
        trades.iter_mut().for_each(|trade| trade.open(pace));
        let prices: Vec<_> = (0..=grades.top).map(|grade| rate * grades.weight(grade)).collect();
        Self { centre: prices.clone(), prices, trades, rules: Vec::new() }
    }

    /// Works for about `work`, and returns prices that nearly are a tariff.
    pub fn improve(&mut self, work: u64) -> &[f64] {
        let mut done = 0;
        while done < work {
            Rule::renew(&mut self.rules, &self.prices);
            (0..PROJECTIONS_PER_RENEWAL).for_each(|_| self.project());
            let (grades, rules) = (self.prices.len(), self.rules.len());
            let sweeps = PROJECTIONS_PER_RENEWAL * SWEEPS_PER_PROJECTION;
            done += (grades * grades / 3 + sweeps * 12 * (grades + rules)) as u64;
        }
        &self.prices
    }

    /// The items that the program packs, as far as it is solved.
    pub fn selection(&self) -> impl Iterator<Item = ItemIndex> {
        let (free, priced) = (&self.trades[0], &self.trades[1..]);
        free.bidders().chain(priced.iter().flat_map(Trade::buyers))
    }

    fn project(&mut self) {
        // The pushes of the last projection stay in force around the new centre.
        for (price, centre) in self.prices.iter_mut().zip(&mut self.centre) {
            (*price, *centre) = (*price + (*price - *centre), *price);
        }
        for _ in 0..SWEEPS_PER_PROJECTION {
            for (trade, price) in self.trades.iter_mut().zip(&mut self.prices).skip(1) {
                trade.settle(price);
            }
            self.rules.iter_mut().for_each(|rule| rule.enforce(&mut self.prices));
        }
    }
}
