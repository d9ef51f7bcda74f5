//! Brings the weights, the capacities and the kerf of each resource to one unit.

use dmkp_model::{Catalog, CatalogBuilder, Decimal, KnapsackRow, Resource};

use super::contents::{Listed, Reading};
use super::fault::{describe_limit, quoted};
use super::numbers::scale::{Dialect, Scale};
use super::numbers::unit::{self, Kind, Unit};

/// A number in another unit, if that is exact. Units go by the names that results show.
pub fn convert(number: Decimal, from: &str, to: &str) -> Option<Decimal> {
    let unit = |name| Unit::known(name).or_else(|| Unit::of_cpu(name));
    if from == to { Some(number) } else { converted(number, Some(&unit(from)?), &unit(to)?) }
}

fn converted(number: Decimal, from: Option<&Unit>, to: &Unit) -> Option<Decimal> {
    match from.filter(|from| !from.is_same(to)) {
        Some(from) => from.convert(number.into(), to, None).ok()?.to_decimal(None).ok(),
        None => Some(number),
    }
}

pub struct Lists<'a> {
    pub items: &'a mut Listed<Catalog>,
    pub knapsacks: Option<&'a mut Listed<Vec<KnapsackRow>>>,
    /// In the first resource.
    pub kerf: &'a mut Decimal,
    pub kerf_unit: Option<Unit>,
}

impl Lists<'_> {
    pub fn unify(&mut self, reading: &mut Reading) -> Result<Vec<Resource>, String> {
        let mut resources = Vec::new();
        for resource in 0..self.items.scales.len() {
            let name = reading.options.resource_name(resource).to_owned();
            let place = if name.is_empty() { name.clone() } else { format!("{}: ", quoted(&name)) };
            let unit = self
                .unify_one(resource, &place, reading)
                .map_err(|cause| format!("{place}{cause}"))?;
            resources.push(Resource { name, unit: unit.map(|unit| unit.to_string()) });
        }
        resources.retain(|resource| *resource != Resource::default());
        Ok(resources)
    }

    fn weights(&self, resource: usize) -> impl Iterator<Item = Decimal> {
        let catalog = &self.items.list;
        (0..catalog.row_count()).map(move |row| catalog.weight(row, resource))
    }

    fn capacities(&self, resource: usize) -> impl Iterator<Item = Decimal> {
        self.knapsacks.iter().flat_map(|it| &it.list).map(move |row| row.capacity[resource])
    }

    fn unify_one(
        &mut self,
        resource: usize,
        place: &str,
        reading: &mut Reading,
    ) -> Result<Option<Unit>, String> {
        let items = self.items.scales[resource].clone();
        let knapsacks =
            self.knapsacks.as_ref().map_or(Scale::default(), |it| it.scales[resource].clone());
        let kerf = self.kerf_unit.clone().filter(|_| resource == 0);
        let mut warn = |text: String| reading.warnings.push(format!("{place}{text}"));
        let (weight, capacity) = match (&items.unit, &knapsacks.unit) {
            (None, None) => {
                if let Some(kerf) = kerf {
                    warn(format!(
                        "only the kerf has a unit, so all lengths are taken to be in {kerf}"
                    ));
                }
                return Ok(self.kerf_unit.clone().filter(|_| resource == 0));
            }
            (Some(weight), Some(capacity)) => {
                doubt_clock(&items, capacity, &mut warn);
                doubt_clock(&knapsacks, weight, &mut warn);
                let (one, other) = (weight.beside(capacity), capacity.beside(weight));
                let is_flexible = items.is_flexible || knapsacks.is_flexible;
                if !(one.is_same(&other) || (is_flexible && one.is_convertible_to(&other))) {
                    let remedy = unit::remedy(weight, capacity);
                    let [weight, capacity] = [weight, capacity].map(Unit::in_prose);
                    return Err(format!(
                        "the weights are in {weight} but the capacities in {capacity}; {remedy}"
                    ));
                }
                for (ton, other) in [(weight, capacity), (capacity, weight)] {
                    if ton.to_string() == "ton" && !ton.is_same(other) {
                        warn(unit::on_tons(other));
                    }
                }
                (one, other)
            }
            (Some(weight), None) => {
                let bare = unit_of_bare(
                    &knapsacks,
                    "capacities",
                    self.capacities(resource),
                    (&items, weight),
                    &mut warn,
                );
                (weight.clone(), bare)
            }
            (None, Some(capacity)) => {
                let bare = unit_of_bare(
                    &items,
                    "weights",
                    self.weights(resource),
                    (&knapsacks, capacity),
                    &mut warn,
                );
                (bare, capacity.clone())
            }
        };
        let written = [(&items, &weight), (&knapsacks, &capacity)]
            .map(|(scale, held)| if scale.unit.is_some() { scale.written() } else { Some(held) });
        let mut choices: Vec<_> =
            written[0].filter(|_| written[0] == written[1]).cloned().into_iter().collect();
        if weight.kind() == Kind::Data && (weight == Unit::BYTE || capacity == Unit::BYTE) {
            choices.extend(["GiB", "MiB", "GB", "MB", "KiB"].into_iter().filter_map(Unit::known));
        }
        choices.extend((weight == Unit::CORE || capacity == Unit::CORE).then_some(Unit::CORE));
        // Times and feet stay in what they were read in, or as they were written.
        let neat = choices.len();
        choices.push(if weight.is_same(&capacity) {
            weight.clone()
        } else {
            weight.finer(&capacity).clone()
        });
        choices.extend(kerf.clone());
        for (at, to) in choices.iter().enumerate() {
            let places = if at < neat && to.kind() == Kind::Data { 3 } else { 12 };
            let is_exact = |number, from| {
                converted(number, from, to)
                    .is_some_and(|it| it.places() <= places.max(number.places()))
            };
            if (resource > 0 || is_exact(*self.kerf, kerf.as_ref()))
                && (capacity.is_same(to)
                    || self.capacities(resource).all(|it| is_exact(it, Some(&capacity))))
                && (weight.is_same(to)
                    || self.weights(resource).all(|it| is_exact(it, Some(&weight))))
            {
                self.rescale(resource, [&weight, &capacity], to)?;
                return Ok(Some(to.clone()));
            }
        }
        let kerf = kerf.map(|unit| format!(", with a kerf in {unit}")).unwrap_or_default();
        Err(format!(
            "weights in {weight} and capacities in {capacity}{kerf} have no unit in common; give them in one"
        ))
    }

    /// Every number is known to be exact in `to`.
    fn rescale(
        &mut self,
        resource: usize,
        [weight, capacity]: [&Unit; 2],
        to: &Unit,
    ) -> Result<(), String> {
        let exactly = |number, from| converted(number, from, to).unwrap_or(number);
        if resource == 0 {
            *self.kerf = exactly(*self.kerf, self.kerf_unit.as_ref());
        }
        if let Some(knapsacks) = &mut self.knapsacks {
            for row in &mut knapsacks.list {
                row.capacity[resource] = exactly(row.capacity[resource], Some(capacity));
                if resource == 0 && !knapsacks.has_values {
                    row.cost = row.cost.map(|cost| exactly(cost, Some(capacity)));
                }
            }
        }
        if weight.is_same(to) {
            return Ok(());
        }
        let (old, limit) = (&self.items.list, |limit| describe_limit(&limit));
        let mut new = CatalogBuilder::with_resources(old.resources()).map_err(limit)?;
        for (at, row) in old.rows().enumerate() {
            let mut weights: Vec<_> =
                (0..old.resources()).map(|each| old.weight(at, each)).collect();
            weights[resource] = exactly(weights[resource], Some(weight));
            let is_weight = resource == 0 && !self.items.has_values;
            let profit = if is_weight { exactly(row.profit, Some(weight)) } else { row.profit };
            let id = if old.has_ids() { &row.id } else { "" };
            new.push_row(id, &weights, profit, row.count, old.rules(at).cloned()).map_err(limit)?;
        }
        self.items.list = new.finish();
        Ok(())
    }
}

