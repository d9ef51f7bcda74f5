//! `Solve`: a job that lasts as long as its call.

use std::pin::pin;
use std::sync::Arc;

use dmkp_proto::api::{self, Upload};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Finished, JobError};
use dmkp_rounds::role::StoppedBy;
use tonic::{Status, Streaming};

use super::deadline::Deadline;
use super::desk::{Desk, cap_time};
use super::errors::{blocking, status};
use super::queue::Place;
use super::stream::Events;
use super::upload;
use crate::cluster::hub::{Ticket, Update};
use crate::cluster::spool;
use crate::cluster::store::Store;

const TRACE_CHUNK_BYTES: usize = 1 << 20;

pub(super) struct Call {
    pub desk: Arc<Desk>,
    pub owner: Vec<u8>,
    pub deadline: Deadline,
    pub events: Events,
}

impl Call {
    pub async fn run(
        self,
        requests: Streaming<v1::SolveRequest>,
        mut place: Place,
    ) -> Result<(), Status> {
        let desk = &self.desk;
        let mut upload =
            self.accept(requests, &mut place).await.inspect_err(|why| desk.refuse(why))?;
        let time_limit_seconds = cap_time(&mut upload.job, desk.limits.attached_time);
        let mut enrolment = desk.enrol(upload.job.clone(), self.owner.clone(), None);
        let accepted = v1::Accepted { job: upload.job.id.0, durable: false, time_limit_seconds };
        self.events.send(Event::Accepted(accepted)).await?;
        let finished = self.follow(&mut enrolment.ticket, &upload).await?;
        drop(enrolment);
        for event in blocking(move || api::answer(&upload, &finished, false)).await? {
            self.events.send(event).await?;
        }
        Ok(())
    }

    async fn accept(
        &self,
        requests: Streaming<v1::SolveRequest>,
        place: &mut Place,
    ) -> Result<Upload, Status> {
        let mut upload = upload::receive(requests, self.desk.limits.items, place, None).await?;
        upload.job.id = JobId(self.desk.with_store(Store::number).await?);
        self.desk.require_open()?;
        Ok(upload)
    }

    async fn follow(&self, ticket: &mut Ticket, upload: &Upload) -> Result<Box<Finished>, Status> {
        let can_stop_early = upload.job.settings.algorithm.is_anytime();
        let (mut deadline_nears, mut hurried) = (pin!(self.deadline.nears()), false);
        let result = loop {
            tokio::select! {
                biased;
                () = &mut deadline_nears, if can_stop_early && !hurried => {
                    hurried = true;
                    self.desk.hub.cancel(ticket.job, true).await;
                }
                update = ticket.updates.recv() => match update {
                    Some(Update::Trace { attempt, messages, _backlog }) => {
                        self.send_trace(attempt, spool::encode(messages).await).await?;
                    }
                    Some(Update::Ended(result)) => break result,
                    None => break Err(JobError::Stopping),
                },
                Ok(()) = ticket.status.changed() => {
                    self.events.offer_progress(*ticket.status.borrow_and_update());
                }
            }
        };
        match result {
            Ok(mut finished) if hurried && finished.outcome.stopped_by == StoppedBy::Interrupt => {
                finished.outcome.stopped_by = StoppedBy::Time;
                Ok(finished)
            }
            Err(JobError::Cancelled) if hurried => Err(Deadline::passed()),
            Err(JobError::Cancelled) if self.desk.is_stopping() => Err(status(JobError::Stopping)),
            result => result.map_err(status),
        }
    }

    async fn send_trace(&self, attempt: u32, bytes: Vec<u8>) -> Result<(), Status> {
        for chunk in bytes.chunks(TRACE_CHUNK_BYTES) {
            let trace = v1::Trace { attempt, data: chunk.to_vec().into() };
            self.events.send(Event::Trace(trace)).await?;
        }
        Ok(())
    }
}
