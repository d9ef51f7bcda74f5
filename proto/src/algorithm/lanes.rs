//! Orders and reports of `best`'s lanes, both ways. Lanes and their coordinator check what they say.

use std::sync::Arc;

use dmkp_model::ItemIndex;
use dmkp_solver::aggregated::{Contents, Pattern, Plan, Score};
use dmkp_solver::branching::{Checkpoint, Decision, Node, Suggestion};
use dmkp_solver::lanes::{Order, Report, Task};
use dmkp_solver::neighbourhood_search::ejection::Neighbourhood;

use crate::v1::lanes::decision::Subject;
use crate::v1::lanes::{self as wire, order};
use crate::{Malformed, required};

/// Far beyond any score, and so small that sums and differences of a few cannot overflow.
const MAX_SCORE: Score = 1 << 120;

impl From<&Order> for wire::Order {
    fn from(order: &Order) -> Self {
        let task = order.task.as_ref().map(|task| match task {
            Task::Tree { plan, bound, seed } => (
                order::Task::Tree(wire::Tree {
                    plan: Some(plan.into()),
                    bound: Some((*bound).into()),
                }),
                *seed,
            ),
            Task::Neighbourhood {
                neighbourhood: Neighbourhood { plan, unplaced, spare },
                seed,
                work,
            } => {
                let (positions, counts) = spare.iter().copied().unzip();
                let (plan, unplaced, spare) = (
                    Some(plan.into()),
                    Some(unplaced.into()),
                    Some(wire::Counts { positions, counts }),
                );
                (
                    order::Task::Neighbourhood(wire::Neighbourhood {
                        plan,
                        unplaced,
                        spare,
                        work: *work,
                    }),
                    *seed,
                )
            }
            Task::OneKnapsack { lanes, seed } => (order::Task::OneKnapsack(*lanes), *seed),
        });
        let (task, seed) = task.unzip();
        Self {
            lane: order.lane,
            work: order.work,
            best: order.best.map(Into::into),
            adopt: order.adopt.as_ref().map(Into::into),
            share: order.share,
            offer: order.offer.as_ref().map(Into::into),
            seed: seed.unwrap_or(0),
            task,
            pause: order.pause,
            resume: order.resume.as_ref().map(Into::into),
        }
    }
}

impl TryFrom<wire::Order> for Order {
    type Error = Malformed;

    fn try_from(
        wire::Order { lane, work, best, adopt, share, offer, seed, task, pause, resume }: wire::Order,
    ) -> Result<Self, Malformed> {
        let task = match task {
            None => None,
            Some(order::Task::Tree(tree)) => Some(Task::Tree {
                plan: plan(tree.plan.unwrap_or_default())?,
                bound: score(required(tree.bound, "a tree's bound")?),
                seed,
            }),
            Some(order::Task::Neighbourhood(part)) => {
                let neighbourhood = Neighbourhood {
                    plan: plan(part.plan.unwrap_or_default())?,
                    unplaced: contents(part.unplaced.unwrap_or_default())?,
                    spare: counts(part.spare.unwrap_or_default())?.collect(),
                };
                Some(Task::Neighbourhood { neighbourhood, seed, work: part.work })
            }
            Some(order::Task::OneKnapsack(lanes)) => Some(Task::OneKnapsack { lanes, seed }),
        };
        let (adopt, offer) = (adopt.map(node).transpose()?, offer.map(plan).transpose()?);
        let resume = resume.map(checkpoint).transpose()?;
        Ok(Self { lane, task, work, best: best.map(score), adopt, share, offer, pause, resume })
    }
}

impl From<&Report> for wire::Report {
    fn from(report: &Report) -> Self {
        Self {
            lane: report.lane,
            plan: report.plan.as_ref().map(Into::into),
            bound: report.bound.map(Into::into),
            shared: report.shared.iter().map(Into::into).collect(),
            suggested: report.suggestion.as_ref().map(|suggestion| (&suggestion.plan).into()),
            missing: report.suggestion.as_ref().map(|suggestion| (&suggestion.missing).into()),
            finished: report.finished,
            checkpoint: report.checkpoint.as_ref().map(Into::into),
        }
    }
}

impl TryFrom<wire::Report> for Report {
    type Error = Malformed;

    fn try_from(report: wire::Report) -> Result<Self, Malformed> {
        let missing = contents(report.missing.unwrap_or_default())?;
        Ok(Self {
            lane: report.lane,
            plan: report.plan.map(plan).transpose()?,
            bound: report.bound.map(score),
            shared: report.shared.into_iter().map(node).collect::<Result<_, _>>()?,
            suggestion: report
                .suggested
                .map(plan)
                .transpose()?
                .map(|plan| Suggestion { plan, missing }),
            finished: report.finished,
            checkpoint: report.checkpoint.map(checkpoint).transpose()?,
        })
    }
}

impl From<&Checkpoint> for wire::Checkpoint {
    fn from(Checkpoint { steps, leaves, stuck, patterns, dives }: &Checkpoint) -> Self {
        let (befores, decisions) =
            steps.iter().map(|step| (step.0, wire::Decision::from(&step.1))).unzip();
        let (leaves, bounds) =
            leaves.iter().map(|leaf| (leaf.0, wire::Score::from(leaf.1))).unzip();
        let patterns = patterns.iter().map(|pattern| wire_pattern(pattern, 1)).collect();
        Self {
            befores,
            decisions,
            leaves,
            bounds,
            stuck: stuck.map(Into::into),
            patterns,
            dives: *dives,
        }
    }
}

