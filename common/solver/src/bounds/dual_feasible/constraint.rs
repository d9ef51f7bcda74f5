//! The conditions that make prices a dual-feasible function.

/// A rounded weight, and the factor of its price.
type Term = (usize, f64);
const NO_TERM: Term = (0, 0.0);

/// Its terms add up to at most 0.
pub struct Constraint {
    terms: [Term; 3],
    inverse_norm: f64,
    push: f64,
}

impl Constraint {
    fn new(terms: [Term; 3]) -> Self {
        let norm: f64 = terms.iter().map(|(_, factor)| factor * factor).sum();
        Self { terms, inverse_norm: 1.0 / norm, push: 0.0 }
    }

    /// Forgets the idle constraints, and adds for each rounded weight those that `prices` break most.
    pub fn renew(constraints: &mut Vec<Self>, prices: &[f64]) {
        constraints.retain(|constraint| constraint.push > 0.0);
        let top = prices.len() - 1;
        for rounded_weight in 1..top {
            let below_line =
                [(top, -(rounded_weight as f64) / top as f64), (rounded_weight, 1.0), NO_TERM];
            let rising = (rounded_weight > 1).then_some([
                (rounded_weight, -1.0),
                (rounded_weight - 1, 1.0),
                NO_TERM,
            ]);
            let split =
                dearest_part(prices, rounded_weight).map(|part| match rounded_weight - part {
                    rest if rest == part => [(rounded_weight, -1.0), (part, 2.0), NO_TERM],
                    rest => [(rounded_weight, -1.0), (part, 1.0), (rest, 1.0)],
                });
            let candidates = [Some(below_line), rising, split].into_iter().flatten().map(Self::new);
            constraints.extend(candidates.filter(|constraint| constraint.excess(prices) > 0.0));
        }
        // The sort is stable, so of two equal constraints the one with a push stays.
        constraints
            .sort_by_key(|constraint| constraint.terms.map(|(rounded_weight, _)| rounded_weight));
        constraints.dedup_by(|new, old| new.terms == old.terms);
    }

    pub fn enforce(&mut self, prices: &mut [f64]) {
        let change = (self.excess(prices) * self.inverse_norm).max(-self.push);
        self.push += change;
        for (rounded_weight, factor) in self.terms {
            prices[rounded_weight] -= change * factor;
        }
    }

    fn excess(&self, prices: &[f64]) -> f64 {
        self.terms.iter().map(|&(rounded_weight, factor)| factor * prices[rounded_weight]).sum()
    }
}

/// The lighter of the two parts that cost most, if they cost more than the whole.
fn dearest_part(prices: &[f64], whole: usize) -> Option<usize> {
    let mut dearest = (prices[whole], None);
    let parts = prices[1..=whole / 2].iter().zip(prices[..whole].iter().rev());
    for (part, (light, heavy)) in (1..).zip(parts) {
        if light + heavy > dearest.0 {
            dearest = (light + heavy, Some(part));
        }
    }
    dearest.1
}
