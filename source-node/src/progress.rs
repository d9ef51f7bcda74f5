//! The status line of long work, shown only when standard error is a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use dmkp_formats::input::Input;
use dmkp_model::{Decimal, Objective, Value};
use dmkp_rounds::Algorithm;
use dmkp_rounds::role::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use dmkp_formats::figures::{grouped, percent};
use dmkp_model::text::printable;

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(400);
const PERIOD: Duration = Duration::from_millis(100);

/// There is one terminal, so there is one line.
static STAGE: Mutex<Stage> = Mutex::new(Stage::Quiet);
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

#[derive(Clone)]
enum Stage {
    Quiet,
    Reading(String),
    Solving { algorithm: Algorithm, objective: Objective, places: u8, progress: Option<Progress> },
}

/// The line is drawn by a thread of its own, so that it moves during a long round too.
pub struct StatusLine {
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl StatusLine {
    pub fn start() -> Self {
        // With -v the log tells the same story, and the two would garble each other.
        let is_wanted = io::stderr().is_terminal() && !tracing::enabled!(tracing::Level::DEBUG);
        let spawn = || {
            let (stop, stopped) = mpsc::channel();
            let paint_until_stopped = move || {
                let (started, mut pause) = (Instant::now(), DELAY);
                while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                    paint(started);
                    pause = PERIOD;
                }
                erase();
            };
            Some((stop, thread::Builder::new().spawn(paint_until_stopped).ok()?))
        };
        Self { painter: is_wanted.then(spawn).flatten() }
    }

    pub fn reading(&self, name: &str) {
        *lock(&STAGE) = Stage::Reading(printable(name).into_owned());
    }

    pub fn solving(&self, algorithm: Algorithm, input: &Input) {
        let objective = input.terms.objective;
        let on_offer = input.knapsacks.iter().flatten().filter(|row| row.supply.count() > 0);
        let costs =
            on_offer.map(|row| row.cost.or(row.capacity.first().copied()).unwrap_or_default());
        let places = match objective {
            Objective::Profit => input.catalog.profit_places(),
            Objective::Fewest => 0,
            Objective::Cost => costs.map(Decimal::places).max().unwrap_or(0),
        };
        *lock(&STAGE) = Stage::Solving { algorithm, objective, places, progress: None };
    }

    #[inline]
    pub fn advance(&self, latest: Progress) {
        if self.painter.is_some()
            && let Stage::Solving { progress, .. } = &mut *lock(&STAGE)
        {
            *progress = Some(latest);
        }
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            let _ = painter.join();
        }
    }
}

/// Runs `write` with the line out of the way.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    match &*lock(&BAR) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn paint(started: Instant) {
    let stage = lock(&STAGE).clone();
    let Some(text) = describe(stage) else { return erase() };
    let mut bar = lock(&BAR);
    let bar = bar.get_or_insert_with(|| {
        let style = ProgressStyle::with_template("{spinner} {wide_msg}");
        ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
    });
    bar.set_message(format!("{:.1} s  {text}", started.elapsed().as_secs_f64()));
    bar.tick();
}

fn erase() {
    if let Some(bar) = lock(&BAR).take() {
        bar.finish_and_clear();
    }
}

fn describe(stage: Stage) -> Option<String> {
    match stage {
        // A cluster that waits for its processors says so in the log.
        Stage::Quiet
        | Stage::Solving { progress: Some(Progress { round: 0, bound: Value(0), .. }), .. } => None,
        Stage::Reading(name) => Some(format!("reading {name}")),
        Stage::Solving { algorithm, progress: None, .. } => Some(format!("{algorithm}: starting")),
        Stage::Solving { algorithm, objective, places, progress: Some(progress) } => {
            let Progress { round, value, bound } = progress;
            let shown = |value: Value| Decimal::new(value.0, places);
            let value = match (value, objective) {
                (None, _) => "no packing yet".to_owned(),
                (Some(value), Objective::Fewest) => format!("knapsacks {value}"),
                (Some(value), _) => format!("{objective} {}", shown(value)),
            };
            Some(format!(
                "{algorithm}: {value}, bound {}, gap {}, round {}",
                shown(bound),
                percent(progress.gap()),
                grouped(round),
            ))
        }
    }
}