fn checkpoint(wire: wire::Checkpoint) -> Result<Checkpoint, Malformed> {
    let decisions = wire.decisions.into_iter().map(decision).collect::<Result<_, _>>()?;
    let patterns = wire.patterns.into_iter().map(|each| Ok(pattern(each)?.0));
    Ok(Checkpoint {
        steps: rows(wire.befores, decisions)?.collect(),
        leaves: rows(wire.leaves, wire.bounds)?.map(|(last, bound)| (last, score(bound))).collect(),
        stuck: wire.stuck.map(score),
        patterns: patterns.collect::<Result<_, Malformed>>()?,
        dives: wire.dives,
    })
}

impl From<&Node> for wire::Node {
    fn from(node: &Node) -> Self {
        Self {
            bound: Some(node.bound.into()),
            decisions: node.decisions.iter().map(|decision| (&**decision).into()).collect(),
        }
    }
}

fn node(node: wire::Node) -> Result<Node, Malformed> {
    let decisions = node.decisions.into_iter().map(|each| decision(each).map(Arc::new));
    let decisions = decisions.collect::<Result<_, _>>()?;
    Ok(Node { bound: score(required(node.bound, "a node's bound")?), decisions })
}

impl From<&Decision> for wire::Decision {
    fn from(decision: &Decision) -> Self {
        let (is_at_least, subject, count) = match decision {
            Decision::CopiesAtLeast(item, count) => (true, Subject::ItemType(item.0), count),
            Decision::CopiesAtMost(item, count) => (false, Subject::ItemType(item.0), count),
            Decision::KnapsacksAtLeast(kind, count) => (true, Subject::KnapsackType(*kind), count),
            Decision::KnapsacksAtMost(kind, count) => (false, Subject::KnapsackType(*kind), count),
            Decision::PatternAtLeast(pattern, count) => {
                (true, Subject::Pattern(wire_pattern(pattern, 1)), count)
            }
            Decision::PatternAtMost(pattern, count) => {
                (false, Subject::Pattern(wire_pattern(pattern, 1)), count)
            }
        };
        Self { is_at_least, count: *count, subject: Some(subject) }
    }
}

fn decision(
    wire::Decision { is_at_least, count, subject }: wire::Decision,
) -> Result<Decision, Malformed> {
    Ok(match (required(subject, "a decision's subject")?, is_at_least) {
        (Subject::ItemType(item), true) => Decision::CopiesAtLeast(ItemIndex(item), count),
        (Subject::ItemType(item), false) => Decision::CopiesAtMost(ItemIndex(item), count),
        (Subject::KnapsackType(kind), true) => Decision::KnapsacksAtLeast(kind, count),
        (Subject::KnapsackType(kind), false) => Decision::KnapsacksAtMost(kind, count),
        (Subject::Pattern(subject), true) => Decision::PatternAtLeast(pattern(subject)?.0, count),
        (Subject::Pattern(subject), false) => Decision::PatternAtMost(pattern(subject)?.0, count),
    })
}

impl From<&Plan> for wire::Plan {
    fn from(plan: &Plan) -> Self {
        Self {
            patterns: plan.0.iter().map(|(pattern, times)| wire_pattern(pattern, *times)).collect(),
        }
    }
}

fn plan(plan: wire::Plan) -> Result<Plan, Malformed> {
    let plan = Plan(plan.patterns.into_iter().map(pattern).collect::<Result<_, _>>()?);
    let is_in_order = plan.0.is_sorted_by(|a, b| a.0 < b.0);
    is_in_order.then_some(plan).ok_or_else(|| Malformed::new("a plan's patterns are out of order"))
}

fn wire_pattern(pattern: &Pattern, times: u64) -> wire::Pattern {
    wire::Pattern { knapsack_type: pattern.kind, contents: Some((&pattern.contents).into()), times }
}

fn pattern(pattern: wire::Pattern) -> Result<(Pattern, u64), Malformed> {
    Ok((
        Pattern {
            kind: pattern.knapsack_type,
            contents: contents(pattern.contents.unwrap_or_default())?,
        },
        pattern.times,
    ))
}

impl From<&Contents> for wire::Counts {
    fn from(contents: &Contents) -> Self {
        let (positions, counts) = contents.iter().map(|&(item, count)| (item.0, count)).unzip();
        Self { positions, counts }
    }
}

pub(super) fn contents(wire: wire::Counts) -> Result<Contents, Malformed> {
    Ok(counts(wire)?.map(|(position, count)| (ItemIndex(position), count)).collect())
}

fn counts(
    wire::Counts { positions, counts }: wire::Counts,
) -> Result<impl Iterator<Item = (u32, u64)>, Malformed> {
    rows(positions, counts)
}

fn rows<A, B>(first: Vec<A>, second: Vec<B>) -> Result<impl Iterator<Item = (A, B)>, Malformed> {
    let is_even = first.len() == second.len();
    is_even
        .then(|| first.into_iter().zip(second))
        .ok_or_else(|| Malformed::new("columns differ in length"))
}

impl From<Score> for wire::Score {
    fn from(score: Score) -> Self {
        Self { high: (score >> 64) as i64, low: score as u64 }
    }
}

fn score(wire::Score { high, low }: wire::Score) -> Score {
    (Score::from(high) << 64 | Score::from(low)).clamp(-MAX_SCORE, MAX_SCORE)
}
