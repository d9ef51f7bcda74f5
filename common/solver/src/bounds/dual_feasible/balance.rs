//! The knapsacks and items of one rounded weight, which push its price towards where they balance.

use dmkp_model::{ItemIndex, Profit};

/// Once it is open, amounts are in units of how far they move the price.
#[derive(Clone, Default)]
pub struct Balance {
    supply: f64,
    /// Once it is open, the highest first.
    bids: Vec<Bid>,
    push: f64,
}

#[derive(Clone)]
struct Bid {
    item: ItemIndex,
    price: f64,
    /// Once the balance is open, with that of all earlier bids.
    demand: f64,
}

impl Balance {
    pub fn offer(&mut self, amount: f64) {
        self.supply += amount;
    }

    pub fn bid(&mut self, item: ItemIndex, profit: Profit, amount: f64) {
        self.bids.push(Bid { item, price: profit.0 as f64 / amount, demand: amount });
    }

    /// `pace` is how far a unit of unmet demand moves the price.
    pub fn open(&mut self, pace: f64) {
        self.supply *= pace;
        self.bids.sort_by(|a, b| b.price.total_cmp(&a.price));
        let mut demand = 0.0;
        for bid in &mut self.bids {
            demand += pace * bid.demand;
            bid.demand = demand;
        }
    }

    pub fn settle(&mut self, price: &mut f64) {
        let unpushed = *price - self.push;
        let price_at = |demand: f64| unpushed + demand - self.supply;
        let served = self.bids.partition_point(|bid| bid.price >= price_at(bid.demand));
        let demand = self.bids[..served].last().map_or(0.0, |bid| bid.demand);
        *price = price_at(demand).max(self.bids.get(served).map_or(0.0, |bid| bid.price));
        self.push = *price - unpushed;
    }

    pub fn bidders(&self) -> impl Iterator<Item = ItemIndex> {
        self.bids.iter().map(|bid| bid.item)
    }

    /// The bidders that are served, to the nearest item. Prices alone would not settle a tie.
    pub fn buyers(&self) -> impl Iterator<Item = ItemIndex> {
        let sold = self.supply + self.push + self.bids.first().map_or(0.0, |bid| bid.demand / 2.0);
        self.bidders().take(self.bids.partition_point(|bid| bid.demand <= sold))
    }
}
