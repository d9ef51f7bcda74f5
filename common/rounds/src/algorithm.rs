//! The list of algorithms, and the roles that each is made of.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::time::Duration;

use crate::greedy::{mesh, simple, tree};
use crate::role::{ProcessorRole, SourceRole};
use crate::seat::Seat;
use crate::topology::Topology;
use crate::{best, pricing, sequential, swaps};
use dmkp_model::limits::{MAX_ITEMS, MAX_MESH_KNAPSACKS};
use dmkp_model::{Instance, LimitError};
use dmkp_solver::scalar::{Incumbent, ScalarInstance};

/// A way to decide what goes where.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The paper's Algorithm 1: the source deals one item to each processor per round.
    SimpleGreedy,
    /// The paper's Algorithm 2: Algorithm 1, then Final.
    ModifiedGreedy,
    /// The paper's Algorithm 3: all processors compare their room for each item.
    MeshGreedy,
    /// The paper's Algorithm 4: a binary tree finds the roomiest knapsack for each item.
    TreeGreedy,
    /// Each processor in turn packs the best subset of the items that are still free.
    Sequential,
    /// A linear program over patterns: the source sets prices, and processors answer with patterns.
    Pricing,
    /// Near-optimal packings with a proved bound, for every objective and rule.
    #[default]
    Best,
}

impl Algorithm {
    pub const ALL: &[Self] = &[
        Self::SimpleGreedy,
        Self::ModifiedGreedy,
        Self::MeshGreedy,
        Self::TreeGreedy,
        Self::Sequential,
        Self::Pricing,
        Self::Best,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::SimpleGreedy => "simple-greedy",
            Self::ModifiedGreedy => "modified-greedy",
            Self::MeshGreedy => "mesh-greedy",
            Self::TreeGreedy => "tree-greedy",
            Self::Sequential => "sequential",
            Self::Pricing => "pricing",
            Self::Best => "best",
        }
    }

    /// Whether it improves a packing until told to stop: by time, gap, rounds or an interrupt.
    pub fn is_anytime(self) -> bool {
        matches!(self, Self::Pricing | Self::Best)
    }

    pub fn uses_batch(self) -> bool {
        matches!(self, Self::MeshGreedy | Self::TreeGreedy)
    }

    pub fn uses_epsilon(self) -> bool {
        self == Self::Sequential
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no algorithm called {0:?}")]
pub struct UnknownAlgorithm(String);

impl FromStr for Algorithm {
    type Err = UnknownAlgorithm;

    fn from_str(name: &str) -> Result<Self, UnknownAlgorithm> {
        (Self::ALL.iter().copied())
            .find(|algorithm| algorithm.name() == name)
            .ok_or_else(|| UnknownAlgorithm(name.to_owned()))
    }
}

/// A constant, so that a seed and a number of rounds repeat a run on any machine.
const DEFAULT_WIDTH: NonZeroU32 = NonZeroU32::new(2).unwrap();

/// With the instance and the number of rounds, these decide the packing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub algorithm: Algorithm,
    /// Items per round in the mesh and the tree.
    pub batch: NonZeroU32,
    /// Run swaps on the algorithm's packing.
    pub swaps: bool,
    /// The share of each knapsack's optimum that `sequential` may give up, from 0 to below 1.
    pub epsilon: f64,
    /// An anytime algorithm stops once (bound − profit) / bound is at most this.
    pub gap: f64,
    /// An anytime algorithm stops after this many rounds.
    pub max_rounds: Option<u64>,
    pub seed: u64,
    /// How many searches `best` runs side by side.
    pub width: NonZeroU32,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} must be from 0 to below 1, not {value}")]
pub struct NotAShare {
    name: &'static str,
    value: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            batch: NonZeroU32::MIN,
            swaps: false,
            epsilon: 0.01,
            gap: 0.0,
            max_rounds: None,
            seed: 0,
            width: DEFAULT_WIDTH,
        }
    }
}

impl Settings {
    /// A limit on rounds lifts it, so that such a run can be repeated on a slower machine.
    pub fn default_time_limit(&self) -> Option<Duration> {
        self.max_rounds.is_none().then_some(Duration::from_secs(10))
    }

