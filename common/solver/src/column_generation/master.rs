//! The restricted master program, and the smoothed duals that it proposes (Wentges 1997).
//!
//! Among nested knapsack types a pattern stands in the row of the smallest that holds it, and a
//! *step* column lets a knapsack serve as one of the type below. That keeps the types' duals in
//! order, which saves rounds.

use std::collections::HashSet;
use std::sync::Arc;

use super::exchanges;
use super::lagrangian::Duals;
use super::residual::{Residual, canonical};
use crate::aggregated::{Aggregated, Pattern, Plan};
use crate::linear_program::{Column, Simplex};

struct Parameters {
    /// How far duals lean towards the best so far, under `profit` and otherwise, and how much less after each pricing round that
    /// brings no column.
    smoothing: (f64, f64),
    smoothing_step: f64,
    /// Idle columns kept, for each row.
    columns_per_row: usize,
    /// What a missing required copy costs at first, and at most, in the largest profit or cost.
    first_penalty: f64,
    max_penalty: f64,
    /// A level below this is the perturbation's.
    noise: f64,
}

const PARAMETERS: Parameters = Parameters {
    smoothing: (0.5, 0.85),
    smoothing_step: 0.35,
    columns_per_row: 3,
    first_penalty: 2.0,
    max_penalty: 1e6,
    noise: 1e-4,
};

#[derive(Clone)]
enum Variable {
    Packed(usize),
    /// Copies that are required and in no pattern, so that the program always has a solution.
    Missing,
    Paid(usize),
    Step,
    /// Places that this item type gets from the next.
    Exchange(usize),
    Pattern(Arc<Pattern>),
}

/// A solution of the program.
pub struct Fractional {
    /// The highest level first.
    pub patterns: Vec<(Pattern, f64)>,
    /// For each item type and each knapsack type.
    pub packed: Vec<f64>,
    pub paid: Vec<f64>,
}

#[derive(Clone)]
struct Program {
    simplex: Simplex<Variable>,
    known: HashSet<Arc<Pattern>>,
    /// The duals with the best bound so far.
    centre: Duals,
    penalty: f64,
}

pub struct Master {
    problem: Aggregated,
    program: Program,
    /// The program as it was before a dive.
    saved: Option<Program>,
    /// The program as it was solved with no decision, which dives start from.
    root: Option<Program>,
    /// A row counts in so many copies, and the objective in so much score, to keep numbers near 1.
    row_units: Vec<f64>,
    count_unit: f64,
    score_unit: f64,
    banked: f64,
    centre_bound: f64,
    smoothing: f64,
    is_new: bool,
    has_exchanges: bool,
    own_work: u64,
}

impl Master {
    pub fn rows(problem: &Aggregated) -> usize {
        problem.item_types() + problem.knapsacks().len() + 1
    }

