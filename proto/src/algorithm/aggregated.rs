//! The aggregated instance that `best`'s lanes work on, both ways.

use dmkp_model::limits::{MAX_COPIES, MAX_RESOURCES, MAX_TOTAL};
use dmkp_model::{Instance, ItemTypes, KnapsackType, Objective, Profit, Rules, Value};
use dmkp_solver::aggregated::Aggregated;

use crate::v1::lanes as wire;
use crate::{Malformed, required};

impl From<&Aggregated> for wire::Problem {
    fn from(problem: &Aggregated) -> Self {
        let items = problem.instance().items();
        let rules = (problem.items().map(|item| (item.0, items.rules(item))))
            .filter(|(_, rules)| **rules != Rules::default())
            .map(|(position, rules)| wire::Rules {
                position,
                allowed: rules.allowed.to_vec(),
                apart: rules.apart.to_vec(),
                required: rules.required,
            });
        let knapsacks = problem.knapsacks().iter().zip(problem.rooms()).map(|(kind, room)| {
            wire::KnapsackType {
                capacity: kind.capacity.to_vec(),
                labels: kind.labels.to_vec(),
                cost: kind.cost.0,
                count: kind.count,
                closed_to: room.groups().to_vec(),
            }
        });
        Self {
            objective: problem.instance().objective().name().to_owned(),
            dimensions: problem.dimensions() as u32,
            weights: problem.items().flat_map(|item| problem.weights(item)).copied().collect(),
            profits: problem.items().map(|item| problem.profit(item)).collect(),
            counts: problem.counts(),
            rules: rules.collect(),
            knapsacks: knapsacks.collect(),
        }
    }
}

impl TryFrom<wire::Problem> for Aggregated {
    type Error = Malformed;

    fn try_from(problem: wire::Problem) -> Result<Self, Malformed> {
        let objective = required(Objective::named(&problem.objective), "a known objective")?;
        let (dimensions, types) = (problem.dimensions as usize, problem.counts.len());
        let rises = |numbers: &[u32]| numbers.is_sorted_by(|a, b| a < b);
        let is_sound = (1..=MAX_RESOURCES + 1).contains(&dimensions)
            && (problem.profits.len(), problem.weights.len()) == (types, types * dimensions)
            && problem.counts.iter().all(|count| (1..=MAX_COPIES).contains(count))
            && problem.rules.iter().all(|rules| rises(&rules.allowed) && rises(&rules.apart))
            && problem.knapsacks.iter().all(|kind| {
                kind.capacity.len() == dimensions
                    && (1..=MAX_COPIES).contains(&kind.count)
                    && kind.cost <= if objective.packs_all() { MAX_TOTAL } else { 0 }
                    && rises(&kind.closed_to)
            });
        if !is_sound {
            return Err(Malformed::new("a problem's lists disagree, or are over the limits"));
        }
        let (mut items, mut rules) =
            (ItemTypes::new(dimensions), problem.rules.into_iter().peekable());
        for (position, weights) in problem.weights.chunks(dimensions).enumerate() {
            let own =
                rules.next_if(|rules| rules.position as usize == position).unwrap_or_default();
            let own = Rules {
                allowed: own.allowed.into(),
                apart: own.apart.into(),
                together: None,
                required: own.required,
            };
            items.push(weights, Profit(problem.profits[position]), problem.counts[position], own);
        }
        if rules.next().is_some() {
            return Err(Malformed::new("a problem's rules are out of order"));
        }
        let knapsack = |wire::KnapsackType { capacity, labels, cost, count, closed_to }| {
            (
                KnapsackType {
                    capacity: capacity.into(),
                    labels: labels.into(),
                    cost: Value(cost),
                    count,
                },
                closed_to,
            )
        };
        let (knapsacks, closed): (Vec<_>, Vec<_>) =
            problem.knapsacks.into_iter().map(knapsack).unzip();
        Ok(Self::new(Instance::new(objective, items, knapsacks).map_err(Malformed::new)?, &closed))
    }
}
