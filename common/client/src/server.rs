//! The way to a standing source, and its calls that have one answer.

use std::time::Duration;

use dmkp_proto::transport::{Address, Connection, Expect, NetworkError, Transport, explain};
use dmkp_proto::v1;
use dmkp_proto::v1::solver_client::SolverClient;
use tokio::time::{Instant, sleep, timeout};
use tonic::{Code, Status};

use crate::error::ClientError;

pub(crate) const RETRY_PAUSE: Duration = Duration::from_millis(200);
/// Above what a server takes, as it sends an upload back inside another message.
const MAX_MESSAGE_BYTES: usize = 8 << 20;

pub(crate) type Client = SolverClient<Connection>;

#[derive(Clone)]
pub struct Server {
    pub address: Address,
    pub transport: Transport,
    /// How long to keep trying to reach it.
    pub join_timeout: Duration,
    /// Silence after which it counts as lost.
    pub failure_timeout: Duration,
}

impl Server {
    pub fn status(&self) -> Result<v1::StatusResponse, ClientError> {
        block_on(async { self.ask_status(&mut self.connect(self.join_timeout).await?).await })
    }

    /// Ends a job. With `keep_best`, one that can stop early has its best packing as its result.
    pub fn cancel(&self, job: u64, keep_best: bool) -> Result<(), ClientError> {
        block_on(async {
            let mut client = self.connect(self.join_timeout).await?;
            let answer = client.cancel(v1::CancelRequest { job, keep_best }).await;
            answer.map(drop).map_err(|status| self.refused(&status))
        })
    }

    pub(crate) async fn ask_status(
        &self,
        client: &mut Client,
    ) -> Result<v1::StatusResponse, ClientError> {
        let answer = client.status(v1::StatusRequest {}).await;
        answer.map(tonic::Response::into_inner).map_err(|status| self.refused(&status))
    }

    /// Keeps trying for `wait`, unless trying cannot help.
    pub(crate) async fn connect(&self, wait: Duration) -> Result<Client, ClientError> {
        let (patience, began) = (self.failure_timeout, Instant::now());
        loop {
            let open =
                Connection::open(&self.address, &self.transport, Expect::Source, Some(patience));
            let silent = || NetworkError::Unreachable(format!("no answer within {patience:?}"));
            match timeout(patience, open).await.unwrap_or_else(|_| Err(silent())) {
                Ok(connection) => {
                    let client = SolverClient::with_origin(connection.clone(), connection.origin());
                    return Ok(client.max_decoding_message_size(MAX_MESSAGE_BYTES));
                }
                Err(NetworkError::Unreachable(_)) if began.elapsed() < wait => {}
                Err(error @ NetworkError::PlainText(_)) => {
                    return Err(ClientError::Input(error.to_string()));
                }
                Err(error) => return Err(self.failed(format!("cannot connect: {error}"))),
            }
            sleep(RETRY_PAUSE).await;
        }
    }

    pub(crate) fn refused(&self, status: &Status) -> ClientError {
        match status.code() {
            Code::InvalidArgument | Code::NotFound => {
                ClientError::Input(self.blame(explain(status)))
            }
            Code::Unimplemented => self.failed("it takes no jobs; only `source-node serve` does"),
            _ => self.failed(explain(status)),
        }
    }

    /// `lack` is what a server of the first revision cannot do.
    pub(crate) fn outdated(&self, lack: &str) -> ClientError {
        self.failed(format!("its release is too old for {lack}; upgrade `source-node serve`"))
    }

    pub(crate) fn sent_wrong(&self, fault: impl ToString) -> ClientError {
        self.failed(format!("it sent a wrong result: {}", fault.to_string()))
    }

    pub(crate) fn failed(&self, cause: impl ToString) -> ClientError {
        ClientError::Cluster(self.blame(cause))
    }

    fn blame(&self, cause: impl ToString) -> String {
        format!("the source at {}: {}", self.address, cause.to_string())
    }
}

pub(crate) fn block_on<T>(
    future: impl Future<Output = Result<T, ClientError>>,
) -> Result<T, ClientError> {
    let runtime = (tokio::runtime::Builder::new_current_thread().enable_all().build())
        .map_err(|error| ClientError::Cluster(format!("cannot start the network: {error}")))?;
    let output = runtime.block_on(future);
    // A look-up of a name may still be under way.
    runtime.shutdown_background();
    output
}
