//! The subset of some weights that fills a capacity best: subset sum, by Bellman's recursion on a
//! bitset or by Horowitz and Sahni's meeting in the middle.

use super::vector;

/// The words of bitset that one call may fill, however many or few calls share the work.
struct Words {
    /// About a tenth of a millisecond.
    least: u64,
    /// 16 MiB.
    most: u64,
}

const WORDS: Words = Words { least: 1 << 17, most: 1 << 21 };

/// Keeps its memory between calls.
#[derive(Debug)]
pub struct SubsetSum {
    rows: Vec<u64>,
    /// The most words of bitset, and the most items that meet in the middle, in one call.
    max_words: u64,
    max_meeting: usize,
    pub work: u64,
}

impl SubsetSum {
    /// For `calls` calls that together should take about `work`.
    pub fn sharing(work: u64, calls: usize) -> Self {
        let max_words = (work / calls.max(1) as u64).clamp(WORDS.least, WORDS.most);
        let max_meeting = 2 * (max_words.ilog2() as usize - 5);
        Self { rows: Vec::new(), max_words, max_meeting, work: 0 }
    }

    /// The positions of a subset that fits, in no order. Of equally full subsets it prefers early
    /// weights. It is the fullest unless the weights are both too large for a bitset and too many
    /// to meet in the middle; then the early ones are taken greedily.
    pub fn fill(&mut self, weights: &[u64], capacity: u64) -> Vec<usize> {
        let mut fitting = Vec::with_capacity(weights.len());
        fitting.extend(weights.iter().copied().enumerate().filter(|it| it.1 <= capacity));
        self.work += 4 * weights.len() as u64;
        if total(&fitting) <= capacity {
            return fitting.iter().map(|&(position, _)| position).collect();
        }
        let words = (capacity / 64 + 1).saturating_mul(fitting.len() as u64 + 1);
        let meeting_work = 64 << fitting.len().min(self.max_meeting).div_ceil(2);
        if words <= self.max_words && (fitting.len() > self.max_meeting || words < meeting_work) {
            return self.by_bitset(&fitting, capacity);
        }
        let (early, late) = fitting.split_at(fitting.len().saturating_sub(self.max_meeting));
        // Subset sums are densest around half the total, so that is the room to leave.
        let (mut room, mut undecided) = (capacity, total(&fitting) - total(late) / 2);
        let mut chosen = Vec::new();
        for &(position, weight) in early {
            undecided -= weight;
            if weight <= room && (room - weight >= total(late) / 2 || undecided < room) {
                chosen.push(position);
                room -= weight;
            }
        }
        self.work += meeting_work;
        chosen.extend(meet_in_the_middle(late, room));
        chosen
    }

    /// A weight that no subset which fits exceeds: the fullest, where that is cheap to know.
    pub fn reach(&mut self, weights: &[u64], capacity: u64) -> u64 {
        let fitting: Vec<_> =
            weights.iter().copied().filter(|&weight| weight <= capacity).collect();
        let words = (capacity / 64 + 1).saturating_mul(fitting.len() as u64 + 1);
        if fitting.len() > self.max_meeting && words > self.max_words {
            return capacity.min(fitting.iter().sum());
        }
        self.fill(&fitting, capacity).iter().map(|&position| fitting[position]).sum()
    }

