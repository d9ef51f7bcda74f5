//! The linear program over the patterns heard so far, and the prices that it proposes.
//!
//! It has a row for each kind, one for each class, and one for the number of items. A pattern
//! stands in the row of the smallest class that holds it, and a *step* column lets a knapsack serve
//! as one of the class below. That keeps the duals of the classes in order, which saves rounds.

use super::market::{Market, Pattern, Supply};
use super::matrix::Entries;
use super::rounding::Solution;
use super::simplex::Simplex;
use super::survey::{Quote, Survey};

/// How far a quote leans towards the centre at first, and how much less after each survey that
/// brings no column.
const LEAN: f64 = 0.7;
const LEAN_STEP: f64 = 0.35;
/// Idle columns kept, for each row.
const COLUMNS_PER_ROW: usize = 3;

pub(super) struct Master {
    simplex: Simplex,
    /// The program as it was before a dive.
    saved: Option<(Simplex, Quote)>,
    kinds: usize,
    profits: Vec<f64>,
    /// What a required item earns on top of its profit, so that the program never is infeasible.
    bonus: f64,
    /// Turns the program's optimum into the profit of the whole packing.
    offset: f64,
    /// The quote with the best bound so far. Duals swing wildly, so quotes lean towards it.
    centre: Quote,
    centre_bound: f64,
    lean: f64,
}

impl Master {
    /// `rate` is a first guess at the profit of a unit of room.
    pub fn new(market: &Market, rate: f64) -> Self {
        let richest = market.kinds.iter().map(|kind| kind.item.profit.0).max().unwrap_or(0);
        let mut simplex = Simplex::new(Self::rows(market));
        for class in 1..market.classes.len() {
            let row = (market.kinds.len() + class) as u32;
            simplex.add(&[(row - 1, -1.0), (row, 1.0)]);
        }
        Self {
            simplex,
            saved: None,
            kinds: market.kinds.len(),
            profits: Vec::new(),
            bonus: 2.0 * richest as f64,
            offset: 0.0,
            centre: Quote { values: market.values_at(rate), per_item: 0.0 },
            centre_bound: f64::MAX,
            lean: 0.0,
        }
    }

    pub fn rows(market: &Market) -> usize {
        market.kinds.len() + market.classes.len() + 1
    }

    pub fn work(&self) -> u64 {
        self.simplex.work()
    }

    /// Until [`end_dive`](Self::end_dive), supplies only shrink.
    pub fn start_dive(&mut self) {
        self.saved = Some((self.simplex.clone(), self.centre.clone()));
    }

    pub fn end_dive(&mut self) {
        if let Some((simplex, centre)) = self.saved.take() {
            self.simplex.restore(simplex);
            self.centre = centre;
        }
    }

    pub fn restrict(&mut self, market: &Market, supply: &Supply) {
        if self.saved.is_some() {
            self.simplex.drop_columns(|row| supply.copies.get(row) == Some(&0));
        }
        let bonus = |required: bool| if required { self.bonus } else { 0.0 };
        self.offset = supply.banked.0 as f64
            - supply.required.iter().map(|&required| bonus(required)).sum::<f64>();
        self.profits = (market.kinds.iter().zip(&supply.required))
            .map(|(kind, &required)| kind.item.profit.0 as f64 + bonus(required))
            .collect();
        let mut profits = self.profits.clone();
        profits.resize(Self::rows(market), 0.0);
        let counts = supply.copies.iter().chain(&supply.knapsacks).map(|&count| count.into());
        self.simplex.set_rows(profits, counts.chain([supply.most_items as f64]).collect());
        (self.centre_bound, self.lean) = (f64::MAX, LEAN);
    }

    /// Whether the optimum was reached before [`work`](Self::work) reached `until`.
    pub fn solve(&mut self, until: u64) -> bool {
        self.simplex.solve(until)
    }

    /// Whether so many pivots have passed that new columns would help more than reaching the optimum.
    pub fn is_due_a_survey(&self) -> bool {
        5 * self.simplex.fresh_pivots > 2 * self.simplex.duals().len() && self.simplex.is_feasible()
    }

    pub fn value(&self) -> f64 {
        self.simplex.value() + self.offset
    }

    pub fn solution(&self) -> Solution {
        let mut solution: Vec<_> = self
            .simplex
            .solution()
            .filter_map(|(entries, level)| Some((self.pattern(entries)?, level)))
            .collect();
        solution.sort_by(|a, b| b.1.total_cmp(&a.1));
        Solution(solution)
    }

    pub fn quote(&self) -> Quote {
        let duals = self.simplex.duals();
        let per_item = duals[duals.len() - 1].max(0.0);
        let mix = |centre: f64, own: f64| self.lean * centre + (1.0 - self.lean) * own;
        let values = (self.profits.iter().zip(duals).zip(&self.centre.values))
            .map(|((profit, dual), &centre)| mix(centre, (profit - dual - per_item).max(0.0)));
        Quote { values: values.collect(), per_item: mix(self.centre.per_item, per_item) }
    }

    /// Takes in a complete survey. Returns whether another could still change the optimum.
    pub fn absorb(&mut self, market: &Market, survey: Survey) -> bool {
        let mut columns: Vec<_> =
            (survey.patterns.iter().map(|pattern| self.entries(market, pattern)))
                .filter(|entries| self.simplex.improves(entries))
                .collect();
        columns.sort_by(|a, b| a.iter().map(|entry| entry.0).cmp(b.iter().map(|entry| entry.0)));
        columns.dedup();
        self.simplex.prune(market.classes.len() - 1, COLUMNS_PER_ROW * Self::rows(market) + 64);
        columns.iter().for_each(|entries| self.simplex.add(entries));
        self.simplex.fresh_pivots = 0;
        if survey.fine_bound(market) < self.centre_bound {
            (self.centre_bound, self.centre) = (survey.fine_bound(market), survey.quote);
        }
        let leaned = self.lean > 0.0;
        if columns.is_empty() {
            self.lean = (self.lean - LEAN_STEP).max(0.0);
        }
        leaned || !columns.is_empty()
    }

    pub fn add(&mut self, market: &Market, pattern: &Pattern) {
        self.simplex.add(&self.entries(market, pattern));
    }

    fn entries(&self, market: &Market, pattern: &Pattern) -> Vec<(u32, f32)> {
        let count_row = self.simplex.duals().len() - 1;
        let rest = [
            (self.kinds + market.smallest_class(pattern), 1),
            (count_row, pattern.kinds.len() as u32),
        ];
        pattern.counts().chain(rest).map(|(row, count)| (row as u32, count as f32)).collect()
    }

    /// `None` for a step.
    fn pattern(&self, entries: &Entries) -> Option<Pattern> {
        let (kinds, rest) = entries.split_at(entries.len() - 2);
        let copies = |&(kind, count): &(u32, f32)| std::iter::repeat_n(kind, count as usize);
        (!kinds.is_empty()).then(|| Pattern {
            class: rest[0].0 as usize - self.kinds,
            kinds: kinds.iter().flat_map(copies).collect(),
        })
    }
}
