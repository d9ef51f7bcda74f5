//! The first messages of a small run, put into words for the reader to step through.

use dmkp_model::{Problem, Weight};
use dmkp_rounds::message::{Envelope, Message, Parcel};
use dmkp_rounds::seat::{Node, SeatId};
use serde::Serialize;

use super::gist::gist;
use super::lists::shortened;

/// Watching a job slows it, most of all in a cluster, so a large one is left alone.
const MAX_ITEMS: usize = 1000;
const MAX_MESSAGES: usize = 3000;
/// Five levels of the tree, and about what a circle has room for.
pub(super) const MAX_DRAWN_PROCESSORS: usize = 31;
/// Of a message as JSON.
const MAX_BYTES: usize = 240;

#[derive(Default)]
pub struct Replay {
    messages: Vec<Recorded>,
    is_cut: bool,
}

struct Recorded {
    round: u64,
    from: Node,
    to: Node,
    /// The start of its serde form.
    json: String,
    /// Kept only if it is short.
    message: Option<Message>,
    gist: Option<String>,
}

#[derive(Serialize)]
pub struct Round {
    pub number: u64,
    messages: Vec<Shown>,
}

#[derive(Serialize)]
struct Shown {
    from: u32,
    to: u32,
    kind: String,
    text: String,
    /// The processors that it adds to, and how full they are then. `None` if that is not known.
    fills: Option<Vec<(u32, f64)>>,
}

impl Replay {
    /// The number of knapsacks is unknown where processors bring them.
    pub fn if_small(items: usize, knapsacks: Option<usize>) -> Option<Self> {
        (items <= MAX_ITEMS && knapsacks.unwrap_or(0) <= MAX_DRAWN_PROCESSORS).then(Self::default)
    }

    /// Whether later rounds were left out.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    pub fn record(&mut self, &Envelope { round, from, to, ref message }: &Envelope) {
        if self.is_cut {
            return;
        }
        if self.messages.len() == MAX_MESSAGES {
            self.is_cut = true;
            self.messages.retain(|recorded| recorded.round != round);
            return;
        }
        // Serialising stops where the buffer ends, so a huge message costs no more than a short one.
        let mut buffer = [0; MAX_BYTES];
        let mut room = &mut buffer[..];
        let is_whole = serde_json::to_writer(&mut room, message).is_ok();
        let length = MAX_BYTES - room.len();
        let json = String::from_utf8_lossy(&buffer[..length]).into_owned();
        let (gist, message) = (gist(message), is_whole.then(|| message.clone()));
        self.messages.push(Recorded { round, from, to, json, message, gist });
    }

    pub fn rounds(&self, problem: &Problem, processors: usize) -> Vec<Round> {
        let is_drawn = |it: &Recorded| it.from.number().max(it.to.number()) as usize <= processors;
        if processors > MAX_DRAWN_PROCESSORS || !self.messages.iter().all(is_drawn) {
            return Vec::new();
        }
        let mut narrator = Narrator { problem, loads: vec![Weight(0); processors], weights: &[] };
        let rounds = self.messages.chunk_by(|one, next| one.round == next.round);
        rounds
            .map(|round| Round {
                number: round[0].round,
                messages: round.iter().map(|recorded| narrator.show(recorded)).collect(),
            })
            .collect()
    }
}

/// Follows the paper's algorithms, whose messages say all that happens to a knapsack.
struct Narrator<'a> {
    problem: &'a Problem,
    loads: Vec<Weight>,
    /// Those that opened the round.
    weights: &'a [Weight],
}

impl<'a> Narrator<'a> {
    fn show(&mut self, recorded: &'a Recorded) -> Shown {
        let (kind, content) = recorded.kind_and_content();
        let told = recorded.message.as_ref().and_then(|message| self.tell(message));
        let fills = recorded.message.as_ref().filter(|_| told.is_some());
        Shown {
            from: recorded.from.number(),
            to: recorded.to.number(),
            kind: kind.to_owned(),
            fills: fills.map(|message| self.follow(message, recorded.to)),
            text: told.or_else(|| recorded.gist.clone()).unwrap_or(content),
        }
    }

