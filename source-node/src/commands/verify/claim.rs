//! A JSON result as it was read: all of it is yet to be checked.

use std::borrow::Cow;

use anyhow::{Context, ensure};
use serde::Deserialize;

use super::amount::Amount;

#[derive(Deserialize)]
pub struct Claim<'a> {
    pub status: String,
    pub profit: Amount,
    pub upper_bound: Amount,
    pub gap: f64,
    #[serde(borrow)]
    pub knapsacks: Vec<Knapsack<'a>>,
    #[serde(borrow)]
    pub unplaced: Vec<Entry<'a>>,
    #[serde(default)]
    pub cluster: Cluster,
}

#[derive(Deserialize)]
pub struct Knapsack<'a> {
    pub name: String,
    pub capacity: Amount,
    pub weight: Amount,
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
    pub unit_weight: Option<Box<Amount>>,
    pub unit_profit: Option<Box<Amount>>,
}

#[derive(Default, Deserialize)]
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
        ensure!(format == 1, "it has format {format}, and this release reads format 1");
        serde_json::from_str(text).context(not_one)
    }
}
