//! Mutual TLS on every link, and plain text only where it is allowed.

use crate::authority::Certificates;
use crate::harness::*;

#[test]
fn outsiders_are_refused_at_both_kinds_of_port_and_the_cluster_keeps_serving() {
    let (job, certificates) = (Job::new(20), Certificates::new());
    let (local, member) = (certificates.options("local"), certificates.options("member"));
    let hub = source(&format!("serve --listen 127.0.0.1:0 --processors 3 {local}"));
    let address = hub.address();
    // A peer's certificate need not name its host. This one's does, for the tests' clients.
    let nodes =
        [(1, &member), (2, &local), (3, &member)].map(|(n, tls)| processor(n, &address, tls));

    for node in [&hub, &nodes[1]] {
        for (tls, told, logged) in [
            (String::new(), "it needs mutual TLS", "it uses plain text"),
            (
                certificates.options("foreign"),
                "our certificate, which is not signed",
                "is not signed",
            ),
            (certificates.options("expired"), "our certificate, which has expired", "has expired"),
        ] {
            job.solve(&format!("--server {} {tls}", node.address())).end().failed(3, told);
            processor(4, &node.address(), &tls).end().failed(3, told);
            assert!(node.logs_times(logged, 2).contains("refused a connection"));
        }
    }
    let result = job.solve(&format!("{TREE} --server {address} {member}")).end().json();
    job.assert_fault_free(&result, 1..=3, TREE);
}

#[test]
fn a_source_must_prove_itself_too() {
    let certificates = Certificates::new();
    for (tls, cause) in [
        (String::new(), "it does not use TLS"),
        (certificates.options("foreign"), "its certificate is not signed"),
        (certificates.options("expired"), "its certificate has expired"),
        (certificates.options("member"), r#"not valid for name "127.0.0.1""#),
    ] {
        let hub = source(&format!("serve --listen 127.0.0.1:0 {tls}"));
        processor(1, &hub.address(), &certificates.options("member")).end().failed(3, cause);
    }
}

#[test]
fn a_peer_must_prove_itself_too() {
    let (job, certificates, relay) = (Job::new(5), Certificates::new(), Relay::new());
    let local = certificates.options("local");
    let impostor =
        source(&format!("serve --listen 127.0.0.1:0 {}", certificates.options("foreign")));
    relay.point_at(&impostor.address());
    let hub = job
        .solve(&format!("{TREE} --listen 127.0.0.1:0 --processors 2 --rejoin-timeout 0 {local}"));
    let misdirected = format!("{local} --listen 127.0.0.1:0 --advertise {}", relay.address);
    let _nodes = [processor(1, &hub.address(), &misdirected), processor(2, &hub.address(), &local)];
    hub.end().failed(3, "its certificate is not signed");
}

#[test]
fn spawned_processors_use_the_sources_certificate() {
    let (job, certificates) = (Job::new(10), Certificates::new());
    let options =
        format!("{TREE} {} --spawn {}", job.knapsacks(1..=3), certificates.options("local"));
    job.assert_fault_free(&job.solve(&options).end().json(), 1..=3, TREE);
}

#[test]
fn unusable_files_are_named() {
    let good = Certificates::new();
    for (from, to, cause) in [
        ("local.key", "member.key", "it is not the key of --tls-cert"),
        ("local.key", "local.pem", "it holds no unencrypted private key"),
        ("ca.pem", "none.pem", "none.pem: No such file"),
    ] {
        let tls = good.options("local").replace(from, to);
        source(&format!("serve --listen 127.0.0.1:0 {tls}")).end().failed(2, cause);
    }
}

/// The unspecified address is not loopback, yet would lead to the test's own port if it were dialed.
#[test]
fn plain_text_beyond_loopback_needs_a_flag() {
    let relay = Relay::new();
    let beyond = relay.address.replace("127.0.0.1", "0.0.0.0");
    for process in [
        source("serve --listen 0.0.0.0:0"),
        source(&format!("status --server {beyond}")),
        processor(1, &beyond, ""),
        processor(1, &relay.address, "--listen 0.0.0.0:0"),
    ] {
        process.end().failed(2, "or --insecure");
    }
}

#[test]
fn insecure_allows_it() {
    let job = Job::new(10);
    let hub = job.solve(&format!("{TREE} --listen 0.0.0.0:0 --processors 3 --insecure"));
    let address = hub.address().replace("0.0.0.0", "127.0.0.1");
    let nodes = processors(3, &address, "--insecure --advertise localhost:0");
    assert!(nodes[0].address().starts_with("0.0.0.0:"));
    job.assert_fault_free(&hub.end().json(), 1..=3, TREE);
}

#[test]
fn a_role_opens_only_its_own_doors() {
    let (job, certificates) = (Job::new(10), Certificates::new());
    let tls = |name| certificates.options(name);
    let hub = source(&format!("serve --listen 127.0.0.1:0 --processors 2 {}", tls("source")));
    let address = hub.address();
    processor(3, &address, &tls("ana")).end().failed(3, "is for a client, not a processor");
    for name in ["processor", "auditor"] {
        let client = job.solve(&format!("--server {address} {}", tls(name)));
        client.end().failed(3, &format!("{name}, not a client"));
    }
    let _nodes = processors(2, &address, &tls("processor"));
    let result = job.solve(&format!("{TREE} --server {address} {}", tls("ana"))).end().json();
    job.assert_fault_free(&result, 1..=2, TREE);

    let impostor = source(&format!("serve --listen 127.0.0.1:0 {}", tls("processor")));
    let client = job.solve(&format!("--server {} {}", impostor.address(), tls("ana")));
    client.end().failed(3, "is for a processor, not a source");
}

#[test]
fn an_expired_certificate_fails_readiness_until_its_files_are_renewed() {
    const EXPIRY: &str = "certificate_expiry_timestamp_seconds";
    let certificates = Certificates::new();
    let options = format!("--metrics 127.0.0.1:0 {}", certificates.options("expired"));
    let hub = source(&format!("serve --listen 127.0.0.1:0 {options}"));
    let (address, pages) = (hub.address(), hub.logged_address("metrics at http://"));
    let status = || source(&format!("status --server {address} {}", certificates.options("local")));
    status().end().failed(3, "its certificate has expired");
    for page in ["/readyz", "/acceptz"] {
        let answer = http_get(&pages, page);
        assert!(answer.starts_with("HTTP/1.1 503") && answer.contains("expired"), "{answer}");
    }
    // The first of January 2001, and then of 4000.
    assert!(http_get(&pages, "/metrics").contains(&format!("\ndmkp_{EXPIRY} 978307200\n")));

    certificates.copy("local.pem", "expired.pem");
    hub.logs("it is not the key of --tls-cert");
    status().end().failed(3, "its certificate has expired");
    certificates.copy("local.key", "expired.key");
    hub.logs("reloaded the certificates");
    assert!(http_get(&pages, "/metrics").contains(&format!("\ndmkp_{EXPIRY} 64060588800\n")));
    assert!(http_get(&pages, "/acceptz").starts_with("HTTP/1.1 200"));

    let node = processor(1, &address, &options);
    hub.logs("processor joined");
    assert!(http_get(&pages, "/readyz").starts_with("HTTP/1.1 200"));
    let metrics = http_get(&node.logged_address("metrics at http://"), "/metrics");
    assert!(metrics.contains(&format!("\ndmkp_processor_{EXPIRY} 64060588800\n")), "{metrics}");
    for process in [&hub, &node] {
        process.signal("HUP");
        process.logs("which have not changed");
    }
    assert!(status().end().succeeded().stdout.contains("Processors: 1 joined"));
}
