//! A standing cluster serves a client that knows only the released .proto files.

use protox::prost::Message;
use protox::prost_reflect::{DynamicMessage, MessageDescriptor, Value};
use serde_json::json;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status};

use crate::protos::released;
use crate::support::{Background, Folder, PATIENCE, assert_extends, assert_has_fields, records};

const ITEMS: &str = r#"items {
    weights: [45, 70, 200] weight_places: 1 profits: [925, 800, 100] profit_places: 2
    quantities: [3, 1, 1] ids: ["box", "drum", "tank"]
}"#;

struct Cluster {
    address: String,
    processors: Vec<Background>,
    _source: Background,
}

impl Cluster {
    fn start(folder: &Folder, knapsacks: &[(&str, &str)]) -> Self {
        let line =
            format!("source-node serve --listen 127.0.0.1:0 --processors {}", knapsacks.len());
        let source = Background::start(&mut folder.command(&line));
        let listening = source.says("listening on ");
        let address = listening.split(' ').find(|word| word.starts_with("127.")).unwrap();
        let join = |&(name, capacity): &(&str, &str)| {
            let settings =
                [("DMKP_SOURCE", address), ("DMKP_NAME", name), ("DMKP_CAPACITY", capacity)];
            let processor = Background::start(folder.command("processor-node").envs(settings));
            source.says("processor joined");
            processor
        };
        let processors = knapsacks.iter().map(join).collect();
        Self { address: address.to_owned(), processors, _source: source }
    }

    /// The requests are in protobuf's text format. On the wire every call is a pair of streams.
    async fn call(&self, name: &str, requests: &[&str]) -> Result<Vec<DynamicMessage>, Status> {
        let service = released().get_service_by_name("dmkp.v1.Solver").unwrap();
        let method = service.methods().find(|method| method.name() == name).unwrap();
        let parse = |text: &&str| DynamicMessage::parse_text_format(method.input(), text).unwrap();
        let requests: Vec<_> = requests.iter().map(parse).collect();
        let mut request = Request::new(tokio_stream::iter(requests));
        request.set_timeout(PATIENCE);

        let endpoint = Endpoint::from_shared(format!("http://{}", self.address)).unwrap();
        let mut client = tonic::client::Grpc::new(endpoint.connect().await.unwrap());
        client.ready().await.unwrap();
        let path = format!("/dmkp.v1.Solver/{name}").parse().unwrap();
        let response = client.streaming(request, path, Dynamic(method.output())).await?;
        let (mut stream, mut responses) = (response.into_inner(), Vec::new());
        while let Some(response) = stream.message().await? {
            responses.push(response);
        }
        Ok(responses)
    }

    async fn solve(&self, options: &str) -> Vec<DynamicMessage> {
        self.call("Solve", &[options, ITEMS, "end { rows: 3 }"]).await.unwrap()
    }
}

/// Encodes any message, and decodes those of one type.
#[derive(Clone)]
struct Dynamic(MessageDescriptor);

impl Codec for Dynamic {
    type Encode = DynamicMessage;
    type Decode = DynamicMessage;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        self.clone()
    }

    fn decoder(&mut self) -> Self {
        self.clone()
    }
}

impl Encoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn encode(&mut self, message: DynamicMessage, buffer: &mut EncodeBuf) -> Result<(), Status> {
        message.encode(buffer).map_err(|error| Status::internal(error.to_string()))
    }
}

impl Decoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf) -> Result<Option<DynamicMessage>, Status> {
        let message = DynamicMessage::decode(self.0.clone(), buffer);
        message.map(Some).map_err(|error| Status::internal(error.to_string()))
    }
}

fn field(message: &DynamicMessage, name: &str) -> Value {
    message.get_field_by_name(name).unwrap().into_owned()
}

fn events(responses: &[DynamicMessage], kind: &str) -> Vec<DynamicMessage> {
    let of_kind = responses.iter().filter(|response| response.has_field_by_name(kind));
    of_kind.map(|response| field(response, kind).as_message().unwrap().clone()).collect()
}

/// Every field that `expected` sets has that value. It is in the text format.
#[track_caller]
fn assert_says(message: &DynamicMessage, expected: &str) {
    use protox::prost_reflect::ReflectMessage;
    let expected = DynamicMessage::parse_text_format(message.descriptor(), expected).unwrap();
    assert_includes(&Value::Message(message.clone()), &Value::Message(expected));
}

