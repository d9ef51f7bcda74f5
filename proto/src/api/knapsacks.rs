//! Rows of knapsacks, which travel both ways.

use dmkp_model::limits::MAX_KNAPSACKS;
use dmkp_model::{KnapsackRow, LimitError, Supply};
use prost::Message;

use super::chunks::in_chunks;
use super::numbers::decimal;
use crate::Malformed;
use crate::v1;

pub(super) fn encode(rows: Vec<KnapsackRow>) -> impl Iterator<Item = v1::KnapsackRows> {
    let encode =
        |KnapsackRow { name, capacity, supply, cost, max_items, labels }| v1::KnapsackRow {
            name,
            capacity: capacity.iter().map(ToString::to_string).collect(),
            quantity: (supply != Supply::Unlimited).then_some(supply.count()),
            unlimited: supply == Supply::Unlimited,
            cost: cost.map(|cost| cost.to_string()),
            max_items,
            labels,
        };
    in_chunks(rows.into_iter().map(encode), Message::encoded_len)
        .map(|rows| v1::KnapsackRows { rows })
}

pub(super) fn append(all: &mut Vec<KnapsackRow>, chunk: v1::KnapsackRows) -> Result<(), Malformed> {
    if all.len() + chunk.rows.len() > MAX_KNAPSACKS {
        return Err(Malformed::new(LimitError::TooManyKnapsacks));
    }
    for row in chunk.rows {
        let blame = |cause| Malformed::new(format!("knapsack row {}: {cause}", all.len()));
        all.push(decode(row).map_err(blame)?);
    }
    Ok(())
}

fn decode(row: v1::KnapsackRow) -> Result<KnapsackRow, Malformed> {
    let v1::KnapsackRow { name, capacity, quantity, unlimited, cost, max_items, labels } = row;
    let supply = match (unlimited, quantity) {
        (true, Some(_)) => return Err(Malformed::new("it is unlimited, and has a quantity")),
        (true, None) | (false, Some(u64::MAX)) => Supply::Unlimited,
        (false, quantity) => Supply::Limited(quantity.unwrap_or(1)),
    };
    let capacity = capacity.iter().map(|text| decimal("capacity", text));
    let cost = cost.map(|text| decimal("cost", &text)).transpose()?;
    let capacity = capacity.collect::<Result<_, _>>()?;
    Ok(KnapsackRow { name, capacity, supply, cost, max_items, labels })
}
