//! The report's chart of the value and its bound over the rounds.

use std::fmt::Write;

use dmkp_model::{Objective, Value};
use dmkp_rounds::role::Progress;
use maud::{Markup, html};

use crate::figures::grouped;
use crate::output::Solved;

const SIZE: [f64; 2] = [560.0, 220.0];
const TOP: f64 = 12.0;
const RIGHT: f64 = SIZE[0] - 28.0;
const BOTTOM: f64 = SIZE[1] - 26.0;
const DIGIT_WIDTH: f64 = 6.8;

/// Nothing without a complete packing, which alone has a value to draw.
pub fn section(Solved { problem, outcome, .. }: &Solved) -> Markup {
    if !outcome.solution.status.is_complete() {
        return html! {};
    }
    // The rounds before the first packing would squeeze all that follows into a sliver.
    let has_packing = |point: &Progress| point.value.is_some_and(|value| value.0 > 0);
    let first = outcome.history.iter().position(has_packing).unwrap_or(0);
    let history = &outcome.history[first..];
    let plotted = || history.iter().flat_map(|point| point.value.into_iter().chain([point.bound]));
    let [lowest, highest] = [plotted().min(), plotted().max()].map(|it| it.unwrap_or_default().0);
    let (name, bound) = match problem.terms().objective {
        Objective::Profit => ("Profit", "Upper bound"),
        Objective::Fewest => ("Knapsacks", "Lower bound"),
        Objective::Cost => ("Cost", "Lower bound"),
    };
    let values = Axis::covering(if lowest == highest { 0 } else { lowest }, highest);
    let rounds = Axis { high: outcome.rounds.max(1), ..Axis::covering(0, outcome.rounds) };

    let label = |units| grouped(problem.value(Value(units)));
    let left =
        12.0 + DIGIT_WIDTH * values.ticks().map(|it| label(it).len()).max().unwrap_or(0) as f64;
    let x = |round| tenths(left + (RIGHT - left) * rounds.share(round));
    let y = |units| tenths(BOTTOM - (BOTTOM - TOP) * values.share(units));
    let steps = |value: fn(&Progress) -> Value| {
        let mut path = String::new();
        for point in history {
            let (x, y) = (x(point.round), y(value(point).0));
            let _ =
                if path.is_empty() { write!(path, "M{x} {y}") } else { write!(path, "H{x}V{y}") };
        }
        path
    };
    html! {
        section #history {
            h2 { (name) " and bound by round" }
            p.remark {
                span.key.profit { (name) " so far" } span.key.bound { (bound) }
                "The optimum lies between them."
            }
            svg viewBox=(format!("0 0 {} {}", SIZE[0], SIZE[1])) role="img"
                aria-label="The value and its bound after each round" {
                @for tick in values.ticks() {
                    line.grid x1=(left) x2=(RIGHT) y1=(y(tick)) y2=(y(tick)) {}
                    text x=(left - 6.0) y=(y(tick)) dy="4" text-anchor="end" { (label(tick)) }
                }
                @for tick in rounds.ticks() {
                    text x=(x(tick)) y=(BOTTOM + 18.0) text-anchor="middle" { (grouped(tick)) }
                }
                path.bound d=(steps(|point| point.bound)) {}
                path.profit d=(steps(|point| point.value.unwrap_or_default())) {}
                circle.bound cx=(x(outcome.rounds)) cy=(y(outcome.solution.bound.0)) r="4.5" {}
                circle.profit cx=(x(outcome.rounds)) cy=(y(outcome.solution.value.0)) r="3" {}
            }
        }
    }
}

fn tenths(position: f64) -> f64 {
    (10.0 * position).round() / 10.0
}

struct Axis {
    low: u64,
    high: u64,
    step: u64,
}

impl Axis {
    /// About five steps of 1, 2 or 5 times a power of ten. Totals are below 2^63, so all fit.
    fn covering(low: u64, high: u64) -> Self {
        let rough = (high - low).div_ceil(5).max(1);
        let power = 10u64.pow(rough.ilog10());
        let step = [1, 2, 5, 10].map(|size| size * power).into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or(power);
        Self { low: low / step * step, high: high.max(low + 1).next_multiple_of(step), step }
    }

    fn ticks(&self) -> impl Iterator<Item = u64> {
        (self.low / self.step..=self.high / self.step).map(|steps| steps * self.step)
    }

    fn share(&self, value: u64) -> f64 {
        value.saturating_sub(self.low) as f64 / (self.high - self.low) as f64
    }
}
