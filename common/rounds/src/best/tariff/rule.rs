//! The conditions that make prices a tariff.

/// A grade, and the factor of its price.
type Term = (usize, f64);
const NO_TERM: Term = (0, 0.0);

/// Its terms add up to at most 0.
pub(super) struct Rule {
    terms: [Term; 3],
    inverse_norm: f64,
    push: f64,
}

impl Rule {
    fn new(terms: [Term; 3]) -> Self {
        let norm: f64 = terms.iter().map(|(_, factor)| factor * factor).sum();
        Self { terms, inverse_norm: 1.0 / norm, push: 0.0 }
    }

    /// Forgets the idle rules, and adds for each grade those that `prices` break most.
    pub fn renew(rules: &mut Vec<Self>, prices: &[f64]) {
        rules.retain(|rule| rule.push > 0.0);
        let top = prices.len() - 1;
        for grade in 1..top {
            let below_line = [(top, -(grade as f64) / top as f64), (grade, 1.0), NO_TERM];
            let rising = (grade > 1).then_some([(grade, -1.0), (grade - 1, 1.0), NO_TERM]);
            let split = dearest_part(prices, grade).map(|part| match grade - part {
                rest if rest == part => [(grade, -1.0), (part, 2.0), NO_TERM],
                rest => [(grade, -1.0), (part, 1.0), (rest, 1.0)],
            });
            let candidates = [Some(below_line), rising, split].into_iter().flatten().map(Self::new);
            rules.extend(candidates.filter(|rule| rule.excess(prices) > 0.0));
        }
        // The sort is stable, so of two equal rules the one with a push stays.
        rules.sort_by_key(|rule| rule.terms.map(|(grade, _)| grade));
        rules.dedup_by(|new, old| new.terms == old.terms);
    }

    pub fn enforce(&mut self, prices: &mut [f64]) {
        let change = (self.excess(prices) * self.inverse_norm).max(-self.push);
        self.push += change;
        for (grade, factor) in self.terms {
            prices[grade] -= change * factor;
        }
    }

    fn excess(&self, prices: &[f64]) -> f64 {
        self.terms.iter().map(|&(grade, factor)| factor * prices[grade]).sum()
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
