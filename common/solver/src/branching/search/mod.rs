//! The search itself. It stops whenever it needs a pricing round, so that whoever holds it decides
//! who solves the pricing problems.

mod diving;
mod pausing;

use std::sync::Arc;

use super::dive::{Dive, Suggestion};
use super::node::{Decision, Node};
use super::parameters::PARAMETERS;
use super::queue::Queue;
use super::{rule, surrogate};
use crate::aggregated::{Aggregated, Pattern, Plan, Rank, Score};
use crate::column_generation::pricing::{Priced, Request};
use crate::column_generation::{Duals, Fractional, Master, PricingRound, Residual, first_duals};
use crate::first_fit::FirstFit;
use crate::random::Rng;

pub struct BranchAndPrice {
    problem: Aggregated,
    first_fit: Arc<FirstFit>,
    master: Master,
    rng: Rng,
    whole: Residual,
    /// What the master is restricted to: the dive's, or else the node's.
    residual: Residual,
    node: Option<Node>,
    dive: Option<Dive>,
    queue: Queue,
    /// The highest bound of a node that gave nothing to branch on.
    stuck: Option<Score>,
    root_bound: Score,
    best: Rank,
    found: Option<Plan>,
    /// The best packing, where dives start from it.
    guide: Option<Plan>,
    pub suggestion: Option<Suggestion>,
    round: Option<PricingRound>,
    last_priced: Option<Pattern>,
    /// Pricing rounds since the master was last restricted, and whether another could help.
    rounds: u64,
    is_priced_out: bool,
    effort: u64,
    /// Whether the last round solved every pricing problem.
    was_exact: bool,
    dives: u64,
    /// Of the first dive: its noise, and its pricing rounds between two steps.
    first_noise: f64,
    first_rounds: u64,
    /// Beside the master's.
    other_work: u64,
    /// Of ended dives, less the work at which the present one began.
    dive_work: i64,
    wants_pause: bool,
    is_paused: bool,
    /// In work.
    earliest_pause: u64,
}

impl BranchAndPrice {
    pub fn takes(problem: &Aggregated) -> bool {
        Master::rows(problem) <= PARAMETERS.max_rows
    }

