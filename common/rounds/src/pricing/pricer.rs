//! The source's side of pricing, shared by `pricing` and `best`.

use super::descent::Descent;
use super::market::Market;
use super::master::Master;
use super::search::Search;
use super::survey::Survey;
use crate::message::Patterns;
use crate::role::{Outbox, Refusal};
use crate::seat::SeatId;
use dmkp_model::Profit;
use dmkp_solver::neighbourhood_search::scalar::Hint;
use dmkp_solver::scalar::Incumbent;

/// The dense inverse of this many rows takes 18 MB.
const MAX_ROWS: usize = 1500;

/// It goes back and forth between a survey of the processors and [`work`](Self::work) of its own.
pub(crate) struct Pricer {
    market: Market,
    method: Method,
    survey: Option<Survey>,
}

enum Method {
    Search(Box<Search>),
    Descent(Descent),
}

impl Pricer {
    /// Whether the market is small enough for branch and price, which converges far faster.
    pub fn can_search(market: &Market) -> bool {
        Master::rows(market) <= MAX_ROWS
    }

    /// `bound` is any known one, and `rate` a first guess at the profit of a unit of room.
    pub fn new(market: Market, best: &Incumbent, bound: Profit, rate: f64, seed: u64) -> Self {
        let method = if Self::can_search(&market) {
            Method::Search(Box::new(Search::new(&market, best, bound, rate, seed)))
        } else {
            Method::Descent(Descent::new(&market, bound, rate))
        };
        Self { market, method, survey: None }
    }

    /// No packing is worth more than both this and the best one passed to [`work`](Self::work).
    pub fn bound(&self) -> Profit {
        match &self.method {
            Method::Search(search) => search.bound(),
            Method::Descent(descent) => descent.bound,
        }
    }

    /// Opens a round of the survey, if there are processors to ask.
    pub fn ask(&mut self, out: &mut Outbox) -> bool {
        let survey = self.survey.as_mut().filter(|survey| !survey.is_complete());
        survey.map(|survey| survey.open_round(&self.market, out)).is_some()
    }

    pub fn receive(&mut self, from: SeatId, answer: Patterns) -> Result<(), Refusal> {
        self.survey.as_mut().ok_or(Refusal::UNEXPECTED)?.receive(&self.market, from, answer)
    }

    pub fn round_is_over(&self) -> bool {
        self.survey.as_ref().is_none_or(Survey::round_is_over)
    }

    /// Takes in the last survey and works towards the next, for about `work` at most. Returns the
    /// work done, with that of the processors in the survey.
    pub fn work(&mut self, best: &mut Incumbent, work: u64) -> u64 {
        let survey = self.survey.take_if(|survey| survey.is_complete());
        if self.survey.is_some() {
            return 0;
        }
        let surveyed = survey.as_ref().map_or(0, |survey| survey.work);
        match &mut self.method {
            Method::Search(search) => {
                if let Some(survey) = survey {
                    search.absorb(&self.market, survey, best);
                }
                let done;
                (self.survey, done) = search.work(&self.market, best, work);
                surveyed + done
            }
            Method::Descent(descent) => {
                if let Some(survey) = survey {
                    descent.absorb(&self.market, &survey, best);
                }
                self.survey = Some(descent.survey(&self.market));
                surveyed
            }
        }
    }

    pub fn take_hint(&mut self) -> Option<Hint> {
        match &mut self.method {
            Method::Search(search) => search.hint.take(),
            Method::Descent(_) => None,
        }
    }
}
