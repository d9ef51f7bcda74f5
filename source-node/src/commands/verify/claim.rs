//! A JSON result as it was read: all of it is yet to be checked.

use std::borrow::Cow;
use std::fmt;

use anyhow::{Context, ensure};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::amount::Amount;

#[derive(Deserialize)]
pub struct Claim<'a> {
    pub format: u64,
    pub objective: Option<String>,
    pub status: String,
    pub cause: Option<String>,
    pub profit: Option<Amount>,
    upper_bound: Option<Amount>,
    pub cost: Option<Amount>,
    lower_bound: Option<Amount>,
    pub gap: f64,
    #[serde(borrow)]
    pub knapsacks: Vec<Knapsack<'a>>,
    #[serde(borrow)]
    pub unplaced: Vec<Entry<'a>>,
    pub cluster: Option<Cluster>,
}

#[derive(Deserialize)]
pub struct Knapsack<'a> {
    pub name: String,
    pub row: Option<u64>,
    #[serde(default)]
    pub row_name: String,
    #[serde(default)]
    pub labels: Vec<String>,
    pub max_items: Option<u64>,
    pub cost: Option<Amount>,
    pub capacity: Amounts,
    pub weight: Amounts,
    pub profit: Amount,
    #[serde(borrow)]
    pub items: Vec<Entry<'a>>,
}

#[derive(Deserialize)]
pub struct Entry<'a> {
    #[serde(borrow)]
    pub id: Cow<'a, str>,
    pub count: u64,
    #[serde(borrow)]
    pub reason: Option<Cow<'a, str>>,
    /// Boxed, since they are rare and a result can have millions of entries.
    pub unit_weight: Option<Box<Amounts>>,
    pub unit_profit: Option<Box<Amount>>,
    pub row: Option<u32>,
}

/// One for each resource, written as a list or as a single number.
pub struct Amounts(pub Vec<Amount>);

impl<'de> Deserialize<'de> for Amounts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        let amounts = match text.starts_with('[') {
            true => serde_json::from_str(text),
            false => serde_json::from_str(text).map(|one| vec![one]),
        };
        amounts.map(Self).map_err(|_| D::Error::custom("expected a number, or a list of numbers"))
    }
}

impl fmt::Display for Amounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Amount::to_string).collect::<Vec<_>>().join("/"))
    }
}

#[derive(Deserialize)]
pub struct Cluster {
    /// Processors that a cluster finished without.
    #[serde(default)]
    pub lost: Vec<String>,
}

impl<'a> Claim<'a> {
    pub fn parse(text: &'a str) -> anyhow::Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let not_one = "it is not a result as solve writes with --format json";
        let Version { format } = serde_json::from_str(text).context(not_one)?;
        ensure!(
            matches!(format, 1 | 2),
            "it has format {format}, and this release reads formats 1 and 2"
        );
        let claim: Self = serde_json::from_str(text).context(not_one)?;
        ensure!(format == 1 || claim.objective.is_some(), "it has format 2, but no objective");
        for (name, value) in claim.figures() {
            ensure!(value.is_some(), "{not_one}: it has no `{name}`");
        }
        Ok(claim)
    }

    fn figures(&self) -> [(&'static str, Option<Amount>); 2] {
        match self.objective.as_deref() {
            Some("fewest" | "cost") => [("cost", self.cost), ("lower_bound", self.lower_bound)],
            _ => [("profit", self.profit), ("upper_bound", self.upper_bound)],
        }
    }

    /// The name of the objective's value, that value, and its bound.
    pub fn standing(&self) -> (&'static str, Amount, Amount) {
        let [(name, value), (_, bound)] = self.figures();
        (name, value.unwrap_or_default(), bound.unwrap_or_default())
    }
}
