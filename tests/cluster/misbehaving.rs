//! A node that sends nonsense or too much is dropped, and harms no one else.

use std::io::{Read, Write};
use std::net::TcpStream;

use dmkp_proto::transport::Connection;
use dmkp_proto::v1::frame::{self, Empty, Kind};
use dmkp_proto::v1::node_client::NodeClient;
use dmkp_proto::v1::{self, algorithm_message};
use dmkp_rounds::job::VERSION;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

use crate::harness::*;

/// The test's own end of a link.
struct Fake {
    outbound: UnboundedSender<v1::Frame>,
    inbound: Streaming<v1::Frame>,
    _connection: Connection,
}

impl Fake {
    async fn dial(address: &str) -> Self {
        let ((outbound, frames), connection) = (unbounded_channel(), connect(address).await);
        let mut client = NodeClient::with_origin(connection.clone(), connection.origin());
        let inbound = client.link(UnboundedReceiverStream::new(frames)).await.unwrap().into_inner();
        Self { outbound, inbound, _connection: connection }
    }

    async fn join(address: &str, name: &str) -> Self {
        let mut fake = Self::dial(address).await;
        fake.send(0, join(name, VERSION));
        fake.wait_for(|kind| matches!(kind, Kind::Welcome(_))).await;
        fake
    }

    fn send(&self, attempt: u64, kind: Kind) {
        let _ = self.outbound.send(v1::Frame { attempt, kind: Some(kind) });
    }

    /// Returns the frame's attempt.
    async fn wait_for(&mut self, wanted: impl Fn(&Kind) -> bool) -> u64 {
        loop {
            let frame = self.inbound.message().await.unwrap().unwrap();
            if wanted(&frame.kind.unwrap()) {
                return frame.attempt;
            }
        }
    }

    async fn wait_until_dropped(mut self) {
        let end = async { while let Ok(Some(_)) = self.inbound.message().await {} };
        tokio::time::timeout(PATIENCE, end).await.unwrap();
    }
}

fn join(name: &str, version: &str) -> Kind {
    let (capacity, address) = ("100".into(), "127.0.0.1:0".into());
    let (name, version) = (name.into(), version.into());
    let knapsack =
        frame::Knapsacks { capacity: vec!["100".into()], quantity: Some(1), ..Default::default() };
    let knapsacks = vec![knapsack];
    Kind::Join(frame::Join { version, name, capacity, address, knapsacks, ..Default::default() })
}

fn part(bytes: usize, last: bool) -> Kind {
    Kind::Part(frame::Part { data: vec![0xff; bytes].into(), last })
}

#[tokio::test]
async fn strangers_are_dropped_at_both_kinds_of_port() {
    let cluster = Cluster::start(2, "--failure-timeout 1h");
    for address in [&cluster.address, &cluster.processors[0].address()] {
        let mut socket = TcpStream::connect(address).unwrap();
        socket.write_all(b"GET / HTTP/1.1\r\nHost: this is no gRPC\r\n\r\n").unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let closed = socket.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
        assert_ne!(closed, Err(std::io::ErrorKind::WouldBlock));

        let wrong = [Kind::Pong(Empty {}), part(9, false), part(1 << 20, true)];
        for kind in wrong.into_iter().chain([join("a\nb", VERSION), join("old", "0.1.0")]) {
            let fake = Fake::dial(address).await;
            fake.send(0, kind);
            fake.wait_until_dropped().await;
        }
    }
    assert!(cluster.source.logs(r#""old" runs dmkp 0.1.0,"#).contains("upgrade the older"));
    cluster.assert_serving();
}

#[tokio::test]
async fn a_flood_gets_a_processor_dropped() {
    let cluster = Cluster::start(1, "--failure-timeout 1h");
    let fake = Fake::join(&cluster.address, "chatty").await;
    (0..30_000).for_each(|_| fake.send(0, Kind::Heartbeat(Empty {})));
    fake.wait_until_dropped().await;
    assert!(cluster.source.logs("it sent a flood of frames").contains("chatty"));
    cluster.assert_serving();
}

#[tokio::test]
async fn a_job_goes_on_without_a_processor_that_breaks_the_protocol() {
    let room = |from, room| {
        let kind =
            Some(algorithm_message::Kind::Room(algorithm_message::Room { room: Some(room) }));
        let post = frame::Post {
            round: 1,
            from,
            to: vec![0],
            message: Some(v1::AlgorithmMessage { kind }),
        };
        Kind::Messages(frame::Messages { posts: vec![post], unseen: 0 })
    };
    let trouble = frame::Fault { host: Some(99), cause: "none".into() };
    let escapes = frame::Fault { host: None, cause: "a\n\x1b[2J".into() };
    let cluster = Cluster::start(2, "--failure-timeout 1h --rejoin-timeout 0 --min-processors 2");
    let (job, algorithm) = (Job::new(20), "--algorithm simple-greedy");
    for (frames, cause) in [
        (vec![room(1, 7)], "a seat that is not its own"),
        (vec![room(3, 1 << 40)], "a room that its items do not leave"),
        (vec![Kind::Ready(Empty {})], "a frame out of turn"),
        (vec![Kind::Fault(trouble)], "a peer that it does not have"),
        (vec![Kind::Fault(escapes)], r"it gave up: a\n\u{1b}[2J"),
        (vec![part(9, true)], "a frame that makes no sense"),
        (vec![part(256 << 10, false); 80], "a frame that is too large"),
    ] {
        let mut fake = Fake::join(&cluster.address, "q").await;
        let client = job.solve(&format!("{algorithm} --server {}", cluster.address));
        let attempt = fake.wait_for(|kind| matches!(kind, Kind::Begin(_))).await;
        // What an old attempt left on the link is no offence.
        fake.send(attempt.wrapping_sub(1), room(3, 7));
        fake.send(attempt, Kind::Ready(Empty {}));
        fake.wait_for(|kind| matches!(kind, Kind::Messages(_))).await;
        frames.into_iter().for_each(|kind| fake.send(attempt, kind));
        fake.wait_until_dropped().await;

        cluster.source.logs(cause);
        let result = client.end().json();
        assert_eq!(result["cluster"]["lost"], serde_json::json!(["q"]));
        job.assert_fault_free(&result, 1..=2, algorithm);
    }
}

#[tokio::test]
async fn a_round_does_not_wait_for_ever_for_a_processor_that_only_sends_heartbeats() {
    let timeouts = "--failure-timeout 1h --round-timeout 2s --rejoin-timeout 0 --min-processors 2";
    let (job, cluster) = (Job::new(20), Cluster::start(2, timeouts));
    let mut fake = Fake::join(&cluster.address, "mute").await;
    let algorithm = "--algorithm simple-greedy";
    let client = job.solve(&format!("{algorithm} --server {}", cluster.address));
    let attempt = fake.wait_for(|kind| matches!(kind, Kind::Begin(_))).await;
    fake.send(attempt, Kind::Ready(Empty {}));
    fake.wait_for(|kind| matches!(kind, Kind::Probe(_))).await;
    fake.send(0, Kind::Heartbeat(Empty {}));
    fake.wait_until_dropped().await;

    assert!(cluster.source.logs("heartbeats but no answer while round 1 stood").contains("mute"));
    let result = client.end().json();
    assert_eq!(result["cluster"]["lost"], serde_json::json!(["mute"]));
    job.assert_fault_free(&result, 1..=2, algorithm);
}
