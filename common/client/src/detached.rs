//! Jobs that outlive their client.

use std::error::Error;
use std::time::Duration;

use dmkp_proto::api::{self, Answer, AnswerReader, UploadReader};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_request::Part;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::source::Job;
use tonic::{Code, Status};
use tracing::info;

use crate::error::ClientError;
use crate::server::{Client, RETRY_PAUSE, Server, block_on};
use crate::watcher::{self, Watcher};

/// How long one who waits for a result gives a lost source to return.
const RESTART_TIMEOUT: Duration = Duration::from_secs(60);

/// A detached job has been stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Receipt {
    pub job: u64,
    /// Whether it outlives the source.
    pub durable: bool,
}

/// A detached job, and its result or its best packing so far.
#[derive(Debug)]
pub struct Fetched {
    pub job: Job,
    pub attachment: Vec<u8>,
    pub answer: Answer,
}

enum Setback {
    /// The source has gone away, or is about to.
    Lost(ClientError),
    Final(ClientError),
}

impl Server {
    /// The `attachment` comes back with the result.
    pub fn submit(&self, job: &Job, attachment: &[u8]) -> Result<Receipt, ClientError> {
        block_on(async {
            let mut client = self.connect_for_detached_jobs().await?;
            let accepted =
                client.submit(tokio_stream::iter(api::upload_with(job, attachment))).await;
            let accepted = accepted.map_err(|status| self.refused(&status))?.into_inner();
            watcher::log_accepted(&accepted);
            Ok(Receipt { job: accepted.job, durable: accepted.durable })
        })
    }

    /// A detached job and its result. Without `wait`, an unfinished job gives its best packing so
    /// far. If `watcher` asks to stop, the job goes on.
    pub fn result(
        &self,
        job: u64,
        wait: bool,
        watcher: &mut dyn Watcher,
    ) -> Result<Fetched, ClientError> {
        let request = v1::FetchRequest { job, wait, with_upload: true };
        let fetch = async {
            let mut client = self.connect_for_detached_jobs().await?;
            loop {
                match self.fetch(&mut client, request).await {
                    Ok(readers) => return Ok(readers),
                    Err(Setback::Lost(error)) if wait => info!("{error}; waiting for it to return"),
                    Err(Setback::Lost(error) | Setback::Final(error)) => return Err(error),
                }
                tokio::time::sleep(RETRY_PAUSE).await;
                client = self.connect(self.join_timeout.max(RESTART_TIMEOUT)).await?;
            }
        };
        let (upload, attachment, answer) = block_on(async {
            tokio::select! {
                fetched = fetch => fetched,
                () = watcher::stop_asked(watcher) => Err(ClientError::Interrupted),
            }
        })?;
        let upload = upload.finish().map_err(|fault| self.sent_wrong(fault))?;
        let answer = answer.finish(&upload.job, &upload.positions);
        let answer = answer.map_err(|fault| self.sent_wrong(fault))?;
        Ok(Fetched { job: upload.job, attachment, answer })
    }

    async fn connect_for_detached_jobs(&self) -> Result<Client, ClientError> {
        let mut client = self.connect(self.join_timeout).await?;
        match self.ask_status(&mut client).await?.revision {
            0 => Err(self.outdated("detached jobs")),
            _ => Ok(client),
        }
    }

    async fn fetch(
        &self,
        client: &mut Client,
        request: v1::FetchRequest,
    ) -> Result<(UploadReader, Vec<u8>, AnswerReader), Setback> {
        let refused = |status: Status| match status.code() {
            _ if status.source().is_some() => Setback::Lost(self.refused(&status)),
            Code::Unavailable => Setback::Lost(self.refused(&status)),
            _ => Setback::Final(self.refused(&status)),
        };
        let wrong = |fault| Setback::Final(self.sent_wrong(fault));
        let mut responses = client.fetch(request).await.map_err(refused)?.into_inner();
        let (mut upload, mut answer) = (UploadReader::default(), AnswerReader::default());
        let (mut attachment, mut latest) = (Vec::new(), v1::Job::default());
        while let Some(response) = responses.message().await.map_err(refused)? {
            match response.event {
                Some(Event::Upload(v1::SolveRequest { part: Some(Part::Attachment(more)) })) => {
                    attachment.extend(more);
                }
                Some(Event::Upload(part)) => _ = upload.read(part).map_err(wrong)?,
                Some(Event::Progress(now)) => {
                    watcher::log_state(&latest, &now);
                    latest = now;
                }
                Some(event) => {
                    let is_whole = answer.read(event).map_err(wrong)?;
                    if is_whole {
                        return Ok((upload, attachment, answer));
                    }
                }
                None => {}
            }
        }
        Err(Setback::Lost(self.failed("it ended the call without a result")))
    }
}