/// The unit of a list that gives none, beside another that is `held` in one.
fn unit_of_bare(
    bare: &Scale,
    what: &str,
    numbers: impl Iterator<Item = Decimal>,
    (other, held): (&Scale, &Unit),
    warn: &mut impl FnMut(String),
) -> Unit {
    let written = other.implied.as_ref().or(other.written());
    let is_kubernetes = [Unit::CORE, Unit::BYTE].contains(held) && other.dialect != Dialect::Plain;
    let mut wholes = numbers.map(|it| it.units() / 10u64.saturating_pow(it.places().into()));
    // No machine has a thousand cores, and none is measured in so many of anything but bytes.
    let unit = match other.dialect {
        Dialect::Cpu if is_kubernetes && !wholes.any(|whole| whole >= 1000) => return held.clone(),
        Dialect::Memory if is_kubernetes && wholes.any(|whole| whole >= 1 << 24) => {
            return held.clone();
        }
        _ => written.unwrap_or(held).clone(),
    };
    let is_doubtful =
        written.is_none() || is_kubernetes || (other.is_flexible && unit == Unit::SECOND);
    match &bare.remark {
        _ if !bare.has_bare_number() => {}
        _ if held.to_string().split(' ').any(unit::is_scale) => warn(format!(
            "the {what} have no unit, so they are taken to be in {held} too; scale them if they are not"
        )),
        _ if !held.is_convertible() => {}
        Some(remark) => warn(format!(
            "the {what} are marked {}, which is no known unit, so they are taken to be in {unit}; \
             convert them if they are not",
            quoted(remark)
        )),
        None if is_doubtful => warn(format!(
            "the {what} have no unit, so they are taken to be in {unit}; write their unit if they are not"
        )),
        None => {}
    }
    unit
}

fn doubt_clock(scale: &Scale, other: &Unit, warn: &mut impl FnMut(String)) {
    if let Some(clock) =
        scale.short_clock.as_ref().filter(|_| [Unit::HOUR, Unit::MINUTE].contains(other))
    {
        warn(format!(
            "{clock} is read as minutes and seconds; for hours and minutes, write it as in 1:30:00, \
             or put (h:mm) in its heading"
        ));
    }
}