    /// `knapsacks` is about how many a packing uses.
    pub fn new(problem: &Aggregated, first_guess: Duals, knapsacks: u64) -> Self {
        let (items, count_row) = (problem.item_types(), Self::rows(problem) as u32 - 1);
        let row_units: Vec<_> = problem
            .items()
            .map(|item| (problem.count(item) / knapsacks.max(1)).max(1) as f64)
            .collect();
        let count_unit = row_units.iter().copied().fold(1.0, f64::max);
        let profits =
            problem.items().zip(&row_units).map(|(item, unit)| problem.profit(item) as f64 * unit);
        let score_unit = profits
            .chain(problem.knapsacks().iter().map(|kind| kind.cost.0 as f64))
            .fold(1.0, f64::max);

        let mut simplex = Simplex::new(vec![0.0; Self::rows(problem)]);
        for (item, unit) in problem.items().zip(&row_units) {
            let packed = Column::new(problem.profit(item) as f64 * unit / score_unit, 0.0);
            simplex.add(
                &[(item.0, 1.0), (count_row, unit / count_unit)],
                packed,
                Variable::Packed(item.position()),
            );
            simplex.add(&[(item.0, -1.0)], Column::new(0.0, f64::INFINITY), Variable::Missing);
        }
        let has_exchanges = exchanges::apply_to(problem);
        for light in (1..items).map(|heavy| heavy - 1).filter(|_| has_exchanges) {
            let entries =
                [(light as u32, -1.0), (light as u32 + 1, row_units[light] / row_units[light + 1])];
            simplex.add(&entries, Column::new(0.0, f64::INFINITY), Variable::Exchange(light));
        }
        for (kind, row) in (0..problem.knapsacks().len()).zip(items as u32..) {
            let paid = Column::new(-(problem.cost(kind as u32) as f64) / score_unit, 0.0);
            simplex.add(&[(row, -1.0)], paid, Variable::Paid(kind));
            if problem.is_nested() && kind > 0 {
                simplex.add(
                    &[(row - 1, -1.0), (row, 1.0)],
                    Column::new(0.0, f64::INFINITY),
                    Variable::Step,
                );
            }
        }
        Self {
            problem: problem.clone(),
            program: Program {
                simplex,
                known: HashSet::new(),
                centre: first_guess,
                penalty: PARAMETERS.first_penalty,
            },
            saved: None,
            row_units,
            count_unit,
            score_unit,
            banked: 0.0,
            centre_bound: f64::MAX,
            smoothing: 0.0,
            is_new: true,
            has_exchanges,
            root: None,
            own_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.program.simplex.work() + self.own_work
    }

    /// [`end_dive`](Self::end_dive) comes back to the program as it is now.
    pub fn start_dive(&mut self, is_from_root: bool) {
        self.saved = Some(self.program.clone());
        self.own_work += (self.rows_in_use().pow(2) + 100 * self.program.known.len()) as u64;
        if let Some(root) = self.root.clone().filter(|_| is_from_root) {
            self.go_back_to(root);
        }
    }

    /// Call when the program is solved with no decision.
    pub fn keep_as_root(&mut self) {
        self.root = Some(self.program.clone());
    }

    pub fn has_root(&self) -> bool {
        self.root.is_some()
    }

    pub fn end_dive(&mut self) {
        self.saved.take().into_iter().for_each(|saved| self.go_back_to(saved));
    }

    fn go_back_to(&mut self, Program { simplex, known, centre, penalty }: Program) {
        self.program.simplex.restore(simplex);
        (self.program.known, self.program.centre, self.program.penalty) = (known, centre, penalty);
    }

    pub fn restrict(&mut self, residual: &Residual) {
        residual
            .caps
            .iter()
            .filter(|cap| *cap.1 > 0)
            .for_each(|(pattern, _)| self.add(pattern.clone()));
        // A pattern with an item that is left out stands for the rest of it, unless that rest might
        // be capped.
        let forgives = residual.caps.is_empty();
        for (column, variable) in self.program.simplex.columns_mut() {
            match variable {
                Variable::Packed(item) => {
                    column.lower = residual.required[*item] as f64 / self.row_units[*item];
                    column.upper = residual.copies[*item] as f64 / self.row_units[*item];
                }
                Variable::Missing => column.cost = -self.program.penalty,
                Variable::Paid(kind) => {
                    (column.lower, column.upper) =
                        (residual.paid[*kind] as f64, residual.knapsacks[*kind] as f64)
                }
                Variable::Step => {}
                Variable::Exchange(_) => {
                    column.upper = if self.has_exchanges { f64::INFINITY } else { 0.0 }
                }
                Variable::Pattern(pattern) => {
                    let is_on_offer = |&(item, count): &(dmkp_model::ItemIndex, u64)| {
                        let copies = residual.copies[item.position()];
                        count <= copies || (forgives && copies == 0)
                    };
                    column.upper = match pattern.contents.iter().all(is_on_offer) {
                        true => {
                            residual.caps.get(&**pattern).map_or(f64::INFINITY, |&cap| cap as f64)
                        }
                        false => 0.0,
                    };
                    self.own_work += 10 + 2 * pattern.contents.len() as u64;
                }
            }
        }
        if let Some(limit) = self.program.simplex.limits_mut().last_mut() {
            *limit = residual.most_items as f64 / self.count_unit;
        }
        self.program.simplex.restart();
        (self.banked, self.centre_bound, self.smoothing) =
            (residual.banked as f64, f64::MAX, self.usual_smoothing());
        if std::mem::take(&mut self.is_new) {
            // The first guess is priced as it stands, so that it stays the centre until it is beaten.
            self.smoothing = 1.0;
        }
    }

    /// Whether the optimum was reached within `work`.
    pub fn solve(&mut self, work: u64) -> bool {
        self.program.simplex.solve(self.program.simplex.work() + work)
    }

    /// Whether so many pivots have passed that new columns would help more than reaching the optimum.
    pub fn is_due_for_pricing(&self) -> bool {
        5 * self.program.simplex.fresh_pivots > 2 * self.rows_in_use()
            && self.program.simplex.is_feasible()
    }

    pub fn value(&self) -> f64 {
        self.program.simplex.value() * self.score_unit + self.banked
    }

    /// Exchanges may put more copies in a pattern than there are, so they end once they have done
    /// their part. Returns whether there were any; then restrict again.
    pub fn end_exchanges(&mut self, residual: &Residual) -> bool {
        if self.has_exchanges {
            self.solution(residual).patterns.into_iter().for_each(|(pattern, _)| self.add(pattern));
        }
        self.is_new |= self.has_exchanges;
        std::mem::take(&mut self.has_exchanges)
    }

    /// Makes missing copies dearer, if the solution has any and they can be. Then restrict again.
    pub fn raise_penalty(&mut self) -> bool {
        let is_missing = |(variable, level): (&Variable, f64)| {
            matches!(variable, Variable::Missing) && level > PARAMETERS.noise
        };
        let raises = self.program.penalty < PARAMETERS.max_penalty
            && self.program.simplex.solution().any(is_missing);
        self.program.penalty *= if raises { 8.0 } else { 1.0 };
        raises
    }

    pub fn solution(&mut self, residual: &Residual) -> Fractional {
        let (mut packed, mut paid) =
            (vec![0.0; residual.copies.len()], vec![0.0; residual.paid.len()]);
        let (mut patterns, mut flows) = (Vec::new(), vec![0.0; residual.copies.len()]);
        for (variable, level) in
            self.program.simplex.solution().filter(|entry| entry.1 > PARAMETERS.noise)
        {
            match variable {
                Variable::Packed(item) => packed[*item] = level * self.row_units[*item],
                Variable::Paid(kind) => paid[*kind] = level,
                Variable::Pattern(pattern) => patterns.push((Pattern::clone(pattern), level)),
                Variable::Exchange(item) => flows[*item] = level * self.row_units[*item],
                Variable::Missing | Variable::Step => {}
            }
        }
        exchanges::carry_out(&mut patterns, &flows, PARAMETERS.noise);
        let trimmed = |(pattern, level): (Pattern, f64)| {
            residual.trim(&self.problem, &pattern).zip(Some(level))
        };
        let mut patterns: Vec<_> = patterns.into_iter().filter_map(trimmed).collect();
        self.own_work += 200 * patterns.len() as u64;
        patterns.sort_by(|a, b| a.0.cmp(&b.0));
        patterns.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        patterns.sort_by(|a, b| b.1.total_cmp(&a.1));
        Fractional { patterns, packed, paid }
    }

    pub fn duals(&self) -> Duals {
        let (own, centre) = (self.program.simplex.duals(), &self.program.centre);
        let (values, rest) = own.split_at(self.row_units.len());
        let mix = |own: f64, centre: f64| {
            self.smoothing * centre + (1.0 - self.smoothing) * own.max(0.0) * self.score_unit
        };
        let values = (values.iter().zip(&self.row_units).zip(&centre.values))
            .map(|((own, unit), &centre)| mix(own / unit, centre));
        let rent = |(kind, &own): (usize, &f64)| {
            mix(own, centre.rents.get(kind).copied().unwrap_or(own * self.score_unit))
        };
        Duals {
            values: values.collect(),
            rents: rest[..rest.len() - 1].iter().enumerate().map(rent).collect(),
            per_item: mix(rest[rest.len() - 1] / self.count_unit, centre.per_item),
        }
    }

    /// Takes in a pricing round at `duals`. Returns whether another could still change the optimum.
    pub fn absorb(
        &mut self,
        duals: Duals,
        bound: f64,
        patterns: impl Iterator<Item = Pattern>,
    ) -> bool {
        let keep = PARAMETERS.columns_per_row * self.rows_in_use() + 64;
        if self.program.known.len() > 2 * keep + self.rows_in_use() {
            let idle = self
                .program
                .simplex
                .idle()
                .filter(|(variable, _)| matches!(variable, Variable::Pattern(_)));
            let mut costs: Vec<_> = idle.map(|(_, reduced_cost)| reduced_cost.abs()).collect();
            if costs.len() > keep {
                let (_, &mut most, _) = costs.select_nth_unstable_by(keep, f64::total_cmp);
                // A capped pattern is not priced, so it could not come back.
                self.drop_idle(|column, cost| {
                    cost.abs() >= most && (column.upper == 0.0 || column.upper.is_infinite())
                });
            }
        }
        let before = self.program.known.len();
        for pattern in patterns {
            let pattern = canonical(&self.problem, pattern);
            self.own_work += 150;
            if self.program.simplex.improves(&self.entries(&pattern)) {
                self.add(pattern);
            }
        }
        self.program.simplex.fresh_pivots = 0;
        if bound < self.centre_bound {
            (self.centre_bound, self.program.centre) = (bound, duals);
        }
        let (was_smoothed, has_grown) = (self.smoothing > 0.0, self.program.known.len() > before);
        self.smoothing = self.smoothing.min(self.usual_smoothing());
        if !has_grown {
            self.smoothing = (self.smoothing - PARAMETERS.smoothing_step).max(0.0);
        }
        was_smoothed || has_grown
    }

    /// Call before [`restrict`](Self::restrict).
    pub fn add_plan(&mut self, plan: &Plan) {
        plan.0.iter().for_each(|(pattern, _)| self.add(canonical(&self.problem, pattern.clone())));
    }

    /// Those of the root and of the present program, the most useful first. Some come twice.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let simplexes = || self.root.iter().chain([&self.program]).map(|program| &program.simplex);
        let in_use = simplexes().flat_map(Simplex::solution).filter(|entry| entry.1 > 0.0);
        let mut idle: Vec<_> = simplexes().flat_map(Simplex::idle).collect();
        idle.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        in_use.chain(idle).filter_map(|(variable, _)| match variable {
            Variable::Pattern(pattern) => Some(&**pattern),
            _ => None,
        })
    }

