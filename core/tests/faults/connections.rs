//! Pooling, proxies, TLS and time-outs.

use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use serde_json::{Value, json};
use tillway::http::Request;
use tillway::{Config, ErrorKind};

use crate::server::{Act, Server, closed_port, reply, reply_with};
use crate::{bounded, client, failure, in_parallel, is_alone};

fn connections(server: &Server) -> Vec<usize> {
    server.seen().iter().map(|seen| seen.connection).collect()
}

/// A server with a certificate for `address` from a new authority, and the folder that holds `ca.pem`.
fn tls_server(address: &str) -> (Server, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let leaf = format!(
        "-subj /CN=server -keyout key.pem -out server.pem -CA ca.pem -CAkey ca.key \
         -addext subjectAltName={address} -addext basicConstraints=critical,CA:FALSE"
    );
    for arguments in ["-subj /CN=authority -keyout ca.key -out ca.pem", &leaf] {
        let arguments = format!("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes {arguments}");
        let made = std::process::Command::new("openssl").args(arguments.split(' ')).current_dir(&folder).output();
        assert!(made.unwrap().status.success());
    }
    let certificate = CertificateDer::from_pem_file(folder.path().join("server.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_file(folder.path().join("key.pem")).unwrap();
    #[allow(deprecated, reason = "it is the provider that the core is built with")]
    let builder = rustls::ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let tls = Arc::new(builder.with_single_cert(vec![certificate], key).unwrap());
    (Server::start(Some(tls), |_| reply(200, "{}")), folder)
}

fn config_error(config: Value) -> String {
    let error = Config::from_value(config).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Config);
    error.to_string()
}

#[test]
fn a_connection_is_used_again_after_any_whole_reply() {
    let server = Server::playing([reply(200, "{}"), reply(404, "{}"), reply(204, ""), reply(200, "{}")]);
    let http = client(json!({}));
    for make in [Request::get, Request::post, Request::delete, Request::patch] {
        http.send(&make(server.url())).unwrap();
    }
    assert_eq!(connections(&server), [0; 4]);
}

#[test]
fn a_write_is_not_lost_on_a_connection_that_the_server_has_closed() {
    let server = Server::playing([Act::Close("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n".into())]);
    let http = client(json!({"max_retries": 0}));
    http.send(&Request::get(server.url())).unwrap();
    std::thread::sleep(Duration::from_secs(1));
    assert!(http.send(&Request::post(server.url())).unwrap().is_success());
    assert_eq!(connections(&server), [0, 1]);
}

#[test]
#[expect(unsafe_code, reason = "the standard library cannot fork")]
fn a_forked_child_neither_uses_nor_closes_its_parents_connection() {
    if !is_alone("connections::a_forked_child_neither_uses_nor_closes_its_parents_connection", &[]) {
        return;
    }
    let (server, folder) = tls_server("IP:127.0.0.1");
    let http = client(json!({"root_certificates": folder.path().join("ca.pem")}));
    let request = Request::get(server.url());
    http.send(&request).unwrap();
    // SAFETY: the other threads are waiting in system calls, and the child ends without unwinding.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            let worked = http.send(&request).and_then(|_| http.send(&request)).is_ok();
            drop(http);
            libc::_exit(i32::from(!worked));
        }
        let mut status = -1;
        assert_eq!((libc::waitpid(child, &raw mut status, 0), status), (child, 0));
    }
    http.send(&request).unwrap();
    assert_eq!(connections(&server), [0, 1, 1, 0]);
}

#[test]
fn a_private_authority_is_trusted_only_when_it_is_configured() {
    let ((server, folder), (misnamed, other)) = (tls_server("IP:127.0.0.1"), tls_server("DNS:pay.example"));
    let (file, other) = (folder.path().join("ca.pem"), other.path().join("ca.pem"));
    for (server, roots) in [(&server, json!(null)), (&server, json!(other)), (&misnamed, json!(other))] {
        let error = failure(client(json!({"root_certificates": roots})).send(&Request::post(server.url())));
        assert_eq!((error.kind, error.code.as_str()), (ErrorKind::Unavailable, "tls_failed"), "{error}");
        assert!(error.message.contains("http.root_certificates") && server.seen().is_empty());
    }
    for roots in [json!(file), json!([other, std::fs::read_to_string(&file).unwrap()])] {
        assert!(client(json!({"root_certificates": roots})).send(&Request::post(server.url())).unwrap().is_success());
    }
}

#[test]
fn a_proxy_gets_its_own_password_and_a_tunnel() {
    let (proxy, folder) = tls_server("IP:127.0.0.1");
    let (_socket, port) = closed_port();
    let address = format!("http://shop:p%40ss@127.0.0.1:{}", proxy.port);
    let http = client(json!({"proxy": address, "root_certificates": folder.path().join("ca.pem")}));
    assert!(http.send(&Request::get(format!("https://127.0.0.1:{port}/a")).bearer("key")).unwrap().is_success());

    let [connect, inside] = proxy.seen().try_into().unwrap();
    assert!(connect.head.starts_with(&format!("CONNECT 127.0.0.1:{port} ")), "{connect:?}");
    let credentials =
        |seen: &crate::server::Seen| json!([seen.header("proxy-authorization"), seen.header("authorization")]);
    assert_eq!(credentials(&connect), json!(["Basic c2hvcDpwQHNz", null]), "shop:p@ss");
    assert_eq!(credentials(&inside), json!([null, "Bearer key"]));
}