    /// `bound` is any known one, and `prices` a first guess at the worth of room. Until it
    /// [adopts](Self::adopt) a node, it only dives.
    pub fn new(
        problem: &Aggregated,
        first_fit: Arc<FirstFit>,
        best: &Plan,
        bound: Score,
        prices: &[f64],
        seed: u64,
    ) -> Self {
        let duals = first_duals(problem).unwrap_or_else(|| Duals::from_room(problem, prices));
        let (whole, mut master) =
            (Residual::whole(problem), Master::new(problem, duals, best.knapsacks()));
        master.add_plan(best);
        Self {
            problem: problem.clone(),
            first_fit,
            master,
            rng: Rng::with_seed(seed),
            residual: whole.clone(),
            whole,
            node: None,
            dive: None,
            queue: Queue::default(),
            stuck: None,
            root_bound: bound,
            best: best.rank(problem),
            found: None,
            guide: None,
            suggestion: None,
            round: None,
            last_priced: None,
            rounds: 0,
            is_priced_out: false,
            effort: PARAMETERS.effort.0,
            was_exact: true,
            dives: 0,
            first_noise: 0.0,
            first_rounds: PARAMETERS.rounds_per_step,
            other_work: 0,
            dive_work: 0,
            wants_pause: false,
            is_paused: false,
            earliest_pause: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.master.work() + self.other_work
    }

    /// The highest bound of its open nodes. In the nodes that it has closed, no packing beats the
    /// best that it knows.
    pub fn open_bound(&self) -> Option<Score> {
        let bounds = [self.node.as_ref().map(|node| node.bound), self.queue.bound(), self.stuck];
        bounds
            .into_iter()
            .flatten()
            .max()
            .map(|bound| bound.min(self.root_bound))
            .filter(|&bound| bound > self.cutoff())
    }

    /// Takes on a subtree.
    pub fn adopt(&mut self, node: Node) {
        self.queue.push(node);
    }

    /// Gives up a subtree, if that leaves it enough of its own.
    pub fn share(&mut self) -> Option<Node> {
        (self.queue.len() > 1).then(|| self.queue.pop_to_share()).flatten()
    }

    /// Learns the score of a complete packing from elsewhere.
    pub fn offer(&mut self, score: Score) {
        self.best = self.best.max(Rank::of_complete(score));
    }

    /// The best packing found since the last call.
    pub fn take_found(&mut self) -> Option<Plan> {
        self.found.take()
    }

    /// Works until it needs the answers to a request, or until [`work`](Self::work) is `until`.
    pub fn run(&mut self, until: u64) -> Option<&Request> {
        while self.round.is_none() && self.work() < until && !self.is_paused {
            self.other_work += 200 + 10 * self.problem.item_types() as u64;
            match self
                .dive
                .as_ref()
                .map(|dive| dive.bound)
                .or(self.node.as_ref().map(|node| node.bound))
            {
                Some(bound) if bound > self.cutoff() => {
                    self.work_on(bound, until.saturating_sub(self.work()))
                }
                _ if self.root_bound <= self.cutoff() => break,
                _ => self.move_on(),
            }
        }
        self.round.as_ref().map(|round| &round.request)
    }

    /// Takes an answer for each knapsack type of the request.
    pub fn absorb(&mut self, answers: Vec<Priced>) {
        let Some(round) = self.round.take() else { return };
        let (bound, exact) =
            round.bound(&self.problem, &self.residual, &answers).unwrap_or((Score::MIN, f64::MIN));
        let own = self
            .dive
            .as_mut()
            .map(|dive| &mut dive.bound)
            .or(self.node.as_mut().map(|node| &mut node.bound));
        own.into_iter().for_each(|own| *own = bound.min(*own));
        let is_root =
            self.dive.is_none() && self.node.as_ref().is_some_and(|node| node.decisions.is_empty());
        if is_root {
            self.root_bound = self.root_bound.min(bound);
        }
        self.other_work += answers.iter().map(|answer| answer.work).sum::<u64>();
        let is_exact = |answer: &Priced| {
            answer.bound == answer.patterns.first().map_or(0, |best| round.request.value_of(best))
        };
        self.was_exact = answers.iter().all(is_exact);
        let of_kind = |(&kind, answer): (&u32, Priced)| {
            answer.patterns.into_iter().map(move |contents| Pattern { kind, contents })
        };
        let patterns: Vec<_> = round.request.kinds.iter().zip(answers).flat_map(of_kind).collect();
        self.last_priced =
            patterns.first().and_then(|best| self.residual.trim(&self.problem, best));
        self.is_priced_out = !self.master.absorb(round.duals, exact, patterns.into_iter());
        if self.is_priced_out
            && !self.was_exact
            && self.dive.is_none()
            && self.residual.caps.is_empty()
            && self.effort * (round.request.kinds.len() as u64)
                < PARAMETERS.effort.1 * (1 + 4 * self.dives.min(8))
        {
            (self.is_priced_out, self.effort) = (false, 4 * self.effort);
        }
        self.rounds += 1;
        if is_root && self.dives == 0 && self.rounds.is_multiple_of(PARAMETERS.rounds_per_rounding)
        {
            let solution = self.master.solution(&self.residual);
            self.try_rounding(&solution, true);
        }
    }

    /// Only a packing that scores more than this is wanted.
    fn cutoff(&self) -> Score {
        self.best.complete().unwrap_or_else(|| self.problem.worst_score() - 1)
    }

    fn work_on(&mut self, bound: Score, work: u64) {
        let is_solved = self.master.solve(work.min(1 << 22));
        let has_had_rounds = self.dive.is_some()
            && self.rounds >= self.rounds_per_step()
            && self.rounds_may_end()
            && (self.is_promising() || self.dives == 1 && !self.problem.packs_all());
        let needs_pricing = match is_solved {
            true => !self.is_priced_out && !has_had_rounds && !self.is_near(bound),
            false => self.master.is_due_for_pricing(),
        };
        if needs_pricing {
            self.open_round();
        } else if is_solved
            && (self.master.raise_penalty() || self.master.end_exchanges(&self.residual))
        {
            self.restrict();
        } else if is_solved {
            let solution = self.master.solution(&self.residual);
            if self.dive.is_some() { self.dive_deeper(&solution) } else { self.split(&solution) }
        }
    }

    fn open_round(&mut self) {
        let mut round =
            PricingRound::new(&self.problem, &self.residual, self.master.duals(), self.effort);
        if !self.was_exact {
            round.request.in_use = self
                .master
                .solution(&self.residual)
                .patterns
                .into_iter()
                .map(|entry| entry.0)
                .collect();
        }
        self.round = Some(round);
    }

    /// Whether the program is worth as much as the next better packing.
    fn is_promising(&self) -> bool {
        self.master.value() + PARAMETERS.tolerance
            >= (self.cutoff() + Score::from(self.problem.score_step())) as f64
    }

    /// A dive that starts from an unsolved program first solves it.
    fn rounds_may_end(&self) -> bool {
        !self.residual.fixed.is_empty()
    }

    /// Whether the program's value is so near its bound that more pricing would not pay.
    fn is_near(&self, bound: Score) -> bool {
        let value = self.master.value();
        let leeway = (PARAMETERS.leeway.0 * (value - self.cutoff() as f64))
            .clamp(0.0, PARAMETERS.leeway.1 * value.abs());
        // Where scores are coarse, the last fraction decides.
        let leeway = if leeway >= self.problem.score_step() as f64 { leeway } else { 0.0 };
        value + leeway + PARAMETERS.tolerance >= bound as f64
    }

    /// Leaves a dive or a node that can no longer beat the best packing.
    fn move_on(&mut self) {
        if let Some(residual) = self.back_up() {
            self.other_work += 200 * residual.fixed.len() as u64;
            self.residual = residual;
            return self.go_on_diving(true);
        }
        let node = self.node.take();
        let has_made_way = node.is_some() && self.dive.is_some();
        if self.dive.take().is_some() {
            self.master.end_dive();
            self.dive_work += self.work() as i64;
            node.into_iter().for_each(|node| self.queue.push(node));
        }
        self.queue.prune(self.cutoff());
        // A node that has made way for a dive might do so again after every pause.
        if self.wants_pause && !has_made_way {
            self.is_paused = true;
            return;
        }
        match self.queue.pop(&mut self.rng) {
            Some(node) => self.enter(node),
            None => self.start_dive(&[], self.root_bound),
        }
    }

    fn enter(&mut self, node: Node) {
        self.node =
            self.restrict_to(&node.decisions, node.bound).map(|bound| Node { bound, ..node });
    }

    /// Returns `bound` or a tighter one; `None` if no better packing follows these decisions.
    fn restrict_to(&mut self, decisions: &[Arc<Decision>], bound: Score) -> Option<Score> {
        let mut residual = self.whole.clone();
        self.other_work += 100 * decisions.len() as u64;
        decisions.iter().try_for_each(|decision| decision.apply(&self.problem, &mut residual))?;
        self.residual = residual;
        self.tighten(bound)
    }

    /// The same for the residual problem as it is.
    fn tighten(&mut self, bound: Score) -> Option<Score> {
        self.best
            .complete()
            .into_iter()
            .for_each(|score| self.residual.afford(&self.problem, score));
        let (surrogate, work) =
            surrogate::bound(&self.problem, &self.residual).unwrap_or((bound, 0));
        self.other_work += work;
        let bound = bound.min(surrogate);
        (bound > self.cutoff() && !self.residual.is_contradictory()).then(|| {
            self.restrict();
            bound
        })
    }

    fn restrict(&mut self) {
        self.master.restrict(&self.residual);
        (self.rounds, self.is_priced_out, self.last_priced) = (0, false, None);
        self.effort = (self.effort / 4).max(PARAMETERS.effort.0);
    }

    /// Branches, unless it is a dive's turn.
    fn split(&mut self, solution: &Fractional) {
        let Some(node) = self.node.take() else { return };
        let decisions = rule::branch(
            &self.problem,
            &self.residual,
            solution,
            &self.first_fit.sizes,
            self.last_priced.as_ref(),
        );
        let is_leaf = decisions.as_ref().is_none_or(|decisions| decisions[0].pattern().is_some());
        if is_leaf || self.dives == 0 {
            self.try_rounding(solution, node.is_robust());
        }
        if node.decisions.is_empty() {
            self.master.keep_as_root();
        }
        let share = if self.problem.packs_all() || self.guide.is_some() {
            PARAMETERS.dive_share.1
        } else {
            PARAMETERS.dive_share.0
        };
        if node.bound <= self.cutoff() {
            self.node = Some(node);
        } else if (self.dive_work as f64) < share * self.work() as f64 || self.dives == 0 {
            let bound = if node.is_robust() { node.bound } else { self.root_bound };
            self.start_dive(&node.decisions[..node.robust_depth()], bound);
            self.node = Some(node);
        } else if let Some([likely, other]) = decisions {
            self.queue.push(node.child(other));
            let (cutoff, highest) =
                (self.cutoff() as f64, self.queue.bound().unwrap_or(node.bound) as f64);
            if node.bound as f64 >= cutoff + PARAMETERS.plunge * (highest - cutoff) {
                self.enter(node.child(likely));
            } else {
                self.queue.push(node.child(likely));
            }
        } else if self.rounds == 0 {
            self.open_round();
            self.node = Some(node);
        } else {
            self.stuck = self.stuck.max(Some(node.bound));
        }
    }
}
