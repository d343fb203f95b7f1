//! A case's `api`: canned replies on loopback, matched by method and path.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

pub struct Api {
    address: SocketAddr,
    requests: Arc<Mutex<Vec<String>>>,
    stopped: Arc<AtomicBool>,
}

impl Api {
    pub fn serve(routes: &Value) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let api = Self { address: listener.local_addr().unwrap(), requests: Arc::default(), stopped: Arc::default() };
        let (routes, requests, stopped) = (api.fill_in(routes), Arc::clone(&api.requests), Arc::clone(&api.stopped));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !stopped.load(Ordering::SeqCst)) {
                // A driver that hangs up early gets its verdict from the case.
                let _ = answer(&stream, &routes, &requests);
            }
        });
        api
    }

    /// `value` with this server's origin in place of each `{api}`.
    pub fn fill_in(&self, value: &Value) -> Value {
        serde_json::from_str(&value.to_string().replace("{api}", &format!("http://{}", self.address))).unwrap()
    }

    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

impl Drop for Api {
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

fn answer(mut stream: &TcpStream, routes: &Value, requests: &Mutex<Vec<String>>) -> std::io::Result<()> {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> = (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length:")?.trim().parse().ok());
    reader.read_exact(&mut vec![0; length.unwrap_or(0)])?;
    let mut words = head.first().map_or("", String::as_str).split([' ', '?']);
    let (method, path) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    requests.lock().unwrap().push(format!("{method} {path}"));

    let not_found = json!({"status": 404, "body": ""});
    let mut routes = routes.as_array().into_iter().flatten();
    let route = routes.find(|route| route["method"] == method && route["path"] == path).unwrap_or(&not_found);
    let body = route["body"].as_str().map_or_else(|| route["body"].to_string(), Into::into);
    let mut reply = format!("HTTP/1.1 {} Canned\r\nConnection: close\r\n", route["status"]);
    for (name, value) in route["headers"].as_object().into_iter().flatten() {
        reply += &format!("{name}: {}\r\n", value.as_str().unwrap());
    }
    if !route["body"].is_string() && !reply.to_lowercase().contains("\ncontent-type:") {
        reply += "Content-Type: application/json\r\n";
    }
    stream.write_all(format!("{reply}Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
}
