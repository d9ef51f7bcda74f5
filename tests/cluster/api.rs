//! The gRPC API, as a client in any language uses it.

use std::time::Duration;

use dmkp_proto::transport::Connection;
use dmkp_proto::v1::solve_request::Part;
use dmkp_proto::v1::solve_response::Event;
use dmkp_proto::v1::solver_client::SolverClient;
use dmkp_proto::v1::{self, SolveResponse};
use dmkp_rounds::Algorithm;
use tokio_stream::Stream;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::{Code, Request, Status, Streaming};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;
use tonic_reflection::pb::v1::{
    self as reflection, server_reflection_client::ServerReflectionClient,
};

use crate::harness::*;

async fn solver(address: &str) -> SolverClient<Connection> {
    let connection = connect(address).await;
    SolverClient::with_origin(connection.clone(), connection.origin())
}

fn options(algorithm: &str) -> Part {
    let settings = v1::Settings { algorithm: algorithm.into(), ..Default::default() };
    Part::Options(v1::Options { settings: Some(settings), ..Default::default() })
}

fn items(weights: &[u64], quantities: &[u64]) -> Part {
    Part::Items(v1::Items {
        weights: weights.into(),
        quantities: quantities.into(),
        ..Default::default()
    })
}

fn terms(objective: &str, kerf: &str) -> Part {
    Part::Terms(v1::Terms { objective: objective.into(), kerf: kerf.into(), ..Default::default() })
}

fn bars() -> Part {
    let (name, capacity) = ("bar".into(), vec!["6000".into()]);
    let rows = vec![v1::KnapsackRow { name, capacity, unlimited: true, ..Default::default() }];
    Part::Knapsacks(v1::KnapsackRows { rows })
}

fn end(rows: u64) -> Part {
    Part::End(v1::EndOfItems { rows })
}

async fn submit(
    client: &mut SolverClient<Connection>,
    parts: Vec<Part>,
) -> Streaming<SolveResponse> {
    let requests = parts.into_iter().map(|part| v1::SolveRequest { part: Some(part) });
    client.solve(tokio_stream::iter(requests)).await.unwrap().into_inner()
}

/// The rest of an answer, without its progress.
async fn events(responses: &mut Streaming<SolveResponse>) -> Result<Vec<Event>, Status> {
    let mut events = Vec::new();
    while let Some(response) = responses.message().await? {
        events.extend(response.event.filter(|event| !matches!(event, Event::Progress(_))));
    }
    Ok(events)
}

#[tokio::test]
async fn placements_name_the_rows_of_the_upload() {
    let cluster = Cluster::start(1, "");
    let mut client = solver(&cluster.address).await;
    // The capacity is 1,270. Row 0 has no copies, row 1 is too heavy, and two of row 2 fit.
    let parts =
        vec![options("tree-greedy"), items(&[7, 5000], &[0, 1]), items(&[600], &[3]), end(3)];
    let events = events(&mut submit(&mut client, parts).await).await.unwrap();
    let [Event::Accepted(_), Event::Placements(placed), Event::Summary(summary)] = &events[..]
    else {
        panic!("{events:?}");
    };
    assert_eq!(
        *placed,
        v1::Placements { rows: vec![2], knapsacks: vec![0], counts: vec![2], wide_counts: vec![] }
    );
    assert_eq!((&*summary.profit, &*summary.knapsacks[0].name), ("1200", "p1"));
}

#[tokio::test]
async fn half_an_upload_or_a_wrong_one_is_never_solved() {
    let cluster = Cluster::start(1, "");
    let mut client = solver(&cluster.address).await;
    for (parts, cause) in [
        (vec![options(""), items(&[1, 2], &[])], "broke off"),
        (vec![options(""), items(&[1, 2], &[]), end(3)], "3 rows, but 2 arrived"),
        (vec![items(&[1], &[]), end(1)], "starts with `options`"),
        (vec![options(""), items(&[1, 2], &[1]), end(2)], "2 weights, but 1 quantities"),
        (vec![options(""), items(&[1], &[u64::MAX]), end(1)], "row 0: more items than the limit"),
        (vec![options(""), items(&[1 << 62; 2], &[]), end(2)], "row 1: the total weight"),
        (vec![options("fastest"), end(0)], "no algorithm called"),
        (vec![options("tree-greedy"), terms("", "3"), end(0)], "only `best`"),
        (vec![options(""), bars(), end(0)], "needs the objective `fewest` or `cost`"),
    ] {
        let status = events(&mut submit(&mut client, parts).await).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument);
        assert!(status.message().contains(cause), "{status}");
    }
    let status = client.status(v1::StatusRequest {}).await.unwrap().into_inner();
    assert_eq!((status.jobs.len(), status.jobs_finished, status.jobs_failed), (0, 0, 0));
}

/// Reads on until the job has run for a round.
async fn under_way(responses: &mut Streaming<SolveResponse>) -> u64 {
    loop {
        if let Some(Event::Progress(job)) = responses.message().await.unwrap().unwrap().event
            && job.standing.is_some_and(|standing| standing.round > 1)
        {
            return job.job;
        }
    }
}

