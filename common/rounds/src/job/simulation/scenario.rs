//! What a seed stands for: a cluster, its jobs, and the faults that befall it.

use std::num::NonZeroU32;
use std::time::Duration;

use fastrand::Rng;

use crate::job::source::{Job, Knapsacks, Policy, Width};
use crate::job::{Holding, JobId};
use crate::{Algorithm, Settings};
use dmkp_model::{CatalogBuilder, KnapsackRow, Objective, Supply, Terms};

pub const FAILURE_TIMEOUT: Duration = Duration::from_secs(1);
pub const REJOIN_TIMEOUT: Duration = Duration::from_secs(4);
pub const FOREVER: Duration = Duration::from_secs(1 << 20);

/// The source is node 0, and a processor's index is its position in `processors` plus 1.
pub type NodeIndex = usize;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// The process ends, and its system closes its links.
    Kill,
    /// The machine goes off without a word.
    PowerOff,
    Freeze,
    /// It goes on sending heartbeats, but its seats answer nothing.
    Hang,
    /// The user wants the job at hand to stop, with its best packing.
    Interrupt,
    /// Nothing passes between it and any other node.
    Isolate,
    /// Nothing passes between it and this node.
    Cut(NodeIndex),
    /// Its links to this node break, and new ones work.
    Reset(NodeIndex),
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// It strikes once so many frames have been delivered.
    pub after_frames: u64,
    pub node: NodeIndex,
    pub kind: Kind,
    pub lasts: Duration,
}

impl Fault {
    pub fn touches(&self, node: NodeIndex) -> bool {
        let other = match self.kind {
            Kind::Cut(other) | Kind::Reset(other) => other,
            _ => self.node,
        };
        self.node == 0 && other == 0 || [self.node, other].contains(&node)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Owners,
    /// Jobs wait for one owner only, so just the processors know how many there should be.
    Lenient,
    Workers,
}

#[derive(Debug)]
pub struct Scenario {
    pub layout: Layout,
    /// In the natural order of their names, which is not the alphabet's.
    pub processors: Vec<(String, Holding)>,
    pub policy: Policy,
    pub jobs: Vec<Job>,
    /// The last strikes first.
    pub faults: Vec<Fault>,
}

impl Scenario {
    pub fn new(rng: &mut Rng) -> Self {
        let layout = match rng.u8(..8) {
            0 => Layout::Lenient,
            1..4 => Layout::Owners,
            _ => Layout::Workers,
        };
        let n = rng.usize(1..=if layout == Layout::Workers { 4 } else { 7 });
        let most_rows = if layout == Layout::Workers { 0 } else { rng.usize(1..=2) };
        let mut processor = |at| {
            let name = format!("p{}", 3 * at);
            let rows = knapsacks(&name, rng.usize(most_rows.min(1)..=most_rows), rng);
            (name, Holding { rows, resources: Vec::new() })
        };
        let processors = (1..=n).map(&mut processor).collect();
        let policy = Policy {
            processors: if layout == Layout::Lenient { 1 } else { n },
            one_off: false,
            names: None,
            join_timeout: 2 * REJOIN_TIMEOUT,
            failure_timeout: FAILURE_TIMEOUT,
            rejoin_timeout: REJOIN_TIMEOUT,
            round_timeout: 12 * FAILURE_TIMEOUT,
            min_processors: match layout {
                Layout::Owners => (rng.u8(..4) > 0).then(|| rng.usize(1..=n)),
                Layout::Lenient => Some(1),
                Layout::Workers => None,
            },
            max_attempts: rng.u32(6..=10),
            convert: |_, _, _| None,
        };
        let jobs: Vec<_> = (1..=rng.u64(1..=2)).map(|id| job(JobId(id), layout, rng)).collect();
        let frames = (16 * n * jobs.len()) as u64;
        let count = [0, 1, 1, 1, 2, 2, 3, 6][rng.usize(..8)];
        let mut faults: Vec<_> = (0..count).map(|_| fault(n, frames, rng)).collect();
        if let Some(first) = faults.first_mut().filter(|_| layout == Layout::Lenient) {
            let lasts = first.lasts.min(REJOIN_TIMEOUT);
            *first = Fault { node: 0, kind: Kind::Kill, lasts, ..*first };
        }
        faults.sort_by_key(|fault| std::cmp::Reverse(fault.after_frames));
        Self { layout, processors, policy, jobs, faults }
    }
}

fn knapsacks(stem: &str, count: usize, rng: &mut Rng) -> Vec<KnapsackRow> {
    let row = |at| KnapsackRow {
        supply: Supply::Limited(1 + u64::from(rng.u8(..8) == 0)),
        ..KnapsackRow::single(format!("{stem}.{at}"), rng.u64(0..120).into())
    };
    (0..count).map(row).collect()
}

fn job(id: JobId, layout: Layout, rng: &mut Rng) -> Job {
    let mut builder = CatalogBuilder::default();
    for _ in 0..rng.usize(0..14) {
        builder.push("", rng.u64(0..60).into(), rng.u64(0..60).into(), rng.u64(1..=2)).unwrap();
    }
    let mut settings = Settings {
        algorithm: Algorithm::ALL[rng.usize(..Algorithm::ALL.len())],
        // The largest makes the steps count as long.
        batch: NonZeroU32::new([1, 1, 3, u32::MAX][rng.usize(..4)]).unwrap(),
        swaps: rng.u8(..4) == 0,
        max_rounds: Some(rng.u64(1..17)),
        seed: rng.u64(..),
        ..Settings::default()
    };
    let mut terms = Terms::default();
    if rng.u8(..8) == 0 {
        (settings.algorithm, settings.swaps) = (Algorithm::Best, false);
        terms.objective = Objective::ALL[rng.usize(..Objective::ALL.len())];
        (terms.kerf, terms.items_per_knapsack) = (rng.u64(..3).into(), Some(rng.u64(2..9)));
    }
    let knapsacks = match layout {
        Layout::Workers => Knapsacks::Brought(knapsacks("k", rng.usize(1..=8), rng)),
        _ => Knapsacks::Owned,
    };
    let is_timed = settings.algorithm.is_anytime() && rng.u8(..3) == 0;
    Job {
        terms,
        knapsacks,
        width: [Width::Given, Width::Auto][rng.usize(..2)],
        time_limit: is_timed.then(|| Duration::from_millis(rng.u64(..6_000))),
        traced: rng.u8(..4) == 0,
        ..Job::new(id, builder.finish(), settings)
    }
}

fn fault(processors: usize, frames: u64, rng: &mut Rng) -> Fault {
    let node = rng.usize(0..=processors);
    // Most often its parent in the tree, so that the link is one that is used.
    let other = if rng.bool() && node > 0 {
        node / 2
    } else {
        (node + rng.usize(1..=processors)) % (processors + 1)
    };
    let kinds = [Kind::Kill, Kind::PowerOff, Kind::Freeze, Kind::Isolate, Kind::Reset(other)];
    let kind = match rng.usize(..16) {
        14 if node > 0 => Kind::Hang,
        14.. => Kind::Interrupt,
        draw => kinds.get(draw / 2).copied().unwrap_or(Kind::Cut(other)),
    };
    let lasts = match rng.u8(..3) {
        _ if matches!(kind, Kind::Hang) => FOREVER,
        0 if node > 0 => FOREVER,
        1 => Duration::from_millis(rng.u64(0..12_000)),
        _ => Duration::from_millis(rng.u64(0..2_000)),
    };
    Fault { after_frames: rng.u64(0..frames), node, kind, lasts }
}
