//! Who a processor is, on the wire.

use dmkp_model::limits::{MAX_KNAPSACKS, MAX_RESOURCES, admit_words};
use dmkp_model::{KnapsackRow, Resource, Supply};
use dmkp_rounds::job::{Frame, Holding, Identity};

use super::attempt::{decimal, decimals, texts};
use crate::Malformed;
use crate::transport::Address;
use crate::v1::frame as wire;

pub(super) fn encode(identity: Identity, version: String) -> wire::Join {
    let Identity { name, holding, threads, address, incarnation, last_owners } = identity;
    let row = |row: &KnapsackRow| wire::Knapsacks {
        name: row.name.clone(),
        capacity: texts(&row.capacity),
        quantity: (row.supply != Supply::Unlimited).then(|| row.supply.count()),
        cost: row.cost.map(|cost| cost.to_string()),
        max_items: row.max_items,
        labels: row.labels.clone(),
    };
    let resource = |Resource { name, unit }| wire::Resource { name, unit };
    wire::Join {
        version,
        name,
        capacity: "0".into(),
        address,
        incarnation,
        knapsacks: holding.rows.iter().map(row).collect(),
        resources: holding.resources.iter().cloned().map(resource).collect(),
        threads,
        last_owners,
    }
}

pub(super) fn decode(join: wire::Join) -> Result<Frame, Malformed> {
    let wire::Join { version, name, incarnation, threads, last_owners, .. } = join;
    let resource = |wire::Resource { name, unit }| Resource { name, unit };
    let holding = Holding {
        rows: join.knapsacks.into_iter().map(row).collect::<Result<_, _>>()?,
        resources: join.resources.into_iter().map(resource).collect(),
    };
    let Holding { rows, resources } = &holding;
    let count = rows.first().map_or(0, |row| row.capacity.len());
    if rows.len() > MAX_KNAPSACKS
        || rows.iter().any(|row| row.capacity.len() != count)
        || !(resources.is_empty() || resources.len() == count)
    {
        return Err(Malformed::new("the knapsacks are too many, or differ in their resources"));
    }
    // Nobody dials a worker.
    let address = match holding.is_worker() && join.address.is_empty() {
        true => String::new(),
        false => join.address.parse::<Address>().map_err(Malformed::new)?.to_string(),
    };
    let (holding, threads) = (holding.into(), threads.max(1));
    let identity = Identity { name, holding, threads, address, incarnation, last_owners };
    Ok(Frame::Join { identity: Box::new(identity), version })
}

fn row(wire: wire::Knapsacks) -> Result<KnapsackRow, Malformed> {
    let wire::Knapsacks { name, capacity, quantity, cost, max_items, labels } = wire;
    if !(1..=MAX_RESOURCES).contains(&capacity.len()) {
        return Err(Malformed::new("a capacity must have 1 to 64 resources"));
    }
    admit_words(std::slice::from_ref(&name)).and(admit_words(&labels)).map_err(Malformed::new)?;
    Ok(KnapsackRow {
        name,
        capacity: decimals(&capacity)?,
        supply: quantity.map_or(Supply::Unlimited, Supply::Limited),
        cost: cost.as_deref().map(decimal).transpose()?,
        max_items,
        labels,
    })
}
