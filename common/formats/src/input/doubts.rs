//! Warnings that only the items and the knapsacks together can give.

use std::collections::HashSet;

use dmkp_model::{Catalog, Decimal, KnapsackRow, Problem};

use super::columns::heading::Heading;
use super::columns::roles;
use super::columns::spare::Spare;
use super::contents::{Listed, Reading};
use super::fault::{listed, quoted};
use super::numbers::exact::Exact;
use super::numbers::scale::Dialect;
use super::numbers::unit::{Kind, Unit};

fn approximately(number: Decimal) -> f64 {
    Exact::from(number).approximately()
}

pub fn on_sizes(
    items: &Listed<Catalog>,
    knapsacks: &Listed<Vec<KnapsackRow>>,
    kerf: Decimal,
    reading: &Reading,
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
            let hours = reading.stored_time.as_ref().map(|time| {
                format!("{time} is stored as hours and minutes; for minutes and seconds, enter times as in 0:04:10")
            });
            let remedy = if let Some(hours) = &hours {
                hours
            } else if may_be_bytes {
                "if the weights are bytes, add --weight-unit B"
            } else {
                "check the columns, and that both are in one unit"
            };
            warnings.push(format!(
                "every item is larger than the largest capacity, {largest}; {remedy}"
            ));
        }
    }
    warnings.extend(on_tiny_weights(items, knapsacks, &reading.spares));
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

/// Weights that hardly touch a knapsack, beside a column that would fill it.
fn on_tiny_weights(
    items: &Listed<Catalog>,
    knapsacks: &Listed<Vec<KnapsackRow>>,
    spares: &[Spare],
) -> Option<String> {
    let has_unit = items.scales.first()?.unit.is_some();
    let is_settled = has_unit && knapsacks.scales.first()?.unit.is_some();
    if spares.is_empty() || is_settled || items.list.row_count() > 4096 {
        return None;
    }
    let capacity =
        knapsacks.list.iter().map(|row| approximately(row.capacity[0])).fold(0.0, f64::max);
    let total: f64 =
        items.list.rows().map(|row| approximately(row.weight) * row.count as f64).sum();
    let would_fill = |spare: &&Spare| {
        let heading = Heading::new(0, &spare.heading);
        let is_measure =
            (heading.unit.is_some() || heading.remark.is_some()) && heading.currency().is_none();
        let is_dimension = roles::is_length(&heading) || heading.mentions("height depth distance");
        (spare.largest..spare.total).contains(&capacity)
            && !(roles::is_value(&heading) || is_dimension)
            && (is_measure || !has_unit || heading.mentions("cost"))
    };
    let spare = spares.iter().find(would_fill).filter(|_| 10.0 * total < capacity)?;
    Some(format!(
        "all weights together are under a tenth of the capacity, which {} would fill; if that is \
         what must fit, add {}",
        quoted(&spare.heading),
        spare.as_weight()
    ))
}

/// Adds to the `cause` of a refusal the spare column that is in the capacities' `unit`.
pub fn with_column_in(unit: &str, spares: &[Spare], cause: String) -> String {
    let Some(spare) = spares.iter().find(|spare| spare.is_in(unit)) else { return cause };
    let bare =
        if Unit::known(unit).is_some() { "" } else { ", and write the capacity without its unit" };
    format!(
        "{cause}; if {} is what must fit, add {} instead{bare}",
        quoted(&spare.heading),
        spare.as_weight()
    )
}

/// As "Memory" is to "# Memory", "Max memory" and "RAM".
fn are_alike(one: &Heading, other: &Heading) -> bool {
    let measure = |heading: &Heading| (heading.dialect(), heading.mentions("storage"));
    one.mentions(other.name())
        || other.mentions(one.name())
        || (!one.name().is_empty() && one.name() == other.name())
        || (one.dialect() != Dialect::Plain && measure(one) == measure(other))
}

pub const NO_RULES: &str = "no item has a rule; rules stand in columns called allowed, apart, \
                            together, required and pinned";

/// Groups that are called "yes" or "false" were meant as marks on single rows.
fn on_groups(catalog: &Catalog) -> Option<String> {
    let is_truth = |name: &&String| {
        ["true", "false", "yes", "no"].iter().any(|truth| name.eq_ignore_ascii_case(truth))
    };
    let all = catalog.all_rules().iter();
    let name =
        all.flat_map(|(_, rules)| rules.apart.iter().chain(&rules.together)).find(is_truth)?;
    Some(format!(
        "all rows with {} in apart or together are one group; write a group's name there, such \
         as the row's own, and leave the cell empty for no rule",
        quoted(name)
    ))
}

pub fn on_rules(problem: &Problem) -> Vec<String> {
    let mut warnings = Vec::from_iter(on_groups(problem.catalog()));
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
