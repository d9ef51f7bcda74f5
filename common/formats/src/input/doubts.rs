//! Warnings that only the items and the knapsacks together can give.

use std::collections::HashSet;

use dmkp_model::{Catalog, Decimal, KnapsackRow, Problem};

use super::columns::heading::Heading;
use super::contents::Listed;
use super::fault::{listed, quoted};
use super::numbers::exact::Exact;
use super::numbers::scale::Dialect;
use super::numbers::unit::Kind;

fn approximately(number: Decimal) -> f64 {
    Exact::from(number).approximately()
}

pub fn on_sizes(
    items: &Listed<Catalog>,
    knapsacks: &Listed<Vec<KnapsackRow>>,
    kerf: Decimal,
) -> Vec<String> {
    let (catalog, mut warnings) = (&items.list, Vec::new());
    for resource in 0..catalog.resources() {
        let capacities = knapsacks.list.iter().map(|row| row.capacity[resource]);
        let Some(largest) =
            capacities.max_by(|a, b| approximately(*a).total_cmp(&approximately(*b)))
        else {
            break;
        };
        let mut weights = (0..catalog.row_count()).map(|row| catalog.weight(row, resource));
        if catalog.row_count() > 0
            && weights.all(|weight| approximately(weight) > approximately(largest))
        {
            let may_be_bytes = catalog.resources() == 1
                && items.scales[0].unit.is_none()
                && knapsacks.scales[0].unit.as_ref().is_some_and(|unit| unit.kind() == Kind::Data);
            let remedy = if may_be_bytes {
                "if the weights are bytes, add --weight-unit B"
            } else {
                "check the columns, and that both are in one unit"
            };
            warnings.push(format!(
                "every item is larger than the largest capacity, {largest}; {remedy}"
            ));
        }
    }
    let lightest = || {
        catalog
            .rows()
            .map(|row| approximately(row.weight))
            .filter(|&it| it > 0.0)
            .fold(f64::MAX, f64::min)
    };
    if kerf.units() > 0 && approximately(kerf) >= lightest() {
        warnings.push(format!("the kerf of {kerf} is no smaller than some items; write its unit, as in 3mm, if it has another"));
    }
    let is_shared = |heading: &&String| {
        let name = Heading::new(0, heading);
        let is_alike = |other: &String| are_alike(&name, &Heading::new(0, other));
        knapsacks.unused.iter().take(100).any(|other| other == *heading || is_alike(other))
    };
    let shared: Vec<_> =
        items.unused.iter().take(100).filter(is_shared).map(String::as_str).collect();
    if !shared.is_empty() {
        warnings.push(format!(
            "items and knapsacks both have {}, which is not used; if it must fit too, name every \
             such column in --resources",
            listed(shared)
        ));
    }
    warnings
}

/// As "Memory" is to "# Memory", "Max memory" and "RAM".
fn are_alike(one: &Heading, other: &Heading) -> bool {
    let measure = |heading: &Heading| (heading.dialect(), heading.mentions("storage"));
    one.mentions(other.name())
        || other.mentions(one.name())
        || (!one.name().is_empty() && one.name() == other.name())
        || (one.dialect() != Dialect::Plain && measure(one) == measure(other))
}

pub fn on_rules(problem: &Problem) -> Vec<String> {
    let mut warnings = Vec::new();
    let unmatched = problem.unmatched_words();
    if !unmatched.is_empty() {
        warnings.push(format!(
            "no knapsack has the name or label {}, which `allowed` asks for",
            listed(unmatched)
        ));
    }
    let Some(start) = &problem.terms().start else { return warnings };
    let (instance, find) = (problem.instance(), problem.finder());
    let held = if start.keep { instance.kept() } else { instance.start() };
    let places: HashSet<_> =
        held.placements().map(|it| (it.item.position(), it.knapsack)).collect();
    let packed = held.packed(problem.catalog().row_count());
    let mut wanted = vec![0u64; packed.len()];
    start.entries.iter().for_each(|entry| wanted[entry.row] += entry.count);
    let mut lost = start.entries.iter().filter(|entry| {
        packed[entry.row] < wanted[entry.row]
            || find(&entry.knapsack).is_none_or(|it| !places.contains(&(entry.row, it)))
    });
    if let Some(first) = lost.next() {
        warnings.push(format!(
            "not all of --start still holds: {} cannot stay in {}, and is packed anew, like {} more",
            quoted(&problem.catalog().id(first.row)),
            quoted(&first.knapsack),
            lost.count()
        ));
    }
    warnings
}
