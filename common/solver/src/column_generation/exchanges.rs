//! Dual-optimal inequalities (Valério de Carvalho 2005), for one resource and no rules: an item may
//! take the place of the next heavier one. They keep the duals in order, which saves most rounds.

use dmkp_model::ItemIndex;

use crate::aggregated::{Aggregated, Pattern};

pub fn apply_to(problem: &Aggregated) -> bool {
    problem.dimensions() == 1
        && !problem.instance().items().has_rules()
        && problem.instance().items().scalars().is_sorted_by_key(|item| item.weight)
}

/// Writes the exchanges into the patterns. `flows[i]` places of item type i + 1 go to type i.
pub fn carry_out(patterns: &mut Vec<(Pattern, f64)>, flows: &[f64], noise: f64) {
    for (light, mut flow) in flows.iter().copied().enumerate().rev() {
        let (light, heavy) = (ItemIndex(light as u32), ItemIndex(light as u32 + 1));
        // The newest patterns first, so that a chain of exchanges stays in few of them.
        let mut at = patterns.len();
        while flow > noise && at > 0 {
            at -= 1;
            let (pattern, level) = &patterns[at];
            let Ok(slot) = pattern.contents.binary_search_by_key(&heavy, |entry| entry.0) else {
                continue;
            };
            if *level > noise {
                let copies = ((flow / level).ceil() as u64).clamp(1, pattern.contents[slot].1);
                let moved = level.min(flow / copies as f64);
                let mut contents = pattern.contents.clone();
                contents[slot].1 -= copies;
                contents.push((light, copies));
                patterns.push((Pattern::new(pattern.kind, contents), moved));
                patterns[at].1 -= moved;
                flow -= moved * copies as f64;
            }
        }
    }
    patterns.retain(|entry| entry.1 > noise);
}
