//! Repacking by simulated annealing, for knapsacks that hold few items.
//!
//! A move swaps up to three items for up to three of about the same weight, between two knapsacks
//! or with the unplaced items. Knapsacks may be overfull at a cost, which grows while they stay
//! so. Excess weight and free room then wander from knapsack to knapsack until they meet.
//!
//! Partners of the right weight come from a table of the bundle last seen at each weight. Stale
//! entries are noticed on use, so the table needs no upkeep.
//!
//! Only the basic floating-point operations are used, as they round alike on every machine.

use std::hint::select_unpredictable;

use super::assignment::{Assignment, Bundle, UNPLACED};
use super::group::Tactic;
use super::schedule::Schedule;
use super::task::{Surrogate, Task};

const PROPOSALS_PER_STEP: u64 = 256;
const WORK_PER_PROPOSAL: u64 = 32;
const PENALTY_DECAY: f64 = 0.995;
/// The extra turns of the overfull knapsacks, for each knapsack there is.
const OVERFULL_SHARE: f64 = 0.3;

pub struct Annealer {
    assignment: Assignment,
    /// The bundle last seen at each weight >> `shift`.
    seen: Vec<Bundle>,
    shift: u32,
    previous: Bundle,
    /// The profit of one unit of weight; temperatures and penalties are multiples of it.
    rate: f64,
    /// For each knapsack, the cost of a unit of excess weight.
    penalties: Vec<f64>,
    /// The knapsacks that moves start from. Overfull ones stand in it more often.
    turns: Vec<u16>,
    schedule: Schedule,
    /// No move takes the profit below this.
    floor: i64,
    started: u64,
}

impl Annealer {
    pub fn new(task: &mut Task, surrogate: &Surrogate) -> Self {
        let assignment = Assignment::new(&task.group, &task.rooms);
        let heaviest = assignment.pieces.iter().map(|piece| piece.weight).max().unwrap_or(0);
        let largest = task.rooms.iter().copied().max().unwrap_or(0);
        let span = (largest / assignment.divisor).min((heaviest as u64).saturating_mul(3));
        let shift = (span / (16 * assignment.pieces.len() as u64 + 16) + 1).ilog2();
        let (weight, profit) = (assignment.pieces.iter())
            .fold((1.0, 0.0), |(w, p), piece| (w + piece.weight as f64, p + piece.profit as f64));
        let rate = if surrogate.rate > 0.0 {
            surrogate.rate * assignment.divisor as f64
        } else {
            profit / weight
        };
        let mut annealer = Self {
            seen: vec![Bundle::default(); (span >> shift) as usize + 2],
            shift,
            previous: Bundle::default(),
            rate,
            penalties: vec![0.0; assignment.rooms.len()],
            turns: Vec::new(),
            schedule: Schedule::draw(task.group.tactic, (1u64 << shift) as f64, &mut task.rng),
            floor: 0,
            started: task.work,
            assignment,
        };
        match task.group.tactic {
            Tactic::Aim => annealer.aim(task, surrogate),
            Tactic::Mend => annealer.floor = annealer.assignment.profit,
            _ => {}
        }
        annealer
    }

    /// Takes on a selection that is worth more than the best so far. Half the time it is the
    /// surrogate optimum; else it leaves some room to spare, which makes it easier to pack.
    fn aim(&mut self, task: &mut Task, surrogate: &Surrogate) {
        let mut spare =
            (self.assignment.slack.max(0) as u64 * self.assignment.divisor) as f64 * task.rng.f64();
        let mut lighter = None;
        if task.rng.bool() {
            for _ in 0..3 {
                let next = task.surrogate(task.total_room().saturating_sub(spare as u64));
                if next.profit > task.best {
                    lighter = Some(next);
                    break;
                }
                spare /= 2.0;
            }
        }
        self.assignment.adopt(&lighter.as_ref().unwrap_or(surrogate).selection);
        self.floor = self.assignment.profit;
    }

    pub fn step(&mut self, task: &mut Task) {
        let planned = task.deadline.saturating_sub(self.started).max(1);
        let progress = ((task.work - self.started) as f64 / planned as f64).min(1.0);
        if self.schedule.has_let_go(progress) {
            self.floor = self.floor.min(task.best as i64 + 1);
        }
        self.adapt_penalties(self.schedule.penalty(progress) * self.rate);
        let temperature = self.schedule.temperature(progress);
        let reach = (4.0 * temperature + 2.0) as i64;
        for _ in 0..PROPOSALS_PER_STEP {
            if self.assignment.overfull == 0 && self.assignment.profit as u64 > task.best {
                task.found(self.assignment.profit as u64, || self.assignment.places());
                if task.best >= task.ceiling {
                    break;
                }
                if task.group.tactic == Tactic::Aim {
                    let surrogate = task.surrogate(task.total_room());
                    self.aim(task, &surrogate);
                }
            }
            self.propose([task.rng.u64(..), task.rng.u64(..)], temperature, reach);
        }
        task.work += PROPOSALS_PER_STEP * WORK_PER_PROPOSAL;
    }

