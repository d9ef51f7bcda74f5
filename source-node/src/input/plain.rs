//! Plain CSV, the benchmark texts and `--capacities`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use dmkp_common::model::limits::MAX_KNAPSACKS;
use dmkp_common::model::{CatalogBuilder, Decimal, Knapsack, LimitError};

use super::Input;

pub fn items(path: &Path) -> Result<Input> {
    let text = std::fs::read_to_string(path)?;
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return benchmark(&text);
    }
    let mut catalog = CatalogBuilder::default();
    rows(&text, ["id", "weight", "profit", "quantity"], |[id, weight, profit, quantity]| {
        let weight: Decimal = weight.context("no weight")?.parse()?;
        let profit = profit.map_or(Ok(weight), str::parse)?;
        Ok(catalog.push(id.unwrap_or(""), weight, profit, quantity.map_or(Ok(1), str::parse)?)?)
    })?;
    Ok(Input { catalog: catalog.finish(), knapsacks: None })
}

pub fn knapsacks(path: &Path) -> Result<Vec<Knapsack>> {
    let mut knapsacks = Vec::new();
    rows(&std::fs::read_to_string(path)?, ["name", "capacity"], |[name, capacity]| {
        add(&mut knapsacks, name, capacity.context("no capacity")?.parse()?)
    })?;
    Ok(knapsacks)
}

pub fn capacities(list: &str) -> Result<Vec<Knapsack>> {
    let mut knapsacks = Vec::new();
    for part in list.split(',') {
        let (count, capacity) = part.split_once('x').unwrap_or(("1", part));
        (0..count.parse::<u64>()?)
            .try_for_each(|_| add(&mut knapsacks, None, capacity.parse()?))?;
    }
    Ok(knapsacks)
}

fn add(knapsacks: &mut Vec<Knapsack>, name: Option<&str>, capacity: Decimal) -> Result<()> {
    ensure!(knapsacks.len() < MAX_KNAPSACKS, LimitError::TooManyKnapsacks);
    let name = name.map_or_else(|| (knapsacks.len() + 1).to_string(), str::to_owned);
    knapsacks.push(Knapsack { name, capacity });
    Ok(())
}

fn rows<const N: usize>(
    text: &str,
    names: [&str; N],
    mut take: impl FnMut([Option<&str>; N]) -> Result<()>,
) -> Result<()> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers()?.clone();
    let columns = names.map(|name| header.iter().position(|cell| cell == name));
    for (line, record) in (2..).zip(reader.records()) {
        let record = record?;
        take(columns.map(|column| record.get(column?))).with_context(|| format!("line {line}"))?;
    }
    Ok(())
}

fn benchmark(text: &str) -> Result<Input> {
    let single = text.lines().next().is_some_and(|line| line.split_whitespace().count() == 2);
    let mut words = text.split_whitespace();
    let mut next = || anyhow::Ok(words.next().context("it ends early")?.parse::<u64>()?);
    let (count, items) = (if single { 1 } else { next()? }, next()?);
    let (mut catalog, mut knapsacks) = (CatalogBuilder::default(), Vec::new());
    (0..count).try_for_each(|_| add(&mut knapsacks, None, next()?.into()))?;
    for _ in 0..items {
        let (first, second) = (next()?.into(), next()?.into());
        let (weight, profit) = if single { (second, first) } else { (first, second) };
        catalog.push("", weight, profit, 1)?;
    }
    Ok(Input { catalog: catalog.finish(), knapsacks: Some(knapsacks) })
}
