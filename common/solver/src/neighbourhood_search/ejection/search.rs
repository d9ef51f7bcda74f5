//! The search over one neighbourhood, in slices of counted work.

use std::cmp::Reverse;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::moves::{self, Ejection, Slots};
use super::neighbourhood::Neighbourhood;
use super::squeeze::Squeeze;
use super::state::{Piece, State};
use super::trade::trade;
use crate::aggregated::{Aggregated, Plan, Score};
use crate::first_fit::FirstFit;
use crate::random::Rng;

struct Parameters {
    /// Missing pieces, alone or in pairs, that a step tries; and in how many knapsacks.
    tries: usize,
    scanned: usize,
    /// A piece that has entered stays for up to so many steps.
    tenure: usize,
    /// What a step without a move adds to a missing piece's penalty, as a share of its size.
    growth: f32,
    /// Swaps tried after a step, for each knapsack scanned.
    swaps: usize,
    /// How far a swap may spread room out again, in squares of the usual size.
    swap_slack: f32,
    /// Steps before cheaper knapsacks are given up, at first and for each knapsack.
    patience: (u32, u32),
    /// The first squeeze's work for each piece. Each later one gets a third more.
    squeeze_work: u64,
    /// Under `profit`: knapsacks scanned and swaps tried in a step.
    annealing_scanned: usize,
    annealing_swaps: usize,
    /// The ranges that each search draws from: the share of its worth that free room is credited
    /// with, and the first temperature, in profits of a usual piece.
    credit: (f32, f32),
    heat: (f32, f32),
}

const PARAMETERS: Parameters = Parameters {
    tries: 3,
    scanned: 256,
    tenure: 5,
    growth: 0.02,
    swaps: 3,
    swap_slack: 0.004,
    patience: (200, 20),
    squeeze_work: 4096,
    annealing_scanned: 24,
    annealing_swaps: 8,
    credit: (0.5, 0.95),
    heat: (0.01, 0.06),
};
/// A squeeze's work between two looks at the slice.
const SQUEEZE_STEP: u64 = 1 << 15;

pub struct EjectionSearch {
    state: State,
    rng: Rng,
    step: u32,
    work: u64,
    planned: u64,
    /// The fewest missing pieces so far, and the best score with so few.
    best: (Reverse<usize>, Score),
    is_at_best: bool,
    unreported: Option<Plan>,
    /// The last complete packing, while cheaper knapsacks are tried; and the step to give up at.
    fallback: Option<(State, u32)>,
    patience: u32,
    /// A squeeze under way, the work at which the next is due, and its work for each piece.
    squeeze: Option<Box<Squeeze>>,
    next_squeeze: u64,
    squeeze_work: u64,
    is_annealing: bool,
    usual_size: f32,
    /// The profit of a unit of size, and the share of it that free room is credited with.
    rate: f32,
    credit: f32,
    heat: f32,
}