    /// Row k holds the sums that the first k weights reach.
    fn by_bitset(&mut self, weights: &[(usize, u64)], capacity: u64) -> Vec<usize> {
        let words = (capacity / 64 + 1) as usize;
        let has = |rows: &[u64], row: usize, sum: u64| {
            rows[row * words + (sum / 64) as usize] >> (sum % 64) & 1 == 1
        };
        self.rows.reserve(((weights.len() + 1) * words).saturating_sub(self.rows.len()));
        self.rows.resize(self.rows.len().max(words), 0);
        self.rows[..words].fill(0);
        self.rows[0] = 1;
        let mut used = 0;
        while used < weights.len() && !has(&self.rows, used, capacity) {
            self.rows.resize(self.rows.len().max((used + 2) * words), 0);
            let (sums, next) = self.rows[used * words..][..2 * words].split_at_mut(words);
            vector::add_weight(sums, next, weights[used].1);
            used += 1;
        }
        self.work += (used * (words + 16)) as u64;

        let mut sum = (0..=capacity).rev().find(|&sum| has(&self.rows, used, sum)).unwrap_or(0);
        let mut chosen = Vec::with_capacity(used);
        for (row, &(position, weight)) in weights[..used].iter().enumerate().rev() {
            if !has(&self.rows, row, sum) {
                chosen.push(position);
                sum -= weight;
            }
        }
        chosen
    }
}

fn total(weights: &[(usize, u64)]) -> u64 {
    weights.iter().map(|&(_, weight)| weight).sum()
}

fn meet_in_the_middle(weights: &[(usize, u64)], capacity: u64) -> Vec<usize> {
    let (first, second) = weights.split_at(weights.len() / 2);
    let (left, right) = (sorted_sums(first, capacity), sorted_sums(second, capacity));
    let (mut best, mut partner) = ((0, 0), right.len() - 1);
    for &(sum, subset) in &left {
        while sum + right[partner].0 > capacity {
            partner -= 1;
        }
        if sum + right[partner].0 > best.0 {
            best = (sum + right[partner].0, subset | right[partner].1 << first.len());
        }
    }
    (0..weights.len()).filter(|bit| best.1 >> bit & 1 == 1).map(|bit| weights[bit].0).collect()
}

/// Every sum within `capacity`, rising from 0, each with a subset that has it.
fn sorted_sums(weights: &[(usize, u64)], capacity: u64) -> Vec<(u64, u64)> {
    let mut sums = vec![(0, 0)];
    for (bit, &(_, weight)) in weights.iter().enumerate() {
        let extended = sums.partition_point(|&(sum, _)| sum + weight <= capacity);
        sums.extend_from_within(..extended);
        for (sum, subset) in sums.iter_mut().rev().take(extended) {
            (*sum, *subset) = (*sum + weight, *subset | 1 << bit);
        }
        // The stable sort merges the two runs in one pass.
        sums.sort_by_key(|&(sum, _)| sum);
        sums.dedup_by_key(|&mut (sum, _)| sum);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_fullest_subset_with_small_and_large_numbers() {
        let mut rng = crate::random::Rng::with_seed(2);
        let mut solver = SubsetSum::sharing(u64::MAX, 1);
        for round in 0..600 {
            let largest = [8, 300, 1 << 50][round % 3];
            let weights: Vec<_> = (0..rng.below(12)).map(|_| rng.u64(..largest)).collect();
            let capacity = rng.u64(..4 * largest);
            let sum = |subset: usize| -> u64 {
                (0..weights.len())
                    .filter(|bit| subset >> bit & 1 == 1)
                    .map(|bit| weights[bit])
                    .sum()
            };
            let fullest = (0..1 << weights.len()).map(sum).filter(|&sum| sum <= capacity).max();
            let chosen = solver.fill(&weights, capacity);
            assert_eq!(Some(sum(chosen.iter().map(|bit| 1 << bit).sum())), fullest);
            assert_eq!(Some(solver.reach(&weights, capacity)), fullest);
        }
    }

    #[test]
    fn many_large_weights_still_fill_exactly() {
        let mut rng = crate::random::Rng::with_seed(3);
        let weights: Vec<_> = (0..200).map(|_| rng.u64(..10_000_000)).collect();
        let chosen = SubsetSum::sharing(u64::MAX, 1).fill(&weights, 700_000_001);
        assert_eq!(chosen.iter().map(|&position| weights[position]).sum::<u64>(), 700_000_001);
        assert_eq!(SubsetSum::sharing(0, 1).reach(&weights, 700_000_001), 700_000_001);
    }
}
