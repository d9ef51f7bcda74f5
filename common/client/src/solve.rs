//! A job that lasts as long as its call.

use dmkp_model::{Objective, Terms};
use dmkp_proto::api::{self, Answer, AnswerReader, Positions};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::source::{Job, Knapsacks};
use dmkp_rounds::role::StoppedBy;
use tonic::Streaming;
use tracing::warn;

use crate::error::ClientError;
use crate::server::{Client, Server, block_on};
use crate::watcher::{self, Watcher};

impl Server {
    /// The server numbers the job, so its id may be [`UNNUMBERED`](api::UNNUMBERED).
    pub fn solve(&self, job: &Job, watcher: &mut dyn Watcher) -> Result<Answer, ClientError> {
        let (reader, was_stopped) = block_on(async {
            let (client, responses) = tokio::select! {
                started = self.start(job) => started?,
                () = watcher::stop_asked(watcher) => return Err(ClientError::Interrupted),
            };
            self.follow(job, client, responses, watcher).await
        })?;
        let answer = reader.finish(job, &Positions::default());
        let answer = answer.map_err(|fault| self.sent_wrong(fault))?;
        if answer.finished.outcome.stopped_by == StoppedBy::Interrupt && !was_stopped {
            warn!("the job was cancelled, or the source is stopping; this is its best packing");
        }
        Ok(answer)
    }

    async fn start(
        &self,
        job: &Job,
    ) -> Result<(Client, Streaming<v1::SolveResponse>), ClientError> {
        let mut client = self.connect(self.join_timeout).await?;
        // An old server skips what it does not know, and would solve another problem.
        let is_plain = job.knapsacks == Knapsacks::Owned
            && job.terms == Terms::default()
            && self.admit_to_old_server(job).is_ok();
        let parts = if is_plain || self.ask_status(&mut client).await?.revision > 0 {
            api::upload(job)
        } else {
            self.admit_to_old_server(job)?;
            api::upload(&Job {
                knapsacks: Knapsacks::Owned,
                terms: Terms::default(),
                ..job.clone()
            })
        };
        let responses = client.solve(tokio_stream::iter(parts)).await;
        Ok((client, responses.map_err(|status| self.refused(&status))?.into_inner()))
    }

    fn admit_to_old_server(&self, job: &Job) -> Result<(), ClientError> {
        if !api::is_textbook(job) {
            Err(self.outdated("objectives, resources, rules and starts"))
        } else if matches!(job.knapsacks, Knapsacks::Brought(_)) {
            Err(self.outdated("jobs that bring their own knapsacks"))
        } else if job.expect_knapsacks.is_some() {
            Err(self.outdated("--expect-knapsacks"))
        } else {
            Ok(())
        }
    }

    /// Reads on to the summary. Also says whether `watcher` stopped the job.
    async fn follow(
        &self,
        job: &Job,
        mut client: Client,
        mut responses: Streaming<v1::SolveResponse>,
        watcher: &mut dyn Watcher,
    ) -> Result<(AnswerReader, bool), ClientError> {
        let (objective, places) = (job.terms.objective, value_places(job));
        let (mut reader, mut ticks) =
            (AnswerReader::default(), tokio::time::interval(watcher::PERIOD));
        let (mut number, mut latest, mut stopped) = (None, v1::Job::default(), false);
        loop {
            let response = tokio::select! {
                response = responses.message() => response,
                _ = ticks.tick(), if !stopped => {
                    let now = latest.standing.as_ref();
                    let now = now.and_then(|now| api::progress(now, objective, places).ok());
                    stopped = watcher.should_stop(now);
                    if stopped {
                        let job = number.ok_or(ClientError::Interrupted)?;
                        // If this fails, the job has ended, and its stream tells how.
                        let _ = client.cancel(v1::CancelRequest { job, keep_best: true }).await;
                    }
                    continue;
                }
            };
            let event = match response {
                Ok(Some(response)) => response.event,
                Ok(None) => return Err(self.failed("it ended the call without a result")),
                Err(_) if stopped => return Err(ClientError::Interrupted),
                Err(status) => return Err(self.refused(&status)),
            };
            match event {
                Some(Event::Accepted(accepted)) => {
                    watcher::log_accepted(&accepted);
                    number = Some(accepted.job);
                }
                Some(Event::Progress(now)) => {
                    watcher::log_state(&latest, &now);
                    latest = now;
                }
                Some(Event::Trace(trace)) => {
                    watcher.trace(trace.attempt, &trace.data).map_err(ClientError::Trace)?;
                }
                Some(event) => {
                    let is_whole = reader.read(event).map_err(|fault| self.sent_wrong(fault))?;
                    if is_whole {
                        return Ok((reader, stopped));
                    }
                }
                // From a later release.
                None => {}
            }
        }
    }
}

/// The decimal places of the objective's values, as far as they are known before the result.
fn value_places(job: &Job) -> u8 {
    match job.terms.objective {
        Objective::Profit => job.catalog.profit_places(),
        Objective::Fewest => 0,
        Objective::Cost => {
            let rows =
                api::own_knapsacks(job).into_iter().flatten().filter(|row| row.supply.count() > 0);
            let costs = rows.filter_map(|row| row.cost.or(row.capacity.first().copied()));
            costs.map(|cost| cost.places()).max().unwrap_or(0)
        }
    }
}