    /// Raises the penalty of each overfull knapsack and gives it extra turns; lowers the others.
    fn adapt_penalties(&mut self, least: f64) {
        let assignment = self.penalties.len();
        let extra = |share: f64| (assignment as f64 * share) as usize;
        self.turns.clear();
        self.turns.extend(0..assignment as u16);
        self.turns.resize(assignment + extra(self.schedule.unplaced_share), UNPLACED as u16);
        let focus = 1 + extra(OVERFULL_SHARE) / self.assignment.overfull.max(1);
        for (knapsack, penalty) in self.penalties.iter_mut().enumerate().skip(1) {
            let mut factor = PENALTY_DECAY;
            if self.assignment.rooms[knapsack] < 0 {
                self.turns.extend(std::iter::repeat_n(knapsack as u16, focus));
                factor = self.schedule.penalty_growth;
            }
            *penalty = (*penalty * factor).clamp(least, 1000.0 * least);
        }
    }

    /// Tries one move. All its random choices are cut from `bits`, and `reach` is the most
    /// that it misses the weight it aims for on purpose.
    #[inline]
    fn propose(&mut self, bits: [u64; 2], temperature: f64, reach: i64) {
        let draw = |word: usize, part: u32| (bits[word] >> (16 * part)) as u16;
        let below = |draw: u16, limit: usize| (usize::from(draw) * limit) >> 16;
        let [size, aim, kind, ..] = bits[1].to_le_bytes();
        let assignment = &self.assignment;

        let from = self.turns[below(draw(0, 3), self.turns.len())].into();
        let contents: &Vec<u16> = &assignment.contents[from];
        if contents.is_empty() {
            return;
        }
        let [x, y, z] = [0, 1, 2].map(|part| contents[below(draw(0, part), contents.len())]);
        let size = size >> u8::from(from == UNPLACED);
        let given = Bundle([
            x,
            select_unpredictable(size >= 80, y, x),
            select_unpredictable(size >= 176, z, x),
        ]);
        let (given_weight, given_profit) = assignment.totals(given);

        // Aim to keep the knapsack's load, or to fill it exactly, or something between.
        let room = assignment.rooms[from];
        let spread = i128::from(draw(1, 2) as i16);
        let noise = ((spread * i128::from(reach) + (1 << 14)) >> 15) as i64;
        let part = ((spread.abs() * i128::from(room)) >> 15) as i64;
        let change = [noise, part, room, room.saturating_add(noise)][usize::from(aim % 4)];
        let wanted = given_weight.saturating_add(change);
        let bucket =
            |weight: i64| ((weight.max(0) >> self.shift) as usize).min(self.seen.len() - 1);
        let (own_bucket, mut taken) = (bucket(given_weight), self.seen[bucket(wanted)]);
        self.seen[own_bucket] = given;
        let previous = std::mem::replace(&mut self.previous, given);
        // Now and then, any partner at all; or only its knapsack, for a gift.
        let is_gift = kind < 8;
        if kind < 12 {
            taken = previous;
        }
        let Some(to) = assignment.home(taken).filter(|&to| to != from) else {
            return;
        };
        let (taken_weight, taken_profit) = if is_gift { (0, 0) } else { assignment.totals(taken) };

        let weight = taken_weight - given_weight;
        let inward = i64::from(to == UNPLACED) - i64::from(from == UNPLACED);
        let gain = (taken_profit - given_profit) * inward;
        // A selection over the total room could never be packed.
        if weight * inward > assignment.slack.max(0)
            || (gain < 0 && assignment.profit + gain < self.floor)
        {
            return;
        }
        let excess = |knapsack: usize, added: i64| {
            let room = assignment.rooms[knapsack];
            self.penalties[knapsack] * (room.min(0) - (room - added).min(0)) as f64
        };
        let cost = excess(from, weight) + excess(to, -weight) - gain as f64;
        if cost > temperature * self.rate * exponential(draw(1, 3)) {
            return;
        }
        given.0.into_iter().for_each(|item| self.assignment.put(item, to));
        if !is_gift {
            taken.0.into_iter().for_each(|item| self.assignment.put(item, from));
        }
    }
}

/// About −ln of a uniform draw, read off the exponent and mantissa of a float.
#[inline]
fn exponential(draw: u16) -> f64 {
    let log = |value: f32| f64::from(value.to_bits()) / f64::from(1 << 23);
    (log(65536.0) - log(f32::from(draw) + 1.0)) * std::f64::consts::LN_2
}