#[tokio::test]
async fn a_running_job_reports_progress_and_can_be_cancelled() {
    let cluster = Cluster::start(2, "");
    let mut client = solver(&cluster.address).await;
    let parts = vec![options(Algorithm::TreeGreedy.name()), items(&[1], &[2_000_000]), end(1)];
    let mut responses = submit(&mut client, parts).await;
    let cancel = v1::CancelRequest { job: under_way(&mut responses).await, keep_best: true };
    client.cancel(cancel).await.unwrap();
    assert_eq!(events(&mut responses).await.unwrap_err().code(), Code::Cancelled);
    assert_eq!(client.cancel(cancel).await.unwrap_err().code(), Code::NotFound);

    cluster.assert_serving();
    assert_eq!(cluster.processors[0].prints(1)[0]["job"], cancel.job + 1);
}

#[tokio::test]
async fn the_solver_is_healthy_while_it_has_its_processors() {
    let source = source("serve --listen 127.0.0.1:0");
    let connection = connect(&source.address()).await;
    let mut health = HealthClient::with_origin(connection.clone(), connection.origin());
    let of = |service: &str| HealthCheckRequest { service: service.into() };
    assert_eq!(health.check(of("")).await.unwrap().get_ref().status(), ServingStatus::Serving);

    let mut changes = health.watch(of("dmkp.v1.Solver")).await.unwrap().into_inner();
    let mut next = async || changes.message().await.unwrap().unwrap().status();
    assert_eq!(next().await, ServingStatus::NotServing);
    let node = processor(1, &source.address(), "");
    assert_eq!(next().await, ServingStatus::Serving);
    drop(node);
    assert_eq!(next().await, ServingStatus::NotServing);
}

#[tokio::test]
async fn reflection_describes_the_solver() {
    let source = source("serve --listen 127.0.0.1:0");
    let connection = connect(&source.address()).await;
    let mut client = ServerReflectionClient::with_origin(connection.clone(), connection.origin());
    let question = reflection::ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::FileContainingSymbol("dmkp.v1.Solver".into())),
    };
    let answers = client.server_reflection_info(tokio_stream::once(question)).await;
    let answer = answers.unwrap().into_inner().message().await.unwrap().unwrap();
    let Some(MessageResponse::FileDescriptorResponse(files)) = answer.message_response else {
        panic!("{answer:?}");
    };
    assert!(String::from_utf8_lossy(&files.file_descriptor_proto[0]).contains("SolveRequest"));
}

fn within(timeout: Duration, parts: Vec<Part>) -> Request<impl Stream<Item = v1::SolveRequest>> {
    let requests = parts.into_iter().map(|part| v1::SolveRequest { part: Some(part) });
    let mut request = Request::new(tokio_stream::iter(requests));
    request.set_timeout(timeout);
    request
}

#[tokio::test]
async fn a_deadline_cancels_a_job_that_cannot_stop_early() {
    let source = source("serve --listen 127.0.0.1:0 --join-timeout 1h");
    let mut client = solver(&source.address()).await;
    for algorithm in ["tree-greedy", "best"] {
        let parts = vec![options(algorithm), items(&[1], &[]), end(1)];
        let responses = client.solve(within(Duration::from_millis(300), parts)).await;
        let status = events(responses.unwrap().get_mut()).await.unwrap_err();
        assert_eq!(status.code(), Code::DeadlineExceeded);
    }
    assert_eq!(client.status(v1::StatusRequest {}).await.unwrap().get_ref().jobs, []);
}

#[tokio::test]
async fn best_returns_its_packing_before_the_deadline() {
    let cluster = Cluster::start(2, "");
    let mut client = solver(&cluster.address).await;
    let options = v1::Options { time_limit_seconds: Some(f64::INFINITY), ..Default::default() };
    let items = v1::Items { weights: endless_weights(), weight_places: 14, ..Default::default() };
    let rows = items.weights.len() as u64;
    let parts = vec![Part::Options(options), Part::Items(items), end(rows)];
    let responses = client.solve(within(Duration::from_secs(10), parts)).await;
    let events = events(responses.unwrap().get_mut()).await.unwrap();
    let Some(Event::Summary(summary)) = events.last() else { panic!("{events:?}") };
    assert_eq!([&summary.stopped_by, &summary.status], ["time", "feasible"]);
}

#[tokio::test]
async fn calls_may_be_compressed_with_gzip() {
    let cluster = Cluster::start(1, "");
    let mut client = solver(&cluster.address).await.send_compressed(Gzip);
    let parts = vec![options("tree-greedy"), items(&[100; 50], &[]), end(50)];
    let events = events(&mut submit(&mut client, parts).await).await.unwrap();
    assert!(matches!(events.last(), Some(Event::Summary(summary)) if summary.profit == "1200"));

    let connection = connect(&cluster.address).await;
    let health = HealthClient::with_origin(connection.clone(), connection.origin());
    health.send_compressed(Gzip).check(HealthCheckRequest::default()).await.unwrap();
}