    /// Starts from the patterns of another master, which has had the use of exchanges.
    pub fn resume(&mut self, patterns: &[Pattern]) {
        patterns.iter().for_each(|pattern| self.add(canonical(&self.problem, pattern.clone())));
        self.has_exchanges = false;
    }

    /// Takes a canonical pattern.
    pub fn add(&mut self, pattern: Pattern) {
        if !self.program.known.contains(&pattern) {
            let (entries, pattern) = (self.entries(&pattern), Arc::new(pattern));
            self.program.known.insert(Arc::clone(&pattern));
            self.program.simplex.add(
                &entries,
                Column::new(0.0, f64::INFINITY),
                Variable::Pattern(pattern),
            );
        }
    }

    fn drop_idle(&mut self, drops: impl Fn(Column, f64) -> bool) {
        let Program { simplex, known, .. } = &mut self.program;
        simplex.drop_idle(|variable, column, reduced_cost| {
            matches!(variable, Variable::Pattern(pattern) if drops(column, reduced_cost) && known.remove(pattern))
        });
    }

    fn entries(&self, pattern: &Pattern) -> Vec<(u32, f64)> {
        let items = pattern
            .contents
            .iter()
            .map(|&(item, count)| (item.0, -(count as f64) / self.row_units[item.position()]));
        items.chain([(self.row_units.len() as u32 + pattern.kind, 1.0)]).collect()
    }

    fn usual_smoothing(&self) -> f64 {
        if self.problem.packs_all() { PARAMETERS.smoothing.1 } else { PARAMETERS.smoothing.0 }
    }

    fn rows_in_use(&self) -> usize {
        self.program.simplex.duals().len()
    }
}