impl EjectionSearch {
    /// It ends after about `planned` work.
    pub fn new(
        problem: &Aggregated,
        first_fit: Arc<FirstFit>,
        neighbourhood: &Neighbourhood,
        seed: u64,
        planned: u64,
    ) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut state = State::new(problem, first_fit, neighbourhood, &mut rng);
        let packed = || state.knapsacks.iter().flat_map(|knapsack| &knapsack.pieces);
        let usual_size = packed().map(|piece| piece.size).sum::<f32>()
            / state.pieces().max(1) as f32
            + f32::MIN_POSITIVE;
        let mut rates: Vec<_> = packed()
            .map(|piece| problem.profit(piece.item) as f32 / piece.size.max(usual_size / 100.0))
            .collect();
        rates.sort_unstable_by(f32::total_cmp);
        let rate = rates.get(rates.len() / 16).copied().unwrap_or(0.0);
        state.optional.sort_by(|a, b| {
            let gain = |piece: &Piece| problem.profit(piece.item) as f32 - rate * piece.size;
            gain(a).total_cmp(&gain(b))
        });
        let mut between = |(low, high): (f32, f32)| low + (high - low) * rng.f64() as f32;
        let mut search = Self {
            best: (Reverse(state.missing.len()), -state.cost()),
            work: 100 * state.pieces() as u64 + 200 * state.knapsacks.len() as u64,
            patience: PARAMETERS.patience.0 + PARAMETERS.patience.1 * state.knapsacks.len() as u32,
            credit: between(PARAMETERS.credit),
            heat: between(PARAMETERS.heat),
            state,
            rng,
            step: 0,
            planned,
            is_at_best: false,
            unreported: None,
            fallback: None,
            squeeze: None,
            next_squeeze: 0,
            squeeze_work: PARAMETERS.squeeze_work,
            is_annealing: false,
            usual_size,
            rate,
        };
        search.start_covering();
        search
    }

    pub fn is_over(&self) -> bool {
        self.work >= self.planned
    }

    /// Returns a better packing of the neighbourhood than any before, if it found one.
    pub fn run(&mut self, work: u64) -> Option<Plan> {
        let until = self.work.saturating_add(work).min(self.planned);
        while self.work < until {
            self.step = self.step.wrapping_add(1);
            self.work += 100;
            if self.state.knapsacks.is_empty() && self.fallback.is_none() {
                self.work = self.planned;
            } else if let Some(squeeze) = &mut self.squeeze {
                self.work += SQUEEZE_STEP;
                if squeeze.run(&mut self.state, SQUEEZE_STEP) {
                    self.squeeze = None;
                    self.next_squeeze =
                        self.work + self.squeeze_work * self.state.pieces() as u64 / 4;
                    self.squeeze_work += self.squeeze_work / 3;
                    self.note_progress();
                }
            } else if !self.state.missing.is_empty() && self.work >= self.next_squeeze {
                self.save_if_best();
                self.squeeze =
                    Squeeze::new(&self.state, self.squeeze_work, &mut self.rng).map(Box::new);
                self.next_squeeze =
                    self.work + self.squeeze_work * (1 + self.state.pieces() as u64);
            } else if !self.state.missing.is_empty() {
                self.cover();
            } else if self.state.problem.packs_all() {
                self.cheapen();
            } else {
                self.anneal();
            }
        }
        self.save_if_best();
        self.unreported.take()
    }

    fn note_progress(&mut self) {
        if Reverse(self.state.missing.len()) >= self.best.0 {
            let cost = if self.state.problem.packs_all() { self.state.cost() } else { 0 };
            let standing = (Reverse(self.state.missing.len()), self.state.profit - cost);
            if standing > self.best {
                (self.best, self.is_at_best) = (standing, true);
            }
        }
    }

    /// Call before any move that may be for the worse.
    fn save_if_best(&mut self) {
        if std::mem::take(&mut self.is_at_best) {
            self.unreported = Some(self.state.plan());
            self.work += 30 * self.state.pieces() as u64 + 150 * self.state.knapsacks.len() as u64;
        }
    }

    fn start_covering(&mut self) {
        self.next_squeeze = self.work + 1000 * self.state.pieces() as u64;
        let least = self.usual_size / 1000.0;
        self.state.penalize(|problem, piece| {
            (piece.size + least) * if problem.requires(piece.item) { 1.0 } else { 1e-3 }
        });
    }

    /// One step towards packing every required piece.
    fn cover(&mut self) {
        if let Some((fallback, _)) = self
            .fallback
            .take_if(|fallback| self.step >= fallback.1 || self.state.knapsacks.is_empty())
        {
            self.state = fallback;
            self.patience = self.patience.saturating_add(self.patience / 4);
            return;
        }
        self.save_if_best();
        let missing = self.state.missing.len();
        let mut best: (f32, SmallVec<[usize; 2]>, _) = (0.0, smallvec![], None);
        for _ in 0..PARAMETERS.tries.min(missing * missing) {
            let mut chosen: SmallVec<[usize; 2]> =
                smallvec![self.rng.below(missing), self.rng.below(missing)];
            chosen.truncate(1 + usize::from(self.rng.bool()));
            chosen.sort_unstable();
            chosen.dedup();
            let entering: SmallVec<[Piece; 2]> =
                chosen.iter().map(|&at| self.state.missing[at]).collect();
            let worth: f32 = entering.iter().map(|piece| piece.penalty).sum();
            let most = if chosen == best.1 { 0.0 } else { worth - best.0 };
            if let Some((penalty, ejection)) = self.seek(&entering, most, PARAMETERS.scanned) {
                best = (worth - penalty, chosen, Some(ejection));
            }
        }
        if let Some((at, slots)) = best.2 {
            let entering: SmallVec<[Piece; 2]> =
                best.1.iter().rev().map(|&at| self.state.missing.swap_remove(at)).collect();
            let tenure = 1 + self.rng.below(PARAMETERS.tenure) as u32;
            self.eject(at, &slots, &entering, tenure);
            self.note_progress();
        } else {
            for piece in &mut self.state.missing {
                piece.penalty += PARAMETERS.growth
                    * (piece.size + self.usual_size / 20.0)
                    * (0.5 + self.rng.f64() as f32);
            }
        }
        self.gather(PARAMETERS.swaps * self.state.knapsacks.len().min(PARAMETERS.scanned));
    }

    /// Keeps a complete packing to fall back on, and gives up some of its knapsacks.
    fn cheapen(&mut self) {
        self.note_progress();
        self.save_if_best();
        for at in (0..self.state.knapsacks.len()).rev() {
            if self.state.knapsacks[at].is_empty() {
                self.state.close(at);
            }
        }
        let complete = self.state.clone();
        self.work += 20_000 + 10 * complete.pieces() as u64 + 100 * complete.knapsacks.len() as u64;
        if trade(&mut self.state, &mut self.rng) {
            self.fallback = Some((complete, self.step.saturating_add(self.patience)));
            self.start_covering();
        } else {
            self.fallback = None;
        }
    }

    /// One step towards more profit. Free room earns a credit, as it may soon hold something.
    fn anneal(&mut self) {
        if !std::mem::replace(&mut self.is_annealing, true) {
            let credit = self.credit * self.rate;
            self.state.penalize(|problem, piece| match problem.requires(piece.item) {
                true => f32::INFINITY,
                false => (problem.profit(piece.item) as f32 - credit * piece.size).max(0.0),
            });
        }
        let Some(last) = self.state.optional.len().checked_sub(1) else {
            self.work = self.planned;
            return;
        };
        // What was ejected last stands at the end, and is the likeliest to fit elsewhere.
        let draw = self.rng.f64() as f32;
        let chosen = last - ((draw * draw * draw * (last + 1) as f32) as usize).min(last);
        let piece = self.state.optional[chosen];
        let cooling = 1.0 - self.work as f32 / self.planned as f32;
        let luck = self.rng.f64() as f32;
        let allowance = self.heat * self.rate * self.usual_size * cooling * luck * luck;
        if let Some((_, (at, slots))) = self.seek(
            &[piece],
            piece.penalty + allowance + f32::MIN_POSITIVE,
            PARAMETERS.annealing_scanned,
        ) {
            let profit = |piece: &Piece| self.state.problem.profit(piece.item);
            if slots.iter().map(|&slot| profit(&self.state.knapsacks[at].pieces[slot])).sum::<u64>()
                > profit(&piece)
            {
                self.save_if_best();
            }
            self.state.optional.remove(chosen);
            self.eject(at, &slots, &[piece], 0);
            self.note_progress();
        }
        self.gather(PARAMETERS.annealing_swaps);
    }

    /// The ejection of least penalty below `most`, in up to so many knapsacks.
    fn seek(
        &mut self,
        entering: &[Piece],
        most: f32,
        knapsacks: usize,
    ) -> Option<(f32, (usize, Slots))> {
        let mut ejection =
            Ejection { entering, step: self.step, penalty: most, best: None, work: 0 };
        let (count, first) =
            (self.state.knapsacks.len(), self.rng.below(self.state.knapsacks.len()));
        for at in (first..count).chain(0..first).take(knapsacks) {
            if ejection.penalty > 0.0 {
                ejection.try_knapsack(&self.state, at, &mut self.rng);
            }
        }
        self.work += ejection.work;
        Some(ejection.penalty).zip(ejection.best)
    }

    /// Makes the move, and fills what room is left with missing pieces.
    fn eject(&mut self, at: usize, slots: &[usize], entering: &[Piece], tenure: u32) {
        let ejected: SmallVec<[Piece; 3]> =
            slots.iter().rev().map(|&slot| self.state.take(at, slot)).collect();
        let tabu = self.step.saturating_add(tenure);
        entering.iter().for_each(|&piece| self.state.put(at, Piece { tabu, ..piece }));
        ejected.into_iter().for_each(|piece| self.state.leave_out(piece));
        self.work += 200 + 5 * self.state.missing.len() as u64;
        for position in (0..self.state.missing.len()).rev() {
            if self.state.knapsacks[at]
                .room
                .fits(self.state.problem.instance(), self.state.missing[position].item)
            {
                let piece = self.state.missing.swap_remove(position);
                self.state.put(at, piece);
            }
        }
    }

    fn gather(&mut self, tries: usize) {
        let count = self.state.knapsacks.len();
        // Empty knapsacks cost nothing until something moves in.
        if self.state.problem.packs_all() {
            self.save_if_best();
        }
        let slack = PARAMETERS.swap_slack * self.usual_size * self.usual_size;
        for _ in 0..tries {
            let pair = [self.rng.below(count), self.rng.below(count)];
            self.work +=
                moves::gather(&mut self.state, pair, slack * self.rng.f64() as f32, &mut self.rng);
        }
    }
}