    fn tell(&self, message: &Message) -> Option<String> {
        let weight = |weight: &Weight| self.problem.weight(0, *weight).to_string();
        let processor = |id: SeatId| format!("processor {id}");
        Some(match message {
            Message::Room(Some(room)) => format!("I have room for {}.", weight(room)),
            Message::Room(None) => "⊥: it does not fit here.".to_owned(),
            Message::Offer(None) => "⊥: there is nothing for you in this round.".to_owned(),
            Message::Offer(Some(parcel)) => format!("Take {}.", self.parcel(parcel)?),
            Message::Weights(weights) => {
                format!("Who has the most room for a weight of {}?", joined(weights, weight))
            }
            Message::Roomiest(vacancies) => format!(
                "The most room in my subtree: {}.",
                joined(vacancies, |it| format!(
                    "{} at {}",
                    weight(&it.room),
                    processor(SeatId::of(it.processor))
                ))
            ),
            Message::Winners(winners) => format!(
                "It goes to {}.",
                joined(winners, |it| it.processor.map_or("nobody (⊥)".to_owned(), processor))
            ),
            Message::Award(parcels) => {
                let parcels: Option<Vec<_>> = parcels.iter().map(|it| self.parcel(it)).collect();
                format!("Take {}.", parcels?.join(", "))
            }
            _ => return None,
        })
    }

    fn parcel(&self, Parcel { index, item }: &Parcel) -> Option<String> {
        let (problem, catalog) = (self.problem, self.problem.catalog());
        let copy = Some(index.0.into()).filter(|&copy| copy < catalog.copies())?;
        let id = shortened(&catalog.id(catalog.row_of(copy)));
        let (weight, profit) = (problem.weight(0, item.weight), problem.profit(item.profit));
        Some(format!("{id} (weight {weight}, profit {profit})"))
    }

    /// The knapsacks that `message` adds to, and how full they then are.
    fn follow(&mut self, message: &'a Message, to: Node) -> Vec<(u32, f64)> {
        let added = match (message, to) {
            (Message::Weights(weights), _) => {
                self.weights = weights;
                Vec::new()
            }
            (Message::Offer(Some(parcel)), Node::Processor(to)) => vec![(to, parcel.item.weight)],
            // The tree's awards only repeat what its winners said.
            (Message::Winners(winners), _) => (winners.iter())
                .filter_map(|it| Some((it.processor?, *self.weights.get(it.slot as usize)?)))
                .collect(),
            _ => Vec::new(),
        };
        let add = |(processor, weight): (SeatId, Weight)| {
            let load = self.loads.get_mut(processor.position())?;
            load.0 = load.0.saturating_add(weight.0);
            let capacity =
                Weight(self.problem.instance().knapsacks().get(processor.position())?.capacity[0]);
            Some((processor.number(), load.0 as f64 / capacity.0.max(1) as f64))
        };
        added.into_iter().filter_map(add).collect()
    }
}

fn joined<T>(values: &[T], show: impl Fn(&T) -> String) -> String {
    values.iter().map(show).collect::<Vec<_>>().join(", then ")
}

impl Recorded {
    /// Takes apart `{"kind":"…","content":…}`, whose end may be missing.
    fn kind_and_content(&self) -> (&str, String) {
        let rest = self.json.trim_start_matches(r#"{"kind":""#);
        let (kind, rest) = rest.split_once('"').unwrap_or((rest, ""));
        let content = rest.trim_start_matches(r#","content":"#);
        let content = match self.message {
            Some(_) => content.strip_suffix('}').unwrap_or(content).to_owned(),
            None => format!("{content}…"),
        };
        (kind, content.replace('"', "").replace(',', ", ").replace(':', ": "))
    }
}