#[test]
fn the_environments_proxy_is_not_used_for_loopback() {
    let (proxy, server) = (Server::playing([reply(502, "")]), Server::playing([reply(200, "")]));
    let variables = [("ALL_PROXY", &*proxy.url()), ("NO_PROXY", ""), ("no_proxy", "")];
    if is_alone("connections::the_environments_proxy_is_not_used_for_loopback", &variables) {
        assert!(client(json!({})).send(&Request::get(server.url())).unwrap().is_success());
    }
    assert!(proxy.seen().is_empty());
}

#[test]
fn settings_that_cannot_work_are_refused_at_once() {
    for proxy in ["socks5://shop:planted@127.0.0.1:1080", "ftp://shop:planted@127.0.0.1", "not a planted URL"] {
        let error = config_error(json!({"http": {"proxy": proxy}}));
        assert!(error.starts_with("http.proxy: ") && !error.contains("planted"), "{error}");
    }
    let not_a_certificate = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----";
    for roots in ["missing.pem", "Cargo.toml", not_a_certificate] {
        assert!(config_error(json!({"http": {"root_certificates": roots}})).starts_with("http.root_certificates: "));
    }
    assert!(config_error(json!({"http": {"timeout_seconds": 0}})).starts_with("http.timeout_seconds: "));
}

#[test]
fn no_driver_takes_plain_http_off_loopback_unless_it_is_allowed() {
    for driver in tillway_simulator::internal::provider_names() {
        let mut config = json!({"gateways": {driver: {"base_url": "http://pay.example"}}});
        assert!(config_error(config.clone()).starts_with(&format!("gateways.{driver}.base_url: plain HTTP")));
        config["gateways"][driver]["http"] = json!({"allow_plain_http": true});
        Config::from_value(config).unwrap();
    }
}

#[test]
fn no_redirect_is_followed() {
    let elsewhere = Server::playing([reply(200, "{}")]);
    for status in [301, 302, 303, 307, 308] {
        let server = Server::playing([reply_with(status, &format!("Location: {}", elsewhere.url()), "")]);
        let kind = |request: Request| client(json!({})).send(&request.bearer("key")).unwrap().error(None).kind;
        assert_eq!(kind(Request::get(server.url())), ErrorKind::Unavailable);
        assert_eq!(kind(Request::post(server.url())), ErrorKind::OutcomeUnknown);
    }
    assert!(elsewhere.seen().is_empty());
}

#[test]
fn a_slow_reply_times_out_at_every_stage() {
    let drip = |first: &str, again: &str| Act::Repeat(first.into(), again.into(), Duration::from_millis(100));
    let acts = [
        Act::Stall,
        drip("HTTP/1.1 200 OK\r\nX: ", "x"),
        drip("", "HTTP/1.1 102 Processing\r\n\r\n"),
        drip("HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n", " "),
        drip("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n", "1\r\n \r\n"),
    ];
    in_parallel(acts, |act| {
        let (server, http) = (Server::playing([act]), client(json!({"timeout_seconds": 1})));
        let read = bounded(|| failure(http.send(&Request::get(server.url()))));
        assert_eq!((read.kind, read.code.as_str(), read.retryable), (ErrorKind::Unavailable, "timeout", true));
        let write = bounded(|| failure(http.send(&Request::post(server.url()))));
        assert_eq!((write.kind, write.retryable), (ErrorKind::OutcomeUnknown, false));
    });
}

#[test]
fn a_write_that_never_connects_did_not_happen() {
    let (silent, (_socket, closed)) = (std::net::TcpListener::bind("127.0.0.1:0").unwrap(), closed_port());
    let http = client(json!({"connect_timeout_seconds": 1, "max_retries": 0}));
    let silent = silent.local_addr().unwrap().port();
    for (port, code) in [(silent, "timeout"), (closed, "connection_failed")] {
        let error = bounded(|| failure(http.send(&Request::post(format!("https://127.0.0.1:{port}")))));
        assert_eq!((error.kind, error.code.as_str(), error.retryable), (ErrorKind::Unavailable, code, true));
    }
}

#[test]
fn a_reply_that_is_cut_short_or_is_not_http_is_no_reply() {
    for text in [
        "",
        "planted\r\n\r\n",
        "HTTP/1.1 200 OK\r\nContent-Le",
        "HTTP/1.1 200 OK\r\nContent-Length: planted\r\n\r\n",
        "HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\n00",
        "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n00\r\n",
    ] {
        let (server, http) = (Server::playing([Act::Close(text.into())]), client(json!({"max_retries": 0})));
        let errors = [Request::get, Request::post].map(|make| failure(http.send(&make(server.url()))));
        assert_eq!(errors.each_ref().map(|error| error.kind), [ErrorKind::Unavailable, ErrorKind::OutcomeUnknown]);
        assert!(!format!("{errors:?}").contains("planted"), "{errors:?}");
    }
}