#[track_caller]
fn assert_includes(found: &Value, expected: &Value) {
    match (found, expected) {
        (Value::Message(found), Value::Message(expected)) => {
            for (field, expected) in expected.fields() {
                assert_includes(&found.get_field(&field), expected);
            }
        }
        (Value::List(found), Value::List(expected)) if found.len() == expected.len() => {
            for (found, expected) in found.iter().zip(expected) {
                assert_includes(found, expected);
            }
        }
        _ => assert_eq!(found, expected),
    }
}

#[tokio::test]
async fn an_old_client_solves_jobs_and_reads_the_status() {
    let cluster = Cluster::start(&Folder::new(), &[("a", "10"), ("b", "7.5")]);

    let options = r#"options { settings { algorithm: "tree-greedy" } trace: true }"#;
    let responses = cluster.solve(options).await;
    assert_says(&responses[0], "accepted { job: 1 }");
    let placements = "rows: [0, 0] knapsacks: [0, 1] counts: [2, 1]";
    assert_says(&events(&responses, "placements")[0], placements);
    let summary = r#"summary {
        algorithm: "tree-greedy" stopped_by: "finished" profit: "27.75"
        rounds: 5 messages: 23 attempts: 1
        knapsacks { name: "a" capacity: "10" weight: "9" profit: "18.5" }
        knapsacks { name: "b" capacity: "7.5" weight: "4.5" profit: "9.25" }
    }"#;
    assert_says(responses.last().unwrap(), summary);

    let parts = events(&responses, "trace").into_iter().map(|trace| field(&trace, "data"));
    let trace: Vec<u8> = parts.flat_map(|data| data.as_bytes().unwrap().to_vec()).collect();
    let (mut rest, mut envelopes) = (&trace[..], Vec::new());
    while !rest.is_empty() {
        let mut envelope =
            DynamicMessage::new(released().get_message_by_name("dmkp.v1.Envelope").unwrap());
        envelope.merge_length_delimited(&mut rest).unwrap();
        envelopes.push(envelope);
    }
    assert_eq!(envelopes.len(), 23);
    assert_says(&envelopes[0], "round: 1 to: 1 message { weights { weights: [45] } }");

    let printed = cluster.processors[0].says(r#""items":"#);
    let expected = json!({
        "job": 1, "algorithm": "tree-greedy", "processor": 1, "name": "a", "capacity": 10,
        "weight": 9, "profit": 18.5, "items": [{"id": "box", "count": 2}],
    });
    assert_extends(&serde_json::from_str(&printed).unwrap(), &expected, "the processor's line");

    let responses = cluster.solve("options { time_limit_seconds: 60 }").await;
    assert_says(&events(&responses, "placements")[0], placements);
    let summary = r#"summary {
        algorithm: "best" stopped_by: "proof" profit: "27.75" upper_bound: "27.75" optimal: true
    }"#;
    assert_says(responses.last().unwrap(), summary);

    let status = r#"processors_wanted: 2 queue_limit: 32 jobs_finished: 2
        processors { number: 1 name: "a" capacity: "10" children: [2] }
        processors { number: 2 name: "b" capacity: "7.5" parent: 1 }"#;
    assert_says(&cluster.call("Status", &[""]).await.unwrap()[0], status);

    assert_eq!(cluster.call("Cancel", &["job: 1"]).await.unwrap_err().code(), Code::NotFound);
    let broken_off = cluster.call("Solve", &["options {}", ITEMS]).await;
    assert_eq!(broken_off.unwrap_err().code(), Code::InvalidArgument);
}

#[test]
fn the_commands_for_a_cluster_keep_their_fields() {
    let folder = Folder::new();
    let cluster = Cluster::start(&folder, &[("large", "16"), ("small", "9")]);
    let mut fields = records("results").remove(0)["result"].take();
    fields["cluster"] = json!({"attempts": 1, "lost": []});
    for place in [&format!("--server {}", cluster.address), "--capacities 16,9 --spawn"] {
        let result = folder.json(&format!("source-node solve crates.csv {place} -f json"));
        assert_has_fields(&result, &fields, place);
        assert_eq!((&result["format"], &result["profit"]), (&json!(1), &json!(70)));
    }

    let status = folder.json(&format!("source-node status --server {} -f json", cluster.address));
    let fields = json!({
        "version": "", "processors_wanted": 2, "queue_limit": 32,
        "jobs": [], "jobs_finished": 1, "jobs_failed": 0,
        "processors": [
            {"number": 1, "name": "", "capacity": "", "address": "", "parent": 0, "children": [2]},
        ],
    });
    assert_has_fields(&status, &fields, "status");
}