    pub fn validated(self) -> Result<Self, NotAShare> {
        for (name, value) in [("gap", self.gap), ("epsilon", self.epsilon)] {
            if !(0.0..1.0).contains(&value) {
                return Err(NotAShare { name, value });
            }
        }
        Ok(self)
    }

    /// The links between processors that the job needs.
    pub fn topology(&self) -> Topology {
        match self.algorithm {
            Algorithm::MeshGreedy => Topology::Mesh,
            Algorithm::TreeGreedy | Algorithm::Best => Topology::Tree,
            _ if self.swaps => Topology::Tree,
            _ => Topology::Star,
        }
    }

    /// Whether every step between the source's start and finish is short enough to run on the
    /// thread that serves the network.
    pub fn steps_are_short(&self) -> bool {
        let is_greedy = !self.algorithm.is_anytime() && self.algorithm != Algorithm::Sequential;
        is_greedy && !self.swaps && self.batch.get() <= 1 << 16
    }

    /// The seats that a job needs: one for each knapsack of the paper's problem. Any other problem
    /// runs on any number, and can keep this many busy.
    pub fn seats(&self, instance: &Instance) -> usize {
        if instance.is_textbook() { instance.knapsacks().len() } else { self.width.get() as usize }
    }

    /// Refuses an instance that the algorithm does not take.
    pub fn admit(&self, instance: &Instance) -> Result<(), LimitError> {
        let is_best = self.algorithm == Algorithm::Best;
        if !(instance.is_textbook() || (is_best && !self.swaps))
            || !(is_best || instance.start().is_empty())
        {
            return Err(LimitError::BeyondThePaper);
        }
        if instance.items().copies() > MAX_ITEMS as u64 && (self.swaps || !is_best) {
            return Err(LimitError::TooManyToSpellOut);
        }
        self.admit_seats(self.seats(instance))
    }

    /// Refuses a number of seats that the algorithm cannot link.
    pub fn admit_seats(&self, seats: usize) -> Result<(), LimitError> {
        if self.topology() == Topology::Mesh && seats > MAX_MESH_KNAPSACKS {
            return Err(LimitError::MeshTooLarge);
        }
        Ok(())
    }

    pub(crate) fn source_role(
        &self,
        instance: &Instance,
        seats: usize,
    ) -> Result<Box<dyn SourceRole>, LimitError> {
        let (batch, width, scalar) =
            (self.batch.get() as usize, self.width.get(), || ScalarInstance::of(instance));
        Ok(match self.algorithm {
            Algorithm::SimpleGreedy => Box::new(simple::Source::simple(&scalar()?)),
            Algorithm::ModifiedGreedy => Box::new(simple::Source::modified(&scalar()?)),
            Algorithm::MeshGreedy => Box::new(mesh::Source::new(&scalar()?, batch)),
            Algorithm::TreeGreedy => Box::new(tree::Source::new(&scalar()?, batch)),
            Algorithm::Sequential => Box::new(sequential::Source::new(&scalar()?)),
            Algorithm::Pricing => Box::new(pricing::Source::new(instance, self.seed)?),
            Algorithm::Best if best::takes_fast_path(instance) => {
                let scalar = scalar()?;
                let start = (!instance.start().is_empty())
                    .then(|| Incumbent::of(&scalar, instance, instance.start()));
                Box::new(best::Source::new(&scalar, start, width, self.seed))
            }
            Algorithm::Best => Box::new(best::Engine::new(instance, seats, width, self.seed)?),
        })
    }

    pub(crate) fn processor_role(&self, seat: Seat) -> Box<dyn ProcessorRole> {
        let role: Box<dyn ProcessorRole> = match self.algorithm {
            Algorithm::SimpleGreedy | Algorithm::ModifiedGreedy => {
                Box::new(simple::Processor::new(seat))
            }
            Algorithm::MeshGreedy => Box::new(mesh::Processor::new(seat)),
            Algorithm::TreeGreedy => Box::new(tree::Processor::new(seat)),
            Algorithm::Sequential => Box::new(sequential::Processor::new(seat, self.epsilon)),
            Algorithm::Pricing => Box::new(pricing::Processor::new(seat)),
            Algorithm::Best => Box::new(best::Processor::new(seat, self.width.get())),
        };
        if self.swaps { Box::new(swaps::Processor::new(role, seat)) } else { role }
    }
}
